"""A table with a link in each row, as people and spreadsheets write it."""

from __future__ import annotations

import csv
import re
import unicodedata
from array import array
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from itertools import combinations, compress, islice

import numpy as np

from .tidy import Listing, check_size, counted

Row = tuple[int, list[str]]  # a line's number, and its cells

_SEPARATORS = ("\t", ";", ",", "|", " ")  # the likeliest first, where several would do
_OPENING = 30  # rows, among which the header must be
_END = "\0"  # follows the last line, and stays a row of its own unless a quote is open
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|\.\d+)(e[-+]?\d{1,3})?", re.I | re.A)
_ERROR_CELL = r"#(N/A|REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!)"
_MISSING = re.compile(r"n/?a|nan|null|none|-?inf(inity)?|[-?.]", re.I)
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+)')
_NOUN = "(?:node|vertex|user|id|name|label)*"
_ROLES = [("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("source", "destination")]
_ROLES += [("origin", "destination"), ("start", "end"), ("sender", "receiver"), ("ego", "alter")]
_COLUMN_NAMES = [[re.compile(f"{_NOUN}{word}{_NOUN}") for word in pair] for pair in _ROLES] + [
    [re.compile(f"(?:node|vertex|id){end}") for end in pair] for pair in ("12", "ab")
]
_NAME_THE_COLUMNS = "If its rows are links, put a header with “source” and “target” above their two columns."
_SAY_WHICH = (
    "If it is a header or a title, put # in front of it. If it is a link, move it further down. "
    "Or say which, with --header yes or no (header=True or False in Python)."
)


def list_edges(text: str, source: str, header: bool | None = None) -> Listing:
    """`header` says whether the first row with two cells names the columns. None leaves that to the content."""
    lines, comments = _without_comments(text)
    check_size(len(lines) - lines.count("") - _OPENING, source)
    separator = _separator(lines)
    opening = list(islice(_rows(lines, separator, source), _OPENING))
    if not any(_filled(cells) > 1 for _, cells in opening):
        raise ValueError(
            f"{source} has no row with two nodes{', apart from comments' * bool(comments)}. "
            "Each row must be a link, with a comma, semicolon, tab or space between its nodes."
        )
    named = None if header is False else _named_columns(opening)
    if not named:
        _refuse_matrix(lines, separator, opening, source)
    first, columns = named or _first_columns(opening, source)
    heading, skipped = opening[first][1], first + bool(named or header)
    rows = islice(_rows(lines, separator, source), skipped, None)
    names, links, widths, merged = _read_links(rows, columns, heading if skipped > first else [], source)
    if named and header is None and {_key(heading[n]) for n in columns} <= set(map(_key, names)):
        raise ValueError(f"{_quote(source, opening[first])} looks like a header, but names two nodes. {_SAY_WHICH}")
    if not named and header is None:
        titles = _count_titles(names, links, opening[first:], source)
        skipped, links = skipped + titles, links[titles:]
    heading = opening[skipped - 1][1] if skipped > first else []
    if not named:
        _refuse_other_lists(links, heading, widths, source)
    if re.match(r"%\s*bip\b", text):  # KONECT numbers each side of a bipartite network from 1
        names, links = names + [f"{name}′" for name in names], links + np.array([0, len(names)])
    is_used = np.bincount(links.ravel(), minlength=len(names)) > 0
    names, links = list(compress(names, is_used)), (np.cumsum(is_used) - 1)[links]
    strays = _stray_words(names, source)
    has_more = max(widths, default=0) > 2
    notes = {
        f"Skipped {counted(comments, 'comment line')}.": comments,
        f"Took {counted(skipped, 'row')} at the top as a header or title.": skipped,
        "It has no header.": not skipped,
        f"Links are columns {columns[0] + 1} and {columns[1] + 1}; weights and other columns are ignored.": has_more,
        "Directions are ignored.": True,
        f"Merged {counted(merged, 'name')} with another that differs only in case, spacing or notation.": merged,
        f"Nodes are numbers, except for {', '.join(f'“{word[:40]}”' for word in strays)}.": strays,
    }
    return Listing(names, links, tuple(note for note, holds in notes.items() if holds))


def cells_between_spaces(line: str) -> list[str]:
    return [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)] if '"' in line else line.split()


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text.strip()))


def _without_comments(text: str) -> tuple[list[str], int]:
    """Comments become empty lines, so that the others keep their numbers."""
    if text.startswith("%%MatrixMarket"):  # whose first row is its size
        text = re.sub(r"(?m)^(?=[ \t]*\d)", "%", text, count=1)
    text, comments = re.subn(rf"(?m)^[^\S\n]*(?!{_ERROR_CELL})[#%].*", "", re.sub(r'\A"?sep=.*', "", text))
    if "# " in text or "% " in text:
        text = re.sub(r'(?m)(?<=[ \t])[#%] [^"\n#%]*$', "", text)
    return text.split("\n"), comments


def _separator(lines: list[str]) -> str:
    """One that splits most rows, so that the most nodes turn up in both columns."""
    filled = [line for line in lines if line.strip(" \t,;|")]
    body = filled[min(len(filled) // 3, _OPENING) :]
    sample = [line[:2000] for line in body[:200] + body[200 :: len(body) // 200 + 1]]

    def merit(separator: str) -> tuple[bool, int, int]:
        rows = (next(_split([line], separator), []) for line in sample)
        pairs = [pair for cells in rows if len(pair := [_key(cell) for cell in cells if cell.strip()][:2]) > 1]
        shared = {one for one, _ in pairs} & {other for _, other in pairs}
        return len(pairs) >= 0.6 * len(sample), len(shared), len(pairs) * bool(shared)

    return max(_SEPARATORS, key=merit)


def _split(lines: list[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        return map(cells_between_spaces, lines)
    return csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)


def _rows(lines: list[str], separator: str, source: str) -> Iterator[Row]:
    """Those that are not empty."""
    reader, number = _split([*lines, _END], separator), 0
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if cells and _END in cells[-1]:
                break
            if "".join(cells).strip():
                yield number + 1, cells
            number = getattr(reader, "line_num", number + 1)
    except csv.Error:
        pass
    raise ValueError(f"{source}, line {number + 1}: a quotation mark is never closed, or a cell is far too long.")


def _named_columns(opening: list[Row]) -> tuple[int, list[int]] | None:
    """The first row that names both ends of a link, and their columns."""
    for row, (_, cells) in enumerate(opening):
        words = [re.sub(r"[\W_]", "", cell[:50].lower()) for cell in cells]
        for patterns in _COLUMN_NAMES:
            columns = [next((n for n, word in enumerate(words) if end.fullmatch(word)), -1) for end in patterns]
            if min(columns) >= 0:
                return row, columns
    return None


def _first_columns(opening: list[Row], source: str) -> tuple[int, list[int]]:
    """The first row that fills the first two columns in use, and those columns."""
    table = [cells for _, cells in opening if _filled(cells) > 1]
    patterns = Counter(tuple(n for n, cell in enumerate(cells) if cell.strip()) for cells in reversed(table))
    columns = list(patterns.most_common(1)[0][0])
    if len(columns) > 2 and columns[0] == 0 and not table[0][0].strip():  # an index has no heading
        del columns[0]
    words = {
        n: {cell for row in table for cell in row[n : n + 1] if re.search(r"[^\W\d]{2}", cell)} for n in columns[:20]
    }
    sharing = [pair for pair in combinations(words, 2) if len(words[pair[0]] & words[pair[1]]) > 2]
    if sharing and not words[columns[0]] & words[columns[1]]:
        one, other = (n + 1 for n in sharing[0])
        raise ValueError(
            f"{source} has names in common between columns {one} and {other}, but not between the first two, so it is "
            f"not clear which hold the links. {_NAME_THE_COLUMNS}"
        )
    fills = (
        row for row, (_, cells) in enumerate(opening) if all("".join(cells[n : n + 1]).strip() for n in columns[:2])
    )
    return next(fills), columns[:2]


def _read_links(
    rows: Iterator[Row], columns: list[int], heading: list[str], source: str
) -> tuple[list[str], np.ndarray, set[int], int]:
    """The names, the links (M, 2), the widths that rows have, and how many spellings were merged."""
    spellings: dict[str, int] = {}
    ends, widths, (one, other) = array("q"), set(), columns
    for row in rows:
        cells = row[1]
        if cells == heading:  # again, where files were joined
            continue
        widths.add(len(cells))
        for cell in (cells[one], cells[other]) if len(cells) > max(one, other) else ("",):
            if cell not in spellings:
                if not cell.strip() or "\n" in cell.strip():
                    cause = "has a quotation mark that is not closed" if cell.strip() else "does not name two nodes"
                    raise ValueError(f"{_quote(source, row)} {cause}. Mend the row, or put # in front of it.")
                spellings[cell] = len(spellings)
            ends.append(spellings[cell])
    places: dict[str, int] = {}
    nodes = np.array([places.setdefault(_key(cell), len(places)) for cell in spellings], np.int64)
    spelled = [cell.strip() for cell in spellings]
    names = [_whole(spelled[n]) for n in np.unique(nodes, return_index=True)[1].tolist()]
    return names, nodes[np.array(ends)].reshape(-1, 2), widths, len(set(spelled)) - len(names)


def _count_titles(names: list[str], links: np.ndarray, opening: list[Row], source: str) -> int:
    """How many of the first rows are no links, as their words are used nowhere further down."""
    uses = np.bincount(links[_OPENING:].ravel(), minlength=len(names))
    top = links[:_OPENING].tolist()
    for row, link in enumerate(top[:-1]):
        later = {node for other in top[row + 1 :] for node in other}
        is_word = [not (uses[node] or node in later or is_number(names[node])) for node in link]
        if not all(is_word):
            if any(is_word) and all(is_number(names[node]) for node in np.unique(links[row + 1 :]).tolist()):
                raise ValueError(
                    f"{_quote(source, opening[row])} has a word where all other nodes are numbers. {_SAY_WHICH}"
                )
            return row
        if row == 2:  # more are rather small parts of the network
            break
    return 0


def _refuse_matrix(lines: list[str], separator: str, opening: list[Row], source: str) -> None:
    cells = opening[-1][1]
    if len(cells) >= 4 and all(is_number(cell) or not cell.strip() for cell in cells[1:]):
        rows = sum(1 for _ in islice(_rows(lines, separator, source), len(cells) + 4))
        if -1 <= rows - len(cells) <= 2:  # with or without labels and a title
            raise ValueError(
                f"{source} looks like an adjacency matrix, with {rows} rows of {len(cells)} cells. List its links one "
                f"to a row, or pass networkx.from_numpy_array(matrix) to Model.from_network. {_NAME_THE_COLUMNS}"
            )


def _refuse_other_lists(links: np.ndarray, heading: list[str], widths: set[int], source: str) -> None:
    firsts, seconds = (np.unique(column) for column in links.T)
    if len(firsts) < len(links) or len(links) < 3:
        return
    if len(widths) > 3:
        raise ValueError(
            f"{source} looks like an adjacency list, with a node and all its neighbours in each row. List its links "
            f"one to a row, or pass networkx.read_adjlist(path) to Model.from_network. {_NAME_THE_COLUMNS}"
        )
    has_ids = bool(heading) and bool(re.fullmatch(_NOUN, re.sub(r"[\W_]", "", heading[0][:50].lower())))
    if has_ids or (len(seconds) > 1 and not np.isin(seconds, firsts).any()):
        raise ValueError(
            f"{source} looks like a list of nodes, as its first column never repeats. Give the file that lists the "
            f"links. {_NAME_THE_COLUMNS}"
        )


def _stray_words(names: list[str], source: str) -> list[str]:
    """The few words among numbers, which may be slips. Missing values are refused, but among words NA is a name."""
    words = [name for name in names if not is_number(name)]
    strays = words if len(words) <= min(3, len(names) / 4) else []
    for word in words:
        if re.fullmatch(_ERROR_CELL, word) or (strays and _MISSING.fullmatch(word)):
            raise ValueError(f"{source} has “{word}”, a missing value, in place of a node. Mend or remove those rows.")
    return strays


def _key(name: str) -> str:
    """What is left of a name without the differences that a spreadsheet or a typist brings in."""
    if name.isascii() and name.isdigit():
        return name
    return _whole(" ".join(unicodedata.normalize("NFKC", name).casefold().split()))


def _whole(name: str) -> str:
    """`12` for `12.0` or `1.2e+01`, as NumPy and spreadsheets write it."""
    if ("." in name or "+" in name) and len(name) < 40 and is_number(name):
        value = Decimal(name.replace(",", "."))
        return str(int(value)) if value == int(value) else name
    return name


def _filled(cells: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _quote(source: str, row: Row) -> str:
    return f"{source}, line {row[0]}: “{' '.join(' '.join(row[1]).split())[:40]}”"

"""A table in a text file: its separator, its comments and its rows."""

from __future__ import annotations

import csv
import re
from collections.abc import Container, Iterable, Iterator
from functools import partial
from itertools import chain, islice

from ...link_list import counted, quoted
from ...options import AmbiguousFile
from ..cells import ERROR_CELL, is_number, name_key
from ..source import Source
from ..text import Text, cells_between_spaces
from .headings import named_ends
from .table import OPENING, Row, Table, overlap

_PUNCTUATION = "\t;,|"  # the likeliest first, where several would do
_END = "\0"  # follows the last line, and stays a row of its own unless a quote is open
_WIDEST = 10**5  # cells in a row
_COMMENT = re.compile(rf"^[^\S\n]*+(?!{ERROR_CELL.pattern})[#%].*", re.M)
_LAST_COMMENT = re.compile(r'(?<=[ \t])(?:(?<![^\W\d] )[#%] |[#%] (?!\d))[^"\n#%]*+$', re.M)  # but not “Room # 5”
_MARKED_NAME = re.compile(r"[#%][^\s#%]")
_COLOUR = re.compile(r"#([0-9a-f]{3}|[0-9a-f]{6}|[0-9a-f]{8})", re.I)
_QUOTED = re.compile(r'(?<![^\s,;|])"[^"]*"(?![^\s,;|])')
_NUMBER_AND_MARK = re.compile(r"[\d.]+[;\t][\d.;\t]*\d,\d")  # `0;2,5`, where commas are decimal
_OWNER = re.compile(r"[^:,;\t|{]+:(\s|$)")  # `Ann: Bo, Cy`


def delimited_table(text: Text, source: Source) -> Table:
    lines = _Lines(text, skipped="#%" * (source.options.comments is not False))
    text.check_lines(spare=OPENING + 1000)
    is_sif = source.name.lower().rstrip("”").removesuffix(".gz").endswith(".sif")
    sample = [line[:2000] for line in islice(filter(lambda line: line.strip(" \t,;|"), lines), 2000)]
    separator = ("\t" if "\t" in text.opening() else " ") if is_sif else _separator(sample)
    is_quoted = b'"' in text.content
    table = _table(lines, separator, is_quoted, source)
    kept: set[str] = set()
    # The rows that one mark brings back may show that the other begins names too.
    while source.options.comments is None and (marks := _marks_in_names(lines.marked, table, separator, source, kept)):
        lines = _Lines(text, skipped="#%", kept=(kept := kept | marks))
        table = _table(lines, separator, is_quoted, source)
    if lines.comments:
        example = f", among them {quoted(lines.marked[0])}" if lines.marked else ""
        table.notes.append(f"Skipped {counted(lines.comments, 'comment line')}{example}.")
    konect = re.match(r"%\s*(bip|sym)\b", text.opening())
    table.declares |= {"relations"} if is_sif else set()
    table.declares |= {"two-mode" if konect[1] == "bip" else "undirected"} if konect else set()
    return table


class _Lines:
    """Comments become empty lines, so that the others keep their numbers. `kept` marks and names begin rows."""

    def __init__(self, text: Text, skipped: str, kept: Container[str] = ()) -> None:
        self._text, self._skipped, self._kept = text, skipped, kept
        self.comments = 0
        self.marked: list[str] = []  # some of the skipped lines that begin as a name might

    def __iter__(self) -> Iterator[str]:
        self.comments, self.marked = 0, []
        return chain.from_iterable(map(self._clean, self._text.pieces()))

    def _clean(self, piece: str) -> list[str]:
        piece = re.sub(r'\A"?sep=.*', "", piece)
        if any(mark in piece for mark in self._skipped):
            piece = _LAST_COMMENT.sub("", _COMMENT.sub(self._skip, piece))
        return self._text._lines_of(piece)

    def _skip(self, comment: re.Match[str]) -> str:
        if _MARKED_NAME.match(line := comment[0].lstrip()):
            if line in self._kept or (line[0] in self._kept and re.search(r"[\s,;|:]", line)):
                return line
            self.marked += [line[:2000]] * (len(self.marked) < 1000)
        self.comments += 1
        return ""


def _marks_in_names(marked: list[str], table: Table, separator: str, source: Source, kept: set[str]) -> set[str]:
    """Those of # and % that begin names, as in hashtags, and such names as stand alone in a line. These are rows."""
    if not marked:
        return set()
    rows = [cells for line in marked if line[0] not in kept and len(cells := _cells(line, separator)) > 1]
    known = {name_key(cell) for _, cells in table.sample for cell in cells}
    ends = {name_key(cell) for _, cells in table.sample for cell in cells[:2]}
    names = {name for name in ends if not _COLOUR.fullmatch(name)} | (known & {name_key(cells[0]) for cells in rows})
    marks = {name[0] for name in names if _MARKED_NAME.match(name) and not ERROR_CELL.match(name.upper())}
    alone = {line for line in marked if name_key(line) in known}
    if found := (marks & {cells[0][:1] for cells in rows}) | alone - kept:
        return found
    if not all(is_number(cell) for _, cells in table.sample[3:] for cell in cells[:2]) or table.count < 4:
        for cells in rows:
            is_switched_off = name_key(cells[0][1:]) in known or is_number(cells[0][1:])
            is_joined = not known.isdisjoint(map(name_key, cells[1:3])) or len(rows) > table.count
            if is_joined and not is_switched_off:
                raise AmbiguousFile(
                    f"{source.name} has the line {quoted(separator.join(cells))}, which may be a comment or a link.",
                    [("Such lines are comments", {"comments": True}), ("They are links", {"comments": False})],
                )
    return set()


def _separator(lines: list[str]) -> str:
    """The one with which a header names the ends of the links. Else one that makes the first two columns nodes."""
    body = lines[min(len(lines) // 3, OPENING) :]
    body = body[:200] + body[200::10]
    if lines and all(map(_OWNER.match, body)):
        return ":"
    shares = {separator: _share_split(body, separator) for separator in f"{_PUNCTUATION} "}
    # Names have no tabs, so a few are enough: in an adjacency list many nodes may stand alone.
    usable = [separator for separator, share in shares.items() if share >= (0.2 if separator == "\t" else 0.6)]
    for separator in usable:
        if any(named_ends(_cells(line, separator)) for line in lines[:OPENING]):
            return separator

    recurring = [separator for separator in _PUNCTUATION if _names_recur(lines[:300], separator)]

    def merit(separator: str) -> tuple[bool, int, bool, bool, float]:
        one, other = _columns(_pairs(body, separator))
        is_tab, share = separator == "\t" and bool(one), _share_split(lines[:300], separator)
        is_decimal = separator == "," and any(map(_NUMBER_AND_MARK.match, lines[:300]))
        return (
            separator in usable + recurring and not is_decimal,
            len(one & other),
            separator in recurring,
            is_tab,
            share,
        )

    if (best := max(_PUNCTUATION, key=merit)) in recurring:
        return best
    if shares[best] < 0.2:
        return " " if shares[" "] > shares[best] else best
    is_partial = shares[best] < 0.6 <= shares[" "]
    return " " if " " in usable and _spaces_win(body, best, lines[0], is_partial) else best


def _names_recur(lines: list[str], separator: str) -> bool:
    """Whether a word that begins a row is a further cell of another."""
    rows = [[cell.strip() for cell in _cells(line, separator)] for line in lines]
    shared = {cells[0] for cells in rows if cells} & {cell for cells in rows for cell in cells[1:]}
    return any(name and not is_number(name) for name in shared)


def _spaces_win(body: list[str], separator: str, first_line: str, is_partial: bool) -> bool:
    """Names often have spaces, so spaces need evidence, unless the other splits few rows."""
    spaced, other = _pairs(body, " "), _pairs(body, separator)
    if sum(" " in "".join(pair) for pair in other) < 0.6 * len(other) or " " not in first_line.strip():
        return False
    if sum(separator in "".join(pair) for pair in spaced) > 0.1 * len(spaced):
        return False
    if all(map(is_number, chain.from_iterable(spaced))) or (is_partial and not overlap(*_columns(other))):
        return True
    is_in_a_value = all(re.search(r"\{| \d+$", one) and re.match(r"\d+$|['\"]", two) for one, two in other)
    return is_in_a_value or (overlap(*_columns(spaced)) > 0.25 and not overlap(*_columns(other)))


def _share_split(lines: list[str], separator: str) -> float:
    """A mark between quotation marks separates nothing."""
    return sum(separator in _QUOTED.sub("x", line).strip(" ") for line in lines) / max(len(lines), 1)


def _pairs(lines: list[str], separator: str) -> list[list[str]]:
    """The first two cells of each line that has them."""
    rows = (_cells(line, separator) for line in lines)
    return [pair for cells in rows if len(pair := [name_key(cell) for cell in cells[:50] if cell.strip()][:2]) > 1]


def _columns(pairs: list[list[str]]) -> tuple[set[str], set[str]]:
    return {one for one, _ in pairs}, {other for _, other in pairs}


def _cells(line: str, separator: str) -> list[str]:
    return next(_split([line], separator), [])


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        return map(cells_between_spaces, lines)
    return csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)


def _table(lines: _Lines, separator: str, is_quoted: bool, source: Source) -> Table:
    """Without quotation marks a line is a row, so only those of the sample need to be split to count them."""
    rows = partial(_rows, lines, separator, source)
    if is_quoted:
        return Table(rows)

    def split(row: tuple[int, str]) -> Row:
        number, line = row
        cells = line.split() if separator == " " else [cell.lstrip(" ") for cell in line.split(separator)]
        return number, _checked(cells, number, separator, source)

    has_cells = re.compile(rf"[^\s{re.escape(separator)}]").search
    return Table(rows, (row for row in enumerate(lines, start=1) if has_cells(row[1])), split)


def _checked(cells: list[str], line: int, separator: str, source: Source) -> list[str]:
    if len(cells) > _WIDEST:
        raise ValueError(f"{source.name}, line {line} has more than {_WIDEST} cells, the limit.")
    is_typed_header = line == 1 and separator == " " and len(cells) == 1 and cells[0].strip(",")  # as `t,i,j`
    return cells[0].split(",") if is_typed_header else cells


def _rows(lines: _Lines, separator: str, source: Source) -> Iterator[Row]:
    reader, number = _split(chain(lines, [_END]), separator), 0
    try:
        for cells in reader:
            if cells:
                if _END in cells[-1]:
                    if cells == [_END]:
                        return
                    break
                if not number or len(cells) > _WIDEST:
                    cells = _checked(cells, number + 1, separator, source)
                if cells[0].strip() or "".join(cells).strip():
                    yield number + 1, cells
            number = getattr(reader, "line_num", number + 1)
    except csv.Error:
        pass
    raise ValueError(f"{source.name}, line {number + 1}: a quotation mark is never closed, or a cell is far too long.")

"""The ways to split a text file into a table: by which delimiter, and without which comments."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice

from ....text.wording import counted
from ...link_list import check_size, quoted
from ..cells import ERROR_CELL, is_number, name_key
from ..source import Source
from ..text import Text, cells_between_spaces
from .columns import total
from .headings import is_usual_heading, named_ends
from .table import OPENING, Row, Table, head_of, share, trimmed

_END = "\0"  # follows the last line, and stays a row of its own unless a quote is open
_WIDEST = 10**5  # cells in a row
_SPREAD_BYTES = 10_000  # about so much of a long file is sampled
_COMMENTS = {True: re.compile(rf"\s*(?!{ERROR_CELL.pattern})[#%]"), "spaced": re.compile(r"\s*[#%](?![^\s#%])")}
_LAST_COMMENT = re.compile(r'(?<=[ \t])(?:(?<![^\W\d] )[#%] |[#%] (?!\d))[^"\n#%]*+$')  # but not “Room # 5”
_COLOUR = re.compile(r"#([0-9a-f]{3}|[0-9a-f]{6}|[0-9a-f]{8})", re.I)
_OTHER_DELIMITER = re.compile(r"[;|\t]|(?<!\d),|,(?!\d)|,\d+,")  # but not a decimal comma
_ENCLOSED = re.compile(r'"[^"]*"|\([^()]*\)|\{[^{}]*\}')
_BEFORE_A_COLON = re.compile(r"[^:,;\t|{]+:(\s|$)")  # `Ann: Bo, Cy`
_DECLARATIONS = {r"%\s*bip\b": "two-mode", r"%\s*sym\b": "undirected", r"%\s*asym\b|# Directed graph": "directed"}


def delimited_tables(text: Text, source: Source) -> list[Table]:
    """Each different table that the text may be, within the user's options."""
    options, lines = source.options, _Lines(text)
    delimiters = [options.delimiter] if options.delimiter else _delimiters_in(lines.opening)
    is_sif = source.name.lower().rstrip("”").removesuffix(".gz").endswith(".sif")
    declared = (word for mark, word in _DECLARATIONS.items() if re.match(mark, text.opening()))
    declares = "relations" if is_sif else next(declared, "")
    tables: list[Table] = []
    for delimiter in delimiters:
        ways = [_table(lines, delimiter, True if options.comments is None else options.comments, source)]
        if options.comments is None and lines.marked:
            are_rows = _do_marks_begin_names(lines.marked, ways[0])
            if are_rows is not False:
                with_marks = _table(lines, delimiter, "spaced" if lines.comments["spaced"] else False, source)
                ways = [with_marks] if are_rows else [*ways, with_marks]
        for table in ways:
            _refuse_metis(table, source)
            table.declares = declares
            if all(table.sample != other.sample or table.count != other.count for other in tables):
                tables.append(table)
    even = [table for table in tables if table.delimiter != " " and _is_even(table)]
    for table in tables:
        table.points += total(
            {"rows of many lengths, unlike with another delimiter": -4 * (bool(even) and table not in even)}
        )
    return tables


def _is_even(table: Table) -> bool:
    """Whether the opening rows are all split into the same number of cells, as programs write them."""
    widths = {len(cells) for _, cells in islice(_until_an_error(table.rows()), OPENING)}
    return len(widths) == 1 and widths != {1}


class _Lines:
    """What one pass through a text shows, whatever its delimiter is."""

    def __init__(self, text: Text) -> None:
        self.text, self.count = text, 0
        self.has_marks = b"#" in text.content or b"%" in text.content
        self.comments: dict[bool | str, int] = {True: 0, "spaced": 0, False: 0}  # by the value of the option
        self.marked: list[str] = []  # some lines that begin with # or % as a name might
        self.spread: list[tuple[int, str]] = []  # some lines from all over the text, with their numbers
        self.opening = [line for line in islice(text.lines(), 2000) if line.strip()]
        stride, seen, remaining = 1 + len(text.content) // _SPREAD_BYTES, 0, text.lines()
        last = (0, "")
        while lines := list(islice(remaining, 1000)):
            self.spread += [(seen + n + 1, lines[n]) for n in range(-seen % stride, len(lines), stride)]
            last = next(((seen + n + 1, lines[n]) for n in reversed(range(len(lines))) if lines[n].strip()), last)
            seen, self.count = seen + len(lines), self.count + len(lines) - lines.count("")
            check_size(self.count - OPENING - 1000, text.name)
            for line in filter(_COMMENTS[True].match, lines if self.has_marks else ()):
                self.comments[True] += 1
                if _COMMENTS["spaced"].match(line):
                    self.comments["spaced"] += 1
                elif len(self.marked) < 200:
                    self.marked.append(line[:2000].strip())
        self.spread = sorted({*self.spread, last})


def _delimiters_in(lines: list[str]) -> list[str]:
    lines = [line for line in lines if not _COMMENTS["spaced"].match(line)]
    found = [mark for mark in "\t;,|" if any(mark in line for line in lines)]
    if share(bool(_BEFORE_A_COLON.match(line)) for line in lines) > 0.5:
        found.append(":")
    return [*found, " "]


def _table(lines: _Lines, delimiter: str, comments: bool | str, source: Source) -> Table:
    split = partial(_rows, delimiter=delimiter, comment=_COMMENTS.get(comments) if lines.has_marks else None)

    def rows() -> Iterator[Row]:
        return split(lines.text.lines(), source)

    remaining = _until_an_error(rows())
    first = head_of(remaining)
    sample, count = [trimmed(cells) for _, cells in first], len(first)
    if next(remaining, None):
        whole = (line for number, line in lines.spread if number > first[-1][0] and not line.count('"') % 2)
        sample += [trimmed(cells) for line in whole for _, cells in _until_an_error(split([line], source))]
        count = max(lines.count - lines.comments[comments], len(sample))
    table = Table(rows, sample, count, delimiter, comments)
    # Names have spaces more often than they have other delimiters, and they have no tabs.
    stronger = _OTHER_DELIMITER if delimiter == " " else re.compile(r"\w\t\w")
    texts = (_ENCLOSED.sub("", line.strip()) for line in lines.opening[:300] if not _COMMENTS[True].match(line))
    left_over = 0 if delimiter == "\t" else share(bool(stronger.search(line)) for line in texts)
    table.points = total({"a stronger delimiter in the cells": -8 * left_over})
    if skipped := _count_skipped(lines, table):
        example = f", among them {quoted(lines.marked[0])}" if lines.marked and comments is True else ""
        table.note = f"Skipped {counted(skipped, 'comment line')}{example}."
        table.commented_headings = _commented_headings(lines.opening, table)
    return table


def _count_skipped(lines: _Lines, table: Table) -> int:
    """How many lines are comments. One within a quoted cell is not."""
    if not table.comments:
        return 0
    within_cells = (line for cells in table.sample for cell in cells for line in cell.split("\n")[1:])
    return lines.comments[table.comments] - len(list(filter(_COMMENTS[table.comments].match, within_cells)))


def _refuse_metis(table: Table, source: Source) -> None:
    """METIS gives the numbers of nodes and links, and then each node's neighbours without the node itself."""
    first, *rows = table.sample or [[]]
    options = source.options
    if options.layout or options.columns or options.header is not None or not 1 < len(first) <= 3:
        return
    is_ragged = len(set(map(len, rows))) > 2 and len({cells[0] for cells in rows}) < len(rows)
    if first[0] == str(table.count - 1) and is_ragged and all(map(str.isdecimal, chain(first, *rows))):
        raise ValueError(
            f"{source.name} is in the METIS format, which is not read. Remove its first line, and begin each other "
            "with its own number, counted from 1."
        )


def _commented_headings(lines: list[str], table: Table) -> list[str]:
    """The names of the columns, if a comment above the first row gives them."""
    for line in lines:
        if not _COMMENTS[True].match(line):
            break
        words = re.sub(r"\A[\s#%]+(\w+: )?", "", line[:2000])  # as in “# Columns: from, to”
        for cells in (trimmed(re.split(r"[,;|\t]", words)), words.split()):
            if len(cells) == table.width and (named_ends(cells) or share(map(is_usual_heading, cells)) >= 0.5):
                return cells
    return []


def _do_marks_begin_names(marked: list[str], table: Table) -> bool | None:
    """Whether lines such as `#python,#java` are rows, or None if they may be. `table` is the rest of the file."""
    rows = [_cells(line, table.delimiter or " ") for line in marked]
    known = {name_key(cell) for cells in table.sample for cell in cells[:200]}
    ends = {name_key(cell) for cells in table.sample for cell in cells[:2] if not _COLOUR.fullmatch(cell)}
    marks = {name[0] for name in ends if _COMMENTS[True].match(name) and not _COMMENTS["spaced"].match(name)}
    if any(name_key(cells[0]) in known or (cells[0][0] in marks and len(cells) > 1) for cells in rows):
        return True
    links = [cells for cells in rows if len(cells) > 1 and not is_number(cells[0][1:])]
    links = [cells for cells in links if name_key(cells[0][1:]) not in known]  # or it is a link that was switched off
    are_joined = any(not is_number(cell) and name_key(cell) in known for cells in links for cell in cells[1:3])
    return None if are_joined or len(links) > table.count else False


def _cells(line: str, delimiter: str) -> list[str]:
    return trimmed(next(_split([line], delimiter)))


def _split(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == " ":
        return map(cells_between_spaces, lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _until_an_error(rows: Iterator[Row]) -> Iterator[Row]:
    """The rows before the first faulty one. The error is raised again if this table's links are listed."""
    with suppress(ValueError):
        yield from rows


def _rows(lines: Iterable[str], source: Source, delimiter: str, comment: re.Pattern[str] | None) -> Iterator[Row]:
    """Split lines into rows. A line within a quoted cell is no comment, whatever it begins with."""
    last = start = 0  # the line that was read last, and the one after which the present row began

    def uncommented() -> Iterator[str]:
        nonlocal last
        for line in chain(lines, [_END]):
            last += 1
            if comment and last == start + 1 and ("#" in line or "%" in line):
                line = "" if comment.match(line) else _LAST_COMMENT.sub("", line)
            yield line + "\n"

    with suppress(csv.Error):
        for cells in _split(uncommented(), delimiter):
            if cells and _END in cells[-1]:
                if cells == [_END]:
                    return
                break
            if not start or len(cells) > _WIDEST:
                cells = _checked(cells, start + 1, delimiter, source)
            if cells and (cells[0].strip() or "".join(cells).strip()):
                yield start + 1, cells
            start = last
    raise ValueError(f"{source.name}, line {start + 1}: a quotation mark is never closed, or a cell is far too long.")


def _checked(cells: list[str], line: int, delimiter: str, source: Source) -> list[str]:
    """Refuse a row that is too wide. Drop Excel's `sep=;`, and split a header such as `t,i,j` above spaced rows."""
    if len(cells) > _WIDEST:
        raise ValueError(f"{source.name}, line {line} has more than {_WIDEST} cells, the limit.")
    if cells and cells[0].startswith("sep="):
        return []
    return cells[0].split(",") if delimiter == " " and len(cells) == 1 else cells

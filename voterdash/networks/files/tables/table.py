"""Rows of cells, which can be gone through again, and a sample of the rows from which their layout is judged."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ...options import MOST_SKIPPED
from ..cells import name_key

Row = tuple[int, list[str]]  # a line's number, and its cells

OPENING = MOST_SKIPPED  # rows, among which the header must be
PUNCTUATION = ";|、；؛\n,，،"  # what may separate the names in a cell, the least likely to be in a name first

_HEAD_CELLS = 6000
_IN_A_CELL = re.compile(f"[{PUNCTUATION}]")


@dataclass(eq=False)
class Table:
    """One way to split a file into cells. Empty rows are left out."""

    rows: Callable[[], Iterator[Row]]
    sample: list[list[str]]  # the first rows, some from all over the table, and the last; each `trimmed`
    count: int  # of all rows
    delimiter: str | None = None  # None in a workbook
    comments: bool | str | None = None  # as in `ReadOptions`
    points: float = 0  # the evidence for splitting the file in this way
    commented_headings: list[str] = field(default_factory=list)
    declares: str = ""  # what the file says of itself: "two-mode", "undirected", "directed" or "relations"
    note: str = ""

    @classmethod
    def of(cls, rows: list[Row]) -> Table:
        """The table of rows that are all in memory."""
        head = head_of(rows)
        spread = rows[len(head) : -1 : 1 + len(rows) // max(len(head), 1)] + rows[len(head) :][-1:]
        return cls(rows.__iter__, [trimmed(cells) for _, cells in head + spread], len(rows))

    @property
    def sampled_share(self) -> float:
        return min(len(self.sample) / max(self.count, 1), 1)

    @cached_property
    def width(self) -> int:
        return max(map(len, self.sample), default=0)

    @cached_property
    def last_rows(self) -> dict[str, int]:
        """The last sampled row with each name's key. A row that comes again, as a header may, counts only once."""
        firsts = {tuple(cells[:1000]): row for row, cells in reversed(list(enumerate(self.sample)))}
        by_cell = {cell: row for cells, row in sorted(firsts.items(), key=lambda pair: pair[1]) for cell in cells}
        in_order = sorted(by_cell, key=by_cell.__getitem__)
        return {name_key(name): by_cell[cell] for cell in in_order for name in (cell, *pieces_of(cell))}


def head_of(rows: Iterable[Row]) -> list[Row]:
    """The first rows: the opening, and as many more as can be judged quickly."""
    head, size = [], 0
    for row in rows:
        head.append(row)
        size += 10 + len(row[1]) + sum(map(len, row[1])) // 20
        if size > _HEAD_CELLS and len(head) > OPENING:
            break
    return head


def trimmed(cells: list[str]) -> list[str]:
    """A row without the spaces around its cells, and without the empty cells at its end."""
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def pieces_of(cell: str) -> list[str]:
    """The names that a cell may list, taking its first kind of punctuation as their separator."""
    mark = next((mark for mark in PUNCTUATION if mark in cell), None) if _IN_A_CELL.search(cell) else None
    return [piece.strip() for piece in cell.split(mark, 50)] if mark else [cell]


def cell_at(cells: Sequence[str], column: int) -> str:
    return cells[column].strip() if column < len(cells) else ""


def count_filled(cells: Sequence[str]) -> int:
    return len(cells) - cells.count("")


def share(flags: Iterable[float]) -> float:
    """The share of flags that are true, or 0 if there are none."""
    values = list(flags)
    return sum(values) / max(len(values), 1)

"""Rows of cells, which can be gone through again, and a sample of them from which their layout is judged."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice

from ...options import MOST_SKIPPED
from ..cells import name_key

Row = tuple[int, list[str]]  # a line's number, and its cells

OPENING = MOST_SKIPPED  # rows, among which the header must be
PUNCTUATION = ";|、；؛\n,，،"  # what may separate the names in a cell, the least likely to be in a name first

_HEAD_CELLS = 10_000
_SEARCHED_CHARACTERS = 4 * 10**7
_IN_A_CELL = re.compile(f"[{PUNCTUATION}]")


@dataclass(eq=False)
class Table:
    """One way to split a file into cells. Empty rows are left out."""

    rows: Callable[[], Iterator[Row]]
    sample: list[list[str]]  # the first rows, some from all over the table, and the last; each `trimmed`
    count: int  # of all rows
    delimiter: str | None = None  # None in a workbook
    comments: bool | str | None = None  # as in `ReadOptions`
    points: float = 0  # the evidence for splitting it in this way
    commented_heading: list[str] = field(default_factory=list)
    declares: str = ""  # what the file says of itself: "two-mode", "undirected", "directed" or "relations"
    note: str = ""

    @classmethod
    def of(cls, rows: list[Row]) -> Table:
        """The table of rows that are all in memory."""
        head = head_of(rows)
        spread = rows[len(head) :: 1 + len(rows) // max(len(head), 1)]
        spread += rows[len(head) :][-1:] if spread[-1:] != rows[-1:] else []
        return cls(rows.__iter__, [trimmed(cells) for _, cells in head + spread], len(rows))

    @property
    def coverage(self) -> float:
        """The share of the rows that are in the sample."""
        return min(len(self.sample) / max(self.count, 1), 1)

    @cached_property
    def width(self) -> int:
        return max(map(len, self.sample), default=0)

    @cached_property
    def rows_searched(self) -> int:
        """In how many rows `recurs` looks. Those are all, unless the table is very large."""
        characters = sum(len(cell) + 1 for cells in self.sample for cell in cells)
        return min(self.count, _SEARCHED_CHARACTERS * len(self.sample) // max(characters, 1))

    def recurs(self, cell: str) -> bool:
        """Whether a cell of the opening rows is found in another row too, perhaps among several names."""
        return self.uses[name_key(cell)] > 1 or (self.coverage < 1 and cell in self._used_below)

    @cached_property
    def uses(self) -> Counter[str]:
        """In how many sampled rows each name's key is found."""
        rows = dict.fromkeys(map(tuple, self.sample))  # a header comes again where files were joined
        return Counter(
            key for row in rows for key in {name_key(name) for cell in row[:1000] for name in (cell, *pieces_of(cell))}
        )

    @cached_property
    def _used_below(self) -> set[str]:
        """A sample cannot show that a name is used only once, so this takes a pass through the rows."""
        opening = self.sample[:OPENING]
        below = (cells for _, cells in islice(self.rows(), OPENING, self.rows_searched) if cells not in opening[:2])
        return set(chain.from_iterable(opening)).intersection(chain.from_iterable(below))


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
    """The names that a cell may list, taking the first punctuation that it has as their separator."""
    mark = next((mark for mark in PUNCTUATION if mark in cell), None) if _IN_A_CELL.search(cell) else None
    return [piece.strip() for piece in cell.split(mark, 50)] if mark else [cell]


def cell_at(cells: list[str] | tuple[str, ...], column: int) -> str:
    return cells[column].strip() if column < len(cells) else ""


def count_filled(cells: list[str]) -> int:
    return len(cells) - cells.count("")


def share(flags: Iterable[float]) -> float:
    """The share of flags that are true, or 0 if there are none."""
    values = list(flags)
    return sum(values) / max(len(values), 1)

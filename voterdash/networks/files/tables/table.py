"""Rows of cells, which can be gone through again, and a sample of them from which their layout is judged."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

Row = tuple[int, list[str]]  # a line's number, and its cells

OPENING = 30  # rows, among which the header must be

_SAMPLE_CELLS = 60_000
_BLOCK = 32  # rows that are sampled together, as neighbouring rows tend to share nodes


class Table:
    """`rows` leaves out the empty ones. The sample begins with the opening rows, and is spread over all the others.

    `unsplit`, if given, has the same rows in a form that is quicker to count, which `split` turns into cells.
    """

    def __init__(
        self,
        rows: Callable[[], Iterator[Row]],
        unsplit: Iterator[Any] | None = None,
        split: Callable[[Any], Row] = tuple,
    ) -> None:
        self.rows, self.count = rows, 0
        self.notes: list[str] = []
        self.declares: set[str] = set()  # what the file says of itself: "two-mode", "undirected" or "relations"
        blocks: list[list[Row]] = []
        stride, cells, last, remaining = 1, 0, None, unsplit or rows()
        while block := list(islice(remaining, _BLOCK)):
            if self.count % (stride * _BLOCK) == 0:
                blocks.append(list(map(split, block)))
                cells += _size(blocks[-1])
                if cells > _SAMPLE_CELLS and len(blocks) > 2:
                    blocks, stride = blocks[::2], 2 * stride
                    cells = sum(map(_size, blocks))
            self.count, last = self.count + len(block), block[-1]
        self.last = split(last)[1] if last else []
        self.sample = [row for block in blocks for row in block]
        self.opening = self.sample[:OPENING]

    @property
    def coverage(self) -> float:
        """The share of the rows that are in the sample."""
        return len(self.sample) / max(self.count, 1)


def _size(rows: list[Row]) -> int:
    """In cells, of which a long one counts as several."""
    return sum(len(cells) + len("".join(cells)) // 100 for _, cells in rows)


def cell_at(cells: list[str], column: int) -> str:
    return cells[column].strip() if column < len(cells) else ""


def filled(cells: list[str]) -> list[int]:
    """The columns that are not empty."""
    return [column for column, cell in enumerate(cells) if cell.strip()]


def overlap(one: set[str], other: set[str]) -> float:
    """Jaccard's index: the share of their values that two columns have in common."""
    return len(one & other) / max(len(one | other), 1)

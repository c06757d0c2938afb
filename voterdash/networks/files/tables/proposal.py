"""A reading of a table, and the score by which readings are ranked.

A score is a sum of points, one term for each kind of evidence. A point is meant as a factor e in the odds.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from .table import Table

MARGIN = 3  # a reading is taken without a question if it leads by so many points
PLAUSIBLE = 8  # the score of a reading with no evidence for or against it. That a table holds no links scores 0.


class Top(NamedTuple):
    """The rows of a table that hold no links: those at its top, and perhaps its last."""

    start: int  # the first row of links
    header: bool  # whether rows are skipped that could have been links
    heading: tuple[str, ...]
    footer: tuple[str, ...]
    title_points: float  # against it, as rows above the heading look like links
    points: float  # against it in all: those, and as the heading looks like a link, or the first link like a heading

    def body(self, table: Table) -> list[list[str]]:
        """The sampled rows that hold links."""
        return [cells for cells in table.sample[self.start :] if tuple(cells) not in (self.heading, self.footer)]


@dataclass(frozen=True)
class Reading:
    """Every choice that is needed to list a table's links. Columns are counted from 0."""

    table: Table
    top: Top
    layout: str
    node: int | None  # the column that names a row's node; None in a matrix whose rows have no labels
    others: tuple[int, ...]  # the columns of its neighbours, or of a matrix's entries
    runs_on: bool = False  # whether any columns after the last hold neighbours too
    name_separator: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()  # of a matrix's columns
    tick: str = ""  # the one word with which a grid marks a link, such as “Friend”
    is_survey: bool = False  # whether a row's node chose the others, which gives the links a direction
    weight_column: int | None = None  # whether or not weights are used, as a weight of 0 is no link
    type_column: int | None = None  # which says of each link whether it is directed
    keep_zeros: bool = False
    two_mode: bool = False
    last_answer: bool = False
    missing: bool = True
    match_case: bool = False

    @property
    def heading(self) -> tuple[str, ...]:
        return self.top.heading

    @property
    def columns(self) -> tuple[int, ...]:
        return self.others if self.node is None else (self.node, *self.others)

    @property
    def options(self) -> dict[str, Any]:
        """The values of `ReadOptions` that select it, those that change the most first."""
        columns = None if self.node is None else tuple(column + 1 for column in self.columns)
        is_told_by_layout = self.layout == "matrix" or self.runs_on
        return {
            "delimiter": self.table.delimiter,
            "comments": self.table.comments,
            **({"layout": self.layout} if is_told_by_layout else {}),
            "columns": columns,
            "header": self.top.header,
            "skip": self.top.start,
            "layout": self.layout,
            "name_separator": self.name_separator,
            "two_mode": self.two_mode,
            "last_answer": self.last_answer,
            "missing": self.missing,
            "match_case": self.match_case,
            "keep_zeros": self.keep_zeros,
            "weights": None if self.weight_column is None else self.weight_column + 1,
        }


class Proposal(NamedTuple):
    score: float
    reading: Reading


def clamp(value: float, low: float = 0, high: float = 1) -> float:
    return min(max(value, low), high)

"""A reading of a table, and a proposal of one with its score."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from .columns import Body
from .header import Header
from .table import Table

MARGIN = 3  # points of the score, within which a reading comes close to another
PLAUSIBLE = 8  # the score of a reading with no evidence for or against it. That a table holds no links scores 0.


@dataclass(frozen=True)
class Reading:
    """Every choice that is needed to list a table's links. Columns are counted from 0."""

    body: Body
    layout: str
    node: int | None  # the column that names a row's node; None in a matrix whose rows have no labels
    others: tuple[int, ...]  # the columns of the node's neighbours, or of a matrix's entries
    takes_rest_of_row: bool = False  # whether any columns after `others` hold neighbours too
    name_separator: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()  # of a matrix's columns
    tick: str = ""  # the one word with which a grid marks a link, such as “Friend”
    is_survey: bool = False  # whether a row's node chose the others, which gives the links a direction
    weight_column: int | None = None  # whether or not weights are used, as a weight of 0 is no link
    keep_zeros: bool = False
    two_mode: bool = False
    last_answer: bool = False
    missing: bool | tuple[str, ...] = True
    match_case: bool = False

    @property
    def table(self) -> Table:
        return self.body.table

    @property
    def header(self) -> Header:
        return self.body.header

    @property
    def columns(self) -> tuple[int, ...]:
        return self.others if self.node is None else (self.node, *self.others)

    @property
    def options(self) -> dict[str, Any]:
        """The values of `ReadOptions` that tell one proposal from another, those that change the most first."""
        is_told_by_layout = self.layout == "matrix" or self.takes_rest_of_row
        return {
            "delimiter": self.table.delimiter,
            "comments": self.table.comments,
            **({"layout": self.layout} if is_told_by_layout else {}),
            "columns": None if self.node is None else tuple(column + 1 for column in self.columns),
            "header": self.header.is_present,
            "skip": self.header.skip,
            "layout": self.layout,
            "name_separator": self.name_separator,
        }


class Proposal(NamedTuple):
    score: float
    reading: Reading

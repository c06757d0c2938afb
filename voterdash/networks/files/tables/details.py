"""What is left to settle once the columns are known: weights, kinds of node, second answers and spellings."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

from ...link_list import quoted
from ...options import ReadOptions
from ..cells import NOBODY, look_of, name_key
from ..source import Source
from .columns import Column
from .header import chosen_columns
from .headings import AMOUNT, ATTRIBUTE, THING, WEIGHT, is_question, named_ends, word_of
from .proposal import MARGIN, Proposal, Reading
from .splitter import Splitter
from .table import cell_at, share

_SURE = 2 * MARGIN
_WIDEST = 100  # columns that are judged
_NOT_A_TYPISTS = re.compile(r"\b[a-z\d]+[A-Z]|\A[A-Z]\Z")  # `aB`, or a single capital

Way = tuple[float, dict[str, Any]]  # the points that it costs, and the fields of a `Reading` that it sets


def with_details(proposal: Proposal, source: Source) -> Iterator[Proposal]:
    """A proposal in each way of settling its details. A way that is less likely than another scores less."""
    reading, options = proposal.reading, source.options
    sample = _Sample(reading)
    matters = [_either("last_answer", sample.odds_of_last_answer(), options)]
    if reading.layout == "matrix":
        matters.append(_either("match_case", _SURE if reading.match_case else None, options))
    else:
        matters += [
            _either("two_mode", sample.odds_of_two_modes(), options),
            _either("missing", sample.odds_of_missing(), options),
            _either("match_case", sample.odds_of_matching_case(), options),
            sample.ways_of_weights(source),
            [(0, {"type_column": sample.type_column()})],
        ]
    for ways in product(*matters):
        fields = {name: value for _, way in ways for name, value in way.items()}
        yield Proposal(proposal.score - sum(cost for cost, _ in ways), replace(reading, **fields))


def _either(name: str, odds: float | None, options: ReadOptions) -> list[Way]:
    """Yes and no, with `odds` points for yes, unless the user has said which. None is a plain no."""
    if (given := getattr(options, name)) is not None or odds is None:
        return [(0, {name: bool(given)})]
    return [(max(-odds, 0), {name: True}), (max(odds, 0), {name: False})]


class _Sample:
    """The sampled rows under one reading. Its `odds_…` are points for an option, or None where it has no bearing."""

    def __init__(self, reading: Reading) -> None:
        self._reading, table, top = reading, reading.table, reading.top
        self._body = top.body(table)
        self._owner = self._column(reading.node or 0)
        split = Splitter(reading.name_separator, self._owner.typed)
        self._listed = [
            [name for column in reading.others[:_WIDEST] for name in split(cell_at(cells, column)[:1000])]
            for cells in self._body
        ]
        self._named = Column(self._listed, cell_at(reading.heading, reading.others[0]), table.coverage)

    def _column(self, number: int) -> Column:
        rows = [[cell_at(cells, number)] for cells in self._body]
        return Column(rows, cell_at(self._reading.heading, number), self._reading.table.coverage)

    def odds_of_last_answer(self) -> float | None:
        """A form that someone sent twice, rather than a list that goes on in another row."""
        owner, reading = self._owner, self._reading
        if not (reading.is_survey or reading.layout == "matrix") or reading.node is None:
            return None
        if len(owner.values) == owner.count:
            return None
        is_dated = any(self._column(column).dates > 0.8 for column in range(min(reading.table.width, _WIDEST)))
        if all(len(names) == 1 for names in self._listed):  # as in a log of calls
            return -2 * _SURE * (1 - owner.own_rows) - MARGIN / 2 * (not is_question(self._named.heading))
        return _SURE * (is_dated and owner.own_rows > 0)

    def odds_of_two_modes(self) -> float | None:
        """`userId` and `movieId` may each be counted from 1."""
        owner, named, reading = self._owner, self._named, self._reading
        if reading.table.declares == "two-mode":
            return 2 * _SURE
        if min(owner.numeric, named.numeric) < 0.8 or owner.stem == named.stem or not owner.likeness(named):
            return None
        words = [word_of(column.heading) for column in (owner, named)]
        evidence = {
            "as a rule, numbers are of one kind": -4 - _SURE * (named_ends(reading.heading) == reading.columns),
            "a person and a thing": 6 * (sum(bool(THING.fullmatch(word)) for word in words) == 1),
            "two kinds of id": 2 * all(word.endswith("id") and word != "id" for word in words),
            "a number is linked to itself": 2 * (owner.clashes(named) > 0 and not reading.is_survey),
        }
        return sum(evidence.values())

    def odds_of_missing(self) -> float:
        """NA means nobody, unless it has links of its own or looks like the other names, as among countries' codes."""
        owners = {cell_at(cells, self._reading.node or 0) for cells in self._body}
        words = set(filter(NOBODY.fullmatch, owners.union(*self._listed)))
        codes = share(len(name) == 2 and look_of(name) == "A" for name in self._owner.typed)
        may_be_names = not words.isdisjoint(owners) or ("NA" in words and codes > 0.5)
        return 0 if may_be_names and self._owner.numeric < 0.8 else _SURE

    def odds_of_matching_case(self) -> float | None:
        """People type `ann` for `Ann`, but `aB` and `ab` may be two ids."""
        names = {*self._owner.typed, *self._named.typed}
        is_seen = len(set(map(name_key, names))) < len(names) or self._reading.table.coverage < 1
        return 0 if is_seen and sum(bool(_NOT_A_TYPISTS.search(name)) for name in names) > 1 else None

    def type_column(self) -> int | None:
        """The column in which Gephi says of each link whether it is directed."""
        for number, heading in enumerate(self._reading.heading[:_WIDEST]):
            if word_of(heading) == "type" and self._column(number).values & {"directed", "undirected"}:
                return number
        return None

    def ways_of_weights(self, source: Source) -> list[Way]:
        """Which column holds the weights. If they are not used, it still matters whether a 0 there is no link."""
        reading, options = self._reading, source.options
        if not isinstance(options.weights, bool | None) and not self._has_attributes():
            [number] = chosen_columns((options.weights,), reading.heading, reading.table, source.name)
            if number in reading.columns:
                raise ValueError(f"{source.name}: column {quoted(options.weights)} holds nodes, so not the weights.")
            return [(0, {"weight_column": number})]
        candidates = self._weight_columns()
        if options.weights:
            return [(0, {"weight_column": number}) for number in candidates] or [(0, {})]
        odds = {number: self._odds_of_keeping_zeros(column, len(candidates)) for number, column in candidates.items()}
        if not odds:
            return [(0, {"keep_zeros": bool(options.keep_zeros)})]
        number = min(odds, key=odds.__getitem__)
        return [(cost, way | {"weight_column": number}) for cost, way in _either("keep_zeros", odds[number], options)]

    def _has_attributes(self) -> bool:
        """Whether the third column is as `networkx.write_edgelist` writes it."""
        return all(cell_at(cells, 2).startswith("{") for cells in self._body)

    def _weight_columns(self) -> dict[int, Column]:
        reading = self._reading
        if len(reading.others) > 1 or reading.runs_on:
            return {}
        if self._has_attributes():
            return {2: self._column(2)}
        spare = {n: self._column(n) for n in range(min(reading.table.width, _WIDEST)) if n not in reading.columns}
        numeric = [
            number
            for number, column in spare.items()
            if column.numeric > 0.8 and not column.is_time and not ATTRIBUTE.fullmatch(word_of(column.heading))
        ]
        numbers = (
            [number for number, column in spare.items() if word_of(column.heading) == "weight"]
            or [number for number in numeric if WEIGHT.fullmatch(word_of(spare[number].heading))]
            or [number for number in numeric if number > min(reading.columns)][: None if reading.heading else 1]
        )
        return {number: spare[number] for number in numbers}

    def _odds_of_keeping_zeros(self, column: Column, rivals: int) -> float:
        """A 0 is no link if it is a weight, but it may be a time or a kind."""
        nodes, rows = len(self._owner.values | self._named.values), len(self._body)
        pairs = min(nodes * (nodes - 1) / 2, len(self._owner.values) * len(self._named.values))
        is_binary, has_zeros = column.values <= {"0", "1"}, "0" in column.values
        if AMOUNT.fullmatch(word_of(column.heading)) or (is_binary and has_zeros and rows >= 0.9 * pairs > 0):
            return -_SURE if column.values != {"0"} else 0
        if self._reading.is_survey or column.values == {"0"} or (rivals > 1 and not (is_binary and has_zeros)):
            return _SURE
        return 0 if has_zeros and (is_binary or column.rises or column.heading) else -_SURE + 1

"""What is left to settle once the columns are known: weights, kinds of node and second answers."""

from __future__ import annotations

from dataclasses import replace

from ...link_list import quoted
from ...options import SWITCHES
from ..source import Source
from .columns import Column
from .headings import AMOUNT, ATTRIBUTE, THING, WEIGHT, chosen_columns, word_of
from .reading import Reading
from .table import cell_at


def with_details(reading: Reading, source: Source) -> Reading:
    """A reading with the details that the user gave, and otherwise the usual ones. `checks` may doubt those."""
    nodes, named = ends_of(reading)
    is_form = (reading.is_survey or reading.layout == "matrix") and reading.body.is_dated
    has_lists = any(len(names) != 1 for names in named.typed_rows)  # unlike a log of calls
    is_sent_twice = is_form and has_lists and len(nodes.values) < nodes.count and nodes.one_row_each > 0
    reading = replace(reading, last_answer=is_sent_twice and reading.node is not None)
    if reading.layout != "matrix":
        has_a_thing = sum(bool(THING.fullmatch(word_of(column.heading))) for column in (nodes, named)) == 1
        two_mode = reading.table.declares == "two-mode" or (has_a_thing and share_numbers(nodes, named))
        weights = _weight_column(reading, source)
        is_amount = weights is not None and AMOUNT.fullmatch(word_of(reading.body.column(weights).heading))
        keep_zeros = reading.is_survey and not (is_amount or source.options.weights)
        reading = replace(reading, two_mode=two_mode, weight_column=weights, keep_zeros=keep_zeros)
    given = {name: value for name, value in source.options.given if name in SWITCHES}
    return replace(reading, **given)


def ends_of(reading: Reading) -> tuple[Column, Column]:
    """The sample of a reading's nodes, and that of their neighbours."""
    node = reading.node or 0
    return reading.body.column(node), reading.body.names(node, reading.others, reading.name_separator)


def share_numbers(nodes: Column, named: Column) -> bool:
    """Whether both ends are numbered in the same range, so that user 1 could be taken for film 1."""
    return nodes.is_numeric and named.is_numeric and nodes.overlap(named) > 0


def has_attributes(reading: Reading) -> bool:
    """Whether the third column is as `networkx.write_edgelist` writes it."""
    return all(cell_at(cells, 2).startswith("{") for cells in reading.body.rows)


def weight_columns(reading: Reading) -> list[int]:
    """The columns that may hold the weights."""
    body = reading.body
    if len(reading.others) > 1 or reading.takes_rest_of_row or reading.layout == "matrix":
        return []
    if has_attributes(reading):
        return [2]
    words = {n: word_of(body.column(n).heading) for n in range(body.width) if n not in reading.columns}
    numeric = [n for n in words if body.column(n).is_numeric and not body.column(n).is_time]
    further = [n for n in numeric if n > min(reading.columns) and not ATTRIBUTE.fullmatch(words[n])]
    called_weight = [n for n in words if words[n] == "weight"] or [n for n in numeric if WEIGHT.fullmatch(words[n])]
    return called_weight or further


def _weight_column(reading: Reading, source: Source) -> int | None:
    """The column of the weights. If those are not used, a column that could still say that a row is no link."""
    wanted, body = source.options.weights, reading.body
    if not isinstance(wanted, bool | None) and not has_attributes(reading):
        [number] = chosen_columns([wanted], body.header.headings, body.table.width, source.name)
        if number in reading.columns:
            raise ValueError(f"{source.name}: column {quoted(wanted)} holds nodes, so not the weights.")
        return number
    numbers = weight_columns(reading)
    if len(numbers) > 1 and not wanted:
        columns = {number: body.column(number) for number in numbers}
        signed = [n for n in numbers if any(value.startswith(("-", "−")) for value in columns[n].values)]
        amounts = [n for n in numbers if AMOUNT.fullmatch(word_of(columns[n].heading))]
        flags = [n for n in numbers if columns[n].values == {"0", "1"}]
        numbers = signed or amounts or (flags if body.header.headings else numbers)
    return next(iter(numbers), None)

"""Which column of a table holds the weights of its links."""

from __future__ import annotations

import re
from collections.abc import Callable

from ...link_list import quoted
from ...options import AmbiguousFile
from ..cells import is_number, with_decimal_point
from ..source import Source
from .columns import Column, columns_of
from .header import Top, chosen_columns
from .headings import describe
from .layout import Layout
from .table import Table, cell_at

WeightOf = Callable[[list[str]], str | None]


def find_weights(table: Table, top: Top, layout: Layout, source: Source) -> tuple[list[Column], WeightOf | None]:
    """The columns that may hold weights, and, if weights are wanted, how to take one from a row."""
    wanted = source.options.weights
    body = [cells for _, cells in table.sample[top.start :][:1000] if cells != top.heading]
    if len(layout.columns) > 2 or layout.runs_on:
        if wanted:
            raise ValueError(f"{source.name} has no weights, as each row lists a node's neighbours.")
        return [], None
    columns = columns_of(top.heading, body, least=3)
    if all(cell.startswith("{") for cell in columns[2].cells):  # as networkx.write_edgelist has them
        has_any = any(_attribute(cells, "weight") for cells in body)
        name = wanted if isinstance(wanted, str) else "weight"
        return columns[2:3] * has_any, (lambda cells: _attribute(cells, name)) if wanted or has_any else None
    spare = [column for column in columns if column.number not in layout.columns and column.count]
    candidates = [column for column in spare if column.is_weight or column.heading.lower() == "weight"] or [
        column for column in spare if column.is_numeric and not column.is_time and column.number > min(layout.columns)
    ]
    candidates = [column for column in candidates if column.heading.lower() == "weight"] or candidates
    candidates = candidates if top.heading else candidates[:1]
    if not wanted and len(candidates) != 1:
        return candidates, None
    if wanted and wanted is not True:
        [number] = chosen_columns((wanted,), top.heading, table, source)
        if number in layout.columns:
            raise ValueError(f"{source.name}: column {quoted(wanted)} holds nodes, so it cannot hold the weights.")
        candidates = [Column(number, top.heading, body)]
    if not candidates:
        raise ValueError(f"{source.name} has no weights: there is no column of numbers after its nodes.")
    if len(candidates) > 1:
        choices = [
            (f"Weights in {describe((column.number,), top.heading)}", {"weights": column.number + 1})
            for column in candidates[:6]
        ]
        raise AmbiguousFile(f"{source.name} has several columns that may hold the weights.", choices)
    [column] = candidates
    are_decimal = any(is_number(cell) and with_decimal_point(cell) != cell for cell in column.cells)
    return candidates, lambda cells: with_decimal_point(cell_at(cells, column.number), are_decimal)


def _attribute(cells: list[str], name: str) -> str | None:
    found = re.search(rf"""['"]{re.escape(name)}['"]:\s*(?:np\.\w+\()?([^,}})]+)""", " ".join(cells[2:]))
    return found[1] if found else None

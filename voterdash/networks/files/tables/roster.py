"""A survey in which everyone is asked about everyone: a form's grid, whose columns are headed `Question [Name]`."""

from __future__ import annotations

import re
from itertools import islice
from typing import NamedTuple

from ...link_list import LinkList, quoted
from ...options import AmbiguousFile
from ..cells import name_key
from ..source import Source
from .header import chosen_columns
from .headings import describe
from .matrix import entry_of
from .table import Table, cell_at

_HEADING = re.compile(r"([^\[]*)\[(.+)\]", re.S)
_FEWEST_NAMES = 3


class Roster(NamedTuple):
    owner: int  # the column of who answers
    names: dict[int, str]  # whom each column asks about


def find_roster(table: Table, source: Source) -> Roster | None:
    heading, body = table.opening[0][1], [cells for _, cells in table.sample[1:]]
    asked = {n: found for n, cell in enumerate(heading) if (found := _HEADING.fullmatch(cell.strip()))}
    if len(asked) < _FEWEST_NAMES:
        return None
    chosen = chosen_columns(source.options.columns or (), heading, table, source)
    if not asked.keys() >= set(chosen[1:]):
        return None
    keys = {name_key(found[2]) for found in asked.values()}
    others = chosen[:1] or [column for column in range(min(len(heading), 60)) if column not in asked]
    known = {column: sum(name_key(cell_at(cells, column)) in keys for cells in body) for column in others}
    if not known or 2 * known[owner := max(known, key=known.__getitem__)] <= len(body):
        return None
    questions: dict[str, list[int]] = {}
    for column in chosen[1:] or asked:
        questions.setdefault("" if chosen else asked[column][1], []).append(column)
    if len(questions) > 1:
        raise AmbiguousFile(
            f"{source.name} asks several questions about each person.",
            [
                (f"The question {quoted(question)}", {"columns": tuple(n + 1 for n in (owner, *columns))})
                for question, columns in islice(questions.items(), 8)
            ],
        )
    return Roster(owner, {column: asked[column][2].strip() for column in chosen[1:] or asked})


def list_roster(table: Table, roster: Roster, source: Source) -> LinkList:
    """An answer is a number, yes or no. Where the grid has only one answer, such as “Friend”, that means yes."""
    found, preview, heading = source.collector(), source.preview, table.opening[0][1]
    preview.layout, preview.header_rows, preview.columns = "adjacency", 1, (roster.owner, *roster.names)
    spellings = {name_key(name): name for name in roster.names.values()}
    answers = {cell_at(cells, column) for _, cells in table.sample[1:] for column in roster.names} - {""}
    strangers = set()
    for line, cells in islice(table.rows(), 1, None):
        if not (typed := cell_at(cells, roster.owner)):
            raise ValueError(f"{source.at(line, cells)} does not say who answered. Mend the row, or remove it.")
        strangers |= {typed} if name_key(typed) not in spellings else set()
        found.node(owner := spellings.get(name_key(typed), typed))
        for column, name in roster.names.items():
            if (entry := entry_of(answer := cell_at(cells, column))) is None and answers != {answer}:
                raise ValueError(
                    f"{source.name}, line {line}: {quoted(answer)} is neither yes, no nor a number. "
                    "Replace each answer by a weight, with 0 for no link."
                )
            if entry != 0:
                found.link(owner, spellings[name_key(name)], 1 if entry is None else entry, line)
    unknown = ", ".join(map(quoted, sorted(strangers)[:8]))
    return found.finish(
        f"Read as a grid: links go from {describe((roster.owner,), heading)} to the names in the header's brackets.",
        f"Answered, but not in the grid, so check the spelling: {unknown}." * bool(unknown),
    )

"""List the links of a table under a given reading. Nothing here guesses."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import islice

import numpy as np

from ...link_list import MOST_LINKS, LinkCollector, LinkList, check_total, fold_if_symmetric, quoted
from ..cells import (
    ERROR_CELL,
    NOBODY,
    count_entries,
    entry_of,
    is_number,
    name_key,
    plain_label,
    visible,
    with_decimal_point,
)
from ..source import Source
from .account import notes_on
from .names import SECOND, merge_spellings
from .proposal import Reading
from .splitter import Splitter
from .table import Row, cell_at, trimmed

_UNDIRECTED = ("undirected", "mutual")
_ZERO = re.compile(r"\s*+-?0[.,]?0*+(e[-+]?\d+)?\s*", re.I).fullmatch


def list_links(reading: Reading, source: Source) -> LinkList:
    """List a reading's links, or raise a ValueError that names the first row that does not fit it."""
    lister, table = _Lister(reading, source), reading.table
    {"edges": lister.take_edges, "adjacency": lister.take_lists, "matrix": lister.take_matrix}[reading.layout]()
    listed, owners = merge_spellings(lister.found.finish(), lister.owners, reading)
    is_marked = reading.type_column is not None or table.declares == "directed"
    listed = listed._replace(declares_directions=is_marked or reading.is_survey or reading.layout == "matrix")
    if reading.weight_column is not None:
        weights = {cell_at(cells, reading.weight_column) for cells in table.sample[reading.top.start :]}
        listed = listed._replace(has_weights=listed.has_weights or not weights <= {"", "1", "1.0", "{}"})
    if table.declares == "undirected" or (reading.two_mode and reading.layout == "matrix"):
        listed = listed._replace(mutual=np.ones(len(listed.links), np.bool_))
    elif reading.layout == "matrix" and not reading.is_survey:
        listed = fold_if_symmetric(listed)
    return listed.noting(*notes_on(reading, listed, owners, lister.nobodies, lister.replaced, source.options))


class _Lister:
    def __init__(self, reading: Reading, source: Source) -> None:
        self._reading, self._source = reading, source
        self.found = LinkCollector(source.name, replace(source.options, keep_zeros=reading.keep_zeros))
        self.owners: set[str] = set()  # who has a row of their own, in a survey
        self.nobodies: set[str] = set()  # the words that were taken to mean nobody
        self.replaced: set[str] = set()  # whose earlier rows were left out
        self._second = SECOND if reading.two_mode else ""
        if source.options.weights and reading.weight_column is None and reading.layout != "matrix":
            raise ValueError(f"{source.name} has no weights: no column of numbers goes with its links.")

    def take_edges(self) -> None:
        (first, second), known, link, mark = self._reading.columns, self.found.places, self.found.link, self._second
        width, weight_of, types = max(first, second) + 1, self._weight_of(), self._reading.type_column
        for line, cells in self._body():
            one, other = (cells[first], cells[second] + mark) if len(cells) >= width else ("", "")
            if one not in known or other not in known:
                names = [name for name in (one, other) if name in known or self._is_node(name, line, cells)]
                if len(names) < 2:
                    self.found.add_nodes(names)
                    continue
            mutual = types is not None and cell_at(cells, types).lower() in _UNDIRECTED
            link(one, other, weight_of and weight_of(cells), line, mutual)

    def take_lists(self) -> None:
        reading, known, weight_of = self._reading, self.found.places, self._weight_of()
        split = Splitter(reading.name_separator)

        def neighbours(cells: list[str]) -> list[str]:
            listing = cells[reading.others[0] :] if reading.runs_on else [cell_at(cells, n) for n in reading.others]
            if not reading.name_separator:
                return list(filter(None, map(str.strip, listing)))
            return [name for cell in listing for name in split(cell)]

        self._check_size(lambda cells: len(neighbours(cells)))
        rows = self._own_rows()
        split = Splitter(reading.name_separator, self.owners)
        for owner, line, cells in rows:
            names = neighbours(cells)
            if not (owner or names) or not self._is_node(owner, line, cells):
                continue
            self.found.node(owner)
            weight = weight_of and weight_of(cells)
            mutual = reading.type_column is not None and cell_at(cells, reading.type_column).lower() in _UNDIRECTED
            for name in names:
                if (name := name + self._second) in known or self._is_node(name, line, cells):
                    self.found.link(owner, name, weight, line, mutual)

    def take_matrix(self) -> None:
        """The entry in row A and column B is the link from A to B."""
        reading, entry_in = self._reading, lru_cache(1000)(entry_of)
        self._check_size(lambda cells: count_entries(cells[reading.others[0] : reading.others[-1] + 1]))
        rows = self._own_rows()
        names, labels = self._matrix_labels()
        self.found.add_nodes(labels)
        for place, (owner, line, cells) in enumerate(rows):
            owner = names[place] if reading.node is None else owner
            if any(map(str.strip, cells[max(reading.table.width, len(reading.heading)) :])):
                raise ValueError(f"{self._source.at(line, cells)} has more entries than the matrix has columns.")
            self._check_name(owner, line, cells)
            self.found.node(owner)
            for label, column in zip(labels, reading.others, strict=True):
                if column >= len(cells) or (cell := cells[column]) == "0" or label == owner:
                    continue
                if (entry := entry_in(cell)) is None and cell.strip() != reading.tick:
                    raise ValueError(
                        f"{self._source.name}, line {line}: {quoted(cell)} is neither yes, no nor a number. "
                        "Put a weight there, or 0 for no link."
                    )
                if entry != 0:
                    self.found.link(owner, label, entry or 1, line)

    def _matrix_labels(self) -> tuple[list[str], list[str]]:
        """The names of a matrix's rows and those of its columns. A side without labels takes the other's."""
        reading, width = self._reading, len(self._reading.others)
        names = [cell_at(cells, reading.node or 0) for _, cells in self._body()]
        labels = list(reading.labels)
        if len(set(labels) - {""}) < len(labels):
            raise ValueError(f"{self._source.name} is a matrix with a label that is missing, or given twice.")
        is_square = len(names) == width and not reading.two_mode
        if reading.node is None:
            names = labels if labels and is_square else [str(number + 1) for number in range(len(names))]
        labels = labels or (names if is_square else [str(number + 1) for number in range(width)])
        if reading.two_mode:
            return names, [label + SECOND for label in labels]
        keys, spelling = set(map(name_key, names)), {plain_label(name): name for name in names}
        taken = keys.intersection(map(name_key, labels))
        spelling = {plain: name for plain, name in spelling.items() if name_key(name) not in taken}
        return names, [
            label if name_key(label) in keys else spelling.get(plain_label(label), label) for label in labels
        ]

    def _body(self) -> Iterator[Row]:
        """The rows of links, without the footer, or the header where it comes again in files that were joined."""
        top = self._reading.top
        heading, footer = list(top.heading), list(top.footer)
        rows: Iterator[Row] = islice(self._reading.table.rows(), top.start, None)
        if footer:
            rows = (row for row in rows if footer[0] not in row[1][0] or trimmed(row[1]) != footer)
        return (row for row in rows if row[1] != heading) if heading and self._reading.layout != "matrix" else rows

    def _own_rows(self) -> Iterator[tuple[str, int, list[str]]]:
        """Note who has a row, and return the rows that count, each with its owner's name and its line."""
        reading, node = self._reading, self._reading.node or 0
        key = str if reading.match_case else name_key
        lines = {cell_at(cells, node): line for line, cells in self._body()}
        self.owners = set() if reading.node is None else set(lines) - {""}
        last_lines = {key(owner): lines[owner] for owner in sorted(lines, key=lines.__getitem__) if reading.last_answer}

        def rows() -> Iterator[tuple[str, int, list[str]]]:
            for line, cells in self._body():
                if (owner := cell_at(cells, node)) and last_lines and last_lines[key(owner)] != line:
                    self.replaced.add(owner)
                else:
                    yield owner, line, cells

        return rows()

    def _check_size(self, count_links: Callable[[list[str]], int]) -> None:
        table = self._reading.table
        if sum(map(count_links, table.sample)) > table.coverage * MOST_LINKS:
            check_total((count_links(cells) for _, cells in self._body()), self._source.name)

    def _is_node(self, name: str, line: int, cells: list[str]) -> bool:
        """False for a word that means nobody."""
        name = name.removesuffix(SECOND).strip()
        if name.isdigit():
            return True
        self._check_name(name, line, cells)
        if is_nobody := self._reading.missing and bool(NOBODY.fullmatch(name)):
            self.nobodies.add(name)
        return not is_nobody

    def _check_name(self, name: str, line: int, cells: list[str]) -> None:
        if not visible(name):
            cause = "does not name two nodes" if self._reading.layout == "edges" else "does not name its node"
        elif ERROR_CELL.fullmatch(name):
            cause = f"has {quoted(name)}, a missing value, in place of a node"
        elif "\n" in name and (self._reading.table.delimiter or "\0") in name.partition("\n")[2]:
            cause = "has a quotation mark that is not closed"
        else:
            return
        raise ValueError(f"{self._source.at(line, cells)} {cause}. Mend the row, or remove it.")

    def _weight_of(self) -> Callable[[list[str]], str | None] | None:
        """How to take the weight from a row, if the reading has weights."""
        reading, wanted = self._reading, self._source.options.weights
        if (column := reading.weight_column) is None:
            return None
        values = [cell_at(cells, column) for cells in reading.table.sample[reading.top.start :]]
        if values[0].startswith("{"):  # as networkx writes a link's attributes
            name = re.escape(wanted if isinstance(wanted, str) else "weight")
            find = re.compile(rf"""['"]{name}['"]:\s*+(?:np\.\w+\()?([^,}})]+)""").search
            return lambda cells: (found := find(",".join(cells[column:]))) and found[1]
        if not wanted:  # only a 0 matters then, and this is much quicker
            return lambda cells: "0" if column < len(cells) and _ZERO(cells[column]) else None
        commas_are_decimal = any(is_number(value) and with_decimal_point(value) != value for value in values)
        return lambda cells: with_decimal_point(cell_at(cells, column), commas_are_decimal)

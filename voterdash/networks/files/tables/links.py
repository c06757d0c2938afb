"""List the links of a table under a given reading. Nothing here guesses."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...link_list import MOST_LINKS, LinkCollector, LinkList, check_total, fold_if_symmetric, quoted
from ..cells import (
    ERROR_CELL,
    count_entries,
    entry_of,
    is_number,
    name_key,
    nobody_test,
    plain_label,
    visible,
    with_decimal_point,
)
from ..source import Source
from .headings import describe, word_of
from .names import SECOND, merge_spellings
from .reading import Reading
from .splitter import Splitter
from .table import Row, cell_at, trimmed

_UNDIRECTED = ("undirected", "mutual")
_NEGATIVE = {"-1", "−1", "-", "−", "negative"}
_NOT_POSITIVE = re.compile(r"\s*+([-−].*|0[.,]?0*+(e[-+]?\d+)?\s*)", re.I).fullmatch


class Listing(NamedTuple):
    listed: LinkList
    respondents: set[int]  # the nodes that have a row of their own, in a survey or a matrix
    nobodies: set[str]  # the words that were taken to mean nobody
    replaced: set[str]  # whose earlier rows were left out


def list_links(reading: Reading, source: Source) -> Listing:
    """List a reading's links, or raise a ValueError that names the first row that does not fit it."""
    source.check_wanted()
    lister, table = _Lister(reading, source), reading.table
    {"edges": lister.take_edges, "adjacency": lister.take_lists, "matrix": lister.take_matrix}[reading.layout]()
    listed, respondents = merge_spellings(lister.found.finish(), lister.respondents, reading)
    is_marked = lister.type_column is not None or table.declares == "directed"
    listed = listed._replace(declares_directions=is_marked or reading.is_survey or reading.layout == "matrix")
    if reading.weight_column is not None:
        weights = {cell_at(cells, reading.weight_column) for cells in table.sample[reading.header.skip :]}
        listed = listed._replace(has_weights=listed.has_weights or not weights <= {"", "1", "1.0", "{}"})
    if table.declares == "undirected" or (reading.two_mode and reading.layout == "matrix"):
        listed = listed._replace(mutual=np.ones(len(listed.links), np.bool_))
    elif reading.layout == "matrix" and not reading.is_survey:
        listed = fold_if_symmetric(listed)
    return Listing(listed, respondents, lister.nobodies, lister.replaced)


class _Lister:
    def __init__(self, reading: Reading, source: Source) -> None:
        self._reading, self._source = reading, source
        self.found = LinkCollector(source.name, replace(source.options, keep_zeros=reading.keep_zeros))
        self.respondents, self.nobodies, self.replaced = set[str](), set[str](), set[str]()
        self._second, self._means_nobody = SECOND if reading.two_mode else "", nobody_test(reading.missing)
        self.type_column = self._column_headed("type", {"directed", "undirected"})  # as Gephi writes it
        if source.options.weights and reading.weight_column is None and reading.layout != "matrix":
            raise ValueError(f"{source.name} has no weights: no column of numbers goes with its links.")

    def take_edges(self) -> None:
        (first, second), known, link, mark = self._reading.columns, self.found.places, self.found.link, self._second
        width, weight_of, types = max(first, second) + 1, self._weight_of(), self.type_column
        for line, cells in self._body():
            if len(cells) < width and self._reading.table.delimiter is None:  # a workbook leaves empty cells out
                cells = cells + [""] * width
            one, other = (cells[first], cells[second] + mark) if len(cells) >= width else ("", "")
            if one not in known or other not in known:
                ends = (one, other) if cell_at(cells, second) else (one,)  # `Eli,` has named nobody
                names = [name for name in ends if name in known or self._is_node(name, line, cells)]
                if len(names) < 2:
                    self.found.add_nodes(names)
                    continue
            mutual = types is not None and cell_at(cells, types).lower() in _UNDIRECTED
            link(one, other, weight_of and weight_of(cells), line, mutual)

    def take_lists(self) -> None:
        reading, known, weight_of = self._reading, self.found.places, self._weight_of()
        split = Splitter(reading.name_separator)

        def neighbours(cells: list[str]) -> list[str]:
            listing = (
                cells[reading.others[0] :] if reading.takes_rest_of_row else [cell_at(cells, n) for n in reading.others]
            )
            if not reading.name_separator:
                return list(filter(None, map(str.strip, listing)))
            return [name for cell in listing for name in split(cell)]

        self._check_size(lambda cells: len(neighbours(cells)))
        rows = self._own_rows()
        split = Splitter(reading.name_separator, self.respondents)
        for respondent, line, cells in rows:
            names = neighbours(cells)
            if not (respondent or names) or not self._is_node(respondent, line, cells):
                continue
            self.found.node(respondent)
            weight = weight_of and weight_of(cells)
            mutual = self.type_column is not None and cell_at(cells, self.type_column).lower() in _UNDIRECTED
            for name in names:
                if (name := name + self._second) in known or self._is_node(name, line, cells):
                    self.found.link(respondent, name, weight, line, mutual)

    def take_matrix(self) -> None:
        """The entry in row A and column B is the link from A to B."""
        reading = self._reading
        entry_in = lru_cache(1000)(lambda cell: 0 if self._means_nobody(cell.strip()) else entry_of(cell))
        self._check_size(lambda cells: count_entries(cells[reading.others[0] : reading.others[-1] + 1]))
        rows = self._own_rows()
        names, labels = self._matrix_labels()
        self.found.add_nodes(labels)
        for place, (respondent, line, cells) in enumerate(rows):
            respondent = names[place] if reading.node is None else respondent
            if any(map(str.strip, cells[max(reading.table.width, len(reading.header.headings)) :])):
                raise ValueError(f"{self._source.at(line, cells)} has more entries than the matrix has columns.")
            self._check_name(respondent, line, cells)
            self.found.node(respondent)
            for label, column in zip(labels, reading.others, strict=True):
                if column >= len(cells) or (cell := cells[column]) == "0" or label == respondent:
                    continue
                if (entry := entry_in(cell)) is None and cell.strip() != reading.tick:
                    raise ValueError(
                        f"{self._source.name}, line {line}: {quoted(cell)} is neither yes, no nor a number, under "
                        f"{quoted(label)}. Put a weight there or 0 for no link, or give that word as missing."
                    )
                if entry != 0:
                    self.found.link(respondent, label, f"{entry:g}" if entry and entry < 0 else entry or 1, line)

    def _matrix_labels(self) -> tuple[list[str], list[str]]:
        """The names of a matrix's rows and those of its columns. A side without labels takes the other's."""
        reading, width = self._reading, len(self._reading.others)
        names = [cell_at(cells, reading.node or 0) for _, cells in self._body()]
        labels = list(reading.labels)
        if faulty := [label for label, count in Counter(labels).items() if count > 1 or not label]:
            where = describe([reading.others[n] for n in range(width) if labels[n] == faulty[0]], ())
            cause = f"the label {quoted(faulty[0])} more than once" if faulty[0] else "no label"
            raise ValueError(f"{self._source.name} is a matrix with {cause}, in {where}. Give each column its own.")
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
        header = self._reading.header
        headings, footer = list(header.headings), list(header.footer)
        rows: Iterator[Row] = islice(self._reading.table.rows(), header.skip, None)
        if footer:
            rows = (row for row in rows if footer[0] not in row[1][0] or trimmed(row[1]) != footer)
        return (row for row in rows if row[1] != headings) if headings and self._reading.layout != "matrix" else rows

    def _own_rows(self) -> Iterator[tuple[str, int, list[str]]]:
        """Note who has a row, and return the rows that count, each with its respondent's name and its line."""
        reading, node = self._reading, self._reading.node or 0
        key = str if reading.match_case else name_key
        lines = {cell_at(cells, node): line for line, cells in self._body()}
        self.respondents = set() if reading.node is None else set(lines) - {""}
        last_lines = {
            key(respondent): lines[respondent]
            for respondent in sorted(lines, key=lines.__getitem__)
            if reading.last_answer
        }

        def rows() -> Iterator[tuple[str, int, list[str]]]:
            for line, cells in self._body():
                if (respondent := cell_at(cells, node)) and last_lines and last_lines[key(respondent)] != line:
                    self.replaced.add(respondent)
                else:
                    yield respondent, line, cells

        return rows()

    def _check_size(self, count_links: Callable[[list[str]], int]) -> None:
        table = self._reading.table
        if sum(map(count_links, table.sample)) > table.sampled_share * MOST_LINKS:
            check_total((count_links(cells) for _, cells in self._body()), self._source.name)

    def _is_node(self, name: str, line: int, cells: list[str]) -> bool:
        """False for a word that means nobody."""
        name = name.removesuffix(SECOND).strip()
        if name.isdigit() and isinstance(self._reading.missing, bool):
            return True
        if is_nobody := self._means_nobody(name):
            self.nobodies.add(name)
        else:
            self._check_name(name, line, cells)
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

    def _column_headed(self, word: str, values: set[str]) -> int | None:
        """The column with this heading, if it holds one of `values`."""
        body = self._reading.body
        headed = (n for n, heading in enumerate(body.header.headings) if word_of(heading) == word)
        return next(
            (number for number in headed if any(name_key(cell_at(row, number)) in values for row in body.rows)), None
        )

    def _weight_of(self) -> Callable[[list[str]], str | None] | None:
        """How to take the weight from a row, if the reading has weights or signs."""
        amount = self._amount_of()
        if (signs := self._column_headed("sign", _NEGATIVE)) is None:
            return amount
        return lambda cells: "-1" if name_key(cell_at(cells, signs)) in _NEGATIVE else amount and amount(cells)

    def _amount_of(self) -> Callable[[list[str]], str | None] | None:
        reading, wanted = self._reading, self._source.options.weights
        if (column := reading.weight_column) is None:
            return None
        values = [cell_at(cells, column) for cells in reading.table.sample[reading.header.skip :]]
        if values[0].startswith("{"):  # as networkx writes a link's attributes
            name = re.escape(wanted if isinstance(wanted, str) else "weight")
            find = re.compile(rf"""['"]{name}['"]:\s*+(?:np\.\w+\()?([^,}})]+)""").search
            return lambda cells: (found := find(",".join(cells[column:]))) and found[1]
        if not wanted:  # only a weight that is not positive matters then, and this is much quicker
            return lambda cells: (
                with_decimal_point(cells[column], True)
                if column < len(cells) and _NOT_POSITIVE(cells[column])
                else None
            )
        commas_are_decimal = any(is_number(value) and with_decimal_point(value) != value for value in values)
        return lambda cells: with_decimal_point(cell_at(cells, column), commas_are_decimal)

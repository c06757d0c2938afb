"""What the sampled cells of a column say: how much they look like nodes, and like the same nodes as another's."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from functools import cache, cached_property
from itertools import chain

from ..cells import is_date, is_number, look_of, name_key, nobody_test, with_decimal_point
from .header import Header
from .headings import TIME_OR_INDEX, is_attribute, named_ends, stem_of, word_of
from .splitter import Splitter
from .table import Table, cell_at, pieces_of, share

_WIDEST = 100  # columns that are judged
_WIDEST_UNNAMED = 10  # without a header, further columns can only be more neighbours
_DELIMITER = re.compile(r'[;\t|"]|,(?! \S)|: |^\{')
_QUANTITY = re.compile(r"19\d\d|20[0-3]\d|1\d{9}(\d{3})?|-?\d*[.,]\d+")  # a year, seconds since 1970, or a fraction


def total(evidence: dict[str, float]) -> float:
    """Add up named terms of evidence. A point is meant as a factor e in the odds."""
    return sum(evidence.values())


def clamp(value: float, low: float = 0, high: float = 1) -> float:
    return min(max(value, low), high)


class Body:
    """The sampled rows between a table's header and its footer, and their columns."""

    def __init__(self, table: Table, header: Header, missing: bool | tuple[str, ...]) -> None:
        self.table, self.header, self.means_nobody = table, header, nobody_test(missing)
        self.rows = [row for row in table.sample[header.skip :] if tuple(row) not in (header.headings, header.footer)]
        self.lengths = set(map(len, self.rows))
        self.width = min(max(self.lengths, default=0), _WIDEST if header.headings else _WIDEST_UNNAMED)
        self.named_ends = named_ends(header.headings)
        self.key_of = cache(lambda name: "" if self.means_nobody(name) else name_key(name))
        self.column, self.pieces, self.names = cache(self._column), cache(self._pieces), cache(self._names)

    @cached_property
    def is_dated(self) -> bool:
        return any(self.column(number).date_share > 0.8 for number in range(self.width))

    def are_siblings(self, one: int, other: int, node: int) -> bool:
        """Whether two columns repeat one question about `node`, as “Friend 1” and “Friend 2” do."""
        first, second, third = map(self.column, (one, other, node))
        return bool(first.heading and second.heading) and first.stem == second.stem != third.stem

    def _column(self, number: int) -> Column:
        """A column with one name in a cell."""
        return Column(self, number, lambda row: [cell_at(row, number)])

    def _pieces(self, number: int) -> Column:
        """A column whose cells are split at any punctuation, for a first look at its names."""
        if all(len(pieces_of(cell)) == 1 for cell in self.column(number).typed):
            return self.column(number)
        pieces = Column(self, number, lambda row: pieces_of(cell_at(row, number)))
        pieces.words |= self.column(number).words  # as “Lee, Ann” may be one name
        return pieces

    def _names(self, node: int, numbers: tuple[int, ...], marks: tuple[str, ...]) -> Column:
        """The neighbours of `node` in several columns together, with their cells split at `marks`."""
        if len(numbers) == 1 and not marks:
            return self.column(numbers[0])
        split, judged = Splitter(marks, self.column(node).typed), numbers[:_WIDEST]
        return Column(self, numbers[0], lambda row: [x for n in judged if n < len(row) for x in split(row[n][:1000])])


class Column:
    """The names in each sampled row of one column, or of several that are taken together."""

    def __init__(self, body: Body, number: int, names_in: Callable[[list[str]], list[str]]) -> None:
        self.heading, self._sampled_share = cell_at(body.header.headings, number), body.table.sampled_share
        self.stem, self.typed_rows = stem_of(self.heading), list(map(names_in, body.rows))
        self.empty_share = 1 - share(map(any, self.typed_rows)) if body.rows else 0
        names = dict.fromkeys(chain.from_iterable(self.typed_rows))
        self.typed = {name: key for name in names if (key := body.key_of(name))}  # the names as typed, with their keys
        self.rows = [[self.typed[name] for name in row if name in self.typed] for row in self.typed_rows]
        self.values, self.count = set(self.typed.values()), sum(map(len, self.rows))
        self.words = {value for value in self.values if not is_number(with_decimal_point(value, True))}
        self.number_share = 1 - len(self.words) / len(self.values) if self.values else 0

    @property
    def is_numeric(self) -> bool:
        return self.number_share >= 0.8

    @cached_property
    def whole_numbers(self) -> set[int]:
        return {int(value) for value in self.values if value.isdecimal() and len(value) < 30}

    @cached_property
    def looks(self) -> set[str]:
        return set(map(look_of, self.typed))

    @cached_property
    def date_share(self) -> float:
        return share(map(is_date, self.values))

    @property
    def is_time(self) -> bool:
        """Whether the column holds times, or by its heading the numbers of the rows."""
        return self.date_share > 0.8 or bool(TIME_OR_INDEX.fullmatch(word_of(self.heading)))

    @cached_property
    def is_index(self) -> bool:
        """Whether the column holds rising numbers, each once."""
        return len(self.whole_numbers) == self.count and self.rows == [[str(n)] for n in sorted(self.whole_numbers)]

    @cached_property
    def one_row_each(self) -> float:
        """From 0 to 1: how sure it is that each name has one row, though a few people may have answered twice."""
        repeats = (1 - len(self.values) / max(self.count, 1)) / self._sampled_share
        return clamp((0.4 - repeats) / 0.25)

    @cached_property
    def unlike_nodes(self) -> float:
        """The points against the column's holding nodes, whatever the other columns hold."""
        names = list(self.typed)[:200]
        repeats = clamp(self.count / max(len(self.values), 1) - 1)
        evidence = {
            "dates": 10 * self.date_share,
            "years, times or fractions": 5 * share(bool(_QUANTITY.fullmatch(name_key(name))) for name in names),
            "delimiters in names": 4 * share(bool(_DELIMITER.search(name)) for name in names),
            "few values": 3 * repeats * clamp((5 - len(self.values)) / 4),
            "headed as an attribute": 5 * is_attribute(self.heading),
        }
        return total(evidence)

    def loop_share(self, other: Column) -> float:
        """The share of this column's names that the other column has in the same row."""
        both = sum(name in two for one, two in zip(self.rows, other.rows, strict=True) for name in one)
        return clamp(both / max(min(self.count, other.count), 1))

    def overlap(self, other: Column) -> float:
        """From 0 to 1: how sure it is that two columns draw on the same nodes."""
        one, two = self.whole_numbers, other.whole_numbers
        if self.is_numeric and other.is_numeric and one and two:  # which are shared by chance, so ranges must agree
            low, high = sorted((min(one), min(two))), sorted((max(one), max(two)))
            ranges = max(high[0] - low[1] + 1, 0) / (high[1] - low[0] + 1)
            return (ranges + len(one & two) / len(one | two)) / 2 if self._sampled_share == 1 else ranges
        # A name in both columns is seldom chance. A name in only one says little: in a survey many do not answer.
        hits = len(self.words & other.words)
        odds = 3 * hits - 0.35 * (min(len(self.words), len(other.words)) - hits) * self._sampled_share - 1
        return 1 / (1 + math.exp(-clamp(odds, -20, 20))) if hits else 0

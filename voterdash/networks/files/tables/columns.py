"""What the sampled cells of a column say: how much they look like nodes, and like the same nodes as another's."""

from __future__ import annotations

import math
import re
from collections import Counter
from functools import cached_property
from itertools import chain, pairwise

from ..cells import NOBODY, entry_of, is_date, is_number, look_of, name_key, with_decimal_point
from .headings import TIME_OR_INDEX, is_attribute, stem_of, word_of
from .proposal import MARGIN, clamp
from .table import share

_DELIMITER = re.compile(r'[;\t|"]|,(?! \S)|: |^\{')
_YEAR = re.compile(r"(19|20)\d\d")
_SECONDS = re.compile(r"1\d{9}(\d{3})?")  # since 1970


class Column:
    """The names in each sampled row of one column, or of several that are taken together."""

    def __init__(self, rows: list[list[str]], heading: str, coverage: float) -> None:
        self.heading, self.stem, self.coverage = heading, stem_of(heading), coverage
        self.gaps = share(not any(names) for names in rows)
        self.lists = share(len(names) > 1 for names in rows)
        self.typed = Counter(name for names in rows for name in names if name and not NOBODY.fullmatch(name))
        keys = {name: name_key(name) for name in self.typed}
        self.rows = [[keys[name] for name in names if name in keys] for names in rows]
        self.values, self.count = set(keys.values()), self.typed.total()

    @cached_property
    def numeric(self) -> float:
        """The share of its values that are numbers."""
        return share(is_number(with_decimal_point(value, True)) for value in self.values)

    @cached_property
    def whole_numbers(self) -> set[int]:
        return {int(value) for value in self.values if value.isdecimal() and len(value) < 30}

    @cached_property
    def words(self) -> set[str]:
        return {value for value in self.values if not is_number(value)}

    @cached_property
    def looks(self) -> set[str]:
        return set(map(look_of, self.typed))

    @cached_property
    def dates(self) -> float:
        """The share of its values that are dates or times of day."""
        return share(map(is_date, self.values))

    @property
    def is_time(self) -> bool:
        """Whether it holds times, or the numbers of the rows."""
        return self.dates > 0.8 or bool(TIME_OR_INDEX.fullmatch(word_of(self.heading)))

    @cached_property
    def rises(self) -> bool:
        """Whether its values are sorted, as times and the numbers of rows are."""
        ranks = [(len(key), key) for key in chain.from_iterable(self.rows)]
        return all(one <= other for one, other in pairwise(ranks))

    @cached_property
    def own_rows(self) -> float:
        """From 0 to 1: how sure it is that each of its nodes has one row, though a few may have answered twice."""
        repeats = (1 - len(self.values) / max(self.count, 1)) / self.coverage
        return clamp((0.4 - repeats) / 0.25)

    @cached_property
    def misfit(self) -> float:
        """The points against its holding nodes, whatever the other columns hold."""
        names = list(self.typed)[:200]
        repeats = clamp(self.count / max(len(self.values), 1) - 1)
        evidence = {
            "nothing": 10 * (not names),
            "dates": 10 * self.dates,
            "years": 2.5 * all(map(_YEAR.fullmatch, names)),
            "seconds": 4 * all(map(_SECONDS.fullmatch, names)),
            "fractions": 6 * share(is_number(key) and not key.isdecimal() for key in map(name_key, names)),
            "yes and no": 6 * all(not is_number(name) and entry_of(name) is not None for name in names),
            "delimiters": 4 * share(bool(_DELIMITER.search(name)) for name in names),
            "sentences": 4 * share(name.count(" ") > 4 for name in names),
            "few values": 3 * repeats * clamp((5 - len(self.values)) / 4),
            "the heading": 5 * is_attribute(self.heading),
        }
        return sum(evidence.values())

    def clashes(self, other: Column) -> float:
        """The share of this column's names that the other has in the same row, which would be loops or repeats."""
        both = sum(len(set(one).intersection(two)) for one, two in zip(self.rows, other.rows, strict=True))
        return both / max(min(self.count, other.count), 1)

    def likeness(self, other: Column) -> float:
        """From 0 to 1: how sure it is that two columns draw on the same nodes."""
        if min(self.numeric, other.numeric) < 0.8:
            return _by_shared_values(self.words, other.words, self.coverage)
        one, two = self.whole_numbers, other.whole_numbers
        if not (one and two):
            return 0
        # Small numbers are shared by chance, so it is their ranges that must agree.
        low, high = sorted((min(one), min(two))), sorted((max(one), max(two)))
        ranges = max(high[0] - low[1] + 1, 0) / (high[1] - low[0] + 1)
        values = len(one & two) / len(one | two) if self.coverage == 1 else ranges
        density = max(len(numbers) / (max(numbers) - min(numbers) + 1) for numbers in (one, two))
        by_chance = clamp(10 * density / self.coverage)
        return max((ranges + values) / 2, (1 - by_chance) * _by_shared_values(self.values, other.values, self.coverage))

    def odds_among(self, others: list[Column]) -> float:
        """The points for its naming more of the nodes that `others` name. They may be negative."""
        if all(other.numeric >= 0.8 for other in others):
            numbers = [number for other in others for number in other.whole_numbers] or [0]
            low, high = min(numbers), max(numbers)
            misses = len(self.values) - sum(low <= number <= high for number in self.whole_numbers)
            odds = -min(2.5 * misses * self.coverage + 10 * (1 - self.numeric), 10) - MARGIN * bool(self.heading)
            if not self.gaps:  # weights keep to a small part of the nodes' range
                odds -= 6 * clamp(1 - 4 * max(map(self.likeness, others))) * clamp(self.count / 20)
        else:
            hits = {value for value in self.words if any(value in other.words for other in others)}
            misses = sum(key not in hits for key in chain.from_iterable(self.rows))
            unlike = share(all(look not in other.looks for other in others) for look in self.looks)
            odds = clamp(3 * len(hits) - 0.35 * misses * self.coverage - 1 - 3 * unlike, -10, 5)
        clashes = max(map(self.clashes, others))
        return odds - self.misfit - 5 * clamp(8 * clashes) * self.numeric - 12 * clashes


def _by_shared_values(one: set[str], other: set[str], coverage: float) -> float:
    """A name in both columns is seldom chance. A name in only one says little: in a survey many do not answer."""
    hits = len(one & other)
    odds = 3 * hits - 0.35 * (min(len(one), len(other)) - hits) * coverage - 1
    return 1 / (1 + math.exp(-clamp(odds, -20, 20))) if hits else 0

"""The values in a table's columns, and what they say about which columns hold nodes.

The evidence is of one kind throughout: two columns hold the same nodes if they have values in common.
"""

from __future__ import annotations

import re
from functools import cached_property
from itertools import combinations

from ..cells import MISSING, is_date, is_number, name_key, with_decimal_point
from .headings import TIME_OR_INDEX, WEIGHT, stem_of, word_of
from .table import cell_at, overlap

NOBODY = re.compile(rf"{MISSING.pattern}|no[ -]?(one|body)|–|—", re.I)

_MOST_COLUMNS = 60
_ROWS_SPLIT = 300
_IN_A_CELL = {",": ",", ";": ";", "|": r"\|", "\n": "\n", " and ": r"\sand\s", " & ": r"\s&\s"}

Splitter = re.Pattern[str] | None


class Column:
    def __init__(self, number: int, heading: list[str], body: list[list[str]]) -> None:
        self.number, self.heading = number, cell_at(heading, number)
        stem = stem_of(self.heading)
        self.has_siblings = bool(stem) and sum(stem_of(other) == stem for other in heading[:_MOST_COLUMNS]) > 1
        self.cells = [cell_at(cells, number) for cells in body]
        keys = {cell: name_key(cell) for cell in set(self.cells)}
        self.keys = [keys[cell] for cell in self.cells]
        self.values = set(keys.values()) - {""}
        self.count = len(self.keys) - self.keys.count("")

    @cached_property
    def is_numeric(self) -> bool:
        return sum(is_number(with_decimal_point(value, True)) for value in self.values) > 0.8 * len(self.values)

    @property
    def has_words(self) -> bool:
        return any(re.search(r"[^\W\d]", value) for value in self.values)

    @cached_property
    def is_time(self) -> bool:
        """Or an index: nothing that could be a node, if there are other candidates."""
        is_headed_so = bool(self.heading and TIME_OR_INDEX.fullmatch(word_of(self.heading)))
        return is_headed_so or sum(map(is_date, self.values)) > 0.8 * len(self.values)

    @property
    def is_weight(self) -> bool:
        return bool(WEIGHT.fullmatch(word_of(self.heading))) and self.is_numeric

    @property
    def never_repeats(self) -> bool:
        return len(self.values) == len(self.keys)

    @property
    def may_count(self) -> bool:
        """Whether it rises or has large numbers, as times, rounds and indexes do."""
        ranks = [(len(key), key) for key in self.keys]
        return ranks == sorted(ranks) or min(ranks)[0] > 3

    def meets(self, other: Column) -> bool:
        """Whether some row has the same value in both, which would be a loop or a repeat."""
        return any(one and one == two for one, two in zip(self.keys, other.keys, strict=True))


def columns_of(heading: list[str], body: list[list[str]], least: int = 2) -> list[Column]:
    width = min(max(map(len, body), default=0), _MOST_COLUMNS)
    return [Column(number, heading, body) for number in range(max(width, least))]


def rival_pair(columns: list[Column], one: Column, other: Column) -> tuple[Column, Column] | None:
    """Two columns that look more like the ends of links than these do."""
    full = [column for column in columns if column.count >= 0.9 * len(column.keys) and not column.is_weight]
    pairs = [
        (a, b)
        for a, b in combinations(full, 2)
        if {a, b} != {one, other}
        and not (a.is_time or b.is_time)
        and sum(map(str.__eq__, a.keys, b.keys)) < a.count / 4
        and not _is_by_chance(a, b, one, other)
    ]
    if not pairs:
        return None
    if one.never_repeats:  # it may be an index, which shares values with any column of numbers
        pairs = [(a, b) for a, b in pairs if a.values & b.values and not a.meets(b)] or pairs
    a, b = max(pairs, key=lambda pair: (len(pair[0].values & pair[1].values), not pair[0].meets(pair[1])))
    ours, theirs = overlap(one.values, other.values), overlap(a.values, b.values)
    shared, rivals = len(one.values & other.values), len(a.values & b.values)
    has_more = (rivals > shared and theirs > 2 * ours) or (one.never_repeats and not a.meets(b) and theirs > ours / 2)
    has_no_loops = one.meets(other) and not a.meets(b) and theirs >= ours / 2
    is_evident = theirs >= 0.2 or not a.is_numeric or one.is_time
    return (a, b) if rivals and is_evident and (has_more or has_no_loops or one.is_time or other.is_time) else None


def _is_by_chance(a: Column, b: Column, one: Column, other: Column) -> bool:
    """Whether `b` shares a few numbers with `a` merely as small weights do with the numbers of nodes."""
    if not all(column.is_numeric for column in (a, b, one, other)) or one.is_time or other.is_time:
        return False
    if len(a.values & b.values) > 10 or b in (one, other):
        return False
    if a is one:  # the column between them would be a kind of link, of which there are few
        return len(other.values) > len(b.values) or (a.meets(b) and not one.meets(other))
    return not one.may_count or (a.meets(b) and not one.meets(other))


def names_in(cell: str, splitter: Splitter) -> list[str]:
    """Those that a cell lists, also as Python writes a list."""
    if not splitter:
        return [cell] if cell.strip() else []
    if re.fullmatch(r"\s*\[.*\]\s*", cell, re.S):
        return [name for piece in splitter.split(cell.strip()[1:-1]) if (name := piece.strip().strip("'\""))]
    return list(filter(None, map(str.strip, splitter.split(cell))))


def splitter_for(owner: Column, listing: list[Column], is_certain: bool = False) -> Splitter:
    """How cells list several of the owner's names, if they do. A mark within those names does not separate them."""
    names = "\0".join(owner.values)
    cells = [cell for column in listing for cell in column.cells[:_ROWS_SPLIT] if name_key(cell) not in owner.values]
    marks = [pattern for mark, pattern in _IN_A_CELL.items() if mark not in names]
    for patterns, share in ((marks, 1 / 3), ([*marks, r"\s"] * (" " not in names), 2 / 3)):
        splitter = re.compile("|".join(patterns)) if patterns else None
        lists = [pieces for cell in cells if len(pieces := names_in(cell, splitter)) > 1]
        known = sum(sum(name_key(piece) in owner.values for piece in pieces) > 1 for pieces in lists)
        is_decimal = owner.is_numeric and all(is_number(cell) for cell in cells if cell) and not is_certain
        if lists and not is_decimal and (known >= share * len(lists) or (is_certain and patterns is marks)):
            return splitter
    return None


def names_owners(column: Column, owner: Column, coverage: float) -> bool:
    """Whether a column names others of those who have a row, as a survey's column of friends does."""
    splitter = splitter_for(owner, [column])
    rows = zip(owner.keys, column.cells[:_ROWS_SPLIT], strict=False)
    named = [(own, name_key(name)) for own, cell in rows for name in names_in(cell, splitter)]
    named = [(own, name) for own, name in named if name in owner.values or not NOBODY.fullmatch(name)]
    known = [name for own, name in named if name in owner.values and name != own]
    if not known or column.is_weight or sum(own == name for own, name in named) > len(named) / 4:
        return False
    if not owner.is_numeric:
        return len(known) >= 0.25 * coverage * len(named)
    # Marks and ratings are among the numbers of nodes too, but are few, and now and then a row's own number.
    is_varied = len({name for _, name in named}) >= max(0.3 * len(named), 3) or bool(splitter) or column.has_siblings
    return len(known) >= 0.7 * coverage * len(named) and is_varied and not owner.meets(column)

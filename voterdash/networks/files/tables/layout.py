"""Which columns hold the links. Where one reading is sensible it is taken, and where two are, the user is asked."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from ...options import AmbiguousFile, Choice, NoLinksSeen
from ..cells import is_number
from ..source import Source
from .columns import Column, Splitter, columns_of, names_owners, rival_pair, splitter_for
from .header import Top
from .headings import NODE, RELATION, describe, stem_of, word_of
from .table import Table, filled, overlap

_SIF_TYPES = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}
AS_ADJACENCY: Choice = ("A node and all its neighbours in each row", {"layout": "adjacency"})


class Layout(NamedTuple):
    """A row links the node in its first column to those in the others."""

    columns: tuple[int, ...]
    is_adjacency: bool = False  # a row may then name any number of neighbours, or none
    runs_on: bool = False  # whether all columns after the last hold neighbours too
    splitter: Splitter = None  # between the names in one cell


def find_layout(table: Table, top: Top, source: Source) -> Layout:
    options = source.options
    body = [cells for _, cells in table.sample[top.start :] if cells != top.heading]
    judge = _Judge(table, top, body, source)
    if "relations" in table.declares and not options.columns:
        return Layout((0, 2), is_adjacency=True, runs_on=True)
    if options.layout == "edges" and len(top.columns) > 2:
        raise ValueError(f"{source.name}: an edge list has two columns of nodes, and {len(top.columns)} are chosen.")
    if options.layout == "edges" or table.declares:
        return Layout(top.columns)
    if options.columns or top.is_named:
        return judge.named()
    if options.layout == "adjacency":
        is_plain = not top.heading and not judge.begins_with_time
        return (None if is_plain else judge.survey(is_certain=True)) or judge.adjacency()
    return judge.relations() or judge.uneven() or judge.survey() or judge.edges()


class _Judge:
    """Each method gives the layout if the table has it, None if it has not, and raises if that is open."""

    def __init__(self, table: Table, top: Top, body: list[list[str]], source: Source) -> None:
        self._table, self._top, self._body, self._source = table, top, body, source
        self._columns = columns_of(top.heading, body)
        self._chosen = [
            self._columns[n] if n < len(self._columns) else Column(n, top.heading, body) for n in top.columns
        ]
        self._one, self._other = self._chosen[:2]
        self._further = [column for column in self._columns[self._other.number + 1 :] if column.count]
        self.begins_with_time = self._one.is_time

    def named(self) -> Layout:
        """By the user or by the header."""
        options, one, other = self._source.options, self._one, self._other
        may_be_a_period = word_of(one.heading) == "start" or one.is_time or self._are_years()
        if may_be_a_period and not options.columns and min(one.number, other.number) >= 2:
            before = rival_pair(self._columns, one, other) or self._columns[:2]
            raise self._which(self._pair(*before), self._pair(one, other))
        is_certain = options.layout == "adjacency" or len(self._chosen) > 2
        has_own_rows = len(one.values) >= 0.8 * len(one.keys) and bool(options.columns)
        splitter = splitter_for(one, self._chosen[1:], is_certain)
        has_gaps = has_own_rows and other.count < len(other.keys)
        return Layout(self._top.columns, is_certain or has_gaps or bool(splitter), splitter=splitter)

    def adjacency(self) -> Layout:
        splitter = splitter_for(self._one, [self._other], is_certain=not self._further)
        return Layout(self._top.columns, is_adjacency=True, runs_on=True, splitter=splitter)

    def relations(self) -> Layout | None:
        """`A likes B`, as in Cytoscape's SIF: the middle column has a few words, which are in neither of the others."""
        one, middle = self._one, self._other
        if not self._further or middle.is_numeric or one.is_time or self._further[0].count < middle.count:
            return None
        other = self._further[0]
        if middle.values & (one.values | other.values) or 2 * len(middle.values) > middle.count:
            return None
        is_known = middle.values <= _SIF_TYPES or RELATION.fullmatch(word_of(middle.heading))
        is_alone = len(middle.values) == 1 or not self._top.heading
        is_shared = bool(one.values & other.values)
        is_uneven = len({len(cells) for cells in self._body} - {1}) > 1 or any(len(cells) == 1 for cells in self._body)
        layout = Layout((one.number, other.number), is_adjacency=is_uneven, runs_on=is_uneven)
        if is_known or (is_shared and is_alone and not one.is_numeric) or (len(middle.values) == 1 and is_shared):
            return layout
        if len(middle.values) == 1 and one.is_numeric == other.is_numeric and len(other.values) > 2:
            raise self._which(self._pair(one, other), self._pair(one, middle))
        return None

    def uneven(self) -> Layout | None:
        """An adjacency list, whose rows are as long as their nodes have neighbours."""
        widths = {len(filled(cells)) for cells in self._body}
        if len(widths) < 2 or self._one.is_time or len(self._top.heading) > 2 + self._one.number:
            return None
        if not self._further:  # a node that stands alone in its row is then a neighbour in another
            alone = {one for one, other in zip(self._one.keys, self._other.keys, strict=True) if not other}
            is_list = self._one.never_repeats and alone <= self._other.values and max(map(len, self._body)) == 2
            return self.adjacency() if is_list else None
        nodes = self._one.values | self._other.values
        further = [key for column in self._further for key in column.keys if key]
        share = sum(key in nodes for key in further) / len(further) / self._table.coverage
        is_alike = all(key.isdigit() if self._one.is_numeric else not is_number(key) for key in further)
        is_alike &= not any(key.startswith("{") for key in further)  # networkx's attributes
        if not self._one.never_repeats:
            self._refuse_metis(widths)
            is_open = is_alike and len(widths) > 2 and (share > 0.8 or (self._one.is_numeric and len(widths) > 3))
        elif share >= 0.5 and (not self._one.is_numeric or (is_alike and widths != {2, 3})):
            return self.adjacency()
        else:
            is_open = is_alike and (share > 0 or widths != {2, 3})
        if is_open:
            raise self._which(AS_ADJACENCY, self._pair(self._one, self._other))
        return None

    def survey(self, is_certain: bool = False) -> Layout | None:
        """A row for each person, with columns that name others of them. Further columns may hold anything."""
        if not (found := self._owner_and_lists()):
            return None
        owner, lists = found
        numbers = (owner.number, *(column.number for column in lists))
        layout = Layout(numbers, is_adjacency=True, splitter=splitter_for(owner, lists, is_certain))
        if len(lists) == 1 and not layout.splitter:
            is_edge_list = owner.is_numeric or (numbers == self._top.columns and not self._top.heading)
            return None if is_edge_list and not is_certain else layout
        if len(lists) == 1 or is_certain:
            return layout
        stems = {stem_of(column.heading) for column in lists if column.heading}
        is_one_question = len(stems) <= 1
        may_be_an_index = len(lists) == 2 and owner.number == 0 and bool(NODE.fullmatch(word_of(owner.heading)))
        if is_one_question and (not owner.is_numeric or (any(stems) and not may_be_an_index)):
            return layout
        everything = (f"From {self._describe(owner)} to {self._describe(*lists)}", self._options(owner, *lists))
        others = [self._pair(owner, column) for column in lists[: 1 if is_one_question else 4]]
        raise self._which(everything, *others, *[self._pair(*lists[:2])] * (owner.is_numeric and len(lists) == 2))

    def edges(self) -> Layout:
        """The first two columns, unless two others have the better claim, or the table only describes nodes."""
        one, other = self._one, self._other
        if rival := rival_pair(self._columns, one, other):
            if one.is_time or other.is_time:
                return Layout((rival[0].number, rival[1].number))
            pairs = dict.fromkeys([rival, (other, *self._further[:1]), (one, other)])
            choices = [self._pair(*pair) for pair in pairs if len(pair) == 2]
            raise self._which(*choices, *[AS_ADJACENCY] * (one.never_repeats and len(self._top.heading) < 2))
        timeless = [column for column in self._columns if column.count and not column.is_time and not column.is_weight]
        if (one.is_time or other.is_time) and len(timeless) > 1 and not one.values & other.values:
            raise self._which(self._pair(*timeless[:2]), self._pair(one, other))
        if splitter := splitter_for(one, [other]):
            return Layout(self._top.columns, is_adjacency=True, splitter=splitter)
        has_ids = bool(one.heading and NODE.fullmatch(word_of(one.heading)))
        if (
            one.never_repeats
            and one.count > 2
            and (has_ids or (len(other.values) > 1 and not one.values & other.values))
        ):
            raise NoLinksSeen(
                f"{self._source.name} looks like a list of nodes, as its first column never repeats. If so, give the "
                "file that lists the links.",
                [self._pair(*pair) for pair in pairwise([one, other, *self._further[:1]])]
                + [AS_ADJACENCY, *[("A matrix", {"layout": "matrix"})] * other.is_numeric],
            )
        return Layout(self._top.columns)

    def _owner_and_lists(self) -> tuple[Column, list[Column]] | None:
        one, other = self._one, self._other
        are_ends = overlap(one.values, other.values) >= 0.25 and one.count == len(one.keys)
        candidates = [one] if are_ends else sorted(self._columns[:25], key=lambda c: (not c.has_words, c.has_siblings))
        for owner in candidates:
            may_repeat = not owner.is_numeric and self._table.coverage == 1  # people answer twice
            has_own_rows = owner.never_repeats or (may_repeat and len(owner.values) >= 0.8 * len(owner.keys))
            if owner.is_time or (owner is not one and (owner.is_numeric and not self._top.heading)):
                continue
            others = [column for column in self._columns if column is not owner and column.count and not column.is_time]
            lists = [column for column in others * has_own_rows if names_owners(column, owner, self._table.coverage)]
            # “Friend 2” lists friends if “Friend 1” does, however few it has.
            stems = {stem_of(column.heading) for column in lists or [other] * (owner is one and are_ends)}
            stems -= {"", stem_of(owner.heading)}
            lists = [column for column in others if column in lists or stem_of(column.heading) in stems]
            if not self._top.heading and owner.is_numeric and any(a.meets(b) for a, b in pairwise(lists)):
                continue
            if lists and (has_own_rows or len(lists) > 1):
                return owner, lists
        return None

    def _refuse_metis(self, widths: set[int]) -> None:
        """It gives the numbers of nodes and links, and then each node's neighbours without the node itself."""
        first = self._table.opening[0][1]
        if len(widths) > 2 and len(first) <= 3 and first[0] == str(self._table.count - 1):
            raise ValueError(
                f"{self._source.name} is in the METIS format, which is not read. Remove its first line, and begin "
                "each other with its own number, counted from 1."
            )

    def _are_years(self) -> bool:
        values = self._one.values | self._other.values
        return all(len(value) == 4 and value.isdecimal() and value[:2] in ("18", "19", "20") for value in values)

    def _which(self, *choices: Choice) -> AmbiguousFile:
        return AmbiguousFile(f"{self._source.name} leaves open which of its columns hold the links.", choices)

    def _pair(self, *pair: Column) -> Choice:
        return f"Links between {self._describe(*pair)}", self._options(*pair)

    def _describe(self, *columns: Column) -> str:
        return describe(tuple(column.number for column in columns), self._top.heading)

    def _options(self, *columns: Column) -> dict[str, tuple[int, ...]]:
        return {"columns": tuple(column.number + 1 for column in columns)}

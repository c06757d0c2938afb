"""Readings in which a row names a node and its neighbours: edge lists, adjacency lists and surveys."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import permutations

from ...options import ReadOptions
from ...tidy import FEWEST_NODES
from .columns import Column
from .header import Top
from .headings import OWN_NAME, THING, is_question, named_ends, word_of
from .proposal import MARGIN, PLAUSIBLE, Proposal, Reading, clamp
from .splitter import Splitter, odds_of_marks
from .table import Table, cell_at, pieces_of, share

_WIDEST = 100  # columns that are judged
_MOST_TRIED = 7  # of the likeliest columns, of which every pair is proposed

Group = tuple[int, ...]  # the columns of a node's neighbours


class Lists:
    """Proposes which columns hold the nodes and their neighbours, below one top of a table."""

    def __init__(self, table: Table, top: Top, options: ReadOptions) -> None:
        self._table, self._top, self._options = table, top, options
        self._body = [cells for cells in table.sample[top.start :] if tuple(cells) not in (top.heading, top.footer)]
        self._width = min(max(map(len, self._body), default=0), _WIDEST)
        self._ends = named_ends(top.heading)
        self.whole, self._listed = cache(self._whole_cells), cache(self._listed_names)
        self._odds = cache(self._odds_of_joining)
        self._is_ragged = not top.heading and len(set(map(len, self._body))) > 3
        self._is_dated = any(self.whole(column).dates > 0.8 for column in range(self._width))

    def propose(self, chosen: tuple[int, ...]) -> Iterator[Proposal]:
        """Every reading that is worth scoring, or only those of the columns that the user has chosen."""
        if chosen:
            candidates = [(chosen[0], chosen[1:])]
        elif self._table.declares == "relations":  # SIF: a node, the kind of link, and any number of neighbours
            candidates = [(0, tuple(range(2, max(self._table.width, 3))))]
        else:
            pairs = [*permutations(self._likeliest_columns(), 2), *([self._ends] if self._ends else [])]
            candidates = list(dict.fromkeys((one, group) for one, other in pairs for group in self._groups(one, other)))
        for node, group in candidates:
            yield from self._readings(node, group)

    def _whole_cells(self, column: int) -> Column:
        rows = [[cell_at(cells, column)] for cells in self._body]
        return Column(rows, cell_at(self._top.heading, column), self._table.coverage)

    def _listed_names(self, column: int) -> Column:
        """A column whose cells are split at any punctuation, for a first look at the names in it."""
        rows = [pieces_of(cell_at(cells, column)) for cells in self._body]
        if all(len(names) == 1 for names in rows):
            return self.whole(column)
        listed = Column(rows, cell_at(self._top.heading, column), self._table.coverage)
        listed.words |= self.whole(column).words  # as “Lee, Ann” may be one name
        return listed

    def _likeliest_columns(self) -> list[int]:
        columns = [self._listed(column) for column in range(self._width)]
        uses = Counter(word for column in columns for word in column.words)
        points = [6 * any(uses[word] > 1 for word in column.words) - round(column.misfit) for column in columns]
        if not self._top.heading:  # further columns are then found as more neighbours
            points = points[:_MOST_TRIED]
        ranked = sorted(range(len(points)), key=lambda column: -points[column])
        return sorted([*ranked[:2], *(column for column in ranked[2:_MOST_TRIED] if points[column] > -PLAUSIBLE)])

    def _groups(self, node: int, first: int) -> Iterator[Group]:
        """The sets of columns that may hold the neighbours, if `first` is one of them."""
        may_run_on = node < first <= min(node + 2, 2) and self._table.width > max(len(self._top.heading), first + 1)
        if node > first and not self._top.heading:
            return
        if self._options.layout == "adjacency" and not self._top.heading:
            if node < first <= min(node + 2, 2):
                yield tuple(range(first, self._table.width))
            return
        yield (first,)
        if self._options.layout == "edges":
            return
        if may_run_on:
            yield tuple(range(first, self._table.width))
        rest = [column for column in range(self._width) if column not in (node, first)]
        yield tuple(sorted([first, *(column for column in rest if self._are_siblings(column, first, node))]))
        if self._top.heading or self.whole(node).numeric < 0.8:
            yield tuple(sorted([first, *(column for column in rest if self._odds(column, node, first) > -MARGIN)]))

    def _are_siblings(self, column: int, other: int, node: int) -> bool:
        """Whether two columns repeat one question, as “Friend 1” and “Friend 2” do."""
        return "" != self.whole(column).stem == self.whole(other).stem != self.whole(node).stem

    def _odds_of_joining(self, column: int, node: int, first: int) -> float:
        """The points for a column's holding more neighbours of `node`, beside those in `first`."""
        names = self._listed(column)
        if self._are_siblings(column, first, node):
            return 8 + max(names.odds_among([self.whole(node), self._listed(first)]) + names.misfit, -6)
        is_ragged = not names.heading and names.gaps > 0 and column > first
        return names.odds_among([self.whole(node), self._listed(first)]) + 4 * is_ragged

    def _readings(self, node: int, group: Group) -> Iterator[Proposal]:
        """The reading of these columns, and others that differ in a mark between names."""
        owner, first, top = self.whole(node), self.whole(group[0]), self._top
        cells = [[cell_at(row, column) for column in group[:_WIDEST]] for row in self._body]
        is_form = bool(top.heading) and (self._is_dated or first.gaps > 0 or is_question(first.heading))
        marks, odds = self._options.name_separator, {}
        if marks is None and self._options.layout != "edges":
            prior = 4 * owner.own_rows + 2 * is_form - 4 - 2 * ((node, *group) == self._ends)
            odds = odds_of_marks([cell for row in cells for cell in row], owner, prior)
        marks = marks or tuple(mark for mark in odds if odds[mark] > 0)
        split = Splitter(marks, owner.typed)
        names = first
        if marks or len(group) > 1:
            rows = [[name for cell in row for name in split(cell[:1000])] for row in cells]
            names = Column(rows, first.heading, self._table.coverage)
        is_named = (node, *group) == self._ends
        is_list = bool(marks or group[1:]) or (owner.own_rows > 0.5 and (first.gaps > 0 or (is_form and not is_named)))
        layout = self._options.layout or ("adjacency" if is_list or self._table.declares == "relations" else "edges")
        is_survey = layout == "adjacency" and (bool(top.heading) or self._is_dated) and not is_named
        if node > group[0] and not (is_survey or is_named or self._options.columns):
            return
        runs_on = layout == "adjacency" and group == tuple(range(group[0], self._table.width)) and node < group[0]
        runs_on &= len(top.heading) < self._table.width
        runs_on &= self._options.layout == "adjacency" or not self._options.columns
        reading = Reading(self._table, top, layout, node, group, runs_on, marks, is_survey=is_survey)
        evidence = self._of_names(owner, names, layout) | self._of_columns(node, group, names)
        score = PLAUSIBLE + self._table.points + top.points + sum(evidence.values())
        yield Proposal(score, reading)
        for mark, points in odds.items():
            others = tuple(other for other in odds if (odds[other] > 0) != (other == mark))
            is_split = bool(others) and self._options.layout is None
            changed = replace(reading, layout="adjacency", is_survey=bool(top.heading)) if is_split else reading
            yield Proposal(score - abs(points), replace(changed, name_separator=others))

    def _of_names(self, owner: Column, names: Column, layout: str) -> dict[str, float]:
        """The evidence in the names that a reading would link."""
        is_one_kind = not (self._options.two_mode or self._table.declares == "two-mode")
        likeness, loops = owner.likeness(names), owner.clashes(names) * is_one_kind
        rows = list(zip(owner.rows, names.rows, strict=True))
        links = [(one, other) for ones, others in rows for one in ones for other in others]
        would_show = clamp(len(rows) * owner.coverage / 10) if owner.coverage < 1 else 1  # shared names, in a sample
        is_star = self._width == 2 and len(names.values) == 1
        return {
            "unlike nodes": -owner.misfit - names.misfit,
            "numbers at one end, words at the other": -3 * abs(owner.numeric - names.numeric),
            "the same nodes at both ends": 6 * likeness,
            "each row describes a node": -6 * owner.own_rows * (1 - likeness) * would_show * (not is_star),
            "loops": -2 * clamp(10 * loops) - 12 * loops,
            "too few nodes": -PLAUSIBLE * (len(owner.values | names.values) < FEWEST_NODES and is_one_kind),
            "repeated links": -2 * (1 - len(set(links)) / max(len(links), 1)),
            "rows without a node": -3 * clamp(10 * owner.gaps) - 8 * owner.gaps,
            "rows without a neighbour": -(8 if layout == "edges" else 2) * names.gaps,
        }

    def _of_columns(self, node: int, group: Group, names: Column) -> dict[str, float]:
        """The evidence in which columns a reading uses, and which it leaves."""
        owner, used, heading = self.whole(node), {node, *group}, self._top.heading
        first = max(group[:_MOST_TRIED], key=lambda n: owner.likeness(self._listed(n)) - self._listed(n).misfit / 5)
        more = [self._odds(column, node, first) for column in group[:_WIDEST] if column != first]
        left = [column for column in range(self._width) if column not in used]
        passed = [self.whole(column) for column in left if column < max(node, group[0])]
        are_siblings = all(self._are_siblings(column, first, node) for column in group[:_WIDEST])
        siblings = sum(self.whole(n).stem == owner.stem != "" for n in range(self._width))
        lists = (len(row) > 1 and not self.whole(first).values.isdisjoint(row) for row in self._listed(node).rows)
        # Another question that names classmates may be meant or not, so leaving it costs nothing.
        is_split = bool(owner.stem) and owner.stem == names.stem and owner.numeric < 0.8
        omitted = [n for n in left if is_split or not cell_at(heading, n) or self._are_siblings(n, first, node)]
        return {
            "named as the ends": 8 * ((node, *group) == self._ends),
            "headed as a name and a question": _heads_an_owner(owner.heading) - _heads_an_owner(names.heading),
            "an index as the node": -5 * (bool(heading) and not owner.heading and len(group) == 1),
            "likely columns passed over": -max(map(_claim, passed), default=0),
            "answers before the name": -(2 if names.lists else 4) * (node > group[0]),
            "one of several answers as the node": -4 * (siblings > 2 or (siblings == 2 and len(group) > 1)),
            "a form's own columns between the ends": -6
            * any(self.whole(n).dates > 0.8 for n in left if node < n < first),
            "headed as a person and a thing": 4 * (1 - owner.own_rows) * bool(THING.fullmatch(word_of(names.heading))),
            "lists as the node": -8 * clamp(4 * share(lists)),
            "no room for the weights that are wanted": -6 * bool(self._options.weights and more),
            "unlikely neighbours": min([0, *more]),
            "rows as long as lists": -8 * owner.own_rows * (self._is_ragged and group[-1] < self._table.width - 1),
            "neighbours left out": -clamp(max((self._odds(n, node, first) for n in omitted), default=0), 0, 5),
            "several columns, but not a row for each node": -5 * (1 - owner.own_rows) * bool(more and not are_siblings),
        }


def _claim(column: Column) -> float:
    """The points for using a column rather than a later one."""
    is_index = column.rises and column.own_rows == 1 and column.numeric == 1
    return (1 if is_index else 3.5) * clamp(1 - column.misfit / 5) * (1 - column.gaps)


def _heads_an_owner(heading: str) -> int:
    """The points for a column's naming who answered, as under “Your name”, rather than holding an answer."""
    return 2 * bool(OWN_NAME.search(heading)) - is_question(heading)

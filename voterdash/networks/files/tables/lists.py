"""Readings in which a row names a node and its neighbours: edge lists, adjacency lists and surveys."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import permutations

from ...options import ReadOptions
from ...tidy import FEWEST_NODES
from .columns import Column
from .header import Top
from .headings import OWN_NAME, THING, is_question, named_ends, stem_of, word_of
from .proposal import MARGIN, PLAUSIBLE, Proposal, Reading, clamp
from .splitter import Splitter, odds_of_marks
from .table import Table, cell_at, pieces_of, share

_WIDEST = 100  # columns that are judged
_WIDEST_UNNAMED = 10  # without a header, further columns can only be more neighbours
_MOST_TRIED = 7  # of the likeliest columns, of which every pair is proposed

Group = tuple[int, ...]  # the columns of a node's neighbours


class Lists:
    """Proposes which columns hold the nodes and their neighbours, below one top of a table."""

    def __init__(self, table: Table, top: Top, options: ReadOptions) -> None:
        self._table, self._top, self._options = table, top, options
        self._body = top.body(table)
        self._width = min(max(map(len, self._body), default=0), _WIDEST if top.heading else _WIDEST_UNNAMED)
        self._stems = list(map(stem_of, top.heading))
        self._ends = named_ends(top.heading)
        self._whole, self._listed = cache(self._whole_cells), cache(self._listed_names)
        self._odds = cache(self._odds_of_joining)
        self._is_ragged = not top.heading and len(set(map(len, self._body))) > 3
        self._is_dated = any(self._whole(column).dates > 0.8 for column in range(self._width))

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
            return self._whole(column)
        listed = Column(rows, cell_at(self._top.heading, column), self._table.coverage)
        listed.words |= self._whole(column).words  # as “Lee, Ann” may be one name
        return listed

    def _likeliest_columns(self) -> list[int]:
        columns = [self._listed(column) for column in range(self._width)]
        uses = Counter(word for column in columns for word in column.words)
        points = [6 * any(uses[word] > 1 for word in column.words) - round(column.misfit) for column in columns]
        if self._is_ragged:  # further columns are then found as more neighbours
            points = points[:4]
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
        yield tuple(n for n in range(self._table.width) if n == first or self._are_siblings(n, first, node))
        if self._top.heading or (self._width == self._table.width and self._whole(node).numeric < 0.8):
            rest = [column for column in range(self._width) if column not in (node, first)]
            yield tuple(sorted([first, *(column for column in rest if self._odds(column, node, first) > -MARGIN)]))

    def _are_siblings(self, column: int, other: int, node: int) -> bool:
        """Whether two columns repeat one question, as “Friend 1” and “Friend 2” do."""
        return "" != cell_at(self._stems, column) == cell_at(self._stems, other) != cell_at(self._stems, node)

    def _odds_of_joining(self, column: int, node: int, first: int) -> float:
        """The points for a column's holding more neighbours of `node`, beside those in `first`."""
        names = self._listed(column)
        if self._are_siblings(column, first, node):
            return 8 + max(names.odds_among([self._whole(node), self._listed(first)]) + names.misfit, -6)
        is_ragged = not names.heading and (self._is_ragged or names.gaps > 0)
        return names.odds_among([self._whole(node), self._listed(first)]) + 4 * is_ragged

    def _readings(self, node: int, group: Group) -> Iterator[Proposal]:
        """The reading of these columns, and others that differ in a mark between names."""
        owner, names = self._whole(node), self._whole(group[0])
        cells = [[cell_at(row, column) for column in group[:_WIDEST]] for row in self._body]
        marks, odds = self._options.name_separator, {}
        if marks is None and self._options.layout != "edges":
            prior = 4 * owner.own_rows + 2 * self._is_form(group) - 4 - 2 * ((node, *group) == self._ends)
            odds = odds_of_marks([cell for row in cells for cell in row], owner, prior)
        marks = marks or tuple(mark for mark in odds if odds[mark] > 0)
        reading = self._reading(node, group, marks)
        if node > group[0] and not (reading.is_survey or reading.columns == self._ends or self._options.columns):
            return
        if marks or len(group) > 1:
            split = Splitter(marks, owner.typed)
            rows = [[name for cell in row for name in split(cell[:1000])] for row in cells]
            names = Column(rows, names.heading, self._table.coverage)
        # The other columns are compared with the one that most surely holds neighbours.
        first = max(group[:_MOST_TRIED], key=lambda n: owner.likeness(self._listed(n)) - self._listed(n).misfit / 5)
        evidence = {
            **self._of_names(owner, names, reading.layout),
            **self._of_headings(node, group),
            **self._of_places(node, group, first, names),
            **self._of_neighbours(node, group, first),
        }
        score = PLAUSIBLE + self._table.points + self._top.points + sum(evidence.values())
        yield Proposal(score, reading)
        for mark, points in odds.items():
            others = tuple(other for other in odds if (odds[other] > 0) != (other == mark))
            yield Proposal(score - abs(points), self._reading(node, group, others))

    def _is_form(self, group: Group) -> bool:
        """Whether the table looks like the answers to a form: dated, with a question, or with answers left empty."""
        answers = self._whole(group[0])
        return bool(self._top.heading) and (self._is_dated or answers.gaps > 0 or is_question(answers.heading))

    def _reading(self, node: int, group: Group, marks: tuple[str, ...]) -> Reading:
        table, top, options = self._table, self._top, self._options
        is_named = (node, *group) == self._ends
        may_name_nobody = self._whole(group[0]).gaps > 0 or (self._is_form(group) and not is_named)
        is_list = marks or len(group) > 1 or (self._whole(node).own_rows > 0.5 and may_name_nobody)
        layout = options.layout or ("adjacency" if is_list or table.declares == "relations" else "edges")
        if layout == "edges":
            return Reading(table, top, layout, node, group, name_separator=marks)
        takes_the_rest = node < group[0] and group == tuple(range(group[0], table.width))
        runs_on = takes_the_rest and len(top.heading) < table.width and bool(options.layout or not options.columns)
        is_survey = (bool(top.heading) or self._is_dated) and not is_named
        return Reading(table, top, layout, node, group, runs_on, marks, is_survey=is_survey)

    def _of_names(self, owner: Column, names: Column, layout: str) -> dict[str, float]:
        """The evidence in the names that a reading would link."""
        is_one_kind = not (self._options.two_mode or self._table.declares == "two-mode")
        likeness, loops = owner.likeness(names), owner.clashes(names) * is_one_kind
        rows = list(zip(owner.rows, names.rows, strict=True))
        links = [(one, other) for ones, others in rows for one in ones for other in others]
        would_show = clamp(len(rows) * owner.coverage / 10) if owner.coverage < 1 else 1  # shared names, in a sample
        is_star = self._width == 2 and 1 in (len(owner.values), len(names.values))
        describes = 0 if is_star else max(owner.own_rows, len(owner.values) == 1)
        return {
            "unlike nodes": -owner.misfit - names.misfit,
            "numbers at one end, words at the other": -3 * abs(owner.numeric - names.numeric),
            "the same nodes at both ends": 6 * likeness,
            "each row describes a node": -6 * describes * (1 - likeness) * would_show,
            "loops": -2 * clamp(10 * loops) - 12 * loops,
            "too few nodes": -PLAUSIBLE * (len(owner.values | names.values) < FEWEST_NODES and is_one_kind),
            "repeated links": -2 * (1 - len(set(links)) / max(len(links), 1)),
            "rows without a node": -3 * clamp(10 * owner.gaps) - 8 * owner.gaps,
            "rows without a neighbour": -(8 if layout == "edges" else 2) * names.gaps,
        }

    def _of_headings(self, node: int, group: Group) -> dict[str, float]:
        """The evidence in the headings of the columns that a reading uses."""
        owner, answers = self._whole(node), self._whole(group[0])
        stems = {cell_at(self._stems, column) for column in group}
        siblings = self._stems.count(owner.stem) if owner.stem else 0
        return {
            "named as the ends": 8 * ((node, *group) == self._ends),
            "a name and a question": _heads_an_owner(owner.heading) - _heads_an_owner(answers.heading),
            "a person and a thing": 4 * (1 - owner.own_rows) * bool(THING.fullmatch(word_of(answers.heading))),
            "an index as the node": -5 * (bool(self._top.heading) and not owner.heading and len(group) == 1),
            "one of several answers as the node": -4 * (siblings > 2 or (siblings == 2 and len(group) > 1)),
            "one of several answers, linked to something else": -4 * (siblings > 1 and stems != {owner.stem}),
        }

    def _of_places(self, node: int, group: Group, first: int, names: Column) -> dict[str, float]:
        """The evidence in where a reading's columns are. The ends of links tend to come first, and side by side."""
        unused = [column for column in range(self._width) if column != node and column not in group]
        passed = [self._whole(column) for column in unused if column < max(node, group[0])]
        between = [self._whole(column) for column in unused if node < column < first]
        lists = (len(row) > 1 and not self._whole(first).values.isdisjoint(row) for row in self._listed(node).rows)
        return {
            "likely columns passed over": -max(map(_claim, passed), default=0),
            "a form's times between the ends": -6 * any(column.dates > 0.8 for column in between),
            "answers before the name": -(2 if names.lists else 4) * (node > group[0]),
            "lists as the node": -8 * clamp(4 * share(lists)),
        }

    def _of_neighbours(self, node: int, group: Group, first: int) -> dict[str, float]:
        """The evidence on whether a reading takes too many columns as neighbours, or too few."""
        owner, others = self._whole(node), [column for column in range(self._width) if column not in (node, first)]
        taken = [column for column in others if column in group]
        are_siblings = all(self._are_siblings(column, first, node) for column in taken)
        are_ends_answers = bool(owner.stem) and owner.stem == self._whole(group[0]).stem and owner.numeric < 0.8
        is_cut_short = self._is_ragged and group[-1] + 1 < self._table.width
        # Another question that names classmates may be meant or not, so leaving it costs nothing.
        left = [
            self._odds(column, node, first)
            for column in others
            if column not in group
            and (are_ends_answers or not self._whole(column).heading or self._are_siblings(column, first, node))
        ]
        return {
            "unlikely neighbours": min([0, *(self._odds(column, node, first) for column in taken)]),
            "likely neighbours left out": -clamp(max(left, default=0), 0, 5),
            "rows of many lengths cut short": -8 * owner.own_rows * is_cut_short,
            "several columns, but not a row for each node": -5 * (1 - owner.own_rows) * (not are_siblings),
            "no room for the weights that are wanted": -2 * bool(self._options.weights and taken),
        }


def _claim(column: Column) -> float:
    """The points for using a column rather than a later one."""
    is_index = column.rises and column.own_rows == 1 and column.numeric == 1
    return (1 if is_index else 3.5) * clamp(1 - column.misfit / 5) * (1 - column.gaps)


def _heads_an_owner(heading: str) -> int:
    """The points for a column's naming who answered, as under “Your name”, rather than holding an answer."""
    return 2 * bool(OWN_NAME.search(heading)) - is_question(heading)

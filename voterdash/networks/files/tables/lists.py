"""Readings in which a row names a node and its neighbours: edge lists, adjacency lists and surveys."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import permutations

from ...options import ReadOptions
from ...tidy import FEWEST_NODES
from ..cells import name_key
from .columns import Body, Column, clamp, total
from .headings import THING, is_question, word_of
from .reading import PLAUSIBLE, Proposal, Reading
from .splitter import Splitter
from .table import PUNCTUATION

_MOST_PAIRED = 7  # of the likeliest columns, of which every pair is proposed
_JOINING_WORDS = (" and ", " & ", " und ", " et ", " y ", " e ", "/", " ")  # which are often within a name too

Columns = tuple[int, ...]


def propose_lists(body: Body, options: ReadOptions, chosen: Columns) -> Iterator[Proposal]:
    """Every reading that is worth scoring, or only those of the columns that the user has chosen."""
    if chosen:
        candidates = [(chosen[0], chosen[1:])]
    elif body.table.declares == "relations":  # SIF: a node, the kind of link, and any number of neighbours
        candidates = [(0, tuple(range(2, max(body.table.width, 3))))]
    else:
        candidates = [(node, _neighbour_columns(body, node, first, options)) for node, first in _pairs(body)]
    for node, others in dict.fromkeys(candidates):
        odds = (
            _odds_of_marks(body, node, others) if options.name_separator is None and options.layout != "edges" else {}
        )
        marks = options.name_separator or tuple(mark for mark in odds if odds[mark] > 0)
        reading = _reading(body, node, others, marks, options)
        answers = body.column(others[0])
        is_only_question = is_question(body.column(node).heading) and not is_question(answers.heading)
        has_lists = len(others) > 1 or bool((marks or answers.empty_share) and not is_only_question)
        is_name_last = reading.is_survey and has_lists
        if node < others[0] or is_name_last or chosen or reading.columns == body.named_ends:
            score = PLAUSIBLE + body.table.points + total(_evidence(reading, options))
            yield Proposal(score, reading)
            for mark, points in odds.items():  # with or without each mark
                toggled = tuple(other for other in odds if (odds[other] > 0) != (other == mark))
                yield Proposal(score - abs(points), _reading(body, node, others, toggled, options))


def _pairs(body: Body) -> list[Columns]:
    """The columns that may hold a node and its first neighbour."""
    if not body.header.headings and len(body.lengths) > 3 and body.column(node := int(body.is_dated)).one_row_each:
        # Rows of many lengths begin with their node. A count or a kind of link may follow.
        return [(node, node + 1)] if body.column(node + 1).empty_share else [(node, node + 1), (node, node + 2)]
    columns = [body.pieces(number) for number in range(body.width)]
    uses = Counter(word for column in columns for word in column.words)
    points = [6 * any(uses[word] > 1 for word in column.words) - round(column.unlike_nodes) for column in columns]
    likeliest = sorted(sorted(range(body.width), key=lambda number: -points[number])[:_MOST_PAIRED])
    pairs: list[Columns] = [pair for pair in permutations(likeliest, 2) if body.header.headings or pair[0] < pair[1]]
    return [*pairs, body.named_ends] if body.named_ends else pairs


def _neighbour_columns(body: Body, node: int, first: int, options: ReadOptions) -> Columns:
    """`first`, and the columns that plainly hold more neighbours: the rest of the row, or the same question again."""
    if options.layout == "edges" or (node, first) == body.named_ends:
        return (first,)
    nodes, named, rest = body.column(node), body.pieces(first), tuple(range(first + 1, body.table.width))

    def is_alike(more: Column) -> bool:
        if more.empty_share and more.looks <= nodes.looks | named.looks and more.unlike_nodes < 2:
            return True  # as some name fewer neighbours than others
        return not more.is_numeric and max(more.overlap(nodes), more.overlap(named)) > 0.5

    if rest and node < first and len(body.header.headings) <= first + 1:
        has_lists = nodes.one_row_each > 0.5 or (len(body.lengths) > 3 and 1 in body.lengths)
        is_list = has_lists and not options.weights and is_alike(body.names(node, rest, ()))
        return (first, *rest) if is_list or options.layout == "adjacency" else (first,)
    siblings = [number for number in range(body.width) if number != first and body.are_siblings(number, first, node)]
    columns = zip(siblings, map(body.pieces, siblings), strict=True)
    alike = [n for n, more in columns if is_alike(more) or (more.is_numeric and named.is_numeric) or more.count < 5]
    return tuple(sorted([first, *alike]))


def _odds_of_marks(body: Body, node: int, others: Columns) -> dict[str, float]:
    """The points for each mark that would split some of the neighbours' cells into several names."""
    nodes, odds = body.column(node), dict[str, float]()
    cells = [cell[:1000] for cell, key in body.names(node, others, ()).typed.items() if key not in nodes.values][:200]
    cells = [cell for cell in cells if not (nodes.is_numeric and any(map(str.isalpha, cell[:1])))]  # such as “ca. 3”
    known, sampled_share = nodes.values | set(map(name_key, cells)), body.table.sampled_share
    for mark in (*PUNCTUATION, *_JOINING_WORDS):
        if not (marked := [cell for cell in cells if mark in cell][:30]):
            continue
        taken, is_word = tuple(other for other in odds if odds[other] > 0), mark in _JOINING_WORDS
        before, after = Splitter(taken, nodes.typed), Splitter((*taken, mark), nodes.typed)
        if pieces := {name_key(piece) for cell in marked for piece in set(after(cell)) - set(before(cell))}:
            evidence = {
                "pieces that are known names": min(3 * len(pieces & known) / sampled_share, 9),
                "pieces of a phrase that are not": -min(len(pieces - known) * sampled_share, 6) * is_word,
                "names that hold the mark": -(6 if is_word else 2) * any(mark in name for name in nodes.typed),
                "a row for each node": (3 if is_word else 5) * nodes.one_row_each - 3,
            }
            odds[mark] = total(evidence)
    return odds


def _reading(body: Body, node: int, others: Columns, marks: tuple[str, ...], options: ReadOptions) -> Reading:
    headings, width, is_named = body.header.headings, body.table.width, (node, *others) == body.named_ends
    is_form = bool(headings) and not is_named and (body.is_dated or is_question(body.column(others[0]).heading))
    may_name_nobody = is_form or body.column(others[0]).empty_share > 0
    is_list = marks or len(others) > 1 or (body.column(node).one_row_each > 0.5 and may_name_nobody)
    layout = options.layout or ("adjacency" if is_list or body.table.declares == "relations" else "edges")
    if layout == "edges":
        return Reading(body, layout, node, others, name_separator=marks)
    reaches_the_end = node < others[0] and others == tuple(range(others[0], width)) and len(headings) < width
    takes_rest = reaches_the_end and bool(options.layout or not options.columns)
    is_survey = (bool(headings) or body.is_dated) and not is_named
    return Reading(body, layout, node, others, takes_rest, marks, is_survey=is_survey)


def _evidence(reading: Reading, options: ReadOptions) -> dict[str, float]:
    body, node, others, marks = reading.body, reading.columns[0], reading.others, reading.name_separator
    nodes, named, first = body.column(node), body.names(node, others, marks), body.names(node, others[:1], marks)
    overlap, sampled_share = nodes.overlap(named), body.table.sampled_share
    overlap_would_show = clamp(len(body.rows) * sampled_share / 10) if sampled_share < 1 else 1
    is_one_kind = not options.two_mode and body.table.declares != "two-mode"
    is_star = body.width == 2 and len(named.values) == 1
    passed = [body.column(number) for number in range(max(node, others[0])) if number not in reading.columns]
    siblings = [body.column(number).stem for number in range(body.width)].count(nodes.stem) if nodes.stem else 0
    are_two_ends = siblings == 2 and len(others) == 1 and named.stem == nodes.stem and not named.empty_share
    return {
        "the same nodes at both ends": 6 * overlap,
        "headed as the ends": 8 * (reading.columns == body.named_ends),
        "a person and a thing": 4 * (1 - nodes.one_row_each) * bool(THING.fullmatch(word_of(named.heading))),
        "unlike nodes": -nodes.unlike_nodes - first.unlike_nodes,
        "numbers at one end, words at the other": -3 * abs(nodes.number_share - first.number_share),
        "each row describes a node": -6 * nodes.one_row_each * (1 - overlap) * overlap_would_show * (not is_star),
        "loops": -20 * nodes.loop_share(named) * is_one_kind,
        "too few nodes": -PLAUSIBLE * (len(nodes.values | named.values) < FEWEST_NODES and is_one_kind),
        "rows without a node": -3 * clamp(10 * nodes.empty_share) - 8 * nodes.empty_share,
        "rows without a neighbour": -(8 if reading.layout == "edges" else 2) * named.empty_share,
        "one of several answers as the node": -4 * (siblings > 1 and not are_two_ends),
        "likely columns passed over": -max(map(_claim, passed), default=0),
    }


def _claim(column: Column) -> float:
    """The points for using a column rather than a later one, as the ends of links tend to come first."""
    return (1 if column.is_index else 3.5) * clamp(1 - column.unlike_nodes / 5) * (1 - column.empty_share)

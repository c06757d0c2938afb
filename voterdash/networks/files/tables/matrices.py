"""Readings in which a cell says whether its row is linked to its column: matrices, and the grids of forms."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, takewhile

import numpy as np

from ...options import ReadOptions
from ..cells import entry_of, is_date, is_number, name_key, plain_label
from .header import Top
from .headings import is_total, is_usual_heading, stem_of
from .proposal import PLAUSIBLE, Proposal, Reading
from .table import OPENING, Table, cell_at, count_filled, share

_ASKED = re.compile(r"([^\[]*)\[(.+)\]|([^?]*\?) - (.+)", re.S)  # `Whom do you know? [Ann]`
_MOST_SHAPES = 8  # one for each question of a form
_NODE_COLUMNS = 40  # among which the rows' labels are sought


def propose_matrices(table: Table, top: Top, options: ReadOptions, chosen: tuple[int, ...]) -> Iterator[Proposal]:
    has_labels = top.header and 2 * count_filled(list(top.heading)) >= table.width  # or it is a title
    heading, body = top.heading if has_labels else (), table.sample[top.start : -1 if top.footer else None]
    height = table.count - top.start - bool(top.footer)
    is_form = any(map(_ASKED.fullmatch, heading))
    shapes = list(islice(_labelled_alike(heading, body, chosen), _MOST_SHAPES if is_form else 2))
    if not shapes or all(map(is_number, heading)):  # entries may equal such labels by chance
        shapes.append(_by_position(heading, body, table.width, chosen))
    for node, entries, labels in shapes:
        if min(len(entries), len(body)) < (2 if options.layout == "matrix" else 3):
            continue
        if options.layout == "adjacency" and not _ASKED.fullmatch(cell_at(heading, entries[0])):  # a grid is a survey
            continue
        reading = Reading(table, top, "matrix", node, entries, labels=labels)
        yield from _scored(reading, body, height, top.title_points if has_labels else min(top.points, 0) * top.header)


Shape = tuple[
    int | None, tuple[int, ...], tuple[str, ...]
]  # the column of the rows' labels, the entries', their labels


def _labelled_alike(heading: tuple[str, ...], body: list[list[str]], chosen: tuple[int, ...]) -> Iterator[Shape]:
    """The shapes in which a column holds names that also head columns. Each question of a form gives one."""
    if 2 * len(heading) < len(body):
        return
    questions: dict[str | None, dict[int, str]] = {None: dict(enumerate(heading))}
    for column, cell in enumerate(heading):
        if asked := _ASKED.fullmatch(cell):
            questions.setdefault("" if chosen else asked[1] or asked[3] or "", {})[column] = (
                asked[2] or asked[4]
            ).strip()
    for question, labels in questions.items():
        keys = {column: plain_label(label) for column, label in labels.items() if label}
        for node in chosen[:1] or range(min(len(heading) + 1, _NODE_COLUMNS)):
            names = {plain_label(cell_at(cells, node)) for cells in body}
            hits = [column for column, key in keys.items() if key in names and column != node]
            if 2 * min(len(hits), len(names)) <= len(body) or not labels.keys() >= set(chosen[1:]):
                continue
            entries = chosen[1:] or (
                tuple(labels) if question is not None else _with_absentees(hits, node, heading, body)
            )
            yield node, entries, tuple(labels[column] for column in entries)


def _with_absentees(hits: list[int], node: int, heading: tuple[str, ...], body: list[list[str]]) -> tuple[int, ...]:
    """The columns of those who have a row, and the columns beside them that hold the same kind of answer."""
    side = range(node + 1, len(heading)) if hits[0] > node else range(min(node, len(heading)))
    answers = {column: [cell_at(cells, column) for cells in body] for column in side}
    uses = Counter(chain.from_iterable(map(set, answers.values())))

    def is_alike(column: int) -> bool:
        label = heading[column]
        is_heading = len(label) > 2 and is_usual_heading(label) and stem_of(label) != stem_of(heading[hits[0]])
        if not label or is_heading or is_total(label):
            return False
        is_odd = any(entry_of(answer) is None and uses[answer] == 1 for answer in answers[column])
        is_numbered_alike = is_number(label) or not all(is_number(heading[hit]) for hit in hits[:100])
        return share(uses[answer] > 1 for answer in answers[column]) > 0.5 and is_numbered_alike and not is_odd

    before = takewhile(is_alike, range(hits[0] - 1, side.start - 1, -1))
    after = takewhile(is_alike, range(hits[-1] + 1, side.stop))
    return tuple(sorted([*before, *(column for column in side if hits[0] <= column <= hits[-1]), *after]))


def _by_position(heading: tuple[str, ...], body: list[list[str]], width: int, chosen: tuple[int, ...]) -> Shape:
    """The shape in which the first column labels the rows, unless it holds entries."""
    firsts = [cells[0] for cells in body]
    is_distinct = all(firsts) and len(set(firsts)) == len(firsts)
    are_words = share(entry_of(cell) is None for cell in firsts) > 0.5
    has_corner = bool(heading) and not heading[0]
    is_one_wider = width == len(body) + 1 and is_distinct
    node = chosen[0] if chosen else 0 if are_words or has_corner or is_one_wider else None
    columns = range(0 if node is None else 1, max(width, len(heading)))
    entries = chosen[1:] or tuple(n for n in columns if not is_total(cell_at(heading, n)))
    return node, entries, tuple(cell_at(heading, column) for column in entries) if heading else ()


def _scored(reading: Reading, body: list[list[str]], height: int, points: float) -> Iterator[Proposal]:
    """The reading with one kind of node, and that with two."""
    node, labels, width = reading.node, reading.labels, len(reading.others)
    rows = [[cell_at(cells, column) for column in reading.others[:300]] for cells in body]
    answers = Counter(chain.from_iterable(rows))
    entries = {answer: entry_of(answer) for answer in answers}
    strays = [answer for answer, entry in entries.items() if entry is None]
    names = [] if node is None else [plain_label(cell_at(cells, node)) for cells in body]
    keys = set(map(plain_label, labels))
    agree = share(name in keys for name in names)
    are_numbers = all(map(is_number, labels))
    is_square = height == width
    if agree > 0.5 and len(strays) == 1 and not any(entries.values()):
        reading, entries, strays = replace(reading, tick=strays[0]), entries | {strays[0]: 1}, []
    stray_share = sum(answers[answer] for answer in strays) / max(answers.total() - answers[""], 1)
    are_names = not keys.isdisjoint(map(plain_label, strays))
    is_binary = set(entries.values()) <= {0, 1, None} and (is_square or "" not in answers)
    has_no_zero = all(entry != 0 for entry in entries.values())
    corner = "" if node is None else cell_at(reading.heading, node)
    is_aligned = is_square and (agree > 0.5 or not (names and labels))
    evidence = {
        "the same names on rows and columns": (6 if are_numbers else 12) * agree * (agree > 0.5),
        "cells that are no entries": -(4 if agree > 0.5 and not are_names else 40) * stray_share,
        "no sign of which nodes the columns are": 0 if is_aligned or agree > 0.5 else -9 if names else -6,
        "only 0 and 1": 3.5 * is_binary,
        "the pattern of a square matrix": _pattern_points(rows, entries) if is_aligned else 0,
        "every pair linked": -6 * has_no_zero,
        "no pair linked": -20 * (not (any(entries.values()) or strays or agree > 0.5)),
        "a form's own columns before the entries": -6 * any(map(is_date, body[0][node or 0 : reading.others[0]])),
        "rows as long as lists": -8 * (not labels and not set(entries.values()) <= {0, 1} and "" in answers),
        "entries as labels": -8 * (is_number(corner) and bool(labels)),
        "labels missing or repeated": -12 * (len(set(labels) - {""}) < len(labels)),
        "rows repeated or without a label": -20 * (1 - len(set(names) - {""}) / len(names)) if names else 0,
    }
    score = PLAUSIBLE + reading.table.points + points + sum(evidence.values())
    is_form = any(map(is_date, body[0][:_NODE_COLUMNS])) or cell_at(reading.heading, reading.others[0]) not in (
        "",
        *labels,
    )
    reading = replace(reading, is_survey=is_form, match_case=len(set(map(name_key, labels))) < len(set(labels)))
    is_counted = all(str(number + 1) in names for number in range(len(names) - 1))  # as a second kind of node is
    is_open = agree > 0.5 and is_counted and not is_square and not is_form
    two_mode = not is_aligned and agree <= 0.5
    yield Proposal(score, replace(reading, two_mode=two_mode))
    yield Proposal(score - (0 if is_open else 6), replace(reading, two_mode=not two_mode))


def _pattern_points(rows: list[list[str]], entries: dict[str, float | None]) -> float:
    """An empty diagonal and symmetry, neither of which a list of links has."""
    size = min(len(rows), len(rows[0]), OPENING)
    corner = np.array([[entries[cell] or 0 for cell in cells[:size]] for cells in rows[:size]])
    return min(size - 2, 5) * (int(not corner.diagonal().any()) + int((corner == corner.T).all()))

"""Readings in which a cell says whether its row is linked to its column: matrices, and the grids of forms."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, takewhile

from ...options import ReadOptions
from ..cells import entry_of, is_date, is_number, name_key, plain_label
from .columns import Body, total
from .headings import is_total, is_usual_heading, stem_of
from .reading import PLAUSIBLE, Proposal, Reading
from .table import OPENING, cell_at, count_filled, share

_ASKED = re.compile(r"([^\[]*)\[(.+)\]|([^?]*\?) - (.+)", re.S)  # `Whom do you know? [Ann]`
_MOST_SHAPES = 8  # one for each question of a form
_NODE_COLUMNS = 40  # among which the rows' labels are sought

Shape = tuple[int | None, dict[int, str]]  # the column of the rows' labels, and the entries' columns with their labels


def propose_matrices(body: Body, options: ReadOptions, chosen: tuple[int, ...]) -> Iterator[Proposal]:
    header, rows = body.header, body.rows
    has_labels = header.is_present and 2 * count_filled(header.headings) >= body.table.width  # or it is a title
    headings = header.headings if has_labels else ()
    is_form = any(map(_ASKED.fullmatch, headings))
    shapes = list(islice(_shapes_by_labels(headings, rows, chosen), _MOST_SHAPES if is_form else 2))
    if not shapes or all(map(is_number, headings)):  # entries may equal such labels by chance
        shapes.append(_shape_by_position(headings, rows, body.table.width, chosen))
    for node, labels in shapes:
        if min(len(labels), len(rows)) < (2 if options.layout == "matrix" else 3):
            continue
        is_grid = bool(_ASKED.fullmatch(cell_at(headings, min(labels))))  # which is a survey too
        if options.layout != "adjacency" or is_grid:
            is_survey = is_grid or any(map(is_date, rows[0][:_NODE_COLUMNS]))
            names = tuple(labels.values()) if headings else ()
            yield _scored(Reading(body, "matrix", node, tuple(labels), labels=names, is_survey=is_survey))


def _shapes_by_labels(headings: tuple[str, ...], rows: list[list[str]], chosen: tuple[int, ...]) -> Iterator[Shape]:
    """The shapes in which a column holds names that also head columns. Each question of a form gives one."""
    if 2 * len(headings) < len(rows):
        return
    questions: dict[str | None, dict[int, str]] = {None: dict(enumerate(headings))}
    for column, cell in enumerate(headings):
        if asked := _ASKED.fullmatch(cell):
            question = "" if chosen else asked[1] or asked[3] or ""
            questions.setdefault(question, {})[column] = (asked[2] or asked[4]).strip()
    for node in chosen[:1] or range(min(len(headings) + 1, _NODE_COLUMNS)):
        names = {plain_label(cell_at(cells, node)) for cells in rows}
        for asks, labels in questions.items():
            hits = [column for column, label in labels.items() if label and plain_label(label) in names]
            hits = [column for column in hits if column != node]
            if 2 * min(len(hits), len(names)) > len(rows) and labels.keys() >= set(chosen[1:]):
                columns = chosen[1:] or (_with_absentees(hits, node, headings, rows) if asks is None else labels)
                yield node, {column: labels[column] for column in columns}


def _with_absentees(hits: list[int], node: int, headings: tuple[str, ...], rows: list[list[str]]) -> list[int]:
    """The columns of those who have a row, and the columns beside them that hold the same kind of answer."""
    side = range(node + 1, len(headings)) if hits[0] > node else range(min(node, len(headings)))
    answers = {column: [cell_at(cells, column) for cells in rows] for column in side}
    uses = Counter(chain.from_iterable(map(set, answers.values())))

    def is_alike(column: int) -> bool:
        label = headings[column]
        is_heading = len(label) > 2 and is_usual_heading(label) and stem_of(label) != stem_of(headings[hits[0]])
        is_odd = any(entry_of(answer) is None and uses[answer] == 1 for answer in answers[column])
        is_numbered_alike = is_number(label) or not all(is_number(headings[hit]) for hit in hits[:100])
        is_label = bool(label) and is_numbered_alike and not (is_heading or is_total(label))
        return is_label and not is_odd and share(uses[answer] > 1 for answer in answers[column]) > 0.5

    before = takewhile(is_alike, range(hits[0] - 1, side.start - 1, -1))
    after = takewhile(is_alike, range(hits[-1] + 1, side.stop))
    return sorted([*before, *(column for column in side if hits[0] <= column <= hits[-1]), *after])


def _shape_by_position(headings: tuple[str, ...], rows: list[list[str]], width: int, chosen: tuple[int, ...]) -> Shape:
    """The shape in which the first column labels the rows, unless that column holds entries."""
    firsts = [cells[0] for cells in rows]
    is_one_wider = width == len(rows) + 1 and len(set(firsts) - {""}) == len(firsts)
    has_labels = share(entry_of(cell) is None for cell in firsts) > 0.5 or headings[:1] == ("",) or is_one_wider
    node = chosen[0] if chosen else 0 if has_labels else None
    columns = range(0 if node is None else 1, max(width, len(headings)))
    return node, {
        n: cell_at(headings, n) for n in chosen[1:] or columns if chosen or not is_total(cell_at(headings, n))
    }


def _scored(reading: Reading) -> Proposal:
    body, node, labels, table = reading.body, reading.node, reading.labels, reading.table
    answers = Counter(cell_at(cells, column) for cells in body.rows for column in reading.others[:300])
    entries = {answer: 0 if body.means_nobody(answer) else entry_of(answer) for answer in answers}
    strays = [answer for answer, entry in entries.items() if entry is None]
    names = [] if node is None else [plain_label(cell_at(cells, node)) for cells in body.rows]
    keys = set(map(plain_label, labels))
    agreement = share(name in keys for name in names)
    labels_agree = agreement > 0.5
    if labels_agree and len(strays) == 1 and not any(entries.values()):
        reading, entries, strays = replace(reading, tick=strays[0]), entries | {strays[0]: 1}, []
    stray_share = sum(answers[answer] for answer in strays) / max(answers.total() - answers[""], 1)
    are_numbers = all(map(is_number, labels))
    are_slips = labels_agree and not (are_numbers and stray_share > 0.5) and keys.isdisjoint(map(plain_label, strays))
    is_square = table.count - body.header.skip - bool(body.header.footer) == len(reading.others)
    is_one_mode = labels_agree or (is_square and not (names and labels))
    is_binary = set(entries.values()) <= {0, 1, None} and (is_square or "" not in answers)
    diagonal = [cell_at(cells, column) for cells, column in zip(body.rows[:OPENING], reading.others, strict=False)]
    is_corner_a_number = bool(labels) and node is not None and is_number(cell_at(body.header.headings, node))
    fewest_labels = len(labels) if is_corner_a_number else len(labels) / 2 + 1
    evidence = {
        "the same names on rows and columns": (6 if are_numbers else 12) * agreement * labels_agree,
        "an empty diagonal": 6 * (is_square and is_one_mode and not any(map(entry_of, diagonal))),
        "no labels, and no 0": -6 * (not labels and all(entry != 0 for answer, entry in entries.items() if answer)),
        "only 0 and 1": 3.5 * is_binary,
        "cells that are no entries": -(4 if are_slips else 40) * stray_share,
        "no sign of which nodes the columns are": 0 if is_one_mode else -9 if names else -6,
        "an entry in the corner": -8 * is_corner_a_number,
        "labels that are missing or repeated": -12 * (bool(labels) and ("" in labels or len(keys) < fewest_labels)),
    }
    match_case = len(set(map(name_key, labels))) < len(set(labels))
    reading = replace(reading, two_mode=not is_one_mode, match_case=match_case)
    return Proposal(PLAUSIBLE + table.points + total(evidence), reading)

"""The plain checks that the best reading must pass to be taken unasked.

A check's docstring says what must hold. Where that fails, the check returns the question and its possible answers.
"""

from __future__ import annotations

import re
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from ...link_list import LinkList, quoted
from ...options import ReadOptions
from ..cells import NOBODY, look_of, name_key
from .details import ends_of, has_attributes, share_numbers, weight_columns
from .header import gives_the_size, unlikeness
from .headings import AMOUNT, PERSON, THING, describe, is_attribute, word_of
from .reading import Reading
from .table import OPENING, count_filled, share

_NOT_A_TYPISTS = re.compile(r"\b[a-z\d]+[A-Z]|\A[A-Z]\Z")  # `aB`, or a single capital

Answer = dict[str, Any]  # values of `ReadOptions`


class Question(NamedTuple):
    reason: str
    answers: list[Answer]


def _yes_or_no(option: str, reason: str, options: ReadOptions) -> Question | None:
    """The question about one switch, unless the user has set that switch."""
    return Question(reason, [{option: True}, {option: False}]) if getattr(options, option) is None else None


def unused_columns(reading: Reading, listed: LinkList, options: ReadOptions) -> Question | None:
    """No column outside the reading holds the names of many of the nodes, and little else."""
    body, node = reading.body, reading.columns[0]
    unused = [number for number in range(body.width) if number not in reading.columns]
    if not unused or options.columns or reading.layout == "matrix" or reading.columns == body.named_ends:
        return None
    keys, (nodes, named) = set(map(name_key, listed.names)), ends_of(reading)

    def holds_nodes(number: int) -> bool:
        column = body.pieces(number)
        hits = len((column.values | body.column(number).values) & keys)
        repeats_the_node = column.loop_share(nodes) > 0.5
        if is_attribute(column.heading) or column.is_index or repeats_the_node:
            return False
        if column.looks & named.looks and body.are_siblings(number, reading.others[0], node):
            return True
        if not column.is_numeric:
            return hits >= max(min(2, len(column.values)), len(column.values) / 4, 1)
        # A small whole weight is sometimes a row's own node, which a neighbour is not.
        is_an_end = min(column.loop_share(nodes), column.loop_share(named)) < 0.02 and not reading.two_mode
        return is_an_end and hits > max(0.7 * len(column.values), 0.4 * min(len(named.values), column.count))

    if not (found := list(filter(holds_nodes, unused))) or reading.table.declares == "relations":
        return None
    others, first = reading.others, found[0]
    ways = [reading.columns, (node, *sorted([*others, *found])), *((node, number) for number in found[:3])]
    ways += [(first, *others) if first < others[0] else (others[0], first)]
    answers = [{"columns": tuple(number + 1 for number in way)} for way in ways]
    return Question(f"has nodes in {describe(found, body.header.headings)} too. Which columns hold the links?", answers)


def first_row(reading: Reading, listed: LinkList, options: ReadOptions) -> Question | None:
    """No node comes from the first row alone, where that row is unlike the others."""
    header, table = reading.header, reading.table
    if options.skip is not None or options.header is False or reading.layout == "matrix" or header.skip == OPENING:
        return None
    nodes, named = ends_of(reading)
    first = {*nodes.rows[0], *named.rows[0]}
    new = first.difference(*nodes.rows[1:], *named.rows[1:])
    if new and table.sampled_share < 1:  # the sample may have missed their other links
        leaves = np.flatnonzero(np.bincount(listed.links.ravel()) == 1).tolist()
        new &= {name_key(listed.names[node]) for node in leaves}
    points = unlikeness(table, header.skip, header.skip + 1)
    is_unlike = any(points[number] > 0 for number in reading.columns if number < len(points))
    is_apart = new == first and sum(points) >= 0
    is_doubtful = is_apart and is_unlike if header.is_present else is_apart or (new and is_unlike)
    if not (is_doubtful or gives_the_size(table, header.skip)):
        return None
    reason = f"has a row {quoted(' '.join(table.sample[header.skip][:20]))} that is unlike the others. Is it a header?"
    if header.skip or count_filled(table.sample[header.skip]) < 2:
        return Question(reason, [{"skip": header.skip + 1}, {"skip": header.skip}])
    return _yes_or_no("header", reason, options)


def zeros(reading: Reading, listed: LinkList, options: ReadOptions) -> Question | None:
    """Rows are dropped for a 0 only by a column that is called the weight, or where each pair is listed once."""
    if not listed.zeros or reading.weight_column is None or options.weights or has_attributes(reading):
        return None
    column, count = reading.body.column(reading.weight_column), len(listed.names)
    rows = [(*one, *other) for one, other in zip(*(end.rows for end in ends_of(reading)), strict=True)]
    is_every_pair = len(listed.links) + listed.zeros in (count * (count - 1) // 2, count * (count - 1), count**2)
    if len(listed.links) and (
        AMOUNT.fullmatch(word_of(column.heading)) or (is_every_pair and len(set(rows)) == len(rows))
    ):
        return None
    where = describe([reading.weight_column], reading.header.headings)
    return _yes_or_no("keep_zeros", f"has rows with a 0 in {where}. Does 0 mean no link?", options)


def word_for_nobody(reading: Reading, listed: LinkList, options: ReadOptions) -> Question | None:
    """No node is a word that several gave as their only answer, and nobody beside a name."""
    nodes, named = ends_of(reading)
    is_one_kind = not reading.two_mode and len(nodes.values & named.values) > 1
    if options.missing is not None or reading.layout == "matrix" or not is_one_kind:
        return None
    answers: dict[str, set[str]] = {}
    for keys, names in zip(nodes.rows, named.rows, strict=True):
        answers.setdefault("".join(keys), set()).update(names)
    alone = Counter(name for names in answers.values() if len(names) == 1 for name in names)
    beside = {name for names in answers.values() if len(names) > 1 for name in names}
    padding = Counter(name for names in named.rows for name in set(names) if names.count(name) > 1)
    most_answered = len(beside & answers.keys()) > 0.7 * len(beside) and alone.total() < len(answers) / 2
    is_whole_class = most_answered and reading.header.is_present and reading.table.sampled_share == 1

    def is_suspect(word: str, key: str) -> bool:
        if len(nodes.looks) < 3 and look_of(word) not in nodes.looks:  # such a word needs fewer to give it
            return key not in beside and alone[key] >= (1 if reading.is_survey else 2)
        return (is_whole_class and key not in beside and alone[key] >= 2) or (reading.is_survey and padding[key] >= 2)

    words = {key: word for word, key in named.typed.items() if key not in answers and is_suspect(word, key)}
    return _ask_if_nobody(tuple(words.values()), "in place of a choice")


def subheading(reading: Reading, listed: LinkList, options: ReadOptions) -> Question | None:
    """A name with nothing beside it looks like the other names, unlike “Group B”."""
    nodes, named = ends_of(reading)
    if options.missing is not None or len(reading.others) > 1 or reading.name_separator or not named.empty_share:
        return None
    rows = [(one, other) for [one], [other] in zip(nodes.typed_rows, named.typed_rows, strict=True)]
    looks = {look_of(name) for one, other in rows if other for name in (one, other)}
    return _ask_if_nobody(tuple(one for one, _ in rows if one and look_of(one) not in looks), "alone in a row")


def _ask_if_nobody(words: tuple[str, ...], where: str) -> Question | None:
    reason = f"has {' and '.join(map(quoted, words[:4]))} {where}. Does that mean nobody?"
    each = [{"missing": (word,)} for word in words[:3] if len(words) > 1]
    return Question(reason, [{"missing": words}, {"missing": True}, *each]) if words else None


def name_like_nobody(reading: Reading, listed: LinkList, options: ReadOptions) -> Question | None:
    """No word such as NA has links of its own, or looks like the other names, as among countries' codes."""
    nodes, named = ends_of(reading)
    words = [name for names in nodes.typed_rows for name in names if NOBODY.fullmatch(name)]
    if share(len(name) == 2 and name.isupper() for name in nodes.typed) > 0.5:
        words += [name for names in named.typed_rows for name in names if name == "NA"]
    if not words or nodes.is_numeric or reading.layout == "matrix":
        return None
    return _yes_or_no("missing", f"has {quoted(words[0])} among its names. Does that mean nobody?", options)


def two_numberings(reading: Reading, listed: LinkList, options: ReadOptions) -> Question | None:
    """Numbers at the two ends are plainly of one kind of node, or plainly of two."""
    nodes, named = ends_of(reading)
    if reading.layout == "matrix":  # the rows are counted from 1, and there are more or fewer columns
        is_counted = nodes.whole_numbers.issuperset(range(1, nodes.count)) and reading.node is not None
        is_doubtful = is_counted and nodes.count != len(reading.others) and not (reading.two_mode or reading.is_survey)
    elif reading.table.declares or reading.columns == reading.body.named_ends or nodes.stem == named.stem:
        return None
    else:
        are_ids = all(column.stem.endswith("id") and column.stem != "id" for column in (nodes, named))
        are_people = all(
            PERSON.fullmatch(column.stem) and not THING.fullmatch(column.stem) for column in (nodes, named)
        )
        has_loops = nodes.loop_share(named) > 0 and not reading.is_survey
        is_doubtful = not are_ids if reading.two_mode else (are_ids or has_loops) and not are_people
        is_doubtful = is_doubtful and share_numbers(nodes, named)
    reason = "has the same numbers at both ends of its links. Are they two kinds of node?"
    return _yes_or_no("two_mode", reason, options) if is_doubtful else None


def second_answers(reading: Reading, listed: LinkList, options: ReadOptions) -> Question | None:
    """Where most people have one row, nobody has two, unless a form's times show which is the later."""
    nodes, named = ends_of(reading)
    is_form = (reading.is_survey or reading.layout == "matrix") and reading.node is not None
    if not is_form or reading.last_answer or len(nodes.values) == nodes.count:
        return None
    has_lists = any(len(names) != 1 for names in named.typed_rows)
    if nodes.one_row_each > (0 if has_lists else 0.75) or (has_lists and reading.body.is_dated):
        return _yes_or_no("last_answer", "has several rows for one node. Does only the last count?", options)
    return None


def letter_case(reading: Reading, listed: LinkList, options: ReadOptions) -> Question | None:
    """Names that differ only in letter case are as typists write them: `ann` for `Ann`, but not `aB` for `ab`."""
    names = {name for column in ends_of(reading) for name in column.typed}
    may_differ = len(set(map(name_key, names))) < len(names) or reading.table.sampled_share < 1
    if reading.layout == "matrix" or not may_differ or sum(bool(_NOT_A_TYPISTS.search(name)) for name in names) < 2:
        return None
    return _yes_or_no("match_case", "has names that differ only in letter case. Are they different nodes?", options)


def several_weights(reading: Reading, listed: LinkList, options: ReadOptions) -> Question | None:
    """If weights are wanted, only one column may hold them."""
    if options.weights is not True or not reading.header.headings or len(numbers := weight_columns(reading)) < 2:
        return None
    answers = [{"weights": number + 1} for number in numbers]
    return Question("has several columns of numbers. Which holds the weights?", answers)


CHECKS = (
    unused_columns,
    first_row,
    zeros,
    word_for_nobody,
    subheading,
    name_like_nobody,
    two_numberings,
    second_answers,
    letter_case,
    several_weights,
)

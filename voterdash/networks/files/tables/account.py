"""A table's reading in words: for the account, for the choices of a question, and for the page."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ....text.wording import counted
from ...link_list import SECOND_MODE, LinkList, quoted
from ...options import MARKS, ReadOptions
from ..cells import is_number, plain_label
from ..source import Preview
from .headings import describe
from .names import likely_twins
from .proposal import Reading

_NAMES_SHOWN = 8
_SWITCHES = {  # what each says when it is off, and when it is on
    "comments": ("lines that begin with # or % are links", "lines that begin with # or % are comments"),
    "two_mode": ("one kind of node", "two kinds of node"),
    "last_answer": ("all of a node’s rows count", "only a node’s last row counts"),
    "missing": ("words such as NA are names", "words such as NA mean nobody"),
    "match_case": ("ab and aB are one node", "ab and aB are two nodes"),
    "keep_zeros": ("a row with 0 is no link", "a row with 0 is a link too"),
}


def show(reading: Reading, preview: Preview) -> None:
    """Tell the page how a table is read."""
    preview.rows = reading.table.sample[max(reading.top.start - 1, 0) :][:5]
    preview.has_heading = reading.top.start > 0
    if reading.heading:
        preview.rows, preview.has_heading = (
            [list(reading.heading), *reading.table.sample[reading.top.start :][:4]],
            True,
        )
    preview.node, preview.others, preview.weight_column = reading.node, reading.others, reading.weight_column
    preview.settled = reading.options


def describe_links(reading: Reading) -> str:
    """Which columns hold the links."""
    others = describe(reading.others, reading.heading)
    if reading.node is None:
        return f"A matrix of {others}"
    node = describe([reading.node], reading.heading)
    if reading.layout == "matrix":
        return f"A matrix, from {node} to {others}"
    if reading.layout == "edges":
        return f"Links between {describe(reading.columns, reading.heading)}"
    if reading.runs_on:
        others = f"{describe(reading.others[:1], reading.heading)} onwards"
    return f"Links from {node} to the names in {others}"


def describe_answer(reading: Reading, answer: dict[str, Any]) -> str:
    """What the options of an answer say about the table."""
    phrases = [describe_links(reading)] if answer.keys() & {"columns", "layout"} else []
    for name, value in answer.items():
        if name in _SWITCHES:
            phrases.append(_SWITCHES[name][value is True])
        elif name == "header":
            row = quoted(" ".join(reading.table.sample[reading.top.start - value][:20]))
            phrases.append(f"{row} is a header" if value else f"{row} is a link")
        elif name == "skip":
            phrases.append(f"the links begin with {quoted(' '.join(reading.table.sample[value][:20]))}")
        elif name == "delimiter":
            phrases.append(f"columns split at each {_marks([value])}")
        elif name == "name_separator":
            phrases.append(f"names split at each {_marks(value)}" if value else "one name in a cell")
        elif name == "weights":
            phrases.append(f"weights in {describe([value - 1], reading.heading)}")
    words = ", ".join(phrases)
    return words[:1].upper() + words[1:]


def notes_on(
    reading: Reading, listed: LinkList, owners: set[int], nobodies: set[str], replaced: set[str], options: ReadOptions
) -> list[str]:
    """The sentences of the account that say how a table was read, and what should be checked."""
    links = describe_links(reading)
    if reading.name_separator:
        links += f", split at each {_marks(reading.name_separator)}"
    if options.weights and reading.weight_column is not None:
        links += f", with weights in {describe([reading.weight_column], reading.heading)}"
    top = f"Took {counted(reading.top.start, 'row')} at the top as a header or title."
    return [
        reading.table.note,
        top if reading.top.start else "A comment names its columns." if reading.heading else "It has no header.",
        f"Left out the last row, {quoted(' '.join(reading.top.footer[:20]))}." if reading.top.footer else "",
        f"{links}.",
        f"Only the last answer counts of {_some(map(quoted, sorted(replaced)))}." if replaced else "",
        *(_absentees(listed, owners) if reading.is_survey and not reading.two_mode else ()),
        f"Took {_some(map(quoted, sorted(nobodies)))} to mean nobody." if nobodies else "",
        "" if reading.is_survey else _full_stops(listed),
        _strangers(reading, listed, owners),
        _stray_words(listed),
    ]


def _absentees(listed: LinkList, owners: set[int]) -> list[str]:
    """Who has no row in a survey, and which of those names may be a slip for another."""
    silent = sorted(name for node, name in enumerate(listed.names) if node not in owners)
    answered = [listed.names[node] for node in sorted(owners)[:300]]
    twins = likely_twins(silent[:100], [*silent[:100], *answered])
    pairs = dict.fromkeys(" and ".join(map(quoted, sorted(pair))) for pair in twins.items())
    return [
        f"Named, but never answered: {_some(map(quoted, silent))}." if silent else "",
        f"Perhaps one person, so check the spelling: {_some(pairs, '; ')}." if pairs else "",
    ]


def _full_stops(listed: LinkList) -> str:
    """The names that differ from another only by a full stop at their end."""
    stopped = {name[:-1] for name in listed.names if name.endswith(".")}
    pairs = [f"{quoted(name)} and {quoted(name + '.')}" for name in sorted(stopped.intersection(listed.names))]
    return f"Perhaps one node, so check the spelling: {_some(pairs, '; ')}." if pairs else ""


def _strangers(reading: Reading, listed: LinkList, owners: set[int]) -> str:
    """Who has a row in a grid but no column, which may be a slip."""
    labels = set(map(plain_label, reading.labels))
    names = [listed.names[node] for node in sorted(owners)] if labels and not reading.two_mode else []
    strangers = [quoted(name) for name in names if plain_label(name) not in labels]
    return f"Answered, but not in the grid: {_some(strangers)}." if strangers else ""


def _stray_words(listed: LinkList) -> str:
    """The few words among numbers, which may be slips."""
    words = [name for name in listed.names if not name.removesuffix(SECOND_MODE).isdigit()]
    words = [word for word in words if not is_number(word)] if len(words) <= min(3, len(listed.names) / 4) else []
    return f"Nodes are numbers, except for {_some(map(quoted, words))}." if words else ""


def _marks(marks: Iterable[str]) -> str:
    return " or ".join(MARKS.get(mark) or quoted(mark) for mark in marks)


def _some(phrases: Iterable[str], between: str = ", ") -> str:
    listed = list(phrases)
    more = f" and {len(listed) - _NAMES_SHOWN} more" if len(listed) > _NAMES_SHOWN else ""
    return between.join(listed[:_NAMES_SHOWN]) + more

"""A table's reading in words: for the account, for the choices of a question, and for the page."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ....text.wording import counted
from ...link_list import SECOND_MODE, LinkList, quoted
from ...options import MARKS, SWITCHES, ReadOptions
from ..cells import is_number, plain_label
from ..source import Preview
from .headings import describe
from .links import Listing
from .names import likely_twins
from .reading import Reading

_NAMES_SHOWN = 8
_SWITCHES = {  # what each says when it is off, and when it is on
    "comments": ("lines that begin with # or % are links", "lines that begin with # or % are comments"),
    "two_mode": ("one kind of node", "two kinds of node"),
    "last_answer": ("all of a node’s rows count", "only a node’s last row counts"),
    "missing": ("words such as NA are names", "only the usual words, such as NA, mean nobody"),
    "match_case": ("ab and aB are one node", "ab and aB are two nodes"),
    "keep_zeros": ("a row with 0 is no link", "a row with 0 is a link too"),
}


def show(reading: Reading, preview: Preview) -> None:
    """Tell the page how a table is read."""
    skip, rows = reading.header.skip, reading.table.sample
    above = [list(reading.header.headings)] if reading.header.headings else rows[:skip][-1:]
    preview.rows, preview.has_heading = (above + rows[skip:])[:5], bool(above)
    preview.node, preview.others, preview.weight_column = reading.node, reading.others, reading.weight_column
    preview.settled = reading.options | {name: getattr(reading, name) for name in SWITCHES}


def describe_links(reading: Reading) -> str:
    """Which columns hold the links."""
    others = describe(reading.others, reading.header.headings)
    if reading.node is None:
        return f"A matrix of {others}"
    node = describe([reading.node], reading.header.headings)
    if reading.layout == "matrix":
        return f"A matrix, from {node} to {others}"
    if reading.layout == "edges":
        return f"Links between {describe(reading.columns, reading.header.headings)}"
    if reading.takes_rest_of_row:
        others = f"{describe(reading.others[:1], reading.header.headings)} onwards"
    return f"Links from {node} to the names in {others}"


def describe_answer(reading: Reading, answer: dict[str, Any]) -> str:
    """What the options of an answer say about the table."""
    phrases = [describe_links(reading)] if answer.keys() & {"columns", "layout"} else []
    for name, value in answer.items():
        if name == "missing" and isinstance(value, tuple):
            phrases.append(f"{_some(map(quoted, value), ' or ')} means nobody")
        elif name in _SWITCHES:
            phrases.append(_SWITCHES[name][value is True])
        elif name == "header":
            row = quoted(" ".join(reading.table.sample[reading.header.skip - value][:20]))
            phrases.append(f"{row} is a header" if value else f"{row} is a link")
        elif name == "skip":
            phrases.append(f"the links begin with {quoted(' '.join(reading.table.sample[value][:20]))}")
        elif name == "delimiter":
            phrases.append(f"columns split at each {_marks([value])}")
        elif name == "name_separator":
            phrases.append(f"names split at each {_marks(value)}" if value else "one name in a cell")
        elif name == "weights":
            phrases.append(f"weights in {describe([value - 1], reading.header.headings)}")
    words = ", ".join(phrases)
    return words[:1].upper() + words[1:]


def with_account(listing: Listing, reading: Reading, options: ReadOptions) -> LinkList:
    """The links, with the sentences that say how the table was read and what should be checked."""
    listed, respondents, nobodies, replaced = listing
    links = describe_links(reading)
    if reading.name_separator:
        links += f", split at each {_marks(reading.name_separator)}"
    if options.weights and reading.weight_column is not None:
        links += f", with weights in {describe([reading.weight_column], reading.header.headings)}"
    skipped = f"Took {counted(reading.header.skip, 'row')} at the top as a header or title."
    return listed.noting(
        reading.table.note,
        skipped
        if reading.header.skip
        else "A comment names its columns."
        if reading.header.headings
        else "It has no header.",
        f"Left out the last row, {quoted(' '.join(reading.header.footer[:20]))}." if reading.header.footer else "",
        f"{links}.",
        f"Only the last answer counts of {_some(map(quoted, sorted(replaced)))}." if replaced else "",
        *(_absentees(listed, respondents) if reading.is_survey and not reading.two_mode else ()),
        f"Took {_some(map(quoted, sorted(nobodies)))} to mean nobody." if nobodies else "",
        "" if reading.is_survey else _full_stops(listed),
        _strangers(reading, listed, respondents),
        _stray_words(listed),
    )


def _absentees(listed: LinkList, respondents: set[int]) -> list[str]:
    """Who has no row in a survey, and which of those names may be a slip for another."""
    silent = sorted(name for node, name in enumerate(listed.names) if node not in respondents)
    answered = [listed.names[node] for node in sorted(respondents)[:300]]
    twins = likely_twins(silent[:40], [*silent[:100], *answered])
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


def _strangers(reading: Reading, listed: LinkList, respondents: set[int]) -> str:
    """Who has a row in a grid but no column, which may be a slip."""
    labels = set(map(plain_label, reading.labels))
    names = [listed.names[node] for node in sorted(respondents)] if labels and not reading.two_mode else []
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

"""What a plot has to say in words, beside its numbers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from ...topologies import KINDS

_MOST_NOTES, _MOST_NAMED = 6, 3
# What a quantity is taken over, on the paper's rings and on any other network.
_DEFINITIONS = {
    "n_A": ("n_A over adjacent sites", "n_A over all links"),
    "C(r)": ("r around the ring", "r along links"),
}


def definition(measured: str, topologies: Iterable[str], among: Iterable[str]) -> str:
    """How n_A or r is defined on `topologies`, as a clause. Empty unless one of `among` defines it in another way.

    `measured` is the label of what is counted in the runs.
    """
    own, all_ways = ({KINDS[name].along_links for name in names} for names in (topologies, among))
    if len(own) != 1 or len(all_ways) < 2:
        return ""
    return next((ways[own.pop()] for symbol, ways in _DEFINITIONS.items() if symbol in measured), "")


def gathered(notes: Sequence[tuple[str, str]], where_the_rest_is: str = "") -> list[str]:
    """Lines from pairs of a name and its note, which may be empty. Each note comes once, after the names that have it.

    With `where_the_rest_is`, a long list is cut short.
    """
    named: defaultdict[str, list[str]] = defaultdict(list)
    for name, note in dict.fromkeys(notes):
        named[note].append(name)
    lines = [note if len(named) == 1 else f"{_listed(names)}: {note}" for note, names in named.items() if note]
    if where_the_rest_is and len(lines) > _MOST_NOTES:
        return [*lines[: _MOST_NOTES - 1], f"{len(lines) - _MOST_NOTES + 1} more are in {where_the_rest_is}."]
    return lines


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return "; ".join(names[:_MOST_NAMED]) + more

"""The given networks that one viewer may run.

An address holds only a network's key, and never its links. The key names the network and says how it was read, as
in `karate-weights` or `file-0123456789-columns.2.3-directed`.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

from ...networks.graph import Graph
from ...networks.options import MARKS, READ_OPTIONS, ReadOptions
from ...networks.reading import KARATE, KARATE_CLUB, karate_club

SAMPLE, WEIGHTED_SAMPLE = KARATE, f"{KARATE}-weights"
OWN = "own"
NOT_CARRIED = "A link cannot carry a network from a file. Whoever opens it needs the file too, to drop on the page."
_MISSING = (
    "This link was made with a network from a file, which a link cannot carry. "
    "Drop that file on the page, or choose it under Other networks."
)


class AwaitedFile(NamedTuple):
    """A file that an address named, but the viewer has yet to give."""

    name: str  # as `name_of` gives it
    options: ReadOptions


@cache
def sample(weights: bool) -> Graph:
    return karate_club(ReadOptions(weights=weights))


def is_sample(graph: Graph) -> bool:
    return graph.source == KARATE_CLUB and graph == sample(graph.weights is not None)


def name_of(graph: Graph) -> str:
    return f"file-{graph.digest[-10:]}"


def key_of(graph: Graph) -> str:
    if is_sample(graph):
        return SAMPLE if graph.weights is None else WEIGHTED_SAMPLE
    return "-".join([name_of(graph), *filter(None, (_write_option(*option) for option in graph.options))])


class KnownNetworks:
    """The sample, those that the viewer was given, and the viewer's latest file. Nothing is shared between viewers."""

    def __init__(self, given: Iterable[Graph | None] = ()) -> None:
        self._given = [graph for graph in given if graph]
        self.own = self._given[0] if self._given else None
        self.awaited: AwaitedFile | None = None

    def find(self, key: str) -> Graph:
        key = key.strip().lower()
        if key in (SAMPLE, WEIGHTED_SAMPLE):
            return sample(key == WEIGHTED_SAMPLE)
        parts = key[:300].split("-")
        name = "-".join(parts[:2])
        for graph in filter(None, (self.own, *self._given)):
            if name in (OWN, name_of(graph)):
                return graph
        if key.startswith("file-"):
            self.awaited = AwaitedFile(name, _read_options(parts[2:]))
        if key == OWN or key.startswith("file-"):
            raise ValueError(_MISSING)
        raise ValueError(
            f"network = {key[:40]} is not known. A link can name {SAMPLE} or {WEIGHTED_SAMPLE}; "
            "drop any other on the page."
        )


def _write_option(name: str, value: Any) -> str:
    """An option as a part of a key. Empty for one that holds words of the file, such as a sheet's name."""
    if isinstance(value, bool):
        return name if value else f"{name}.no"
    values = list(value) if isinstance(value, tuple) else [value]
    if name == "encoding":
        return f"{name}.{value.replace('-', '_')}"
    if name in ("delimiter", "name_separator"):
        values = [MARKS.get(mark) for mark in values] or ["none"]
    elif name in ("sheet", "missing") or (
        name in ("columns", "weights") and not all(isinstance(each, int) for each in values)
    ):
        return ""
    return "" if None in values else ".".join([name, *map(str, values)])


def _read_options(parts: list[str]) -> ReadOptions:
    options: dict[str, Any] = {}
    for name, *words in (part.split(".") for part in parts):
        values = tuple(int(word) if word.isdecimal() else word != "no" and word for word in words) or (True,)
        if name in READ_OPTIONS:
            options[name] = values if len(values) > 1 else values[0]
    try:
        return ReadOptions(**options)
    except ValueError:
        return ReadOptions()

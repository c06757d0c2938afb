"""The given networks that one viewer may run. An address holds only a network's key, and never its links."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

from ..networks.graph import Graph
from ..networks.reading import KARATE, KARATE_CLUB, karate_club

SAMPLE = KARATE
OWN = "own"
NOT_CARRIED = "A link cannot carry a network from a file. Whoever opens it needs the file too, to drop on the page."
_MISSING = (
    "This link was made with a network from a file, which a link cannot carry. "
    "Drop that file on the page, or choose it under Other networks."
)

sample = cache(karate_club)


def is_sample(graph: Graph) -> bool:
    return graph.source == KARATE_CLUB and graph == sample()


def key_of(graph: Graph) -> str:
    return SAMPLE if is_sample(graph) else f"file-{graph.digest[-10:]}"


class KnownNetworks:
    """The sample, those that the viewer was given, and the viewer's latest file. Nothing is shared between viewers."""

    def __init__(self, given: Iterable[Graph | None] = ()) -> None:
        self._given = [graph for graph in given if graph]
        self.own = self._given[0] if self._given else None

    def find(self, key: str) -> Graph:
        key = key.strip().lower()
        if key == SAMPLE:
            return sample()
        for graph in filter(None, (self.own, *self._given)):
            if key in (OWN, key_of(graph)):
                return graph
        if key == OWN or key.startswith("file-"):
            raise ValueError(_MISSING)
        raise ValueError(f"network = {key[:40]} is not known. A link can name {SAMPLE}; drop any other on the page.")

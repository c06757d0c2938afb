"""Which pairs of sites are r apart, on any network, and how many of them disagree."""

from __future__ import annotations

from collections.abc import Generator
from weakref import WeakKeyDictionary

import numpy as np
from numpy import uint64

from ..model import Model
from ..networks.distances import ANY_PAIR, PairList, search_pairs
from ..networks.graph import Graph
from ..slices import finish
from . import observables

_latest: WeakKeyDictionary[Graph, tuple[list[int], PairList]] = WeakKeyDictionary()


class PairCounter:
    """Counts the pairs of voters that disagree, at each of some distances r.

    On a ring, r counts steps around it. Elsewhere it is the distance along links, so r = 1 is every link. `sizes` (R,)
    says how many pairs are measured at each distance: none beyond the graph's diameter.
    """

    def __init__(self, model: Model, graph: Graph | None, distances: np.ndarray) -> None:
        self.distances, self._graph, self._around = distances, graph, not model.kind.along_links
        self.listed = finish(list_pairs(graph, distances)) if graph else None
        self.takes_all = (distances == ANY_PAIR) | ((distances == 1) & model.kind.is_complete)
        self.sizes = self.listed.sizes if self.listed else np.full(len(distances), model.L if self._around else 0)
        self.sizes[distances == 0] = model.L
        self.sizes[self.takes_all] = model.L * (model.L - 1) // 2

    def disagreements(self, spins: np.ndarray, runs: uint64) -> np.ndarray:
        """(R,): the pairs that disagree, summed over the bits in `runs`."""
        if self._around:
            return observables.disagreements(spins, self.distances, runs)
        counts = np.zeros(len(self.distances), np.int64)
        if self.listed:
            observables.count_listed(spins, *self.listed, uint64(runs), counts)
        if self.takes_all.any():
            ups = observables.ones_per_run(spins & uint64(runs))
            counts[self.takes_all] = ups @ (len(spins) - ups)
        return counts

    def shares(self, spins: np.ndarray, runs: uint64) -> np.ndarray:
        """(R,): the share of pairs that disagree, (1 − C)/2, as a mean over `runs`. NaN where there is no pair."""
        return self.disagreements(spins, runs) / np.where(self.sizes, self.sizes, np.nan) / int(runs).bit_count()

    def n_a_per_run(self, spins: np.ndarray) -> np.ndarray:
        """(64,): each run's share of adjacent pairs that disagree."""
        L = len(spins)
        if self._around:
            return observables.active_per_run(spins) / L
        if self._graph:
            differences = np.repeat(spins, self._graph.degrees) ^ spins[self._graph.ends]
            return observables.ones_per_run(differences) / len(differences)
        ups = observables.ones_per_run(spins)
        return 2 * ups * (L - ups) / (L * (L - 1))


def list_pairs(graph: Graph, distances: np.ndarray) -> Generator[None, None, PairList]:
    """The pairs at these distances. The latest are kept, so that words which share a graph search it once."""
    known = _latest.get(graph)
    if not known or known[0] != distances.tolist():
        known = _latest[graph] = distances.tolist(), (yield from search_pairs(graph, distances))
    return known[1]

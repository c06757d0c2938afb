"""What the views see of the displayed run's origins."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...engine.origins import OriginSimulation
from ...model import Model
from .colors import Recoloring

TAG_BITS = 24
STRETCH = 2**14  # the sites whose origins a raster's row keeps


class Winner(NamedTuple):
    origin: int  # as in `OriginSimulation`
    t: float
    chance: float | None  # unknown after painting


class Origins(NamedTuple):
    tags: np.ndarray  # (L,), at present
    first: int  # the site at which the rows' own tags begin
    recolored: dict[int, int]  # the tags that have left their usual colour
    t: np.ndarray
    borders: np.ndarray  # over t: the share of links between different origins
    survivors: np.ndarray  # over t
    winner: Winner | None


def tags_of(origins: np.ndarray, L: int) -> np.ndarray:
    """Origins in `TAG_BITS` bits. A voter keeps its number, and coin tosses and strokes share those from L up."""
    tags = origins.astype(np.uint32)
    others = np.flatnonzero((origins < 0) | (origins >= L))
    tags[others] = L + (origins[others] - L) % (2**TAG_BITS - L)
    return tags


def census(model: Model, simulation: OriginSimulation) -> tuple[float, int]:
    """The share of links between different origins, over the same links as n_A, and the number of origins."""
    origins, graph, L = simulation.origins, simulation.graph, model.L
    sizes = np.unique(origins, return_counts=True)[1]
    if not model.kind.along_links:
        return float(np.mean(origins != np.roll(origins, 1))), len(sizes)
    if graph:
        return float(np.mean(np.repeat(origins, graph.degrees) != origins[graph.ends])), len(sizes)
    return float(sizes @ (L - sizes) / (L * (L - 1))), len(sizes)


class OriginReporter:
    """Turns a simulation's origins into `Origins`.

    It remembers the colours and the winner from one snapshot to the next.
    """

    def __init__(self) -> None:
        self._recoloring = Recoloring()
        self._ending: object = None
        self._winner: Winner | None = None

    def report(self, simulation: OriginSimulation, first: int, counts: np.ndarray, painted: bool) -> Origins:
        """The origins at present. `counts` (T, 3) has the times so far, each with its `census`."""
        tags, graph = tags_of(simulation.origins, simulation.L), simulation.graph
        self._recoloring.review(tags if graph else tags[first : first + STRETCH], graph)
        if self._ending != (ending := (simulation.takeover, int(simulation.origins[0]), painted)):
            self._ending, self._winner = ending, _winner(simulation, painted)
        t, borders, survivors = counts.T
        return Origins(tags, first, self._recoloring.recolored, t, borders, survivors, self._winner)


def _winner(simulation: OriginSimulation, painted: bool) -> Winner | None:
    if (takeover := simulation.takeover) < 0:
        return None
    origin, rates = int(simulation.origins[0]), simulation.rates
    chance = None if painted else 1.0 if len(rates.zealot_sites) else float(rates.influence[origin])
    return Winner(origin, takeover / rates.L, chance)

"""Curves from sampled walks on the graph of one word, where no exact ones are affordable."""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ..engine.simulation import Simulation
from ..model import Model
from ..networks.distances import ANY_PAIR, pairs_at
from ..streams import keys_for
from ..theory.walks import MOST_STEPS, Walks
from .exact import starting_means

PRECISION = 0.009  # of n_A, and of 1 − C(r), at which sampling stops
_NO_LIST = np.empty((0, 2), np.uint32)


class Sampled(NamedTuple):
    disagreement: np.ndarray  # (T, R): (1 − C)/2, or NaN where no pair is that far apart
    error: np.ndarray


class Estimator:
    def __init__(self, model: Model, seed: int, word: int = 0) -> None:
        simulation = Simulation(model, seed, word)
        self._kind, self._graph = model.kind, simulation.graph
        self._walks = Walks(simulation.rates, starting_means(model, simulation), keys_for(seed, word).walks)

    @property
    def reach(self) -> float:
        """The latest time that can be asked for."""
        return self._walks.series.reach(MOST_STEPS)

    def steps_to(self, t: float) -> float:
        """The steps that a pair of walks takes up to time t, if it never meets."""
        return self._walks.series.terms_for(t)

    def at(self, t: np.ndarray, distances: np.ndarray, effort: float) -> Generator[None, None, Sampled]:
        """Sample the disagreement at these times and distances, with up to `effort` steps for each distance.

        It yields every few milliseconds.
        """
        result, listed = np.zeros((2, len(t), len(distances))), self._graph and pairs_at(self._graph, distances)
        for column, r in enumerate(distances.tolist()):
            pairs = listed.nodes[listed.starts[column] : listed.starts[column + 1]] if listed else _NO_LIST
            if self._kind.is_complete and r == 1:
                r = ANY_PAIR
            if self._kind.along_links and r > 0 and not len(pairs):
                result[:, :, column] = np.nan
            elif len(pairs) or r % self._kind.L:
                result[:, :, column] = yield from self._walks.disagreement(r, pairs, t, effort, PRECISION)
        return Sampled(*result)

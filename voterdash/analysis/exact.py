"""What the engine simulates, as a case for the theory: its graph, its zealots and its start."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ..engine.observables import each_run, first_run
from ..engine.pair_counter import PairCounter
from ..engine.simulation import Simulation
from ..engine.start import starting_chances
from ..model import Model
from ..rates import Rates
from ..streams import keys_for
from ..theory.theory import Case, Draw

_ADJACENT = np.arange(2)


def case_of_start(model: Model, seed: int, word: int = 0, distances: np.ndarray = _ADJACENT, **asked: Any) -> Case:
    """The graph and zealots of one word, with all starts that its runs could have drawn. `asked` sets other fields."""

    def draw() -> Draw:
        simulation = Simulation(model, seed, word)
        means = 2 * np.where(simulation.rates.zealots, first_run(simulation.spins), starting_chances(model)) - 1
        return Draw(simulation.rates, means[None], _lister(model, simulation.rates), keys_for(seed, word).walks)

    return Case(model, distances, cache(draw), **asked)


def case_of_state(model: Model, rates: Rates, spins: np.ndarray, distances: np.ndarray) -> Case:
    """The present state of 64 runs, as after painting. The case's time counts from that moment."""
    return Case(model, distances, lambda: Draw(rates, each_run(spins).astype(float, "C"), _lister(model, rates)))


def case_of_origins(model: Model, seed: int, distances: np.ndarray) -> Case:
    """The case whose C is the chance that two voters have the same origin.

    It starts with a fair coin for everyone, zealots included.
    """

    def draw() -> Draw:
        rates, means = Simulation(model, seed).rates, np.zeros((1, model.L))
        # The complete graph's equation knows only the square of the zealots' sum, which is their number on average.
        # The pair equation must see that they differ, or it would expect a consensus.
        if count := len(rates.zealot_sites):
            means[0, rates.zealot_sites] = count**-0.5 if model.kind.is_complete else 1e-20 * np.arange(count)
        return Draw(rates, means, _lister(model, rates))

    return Case(model, distances, draw)


def _lister(model: Model, rates: Rates) -> Callable[[np.ndarray], Any]:
    """The `pairs_at` of a draw: the very pairs that the engine counts."""
    return lambda distances: PairCounter(model, rates.wiring.graph, distances).listed

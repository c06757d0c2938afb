"""The pair equation on the complete graph, where it has a closed form.

The F voters who are not zealots are all alike, and each copies any other voter with probability a = (1 − ε)/(L − 1).
With Z the sum of the zealots' spins, their mean spin m and the mean correlation c of two of them obey

    dm/dt = aZ − λm,               λ = 1 − a(F − 1),
    dc/dt = 2a(1 + Zm) − μc,       μ = 2 − 2a(F − 2).
"""

from __future__ import annotations

import math

import numpy as np

from ..model import Model
from ..networks.distances import ANY_PAIR
from .chebyshev import decay_rate
from .formulas import Crowd, crowd_means, crowd_rates
from .single_voters import slowest_time
from .theory import PAIR_MEANS, Case, Cost, Curves, Predicted, Theory, why_not_voter_law

MAX_CHAIN_SITES = 20_000
NOT_COMPLETE = "This network is not the complete graph."


class CompleteGraph(Theory):
    name, deed = "exact: closed form", "solve the pair equation"
    gives = PAIR_MEANS | {"relaxation_time"}
    per_word = True

    def out_of_scope(self, model: Model) -> str:
        if not model.kind.is_complete:
            return NOT_COMPLETE
        if model.dynamics.parameters and model.L <= MAX_CHAIN_SITES:
            return "The chain gives results of one form at all values of this rule’s parameters."
        return why_not_voter_law(model)

    def cost(self, model: Model, t: float, speed: float) -> Cost:
        return Cost(0.001 + 3e-8 * model.L)

    def footprint(self, model: Model) -> int:
        return 50 * model.L

    def curves(self, case: Case) -> Curves:
        draw = case.draw()
        return CompleteEquation(case.model.noise, draw.rates.zealots, draw.states, scale_of(case.distances))

    def relaxation_time(self, case: Case) -> float:
        return max(self.curves(case).tau, slowest_time(case))


def scale_of(distances: np.ndarray) -> np.ndarray:
    """(R,): 1 for the distances that mean any two voters of the complete graph, 0 for r = 0, and otherwise NaN."""
    return np.where(np.isin(distances, (ANY_PAIR, 0, 1)), distances != 0, np.nan)


class CompleteEquation(Curves):
    """Each of the `states` (K, L) holds the means of independent spins. `scale` comes from `scale_of`."""

    reach = math.inf

    def __init__(self, noise: float, zealots: np.ndarray, states: np.ndarray, scale: np.ndarray) -> None:
        L, free = states.shape[1], states[:, ~zealots]
        F, sums = free.shape[1], free.sum(axis=1)
        correlation = np.mean(sums**2 - (free**2).sum(axis=1)) / max(F * (F - 1), 1)
        self._crowd = Crowd(L, noise, F, float(states[0, zealots].sum()), sums.mean() / max(F, 1), correlation)
        *self._rates, self.tau = crowd_rates(self._crowd)
        self._scale = scale

    @property
    def solution(self) -> CompleteEquation:
        return self

    def at(self, t: np.ndarray, discrete: bool = False) -> Predicted:
        L = self._crowd.L
        modes = (np.exp(-decay_rate(rate, L if discrete else None) * t) for rate in self._rates)
        apart, magnetization = crowd_means(self._crowd, *modes)
        n_a = np.clip(apart / (2 * L * (L - 1)), 0, 1)
        return Predicted(np.outer(n_a, self._scale), magnetization, np.clip(1 - apart / L**2, 0, 1))

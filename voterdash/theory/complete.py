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
        self._L, self._F, self._Z, self._scale = L, F, float(states[0, zealots].sum()), scale
        self._a = (1 - noise) / (L - 1)
        # Written without differences of nearly equal numbers.
        self._spin_rate = (L - F + noise * (F - 1)) / (L - 1)
        self._pair_rate = 2 * (L - F + 1 + noise * (F - 2)) / (L - 1)
        self._m = sums.mean() / max(F, 1)
        self._c = np.mean(sums**2 - (free**2).sum(axis=1)) / max(F * (F - 1), 1)
        self.tau = 1 / min(self._pair_rate if F == L else self._spin_rate, 2) if F else 1.0

    @property
    def solution(self) -> CompleteEquation:
        return self

    def at(self, t: np.ndarray, discrete: bool = False) -> Predicted:
        L, F, Z, a = self._L, self._F, self._Z, self._a
        spin_mode, pair_mode = (
            np.exp(-decay_rate(rate, L if discrete else None) * t) for rate in (self._spin_rate, self._pair_rate)
        )
        final_m = a * Z / self._spin_rate if Z else 0
        final_c = 2 * a * (1 + Z * final_m) / self._pair_rate
        driven = 2 * a * Z * (self._m - final_m) / (self._pair_rate - self._spin_rate)
        m = final_m + (self._m - final_m) * spin_mode
        c = final_c + driven * spin_mode + (self._c - final_c - driven) * pair_mode
        apart = F * (F - 1) * (1 - c) + 2 * F * (L - F - Z * m) + (L - F) ** 2 - Z**2  # Σ (1 − C) over all i and j
        n_a = np.clip(apart / (2 * L * (L - 1)), 0, 1)
        return Predicted(np.outer(n_a, self._scale), (F * m + Z) / L, np.clip(1 - apart / L**2, 0, 1))

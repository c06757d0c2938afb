"""The formulas of an infinite annealed ring with ν = 1 and m = 0, under rules such as the majority and Ising's.

Let w₀, w₁ and w₂ be the rates at which a voter flips with so many ring neighbours against it, while m = 0. If the rule
treats both opinions alike and w₁ = (w₀ + w₂)/2, the rates are those of a plain voter ring with the noise 1 − γ, where
γ = (w₂ − w₀)/2w₁, whose time runs at the pace 2w₁. So C(r) settles at η^r, with η = (1 − √(1 − γ²))/γ.

A small m grows at the rate λ = −2w₀ − 2 Σ_a P_a ∂w_a/∂m, where P_a is the share of the voters for +1 who have a ring
neighbours against them. Its variance between runs obeys dσ²/dt = 2λσ² + 4w/L, with the mean rate w of flips.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...model import Model
from .ring_rates import RingRates

NEGLIGIBLE = 1e-10


def is_linear(model: Model) -> bool:
    """Whether the model's ring is a plain voter ring with noise, for as long as m = 0."""
    if model.nu != 1 or not model.dynamics.is_symmetric:
        return False
    none, one, both = RingRates.of(model, noise=0).at(0)[1]
    return abs(none + both - 2 * one) < NEGLIGIBLE and both >= none and one > 0


class EvenRing:
    """The closed forms of a ring that `is_linear`."""

    def __init__(self, rates: RingRates) -> None:
        self._rates, self._slopes = rates.at(0)[1], rates.slopes(0)[1]
        none, one, both = self._rates
        self.pace, self.copying = 2 * one, min(max((both - none) / (2 * one), 0), 1)  # γ
        self.decay = self.copying / (1 + math.sqrt(1 - self.copying**2))  # η

    @property
    def length(self) -> float:
        """The steady ξ."""
        return -1 / math.log(self.decay) if 0 < self.decay < 1 else math.inf if self.decay else 0.0

    @property
    def steady_growth(self) -> float:
        return float(self.growth((1 - self.decay) / 2, (1 - self.decay**2) / 2))

    def growth(self, adjacent: Any, across: Any) -> Any:
        """λ, from the shares of pairs that disagree at r = 1 and at r = 2."""
        both = adjacent - across / 2
        return -2 * self._rates[0] - 2 * self._slopes @ np.array([1 - across - both, across, both])

    def flips(self, n_a: Any) -> Any:
        """w, the mean rate of flips."""
        return self._rates[0] + (self._rates[2] - self._rates[0]) * n_a

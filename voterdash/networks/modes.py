"""What a network whose sites are all alike tells the theory.

The difference between two sites performs a random walk, whose Fourier modes k decay at the rates γ_k. Everything
exact follows from G(r, s) = (1/L) Σ_k cos(k·r)/(s + γ_k).
"""

from typing import Protocol

import numpy as np


class Modes(Protocol):
    @property
    def slowest_rate(self) -> float:
        """The smallest x > 0 with G(0, −x) = 0, which is 1/τ."""

    def disagreement(self, r: np.ndarray, s: np.ndarray) -> np.ndarray:
        """1 − G(r, s)/G(0, s), of shape s.shape + r.shape. r is 1-D, and NaN stands where no pair is r apart."""

    def mean_disagreement(self, s: np.ndarray) -> np.ndarray:
        """1 − G(r, s)/G(0, s) averaged over all pairs, which leaves only the mode k = 0.

        Its shape is s.shape + (1,).
        """

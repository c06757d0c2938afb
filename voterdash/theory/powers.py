"""y(t) = exp(2Λt(B − 1)) y(0), from the moments Bⁿ y(0), with Poisson weights of mean 2Λt.

It needs about 2Λt terms, far more than Chebyshev's series. But it is stable where directions make the spectrum complex.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

_SPARE_TERMS = 12
_ENOUGH, _AMPLE = 7, 8  # standard deviations of the weights


class Powers(NamedTuple):
    """The series of powers, with the methods of `Chebyshev`."""

    speed: float = 1.0  # Λ

    def terms_for(self, t: float, ample: bool = False) -> float:
        mean = 2 * self.speed * t
        return _SPARE_TERMS + 1 + mean + (_AMPLE if ample else _ENOUGH) * math.sqrt(mean)

    def reach(self, terms: int, ample: bool = False) -> float:
        half = (_AMPLE if ample else _ENOUGH) / 2
        return (math.sqrt(half**2 + max(0, terms - _SPARE_TERMS)) - half) ** 2 / (2 * self.speed)

    def weights(self, t: np.ndarray, count: int, steps: int | None = None) -> np.ndarray:
        windows = (self._window(time, count, steps) for time in t)
        return np.array([np.pad(weights, (first, count - first - len(weights))) for first, weights in windows])

    def sum(self, moments: np.ndarray, t: np.ndarray, steps: int | None) -> np.ndarray:
        values = np.empty((len(t), moments.shape[1]))
        for row, time in enumerate(t):
            first, weights = self._window(time, len(moments), steps)
            values[row] = np.einsum("n,nk->k", weights, moments[first : first + len(weights)])
        return values

    def _window(self, t: float, count: int, steps: int | None) -> tuple[int, np.ndarray]:
        """The first weight that matters, and those from it on. In discrete time they are binomial."""
        mean = 2 * self.speed * t
        stop = min(count, int(self.terms_for(t, ample=True)), round(t * steps) + 1 if steps else count)
        n = np.arange(max(0, int(mean - _AMPLE * math.sqrt(mean))), stop)
        ratios = np.maximum(mean, 1e-300) / n[1:]  # of each weight to the one before
        if steps:
            chance = min(2 * self.speed / steps, 1 - 1e-16)
            ratios = (round(t * steps) + 1 - n[1:]) / n[1:] * chance / (1 - chance)
        logarithms = np.append(0, np.cumsum(np.log(ratios)))
        weights = np.exp(logarithms - logarithms.max())
        return int(n[0]), weights / weights.sum()

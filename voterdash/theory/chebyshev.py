"""y(t) = exp(2Λt(B − 1)) y(0), from the Chebyshev moments T_n(B) y(0). The spectrum of B lies in [−1, 1].

The weight of moment n at time t is (2 − δ_n0) e^{−2Λt} I_n(2Λt), which falls as exp(−n²/4Λt). So N moments give all
times up to about N²/81Λ.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

_SPARE_TERMS = 8  # for short times, where the weights fall more slowly than a Gaussian
_ENOUGH, _AMPLE = 9, 10  # terms per √t, for errors of 1e-10 and 1e-12
_WEIGHTS_AT_ONCE = 10**6


class Chebyshev(NamedTuple):
    speed: float = 1.0  # Λ

    def terms_for(self, t: float, ample: bool = False) -> float:
        """How many moments give time t."""
        return _SPARE_TERMS + 1 + (_AMPLE if ample else _ENOUGH) * math.sqrt(self.speed * t)

    def reach(self, terms: int, ample: bool = False) -> float:
        return (max(0, terms - _SPARE_TERMS) / (_AMPLE if ample else _ENOUGH)) ** 2 / self.speed

    def weights(self, t: np.ndarray, count: int, steps: int | None = None) -> np.ndarray:
        """(T, count): each moment's weight at each time.

        A cosine transform is quicker than the Bessel functions, and serves discrete time too.
        """
        from scipy import fft  # slow to import, and `import voterdash` should be quick

        nodes = fft.next_fast_len(count, real=True)
        rates = 4 * self.speed * np.sin(np.pi * (np.arange(nodes) + 0.5) / (2 * nodes)) ** 2
        weights = fft.dct(decay(rates, t[:, None], steps))[:, :count] / nodes
        weights[:, 0] /= 2
        return weights

    def sum(self, moments: np.ndarray, t: np.ndarray, steps: int | None) -> np.ndarray:
        """(T, K): the curves at the times t, from their `moments` (N, K)."""
        values = np.empty((len(t), moments.shape[1]))
        for rows in np.array_split(np.arange(len(t)), 1 + len(t) * len(moments) // _WEIGHTS_AT_ONCE):
            if len(rows):
                count = min(len(moments), int(self.terms_for(t[rows].max(), ample=True)))
                # Not `@`, whose threads would spin on the cores that the viewers share.
                values[rows] = np.einsum("tn,nk->tk", self.weights(t[rows], count, steps), moments[:count])
        return values


def decay(rate: float | np.ndarray, t: np.ndarray, steps: int | None) -> np.ndarray:
    """What is left of a mode at time t, if time passes in `steps` equal steps per unit. A step may overshoot."""
    sign = np.where(rate > steps, 1 - 2 * (np.rint(t * steps) % 2), 1) if steps else 1
    return sign * np.exp(-decay_rate(rate, steps) * t)


def decay_rate(rate: float | np.ndarray, steps: int | None) -> float | np.ndarray:
    if not steps:
        return rate
    return -steps * np.log1p(-np.minimum(np.minimum(rate / steps, 2 - rate / steps), 1 - 1e-16))

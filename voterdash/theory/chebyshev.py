"""Curves y(t) = exp(2t(B − 1)) y(0), from their Chebyshev moments T_n(B) y(0). The spectrum of B lies in [−1, 1].

The weight of moment n at time t is (2 − δ_n0) e^{−2t} I_n(2t), which falls as exp(−n²/4t). So N moments give all
times up to about N²/81. Once a single exponential is left, it continues the curves for ever.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

_SPARE_TERMS = 8  # for short times, where the weights fall more slowly than a Gaussian
_ENOUGH, _AMPLE = 9, 10  # terms per √t, for errors of 1e-10 and 1e-12. Fitting the tail magnifies them
_TAIL_TOLERANCE = 1e-8
_ROUNDING = 2e-11
_WEIGHTS_AT_ONCE = 10**6


def terms_for(t: float, per_root: float = _ENOUGH) -> float:
    """How many moments give time t."""
    return _SPARE_TERMS + 1 + per_root * math.sqrt(t)


class Tail(NamedTuple):
    """y = limit + amplitude · exp(−rate (t − start))"""

    start: float
    rate: float
    amplitude: np.ndarray
    limit: np.ndarray


@dataclass(frozen=True, eq=False)
class Expansion:
    moments: np.ndarray  # (N, K), for K curves
    tail: Tail | None = None

    @property
    def reach(self) -> float:
        """The latest time that is known."""
        return math.inf if self.tail else (max(0, len(self.moments) - _SPARE_TERMS) / _ENOUGH) ** 2

    def at(self, t: np.ndarray, steps: int | None = None) -> np.ndarray:
        """(T, K), NaN beyond the reach. With `steps`, each unit of time is that many discrete steps."""
        values = np.full((len(t), self.moments.shape[1]), np.nan)
        summed = np.flatnonzero(t <= (self.tail.start if self.tail else self.reach))
        for rows in np.array_split(summed, 1 + len(summed) * len(self.moments) // _WEIGHTS_AT_ONCE):
            if len(rows):
                count = min(len(self.moments), int(terms_for(t[rows].max(), _AMPLE)))
                # Not `@`, whose threads would spin on the cores that the viewers share.
                values[rows] = np.einsum("tn,nk->tk", _weights(t[rows], count, steps), self.moments[:count])
        if self.tail:
            start, rate, amplitude, limit = self.tail
            late = t > start
            values[late] = limit + np.outer(np.exp(rate * start - decay_rate(rate, steps) * t[late]), amplitude)
        return values

    def find_tail(self, vanishes: bool) -> Tail | None:
        """The exponential that continues all curves, if the last three eighths of the time follow one.

        `vanishes` says that the limit is known to be zero, which keeps the far tail's relative accuracy.
        """
        end = self.reach * (_ENOUGH / _AMPLE) ** 2
        values = self.at(end * np.array([5, 6, 7, 8]) / 8)
        decaying = values[1:] if vanishes else np.diff(values, axis=0)
        if np.abs(decaying).max() < _ROUNDING:
            return Tail(end, 0.0, 0 * values[-1], values[-1] * (not vanishes))
        ratio = float(decaying[1] @ decaying[2] / (decaying[1] @ decaying[1] or math.nan))
        # A misfit adds up over the 1/(1 − ratio) steps that are still to come, and twice so in a fitted limit.
        misfit = np.abs(decaying[1:] - ratio * decaying[:-1]).max()
        if not (0 < ratio < 1 and misfit < _TAIL_TOLERANCE * (1 - ratio) ** (1 if vanishes else 2)):
            return None
        amplitude = decaying[-1] * (1 if vanishes else ratio / (ratio - 1))
        return Tail(end, -8 * math.log(ratio) / end, amplitude, values[-1] - amplitude)


def decay_rate(rate: float | np.ndarray, steps: int | None) -> float | np.ndarray:
    """The rate at which a mode decays if time passes in `steps` equal steps per unit."""
    return -steps * np.log1p(-np.minimum(rate / steps, 1 - 1e-16)) if steps else rate


def _weights(t: np.ndarray, count: int, steps: int | None) -> np.ndarray:
    """(T, count). A cosine transform is quicker than the Bessel functions, and serves discrete time as well."""
    from scipy import fft  # slow to import, and `import voterdash` should be quick

    nodes = fft.next_fast_len(count, real=True)
    rates = 4 * np.sin(np.pi * (np.arange(nodes) + 0.5) / (2 * nodes)) ** 2
    weights = fft.dct(np.exp(-np.outer(t, decay_rate(rates, steps))))[:, :count] / nodes
    weights[:, 0] /= 2
    return weights

"""Curves from the moments of a series. Once a single exponential is left, it continues them for ever."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..rates import Rates
from .chebyshev import Chebyshev, decay_rate
from .powers import Powers

Series = Chebyshev | Powers

_TAIL_TOLERANCE = 1e-8
_ROUNDING = 2e-11


def series_for(rates: Rates) -> Series:
    return (Chebyshev if rates.is_reversible else Powers)(rates.speed)


class Tail(NamedTuple):
    """The exponential that continues curves for ever: y = limit + amplitude · exp(−rate (t − start))."""

    start: float
    rate: float
    amplitude: np.ndarray
    limit: np.ndarray


@dataclass(frozen=True, eq=False)
class Expansion:
    series: Series
    moments: np.ndarray  # (N, K), for K curves
    tail: Tail | None = None

    @property
    def reach(self) -> float:
        """The latest time that is known."""
        return math.inf if self.tail else self.series.reach(len(self.moments))

    @property
    def slowest_rate(self) -> float:
        """The final decay rate of the last curve, which must be monotonic and known for all times."""
        assert self.tail
        if self.tail.rate:
            return self.tail.rate
        # Rounding came before a single exponential was left, so take the slope shortly before that.
        t = np.linspace(0, self.tail.start, 400)
        left = np.abs(self.at(t)[:, -1] - self.tail.limit[-1])
        first, last = np.argmax(left < 1e-7), np.argmax(left < 1e-9)
        return math.log(left[first] / left[last]) / (t[last] - t[first])

    def extended(self, moments: np.ndarray) -> Expansion:
        return Expansion(self.series, np.vstack((self.moments, moments)))

    def at(self, t: np.ndarray, steps: int | None = None) -> np.ndarray:
        """(T, K): the curves at the times t, or NaN beyond the reach.

        With `steps`, each unit of time is that many steps.
        """
        values = np.full((len(t), self.moments.shape[1]), np.nan)
        summed = t <= (self.tail.start if self.tail else self.reach)
        values[summed] = self.series.sum(self.moments, t[summed], steps)
        if self.tail:
            start, rate, amplitude, limit = self.tail
            values[~summed] = limit + np.outer(np.exp(rate * start - decay_rate(rate, steps) * t[~summed]), amplitude)
        return values

    def find_tail(self, vanishes: bool) -> Tail | None:
        """The exponential that continues all curves, if the last three eighths of the time follow one.

        `vanishes` says that the limit is known to be zero, which keeps the far tail's relative accuracy.
        """
        end = self.series.reach(len(self.moments), ample=True)  # the fit magnifies errors
        values = self.at(end * np.array([5, 6, 7, 8]) / 8)
        decaying = values[1:] if vanishes else np.diff(values, axis=0)
        if np.abs(decaying).max() < _ROUNDING:
            return Tail(end, 0.0, np.zeros_like(values[-1]), np.zeros_like(values[-1]) if vanishes else values[-1])
        ratio = float(decaying[1] @ decaying[2] / (decaying[1] @ decaying[1] or math.nan))
        # A misfit adds up over the 1/(1 − ratio) steps that are still to come, and twice so in a fitted limit.
        misfit = np.abs(decaying[1:] - ratio * decaying[:-1]).max()
        if not (0 < ratio < 1 and misfit < _TAIL_TOLERANCE * (1 - ratio) ** (1 if vanishes else 2)):
            return None
        amplitude = decaying[-1] * (1 if vanishes else ratio / (ratio - 1))
        return Tail(end, -8 * math.log(ratio) / end, amplitude, values[-1] - amplitude)

"""How far the mean of finite runs is from the curve of an infinite population, from the equations alone.

Each flip moves m by 2/L, so chance widens its variance σ² at the rate 4w/L, where w is the mean rate of flips. Two
further solutions stand for the runs that are σ ahead and behind. Tilting their rates by ±1/Lσ parts them at just that
rate, and the equations themselves then pull them together or drive them apart. Where the equations bend, the mean of
the two leaves the curve, as the mean of the runs does.

That misses rare events: a run may leave a stable state for another one, or for a consensus that lasts. Kramers's
formula gives their rate, from the tilt that it takes to hold m at each value on the way.
"""

from __future__ import annotations

import math
from collections.abc import Generator
from functools import partial
from typing import NamedTuple

import numpy as np

from .closure import ROUGH, Closure, settle
from .stepping import Stepper

MOST_DEPARTURE = 0.1  # at which a curve ends
_SAFETY = 2  # the estimates are doubled, since they leave out all fluctuations but that of m
_TOLERANCE = 1e-4  # the errors of the three solutions are alike, and cancel in their differences
_IMPASSABLE = 40  # the height of a barrier that no run crosses
_MOST_STOPS = 30  # on the way to its top
_SPRING = 2  # the tilt for each unit by which m is off the value where it is held


class Departure(NamedTuple):
    """Bounds on how far the means of finite runs are from an infinite population's."""

    pairs: float  # as a share of n_A, and of 1 − C(r)
    magnetization: float
    variance: float  # of m between runs

    def with_escapes(self, share: float) -> Departure:
        """The bounds, once this share of the runs has gone to some other state."""
        return Departure(self.pairs + share, self.magnetization + 2 * share, self.variance)


def why_runs_leave(L: int, t: float) -> str:
    return f"At t = {t:.3g} chance takes {L} voters off the theory’s curve."


class Spread:
    """A state, with the two that chance has put one standard deviation of m ahead and behind among L voters."""

    def __init__(self, closure: Closure, L: int, states: list[np.ndarray]) -> None:
        self._closure, self._L = closure, L
        self.stepper = Stepper(self._change, np.concatenate(states), closure.stiffness + 2, _TOLERANCE)

    @classmethod
    def from_start(cls, closure: Closure, L: int, share: float) -> Spread:
        scatter = math.sqrt(share * (1 - share) / L)
        return cls(closure, L, [closure.start(each) for each in (share, share + scatter, share - scatter)])

    @classmethod
    def around(cls, closure: Closure, L: int, steady: np.ndarray) -> Generator[None, None, Departure]:
        """The departure from a steady state, once chance has had its time."""
        spread = cls(closure, L, [steady] * 3)
        spread.stepper.tolerance = ROUGH
        yield from settle(spread.stepper, spread.log_departure, within=0.02)
        return spread.departure

    @property
    def departure(self) -> Departure:
        (m, ahead, behind), (n_a, *others) = self._summaries(self.stepper.state)
        variance = (ahead - behind) ** 2 / 4
        unordered = variance / max(1 - m**2, variance, 1e-9) + 1 / self._L  # the bias may pass through zero by accident
        pairs = _SAFETY * abs(np.mean(others) - n_a) / (abs(n_a) + 0.01 / self._L) + unordered
        return Departure(pairs, _SAFETY * abs((ahead + behind) / 2 - m) + abs(m) * variance, variance)

    def log_departure(self, _states: np.ndarray) -> np.ndarray:
        """The values to watch for rest. A spread can be tiny and still be growing, so they are logarithms."""
        return np.log(np.add(self.departure, 0.01 / self._L))

    def _summaries(self, states: np.ndarray) -> np.ndarray:
        return self._closure.summary(states.reshape(3, -1))

    def _change(self, states: np.ndarray) -> np.ndarray:
        change, (middle, ahead, behind) = self._closure.change, states.reshape(3, -1)
        width = abs((ahead - behind) @ self._closure.spins) / 2
        plain = change(middle)
        push = change(middle, 1 / (self._L * width + 2)) - plain  # the same for both, so that it moves no mean itself
        return np.concatenate((plain, change(ahead) + push, change(behind) - push))


def escape_rate(closure: Closure, L: int, steady: np.ndarray) -> Generator[None, None, float]:
    """A bound on the rate at which runs of L voters leave a steady state for good."""
    m = float(steady @ closure.spins)
    if not L * (1 - abs(m)) > 2:  # not even one voter is left on the other side
        return 0.0
    width = math.sqrt((yield from Spread.around(closure, L, steady)).variance)
    flips = (closure.change(steady, 1) - closure.change(steady)) @ closure.spins / 2
    if not (flips > 1e-6 and 0 < width**2 < MOST_DEPARTURE):  # it is frozen, or the spread itself ends the curve
        return 0.0
    attempts = _SAFETY * flips / (math.pi * L * width**2)
    rate = 0.0
    for side in 1, -1:
        rate += attempts * math.exp(-(yield from _barrier(closure, L, steady, side * width)))
    return rate


def _barrier(closure: Closure, L: int, state: np.ndarray, stride: float) -> Generator[None, None, float]:
    """L ∫ atanh(tilt) dm up to where m no longer has to be held, with m pulled on in steps of about `stride`."""

    def tilt(state: np.ndarray, target: float) -> float:
        return math.tanh(_SPRING * (target - state @ closure.spins))

    def held(state: np.ndarray, target: float) -> np.ndarray:
        return closure.change(state, tilt(state, target))

    m, force, height = float(state @ closure.spins), 0.0, 0.0
    for _ in range(_MOST_STOPS):
        target = m + force / _SPRING + stride
        stepper = Stepper(partial(held, target=target), state, 2 * closure.stiffness + 2 * _SPRING, ROUGH)
        state = yield from settle(stepper, closure.summary, within=abs(stride) / 100)
        reached = float(state @ closure.spins)
        pull = _SPRING * (target - reached)
        height += L * (force + pull) / 2 * (reached - m)
        if not height < _IMPASSABLE:
            return math.inf
        if pull * stride < 0:
            return height
        if 1 - abs(reached) < 1 / L:  # at a consensus, which holds only if nobody flips there
            is_final = np.abs(closure.change(closure.start(float(reached > 0)))).max() < 1e-12
            return height if is_final else math.inf
        m, force = reached, pull
    return math.inf

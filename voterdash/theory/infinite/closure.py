"""Closed equations for an infinite population, and their steady state."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator

import numpy as np

from .stepping import Stepper

FINE, ROUGH = 1e-6, 1e-3  # the tolerance of a step: along a curve, and where only the end matters
SETTLED = 1e-7
_MOST_EVALUATIONS = 20_000


class Closure(ABC):
    """Equations for the shares of an infinite population's neighbourhoods. A state lists those shares."""

    stiffness: float  # no mode decays at a higher rate
    spins: np.ndarray  # the magnetization of each neighbourhood of a state
    borders: np.ndarray  # and its part in n_A

    @abstractmethod
    def start(self, share: float) -> np.ndarray:
        """The state of independent voters, of whom this share hold +1."""

    @abstractmethod
    def change(self, state: np.ndarray, tilt: float = 0.0) -> np.ndarray:
        """The state's derivative in time. A `tilt` multiplies the rates towards ±1 by 1 ± tilt."""

    def disagreement(self, state: np.ndarray, distances: np.ndarray) -> np.ndarray:
        """(R,): (1 − C)/2 at these distances, or NaN where the equations do not give it."""
        return np.select([distances == 0, distances == 1], [0, state @ self.borders], np.nan)

    def summary(self, state: np.ndarray) -> np.ndarray:
        """m and n_A of a state, or of each row of several states."""
        return np.array([state @ self.spins, state @ self.borders])

    def steady(self, state: np.ndarray, tolerance: float = ROUGH) -> Generator[None, None, np.ndarray]:
        """The state in which this one ends. It is NaN if it has not come to rest after a bounded amount of work."""
        return settle(Stepper(self.change, state, self.stiffness, tolerance), self.summary)


def settle(
    stepper: Stepper, watched: Callable[[np.ndarray], np.ndarray], within: float = SETTLED
) -> Generator[None, None, np.ndarray]:
    """Step on until the `watched` values move by less than `within` while the time grows by half. NaN if they don't."""
    now, loosest = watched(stepper.state), stepper.tolerance
    while stepper.evaluations < _MOST_EVALUATIONS:
        yield from stepper.advance(max(1.5 * stepper.t, 4))
        before, now = now, watched(stepper.state)
        if (moved := np.abs(now - before).max()) < within:
            return stepper.state
        stepper.tolerance = min(loosest, 10 * moved)  # or else the steps' own errors could keep the values moving
    return stepper.state * np.nan

"""C(r) on a finite ring: where to measure it, how to remove its background, and how to read ξ from it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..model import Model
from ..networks.distances import ANY_PAIR
from .decay import MOST_DISTANCES, Decay, background_of, fill_distances, find_signal, first_far_distance, fit_decay


@lru_cache(maxsize=256)
def distances_for(L: int, reach: float) -> np.ndarray:
    """Evenly spaced distances from 0 to about `reach`, then some across the ring for the background."""
    distances = np.empty(MOST_DISTANCES, np.int64)
    return distances[: fill_distances(L, reach, distances)]


def links_and_background(model: Model) -> np.ndarray:
    """The distances that n_A and its background need. Off the ring the background is that of any two voters."""
    return np.array([ANY_PAIR, 1]) if model.kind.along_links else distances_for(model.L, 1)


@dataclass(frozen=True)
class Profile:
    """C(r) at `distances_for(L, …)`."""

    L: int
    distances: np.ndarray
    correlation: np.ndarray

    @cached_property
    def _is_near(self) -> np.ndarray:
        return self.distances < first_far_distance(self.L)

    @cached_property
    def r(self) -> np.ndarray:
        return self.distances[self._is_near]

    @cached_property
    def raw(self) -> np.ndarray:
        return self.correlation[self._is_near]

    @cached_property
    def background(self) -> float:
        """C∞, which rises to 1 as consensus nears."""
        return float(self.correlation[~self._is_near].mean())

    @cached_property
    def connected(self) -> np.ndarray:
        """(C − C∞)/(1 − C∞), which keeps its shape from the plateau to the end. NaN at consensus."""
        return (self.raw - self.background) / ((1 - self.background) or math.nan)

    @cached_property
    def scatter(self) -> float:
        """The noise of `connected`, as seen at the far distances."""
        return background_of(self.correlation[~self._is_near])[1]

    def signal(self, nu: int) -> np.ndarray:
        """The indices of `r` worth fitting: beyond ν, up to where the curve sinks into its noise. May be empty."""
        return np.arange(*find_signal(self.r.astype(float), self.connected, self.scatter, nu))

    def fit(self, points: np.ndarray, noise: float = 0) -> Decay | None:
        """An exponential through these points, or None if they have none. `noise` is their standard error."""
        decay = fit_decay(self.L, self.r[points].astype(float), self.connected[points], float(noise))
        return None if math.isnan(decay.xi) else decay


class LinkProfile(Profile):
    """C(r) along links, as far as there are pairs. `distances` begin with `ANY_PAIR`, which is the background."""

    @cached_property
    def _is_near(self) -> np.ndarray:
        return (self.distances > 0) & ~np.isnan(self.correlation)

    @cached_property
    def r(self) -> np.ndarray:
        return np.append(0, self.distances[self._is_near])

    @cached_property
    def raw(self) -> np.ndarray:
        return np.append(1, self.correlation[self._is_near])

    @cached_property
    def background(self) -> float:
        return float(self.correlation[0])

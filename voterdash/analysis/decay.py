"""Where to measure C(r) on a ring, and how to read ξ from it. These are compiled for the browser too."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..jit import helper, loop

_NEAR_POINTS, _FAR_POINTS = 48, 16
MOST_DISTANCES = _NEAR_POINTS + _FAR_POINTS + 2
_FIT_FLOOR = 0.05
_FEWEST_FITTED = 3
MOST_BEND = 0.15  # a large ring has 0.04
SHORTEST_RING = 12  # correlation lengths that a ring needs, to hold an exponential


class Decay(NamedTuple):
    xi: float
    amplitude: float
    bend: float = 0.0  # how far the logarithms of the points stray from the line, beyond their noise

    @property
    def is_exponential(self) -> bool:
        """Whether the points lie near enough to the line.

        If not, ξ depends on where the fit ends, and means nothing.
        """
        return self.bend <= MOST_BEND

    def at(self, r: np.ndarray) -> np.ndarray:
        return self.amplitude * np.exp(-r / self.xi)


@helper
def first_far_distance(L: int) -> int:
    """From where on C(r) counts as the background."""
    return (3 * L + 7) // 8


@helper
def fill_distances(L: int, reach: float, out: np.ndarray) -> int:
    """Evenly spaced distances from 0 to about `reach`, then some across the ring. Returns their number."""
    last, far = int(min(max(reach, 8.0), L // 4)), first_far_distance(L)
    step, far_step = math.ceil(last / _NEAR_POINTS), (L // 2 - far) / (_FAR_POINTS - 1)
    out[0], out[1], count = 0, 1, 2
    for index in range(-(last // step), _FAR_POINTS):
        if index < 0:
            r = (last // step + 1 + index) * step
        else:
            r = L // 2 if index == _FAR_POINTS - 1 else int(index * far_step + far)
        if r > out[count - 1]:
            out[count], count = r, count + 1
    return count


@loop
def background_of(far: np.ndarray) -> tuple[float, float]:
    """The mean of C(r) at the far distances, and its scatter as a share of what that mean leaves. NaN at consensus."""
    total = squares = 0.0
    for value in far:
        total += value
    mean = total / len(far)
    for value in far:
        squares += (value - mean) ** 2
    return mean, math.sqrt(squares / len(far)) / (1 - mean) if mean < 1 else math.nan


@loop
def find_signal(r: np.ndarray, connected: np.ndarray, scatter: float, nu: int) -> tuple[int, int]:
    """The first and the stop of the points worth fitting: beyond ν, up to where the curve sinks into its noise."""
    first = 0
    while first < len(r) and r[first] <= nu:
        first += 1
    values = connected[first:]
    clear = _count_above(values, max(3 * scatter, 1e-4))
    if clear < _FEWEST_FITTED:
        return first, first
    strong = _count_above(values, min(_FIT_FLOOR, values[0] / 8))
    return first, first + min(clear, max(strong, _FEWEST_FITTED))


@loop
def fit_decay(L: int, r: np.ndarray, values: np.ndarray, noise: float) -> Decay:
    """An exponential with a free amplitude. ξ is NaN if the values do not halve, or decay too slowly for the ring.

    `noise` is the standard error of the values, which excuses that much of a bend.
    """
    count, failure = len(values), Decay(math.nan, math.nan, math.nan)
    if not count or _count_above(values, 0.0) < count or values[-1] > values[0] / 2:
        return failure
    middle = mean_log = spread = slope = bend = 0.0
    for at in range(count):
        middle, mean_log = middle + r[at] / count, mean_log + math.log(values[at]) / count
    for at in range(count):
        spread, slope = spread + (r[at] - middle) ** 2, slope + (r[at] - middle) * math.log(values[at])
    slope /= spread
    for at in range(count):
        bend = max(bend, abs(math.log(values[at]) - mean_log - slope * (r[at] - middle)) - 2 * noise / values[at])
    return Decay(-1 / slope, math.exp(mean_log - slope * middle), bend) if -slope * L > SHORTEST_RING else failure


@helper
def _count_above(values: np.ndarray, level: float) -> int:
    """How many values come before the first that is not above the level."""
    count = 0
    while count < len(values) and values[count] > level:
        count += 1
    return count

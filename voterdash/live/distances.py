"""Where and when a live run measures C(r). `length` is the size that its domains grow to."""

from __future__ import annotations

import math

import numpy as np

from ..analysis.profile import distances_for
from ..jit import helper
from ..model import Model
from ..networks.distances import ANY_PAIR

UNKNOWN_LENGTH = 1.0  # until it has been worked out
LONGEST_LEAD_IN = 2**25  # updates that a jump replays for the recent rows and for C(r): a fraction of a second
PASSED_SAMPLES = 40
_MOST_PASSED_SITES = 4 * 10**6  # in all of those samples
_FIRST_DOUBLING = 3


def distances_at(model: Model, length: float, t: float) -> np.ndarray:
    """The distances at which to measure C(r) at time t.

    They follow the domains' growth in steps of two, so that the axis mostly stands still.
    """
    if model.kind.along_links:
        return _along_links(model)
    return distances_for(model.L, reach_at(model.nu, length, t))


def all_distances(model: Model, length: float) -> np.ndarray:
    """Every distance that `distances_at` can give, in order."""
    if model.kind.along_links:
        return _along_links(model)
    doublings = range(_FIRST_DOUBLING, _FIRST_DOUBLING + model.L.bit_length())
    reaches = (_reach_for(model.nu, size) for size in (UNKNOWN_LENGTH, *(min(length, 2**power) for power in doublings)))
    return np.unique(np.concatenate([distances_for(model.L, reach) for reach in reaches]))


@helper
def reach_at(nu: int, length: float, t: float) -> float:
    """How far around a ring C(r) is measured at time t."""
    grown = 2.0 ** math.ceil(math.log2(max(2.0**_FIRST_DOUBLING, nu * math.sqrt(t))))
    return _reach_for(nu, min(length, grown))


@helper
def passing_moment(goal: int, L: int, index: int) -> int:
    """One of the `PASSED_SAMPLES` updates at which C(r) is sampled on a jump to `goal`. From the goal on, none is.

    They stand in for the frames over which a playing run averages C(r).
    """
    first, count = max(2 * goal // 3 + 1, goal - LONGEST_LEAD_IN), min(PASSED_SAMPLES, _MOST_PASSED_SITES // L)
    return int(first + index * ((goal - first) / count)) if index < count else goal


@helper
def _reach_for(nu: int, domain_size: float) -> float:
    return max(5 * domain_size, nu + 6.0)


def _along_links(model: Model) -> np.ndarray:
    """The distances off the ring, with the background in the place of r = 0.

    They never change, as finding the pairs takes a search.
    """
    return np.append(ANY_PAIR, np.arange(1, model.kind.reach + 1))

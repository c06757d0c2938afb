"""Where a live run measures C(r). `length` is the size that its domains grow to."""

from __future__ import annotations

import math

import numpy as np

from ..analysis.profile import distances_for
from ..model import Model
from ..networks.distances import ANY_PAIR

UNKNOWN_LENGTH = 1.0  # until it has been worked out
_FIRST_DOUBLING = 3


def distances_at(model: Model, length: float, t: float) -> np.ndarray:
    """The distances at which to measure C(r) at time t.

    They follow the domains' growth in steps of two, so that the axis mostly stands still.
    """
    if model.kind.along_links:
        return _along_links(model)
    grown = 2 ** math.ceil(math.log2(max(2**_FIRST_DOUBLING, model.nu * math.sqrt(t))))
    return _around(model, min(length, grown))


def all_distances(model: Model, length: float) -> np.ndarray:
    """Every distance that `distances_at` can give, in order."""
    if model.kind.along_links:
        return _along_links(model)
    sizes = (min(length, 2**power) for power in range(_FIRST_DOUBLING, _FIRST_DOUBLING + model.L.bit_length()))
    return np.unique(np.concatenate([_around(model, size) for size in (UNKNOWN_LENGTH, *sizes)]))


def _around(model: Model, size: float) -> np.ndarray:
    return distances_for(model.L, max(5 * size, model.nu + 6))


def _along_links(model: Model) -> np.ndarray:
    """The distances off the ring, with the background in the place of r = 0.

    They never change, as finding the pairs takes a search.
    """
    return np.append(ANY_PAIR, np.arange(1, model.kind.reach + 1))

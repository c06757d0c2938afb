"""The chances of all 2^w states of w adjacent sites, on an infinite annealed ring.

Site i is bit i of a state's number. A site near the window's edge has neighbours beyond it, so the window is continued
as a Markov chain: P(σ₀ … σ_w) = P(σ₀ … σ_{w−1}) P(σ₁ … σ_w)/P(σ₁ … σ_{w−1}). The same chain gives C(r) at any distance.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from ...jit import helper, kernel
from ...model import Model
from .closure import Closure
from .ring_rates import RingRates

_MOST_NEIGHBOURS = 4  # on each side
_WIDEST = 16
_FORGOTTEN = 1e-7  # the part of C(r) that is left out at far distances


class WindowEquation(Closure):
    """The equations of a window of an even `width` above 2ν.

    The far neighbours have the window's own magnetization, unless they are held at `far_magnetization`.
    """

    def __init__(self, rates: RingRates, width: int, far_magnetization: float = np.nan) -> None:
        self._series, self._nu, self._width, self._far = rates.series, rates.nu, width, far_magnetization
        self._mirrored, self._ups, self.spins, self.borders = _tables(width)
        self.stiffness = 1.1 * width * rates.quickest + 4

    def start(self, share: float) -> np.ndarray:
        return share**self._ups * (1 - share) ** (self._width - self._ups)

    def change(self, state: np.ndarray, tilt: float = 0.0) -> np.ndarray:
        return _change(state, self._series, self._nu, self._width, self._far, float(tilt), self._mirrored)

    def disagreement(self, state: np.ndarray, distances: np.ndarray) -> np.ndarray:
        apart = _disagreement(state, self._width, int(distances.max()))
        return apart[np.minimum(distances, len(apart) - 1)]


def widths(nu: int) -> range:
    """The windows' sizes, for this many neighbours on each side."""
    return range(2 * nu + 4, min(2 * nu + 12, _WIDEST) + 1, 2)


def why_not_annealed_ring(model: Model) -> str:
    return "" if model.kind.has_ring_formulas and not model.kind.is_drawn else "This network is not the annealed ring."


def why_too_wide(model: Model) -> str:
    return f"The infinite ring is solved up to ν = {_MOST_NEIGHBOURS}." if model.nu > _MOST_NEIGHBOURS else ""


@cache
def _tables(width: int) -> tuple[np.ndarray, ...]:
    """For each state: the number of its mirror image, its count of +1, its mean spin, and its share of walls."""
    bits = np.arange(2**width)[:, None] >> np.arange(width) & 1
    mirrored = (bits[:, ::-1] << np.arange(width)).sum(axis=1).astype(np.uint32)
    return mirrored, bits.sum(axis=1), 2 * bits.mean(axis=1) - 1, (bits[:, 1:] != bits[:, :-1]).mean(axis=1)


@kernel
def _change(
    chances: np.ndarray, series: np.ndarray, nu: int, width: int, far: float, tilt: float, mirrored: np.ndarray
) -> np.ndarray:
    """The ring looks the same in a mirror, so only the flips in the window's upper half are worked out."""
    size, half = len(chances), len(chances) // 2
    local = _local_rates(series, nu, chances[half:].sum() - chances[:half].sum() if np.isnan(far) else far, tilt)
    onward, rates, upper = _onward(chances), np.empty(size), np.zeros(size)
    for site in range(width // 2, width):
        if site + nu < width:
            run = 1 << site - nu
            for block in range(size // run):
                rates[block * run : (block + 1) * run] = local[block & len(local) - 1]
        else:  # the site before it, in the window that is one site further on
            ahead = rates[:half] + onward * (rates[half:] - rates[:half])
            for rest in range(half):
                rates[2 * rest] = rates[2 * rest + 1] = ahead[rest]
        bit = 1 << site
        for first in range(0, size, 2 * bit):
            for k in range(bit):
                down, up = np.uint64(first + k), np.uint64(first + bit + k)
                flow = chances[down] * rates[down] - chances[up] * rates[up]
                upper[down] -= flow
                upper[up] += flow
    for state in range(size):
        rates[state] = upper[state] + upper[mirrored[state]]
    return rates


@helper
def _local_rates(series: np.ndarray, nu: int, far: float, tilt: float) -> np.ndarray:
    """The rate at which the middle one of 2ν + 1 sites flips, for each of their states."""
    by_count, far = np.zeros(series.shape[:2]), min(max(far, -1.0), 1.0)
    before, polynomial = far, 1.0
    for order in range(series.shape[2]):
        for own in range(2):
            for against in range(2 * nu + 1):
                by_count[own, against] += series[own, against, order] * polynomial
        before, polynomial = polynomial, 2 * far * polynomial - before
    local = np.empty(2 << 2 * nu)
    for state in range(len(local)):
        own, against = state >> nu & 1, 0
        for site in range(2 * nu + 1):
            against += state >> site & 1 != own
        local[state] = by_count[own, against] * (1 - tilt if own else 1 + tilt)
    return local


@helper
def _onward(chances: np.ndarray) -> np.ndarray:
    """The chance that w − 1 sites are followed by +1, for each of their states."""
    half = len(chances) // 2
    onward = np.empty(half)
    for rest in range(half):
        down, up = abs(chances[rest]), abs(chances[np.uint64(half + rest)])  # rounding can take either below zero
        onward[rest] = (up + 1e-150) / (down + up + 2e-150)
    return onward


@kernel
def _disagreement(chances: np.ndarray, width: int, farthest: int) -> np.ndarray:
    """(1 − C(r))/2 from r = 0, up to `farthest` or until it no longer changes."""
    half, onward = len(chances) // 2, _onward(chances)
    apart, share = np.zeros(max(farthest + 1, width)), chances[half:].sum()
    # The chance of each state of w − 1 sites, together with +1 at the origin. It begins with the sites 1 to w − 1.
    joint, everyone = chances[1::2].copy(), chances[::2] + chances[1::2]
    for r in range(1, len(apart)):
        following = np.empty(half)
        left = 0.0
        for rest in range(half // 2):
            down, up = np.uint64(2 * rest), np.uint64(2 * rest + 1)
            apart[r] += 2 * joint[down]
            left += abs(joint[down] - share * everyone[down]) + abs(joint[up] - share * everyone[up])
            rising = joint[down] * onward[down] + joint[up] * onward[up]
            following[rest], following[np.uint64(half // 2 + rest)] = joint[down] + joint[up] - rising, rising
        if left < _FORGOTTEN or r > 100 * width:
            return apart[: r + 1]
        joint = following
    return apart

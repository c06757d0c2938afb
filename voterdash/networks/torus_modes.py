"""The modes of a plain torus in d dimensions, where γ_k = 2 − (2/d) Σ_a cos k_a and r counts links.

A million modes are too many to sum for every s. But 1/(s + γ) is smooth in ln γ, so it is interpolated between a
few hundred rates, and each mode hands its weight to the rates around it, once. Modes that differ only in the signs or
the order of their components are taken together.

Nothing here allocates memory, as it is compiled for the browser too.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..jit import helper, loop

_WIDTH, _ORDER = 0.5, 12  # of each piece of ln γ, and its Chebyshev nodes: good to about 1e-12
_ANGLES = np.pi * (np.arange(_ORDER) + 0.5) / _ORDER
_PLACES, _BARYCENTRIC = (1 - np.cos(_ANGLES)) / 2, (-1.0) ** np.arange(_ORDER) * np.sin(_ANGLES)
WORK_ROWS = 6


class Torus(NamedTuple):
    side: int
    dimensions: int  # 2 or 3


@loop
def list_torus_links(side: int, L: int, links: np.ndarray) -> None:
    """Fill `links` (dL, 2) with each site's link to the next along the rows, then along the columns, and so on."""
    stride = 1
    for first in range(0, len(links), L):
        for site in range(L):
            is_last = site // stride % side == side - 1
            links[first + site, 0], links[first + site, 1] = site, site + stride * (1 - side if is_last else 1)
        stride *= side


@helper
def lowest_torus_rate(torus: Torus) -> float:
    """The smallest γ_k above γ_0."""
    return _rate_along(torus, 1)


@helper
def count_torus_rates(torus: Torus) -> int:
    """The length of the lists that `add_torus_modes` fills."""
    return _ORDER * (int(math.log(4.001 / lowest_torus_rate(torus)) / _WIDTH) + 1)


@loop
def add_torus_modes(
    torus: Torus,
    first: int,
    cosines: np.ndarray,
    work: np.ndarray,
    rates: np.ndarray,
    weights: np.ndarray,
    drops: np.ndarray,
) -> None:
    """Add the modes whose largest component is 2π·first/side to the lists of `Modes`, which begin as zeros.

    Call it for each `first` from 0 to side // 2, in order. It keeps (side,) `cosines`, and `work` has `WORK_ROWS` rows
    as long as `drops`, or 12 if that is more.
    """
    side, lowest = torus.side, lowest_torus_rate(torus)
    origin, axis, line, plane, space, shares = work[0], work[1], work[2], work[3], work[4], work[5]
    if first == 0:
        for step in range(side):
            cosines[step] = math.cos(2 * math.pi * step / side)
        for node in range(len(rates)):
            rates[node] = lowest * math.exp(_WIDTH * (node // _ORDER + _PLACES[node % _ORDER]))
    _along_axis(cosines, first, line)
    for second in range(first + 1):
        _convolve(line, _along_axis(cosines, second, axis), plane)
        for third in range(second + 1 if torus.dimensions == 3 else 1):
            sums = _convolve(plane, _along_axis(cosines, third, axis), space) if torus.dimensions == 3 else plane
            if first == 0:  # whose sums of cosines count the sites at each distance
                for r in range(len(origin)):
                    origin[r] = sums[r]
                return
            rate = _rate_along(torus, first) + _rate_along(torus, second) + _rate_along(torus, third)
            weight = _count_alike(torus, first, second, third) / side**torus.dimensions
            node = _share_out(max(math.log(rate / lowest), 0.0) / _WIDTH, weight, shares[:_ORDER])
            for at in range(_ORDER):
                weights[node + at] += shares[at]
            for r in range(len(drops)):
                drop = 1 - sums[r] / origin[r]
                for at in range(_ORDER):
                    drops[r, node + at] += drop * shares[at]


@helper
def _rate_along(torus: Torus, step: int) -> float:
    return 4 / torus.dimensions * math.sin(math.pi * step / torus.side) ** 2


@helper
def _images(side: int, step: int) -> int:
    """How many places along an axis are so many steps away."""
    return 0 if 2 * step > side else 1 if step == 0 or 2 * step == side else 2


@helper
def _count_alike(torus: Torus, first: int, second: int, third: int) -> int:
    """How many modes have these components, in any order and with any signs. They must be in falling order."""
    signs = _images(torus.side, first) * _images(torus.side, second) * _images(torus.side, third)
    if torus.dimensions == 2:
        return signs * (1 if first == second else 2)
    return signs * (1 if first == third else 3 if first == second or second == third else 6)


@helper
def _along_axis(cosines: np.ndarray, mode: int, out: np.ndarray) -> np.ndarray:
    """Σ cos(kx) over the places x along one axis at each distance."""
    phase = 0
    for r in range(len(out)):
        out[r] = _images(len(cosines), r) * cosines[phase]
        phase += mode if phase + mode < len(cosines) else mode - len(cosines)
    return out


@helper
def _convolve(left: np.ndarray, right: np.ndarray, out: np.ndarray) -> np.ndarray:
    """The sums of cosines with one more axis, as distances along the axes add."""
    out[:] = 0
    for r in range(len(out)):
        further = out[r:]
        for step in range(len(further)):
            further[step] += left[r] * right[step]
    return out


@helper
def _share_out(place: float, weight: float, shares: np.ndarray) -> int:
    """Divide a weight among the nodes of one piece, by Lagrange's interpolation. Returns the first of those nodes."""
    piece, total = int(place), 0.0
    for at in range(_ORDER):
        offset = place - piece - _PLACES[at]
        shares[at] = _BARYCENTRIC[at] / (offset if offset else 1e-100)
        total += shares[at]
    for at in range(_ORDER):
        shares[at] *= weight / total
    return _ORDER * piece

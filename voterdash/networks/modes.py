"""What a network whose sites are all alike tells the theory.

The difference between two sites performs a random walk, whose Fourier modes k decay at the rates γ_k. Everything
exact follows from G(r, s) = (1/L) Σ_k cos(k·r)/(s + γ_k).
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..jit import helper, loop
from .distances import ANY_PAIR
from .ring_modes import SMALL_RING, Ring, list_ring_modes, lowest_ring_rate, ring_of, sum_ring_modes
from .torus_modes import WORK_ROWS, Torus, add_torus_modes, count_torus_rates, lowest_torus_rate

_NO_RING, _NO_TORUS = Ring(0.0, 0, 0.0, 0.0), Torus(0, 0)


class Modes(NamedTuple):
    """The modes other than k = 0. They are listed, except on a long ring, which sums them in closed form."""

    L: float
    ring: Ring  # The network is one of these two, and the other has zeros.
    torus: Torus
    rates: np.ndarray  # (N,)
    weights: np.ndarray  # (N,): the part of each rate in G(0, s)
    drops: np.ndarray  # (R, N): and in G(0, s) − G(r, s), for r from 0 on
    slowest_rate: float  # the smallest x > 0 with G(0, −x) = 0, which is 1/τ

    def reaching(self, distances: np.ndarray) -> Modes:
        """The modes with `drops` for these distances. A ring's serve for all."""
        return modes_of_torus(self.torus, int(distances.max(initial=1))) if self.torus.side else self

    def work_for(self, distances: np.ndarray) -> np.ndarray:
        """The room that `fill_apart` needs."""
        return np.empty(len(distances) + len(self.rates) + 2 * self.ring.nu, complex)


@lru_cache(maxsize=256)
def modes_of_ring(L: int, p: float, nu: int) -> Modes:
    ring, count = ring_of(L, p, nu), L - 1 if L <= SMALL_RING else 0
    lists = np.empty(count), np.empty(count), np.empty((count + 1, count))
    list_ring_modes(ring, *lists)
    return _completed(Modes(float(L), ring, _NO_TORUS, *lists, math.nan), lowest_ring_rate(ring))


@lru_cache(maxsize=16)
def modes_of_torus(torus: Torus, reach: int = 1) -> Modes:
    """The modes of a torus, for the distances up to `reach`."""
    count, rows = count_torus_rates(torus), min(reach, torus.dimensions * (torus.side // 2)) + 1
    lists = np.zeros(count), np.zeros(count), np.zeros((rows, count))
    cosines, work = np.empty(torus.side), np.empty((WORK_ROWS, max(rows, 12)))
    for first in range(torus.side // 2 + 1):
        add_torus_modes(torus, first, cosines, work, *lists)
    return _completed(
        Modes(float(torus.side**torus.dimensions), _NO_RING, torus, *lists, math.nan), lowest_torus_rate(torus)
    )


def _completed(modes: Modes, lowest_rate: float) -> Modes:
    none = np.empty(0)
    return modes._replace(slowest_rate=find_slowest_rate(modes, lowest_rate, none, modes.work_for(none)))


@loop
def find_slowest_rate(modes: Modes, lowest_rate: float, no_distances: np.ndarray, work: np.ndarray) -> float:
    """`Modes.slowest_rate`, by bisection. It lies between the two lowest poles, which are 0 and `lowest_rate`."""
    low, high = lowest_rate / modes.L / 4, 0.9 * lowest_rate
    for _ in range(60):
        middle = math.sqrt(low * high)
        # A hair off the real axis, where the ring's closed form has a removable singularity.
        if fill_apart(modes, -middle * (1 - 1e-10j), no_distances, work).real < 0:
            low = middle
        else:
            high = middle
    return low


@helper
def fill_apart(modes: Modes, s: complex, distances: np.ndarray, work: np.ndarray) -> complex:
    """Put 1 − G(r, s)/G(0, s) at the front of `work`, or NaN where no pair is r apart. Returns G(0, s)."""
    L, drops, rest = modes.L, work[: len(distances)], work[len(distances) :]
    if len(modes.rates):
        at_origin = _sum_listed_modes(modes, s, distances, rest, drops)
    else:
        at_origin = sum_ring_modes(modes.ring, s, distances, rest, drops)
    scale = 1 / at_origin
    for at in range(len(distances)):
        if distances[at] == ANY_PAIR:  # in the mean over all pairs, only the mode k = 0 is left of G(r, s)
            drops[at] = (at_origin - 1 / (L * s)) * L / (L - 1)
        drops[at] *= scale
    return at_origin


@helper
def _sum_listed_modes(modes: Modes, s: complex, distances: np.ndarray, terms: np.ndarray, drops: np.ndarray) -> complex:
    """As `sum_ring_modes`."""
    at_origin = 1 / (modes.L * s)
    for mode in range(len(modes.rates)):
        terms[mode] = 1 / (s + modes.rates[mode])
        at_origin += modes.weights[mode] * terms[mode]
    for at in range(len(distances)):
        r = distances[at] % modes.L if modes.ring.nu else distances[at]
        real = imaginary = math.nan
        if 0 <= r < len(modes.drops):
            parts, real, imaginary = modes.drops[int(r)], 0.0, 0.0
            for mode in range(len(parts)):
                real, imaginary = real + parts[mode] * terms[mode].real, imaginary + parts[mode] * terms[mode].imag
        drops[at] = complex(real, imaginary)
    return at_origin

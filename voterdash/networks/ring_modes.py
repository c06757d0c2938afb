"""The modes of the annealed ring, summed at a cost that does not depend on L. With k = 2πn/L,

    γ_0 = 0,    γ_k = 2bL + 8(a − b) Σ_{j=1..ν} sin²(jk/2).

As γ_k is a polynomial of degree ν in y = sin²(k/2), partial fractions split G into ν sums, one per root
y = −sinh²(λ/2), each in closed form:

    (1/L) Σ_k cos(kr)/(sin²(k/2) − y) = 2 (e^{−λr} + e^{−λ(L−r)}) / (sinh λ (1 − e^{−λL})).

Nothing here allocates memory, as it is compiled for the browser too.
"""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

import numpy as np

from ..jit import helper, loop

# Up to here the modes are summed one by one: the polynomial vanishes when a tiny ring is a complete graph.
SMALL_RING = 64
_MOST_ROUNDS = 200  # of the search for the roots, which takes about ten


class Ring(NamedTuple):
    """An annealed ring, whose L may be infinite."""

    L: float
    nu: int
    gap: float  # 2bL
    stiffness: float  # 8(a − b)


@helper
def shortcut_probability(L: float, p: float, nu: int) -> float:
    """q, the chance that an annealed update copies a far site. L may be infinite.

    A site with n shortcuts uses one with probability n/(2ν + n), and n is binomial (Poisson at L = ∞).
    Summing that directly stays exact at tiny p, where the paper's closed forms and 1 − 2νa both cancel.
    """
    far_sites = L - 1 - 2 * nu
    if p == L:
        return far_sites / (L - 1)
    n, weight, weights, used = 0, 1.0, 0.0, 0.0  # the weights are relative to that of n = 0
    while n < far_sites and weight > 1e-20 * weights:
        n += 1
        weight *= p / n if math.isinf(L) else (far_sites - n + 1) / n * p / (L - p)
        weights += weight
        used += weight * n / (2 * nu + n)
    return used / (1 + weights)


@helper
def ring_of(L: float, p: float, nu: int) -> Ring:
    q = shortcut_probability(L, p, nu)
    a, b = (1 - q) / (2 * nu), q / (L - 1 - 2 * nu)
    return Ring(float(L), nu, 2 * q + 2 * b * (1 + 2 * nu), 8 * (a - b))  # 2bL in a form that holds at L = ∞


@helper
def lowest_ring_rate(ring: Ring) -> float:
    """The smallest γ_k above γ_0."""
    lowest = math.inf
    for n in range(1, int(min(ring.L // 2, SMALL_RING)) + 1):
        lowest = min(lowest, _rate(ring, n))
    return lowest


@loop
def list_ring_modes(ring: Ring, rates: np.ndarray, weights: np.ndarray, drops: np.ndarray) -> None:
    """Fill in the lists of `Modes` for a small ring: L − 1 modes, at L distances."""
    for mode in range(len(rates)):
        rates[mode], weights[mode] = _rate(ring, mode + 1), 1 / ring.L
        for r in range(len(drops)):
            drops[r, mode] = 2 * math.sin(math.pi * (mode + 1) * r / ring.L) ** 2 / ring.L


@helper
def sum_ring_modes(ring: Ring, s: complex, distances: np.ndarray, work: np.ndarray, drops: np.ndarray) -> complex:
    """Return G(0, s), and fill `drops` with G(0, s) − G(r, s). `work` holds 2ν complex numbers."""
    L = ring.L
    weights, decays = find_exponentials(ring, s, work)
    at_origin = ring.gap / (L * s) / (s + ring.gap)  # the polynomial gives 2bL where γ_0 is 0
    drops[:] = 0
    for root in range(ring.nu):
        decay = decays[root]
        around = _expm1(-decay * L)
        weight = -weights[root] / around
        at_origin += weight * (2 + around)
        for at in range(len(distances)):
            r = distances[at] % L
            drops[at] += weight * _expm1(-decay * r) * _expm1(-decay * (L - r))
    return at_origin


@helper
def find_exponentials(ring: Ring, s: complex, work: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The weight and the decay constant λ of each root, as two parts of `work`."""
    weights, roots = work[: ring.nu], work[ring.nu : 2 * ring.nu]
    _find_roots((s + ring.gap) / ring.stiffness, roots)
    for index in range(ring.nu):
        slope = _dispersion(ring.nu, roots[index])[1]
        roots[index] = decay = 2 * cmath.asinh(cmath.sqrt(-roots[index]))
        weights[index] = 2 / (ring.stiffness * slope * cmath.sinh(decay))
    return weights, roots


@helper
def _find_roots(offset: complex, roots: np.ndarray) -> None:
    """All y at which the dispersion is −offset, by Aberth's method. A root near zero gets its relative accuracy."""
    nu = len(roots)
    radius = 0.6 + (abs(offset) / 4.0 ** (nu - 1)) ** (1 / nu)
    for index in range(nu):
        roots[index] = 0.5 + radius * cmath.exp(1j * (2 * math.pi * index / nu + 0.4))
    for _ in range(_MOST_ROUNDS):
        is_settled = True
        for index in range(nu):
            value, slope = _dispersion(nu, roots[index])
            newton, repulsion = (value + offset) / slope, 0j
            for other in range(nu):
                if other != index:
                    repulsion += 1 / (roots[index] - roots[other])
            roots[index] -= newton / (1 - newton * repulsion)
            is_settled &= abs(newton) <= 1e-9 * abs(roots[index])  # which the step has at least squared
        if is_settled:
            return


@helper
def _dispersion(nu: int, y: complex) -> tuple[complex, complex]:
    """Σ_j sin²(jk/2) as a function of y = sin²(k/2), and its derivative, by Chebyshev's recurrence."""
    before, term, slope_before, slope = 0j, y, 0j, 1 + 0j
    total, total_slope, twice_cosine = term, slope, 2 - 4 * y
    for _ in range(nu - 1):
        slope_before, slope = slope, 2 - 4 * term + twice_cosine * slope - slope_before
        before, term = term, 2 * y + twice_cosine * term - before
        total, total_slope = total + term, total_slope + slope
    return total, total_slope


@helper
def _rate(ring: Ring, n: int) -> float:
    """γ_k of the mode k = 2πn/L."""
    squares = 0.0
    for j in range(1, ring.nu + 1):
        squares += math.sin(math.pi * n * j / ring.L) ** 2
    return ring.gap + ring.stiffness * squares


@helper
def _expm1(z: complex) -> complex:
    """e^z − 1, with its relative accuracy near zero."""
    if z.real < -40:
        return -1 + 0j
    grown, sine, cosine = math.expm1(z.real), math.sin(z.imag / 2), math.cos(z.imag / 2)
    return complex(grown - 2 * sine * sine * (1 + grown), 2 * sine * cosine * (1 + grown))

"""The closed forms as kernels. None allocates memory, as they are compiled for the browser too.

`closed_form.py`, `annealed.py` and `complete.py` derive them, and say where they hold. Laplace transforms are inverted
along a Talbot contour, with the constants of Trefethen, Weideman and Schmelzer.
"""

from __future__ import annotations

import cmath
import math
from typing import Any, NamedTuple

import numpy as np

from ..jit import helper, loop
from ..networks.modes import Modes, fill_apart
from ..networks.ring_modes import find_exponentials, ring_of, shortcut_probability

_EARLIEST = 1e-15  # before this nothing has changed in double precision
_NODES = 24
_angle = (np.arange(_NODES // 2) + 0.5) * 2 * np.pi / _NODES  # the lower half mirrors these
_tangent = 0.5017 / np.tan(0.6407 * _angle) - 0.5017 * 0.6407 * _angle / np.sin(0.6407 * _angle) ** 2 + 0.2645j
_CONTOUR = _NODES * (0.5017 * _angle / np.tan(0.6407 * _angle) - 0.6122 + 0.2645j * _angle)
_WEIGHTS = 2 * np.exp(_CONTOUR) * _tangent


@loop
def fill_disagreement(
    modes: Modes, noise: float, bias: float, distances: np.ndarray, times: np.ndarray, work: np.ndarray, out: np.ndarray
) -> None:
    """Fill `out` (T, R) with 1 − C(r, t) after a random start whose mean opinion has the square `bias`."""
    copying, rate = _copying_share(noise), modes.slowest_rate
    for index in range(len(times)):
        t, row = max(times[index], _EARLIEST), out[index]
        row[:] = 0
        if noise:
            _add_inverse(modes, t, 2 * noise, copying, 0.0, 1.0, distances, work, row)
        if memory := -bias * math.exp(-2 * noise * t) if noise else 1 - bias:
            # The final decay of D₀ is factored out, so that the far tail keeps its relative accuracy.
            t = min(max(copying * t, _EARLIEST), 800 / rate)  # exp(−800) is already zero
            _add_inverse(modes, t, -rate, 1.0, -rate, memory * math.exp(-rate * t), distances, work, row)
        for at in range(len(row)):
            if not modes.ring.nu and distances[at] >= len(modes.drops):
                row[at] = math.nan
            elif times[index]:
                row[at] = min(max(row[at], 0.0), 1.0)
            else:
                row[at] = 1 - bias if distances[at] % modes.L else 0.0


@helper
def _add_inverse(
    modes: Modes,
    t: float,
    shift: float,
    scale: float,
    pole_shift: float,
    factor: float,
    distances: np.ndarray,
    work: np.ndarray,
    row: np.ndarray,
) -> None:
    """Add `factor` times the inverse transform of (1 − G(r, σ)/G(0, σ))/(s + pole_shift), at σ = (s + shift)/scale."""
    for node in range(len(_CONTOUR)):
        fill_apart(modes, (_CONTOUR[node] / t + shift) / scale, distances, work)
        weight = factor * _WEIGHTS[node] / (_CONTOUR[node] + pole_shift * t)
        for at in range(len(row)):
            row[at] += (weight * work[at]).imag


@helper
def settling_time_of(slowest_rate: float, noise: float) -> float:
    """The τ with which n_A and C(r) settle, from `Modes.slowest_rate`."""
    return 1 / (2 * noise + (1 - noise) * slowest_rate)


@loop
def fill_stationary(
    p: float, nu: int, noise: float, bias: float, distances: np.ndarray, work: np.ndarray, out: np.ndarray
) -> None:
    """Fill `out` with C(r) on the plateau of an infinite annealed ring. `work` holds 2ν complex numbers."""
    ring, background = ring_of(math.inf, p, nu), 0.0 if noise else bias
    if ring.gap + noise < 1e-100:
        out[:] = 1
        return
    weights, decays = find_exponentials(ring, complex(2 * noise / _copying_share(noise)), work)
    for at in range(len(distances)):
        green, at_origin = 0j, 0j
        for root in range(nu):
            green += weights[root] * cmath.exp(-decays[root] * distances[at])
            at_origin += weights[root]
        out[at] = background + (1 - background) * (green / at_origin).real


@helper
def decay_length(p: float, nu: int, noise: float, continuum: bool) -> float:
    """ξ of the infinite annealed ring: that of the lattice, or else of the paper's continuum limit."""
    if noise == 1:
        return 0.0
    q = shortcut_probability(math.inf, p, nu)
    escape = (q + noise / (1 - noise)) * 2 * nu / (1 - q)
    if escape == 0:
        return math.inf
    smooth = math.sqrt(escape) / math.sqrt(nu * (nu + 1) * (2 * nu + 1) / 6)
    if continuum or smooth < 1e-9:
        return 1 / smooth
    # Newton's steps from above never overshoot the root of Σ_j 4 sinh²(jx/2) − escape, which is convex.
    x, step = min(smooth, 2 * math.asinh(math.sqrt(escape) / 2) / nu), math.inf
    while step > 1e-12 * x:
        excess, slope = -escape, 0.0
        for j in range(1, nu + 1):
            excess, slope = excess + 4 * math.sinh(j * x / 2) ** 2, slope + 2 * j * math.sinh(j * x)
        step = excess / slope
        x -= step
    return 1 / x


@helper
def _copying_share(noise: float) -> float:
    """1 − ε, kept above zero so that pure noise needs no formula of its own."""
    return max(1 - noise, 1e-16)


class Crowd(NamedTuple):
    """A start on the complete graph."""

    L: int
    noise: float
    free: int  # F, the voters who are no zealots
    pull: float  # Z, the sum of the zealots' spins
    mean: float  # of a free voter's spin
    correlation: float  # of two of them


@helper
def crowd_rates(crowd: Crowd) -> tuple[float, float, float]:
    """λ, μ and the relaxation time. The rates are written without differences of nearly equal numbers."""
    L, F, noise = crowd.L, crowd.free, crowd.noise
    of_spins, of_pairs = (L - F + noise * (F - 1)) / (L - 1), 2 * (L - F + 1 + noise * (F - 2)) / (L - 1)
    return of_spins, of_pairs, 1 / min(of_pairs if F == L else of_spins, 2.0) if F else 1.0


@helper
def crowd_means(crowd: Crowd, spin_mode: Any, pair_mode: Any) -> tuple[Any, Any]:
    """The sum of 1 − C over all i and j, and the magnetization, when the two modes have decayed to these shares."""
    L, F, Z, a = crowd.L, crowd.free, crowd.pull, (1 - crowd.noise) / (crowd.L - 1)
    of_spins, of_pairs, _ = crowd_rates(crowd)
    final_m = a * Z / of_spins if Z else 0.0
    final_c = 2 * a * (1 + Z * final_m) / of_pairs
    driven = 2 * a * Z * (crowd.mean - final_m) / (of_pairs - of_spins)
    m = final_m + (crowd.mean - final_m) * spin_mode
    c = final_c + driven * spin_mode + (crowd.correlation - final_c - driven) * pair_mode
    return F * (F - 1) * (1 - c) + 2 * F * (L - F - Z * m) + (L - F) ** 2 - Z**2, (F * m + Z) / L

"""Exact results for the annealed ring.

Trace two opinions back in time: they agree if their paths meet before noise strikes either. So

    C(r, t) = 1 − D(r, t) + m₀² e^{−2εt} D₀(r, (1 − ε)t),

where D has the Laplace transform (1 − G(r, σ)/G(0, σ))/s with σ = (s + 2ε)/(1 − ε), D₀ is D without noise,
and m₀ = 2·up_fraction − 1.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..model import Model
from ..networks.ring_modes import ring
from .laplace import invert
from .pair_equation import ExactMeans
from .validity import require

Transform = Callable[[np.ndarray], np.ndarray]

_EARLIEST = 1e-15  # before this nothing has changed in double precision
_TIMES_AT_ONCE = 200_000  # bounds the memory of a long request, counted in (t, r) pairs


def correlation_length(model: Model, continuum: bool = False) -> float:
    """ξ for L → ∞: on the lattice, or in the paper's continuum limit. Infinite on a quiet plain ring."""
    from scipy.optimize import brentq

    require(model)
    if model.noise == 1:
        return 0.0
    infinite = ring(math.inf, model.p, model.nu)
    escape = (infinite.q + model.noise / (1 - model.noise)) / infinite.a
    if escape == 0:
        return math.inf
    j = np.arange(1, model.nu + 1)
    smooth = math.sqrt(escape) / math.sqrt(np.sum(j**2))
    if continuum or smooth < 1e-9:
        return 1 / smooth
    highest = 1.01 * min(smooth, 2 * math.asinh(math.sqrt(escape) / 2))
    return 1 / brentq(lambda x: np.sum(4 * np.sinh(j * x / 2) ** 2) - escape, 0, highest, xtol=1e-300)


def stationary_correlation(model: Model, r: ArrayLike) -> Any:
    """C(r) on the plateau, for L → ∞."""
    require(model)
    return _stationary(model, _distances(r))[()]


def plateau(model: Model) -> float:
    """n_A on the plateau, for L → ∞."""
    require(model)
    return float(1 - _stationary(model, np.ones(1))[0]) / 2


def relaxation_time(model: Model) -> float:
    """τ: n_A approaches its final value as exp(−t/τ)."""
    require(model)
    return 1 / (2 * model.noise + (1 - model.noise) * ring(model.L, model.p, model.nu).slowest_rate)


def active_bonds(model: Model, t: ArrayLike) -> Any:
    """The mean of n_A(t), exact at finite L. Has the shape of t."""
    require(model)
    return _disagreement(model, 1, t) / 2


def correlation(model: Model, r: ArrayLike, t: ArrayLike) -> Any:
    """The mean of C(r, t), exact at finite L. Has the shape t.shape + r.shape."""
    require(model)
    return 1 - _disagreement(model, r, t)


def curves(model: Model, r: np.ndarray, t: np.ndarray) -> ExactMeans:
    """All that the pair equation gives, in closed form. ⟨m²⟩ is the mean of C(r, t) over all r."""
    require(model)
    apart = _table(model, ring(model.L, model.p, model.nu).mean_disagreement, np.maximum(t, _EARLIEST))[:, 0]
    magnetization = (2 * model.up_fraction - 1) * np.exp(-model.noise * t)
    return ExactMeans(_disagreement(model, r, t) / 2, magnetization, np.clip(1 - apart, 0, 1))


def _stationary(model: Model, r: np.ndarray) -> np.ndarray:
    infinite = ring(math.inf, model.p, model.nu)
    if infinite.q + model.noise < 1e-100:
        return np.ones(r.shape)
    shape = infinite.stationary_correlation(r, 2 * model.noise / _copying(model))
    background = 0 if model.noise else _bias(model)
    return background + (1 - background) * shape


def _disagreement(model: Model, r: ArrayLike, t: ArrayLike) -> Any:
    """1 − C(r, t)."""
    distances, times = _distances(r), np.asarray(t, float)
    if (bad := times[~(np.isfinite(times) & (times >= 0))]).size:
        raise ValueError(f"t = {bad[0]} is not allowed: it must be a finite number from 0 up.")
    flat_r, flat_t = distances.ravel() % model.L, np.maximum(times.ravel(), _EARLIEST)
    parts = np.array_split(flat_t, 1 + flat_t.size * max(flat_r.size, 64) // _TIMES_AT_ONCE)
    apart = partial(ring(model.L, model.p, model.nu).disagreement, flat_r)
    table = np.concatenate([_table(model, apart, part) for part in parts])
    table[times.ravel() == 0] = (flat_r != 0) * (1 - _bias(model))
    return np.clip(table, 0, 1).reshape(times.shape + distances.shape)[()]


def _table(model: Model, apart: Transform, t: np.ndarray) -> np.ndarray:
    """1 − C, where `apart` gives 1 − G(r, s)/G(0, s) at the distances that are wanted."""
    noise, copying = model.noise, _copying(model)
    if not noise:
        return (1 - _bias(model)) * _not_yet_met(model, apart, t)
    unbiased = invert(lambda s: apart((s + 2 * noise) / copying) / s[..., None], t)
    if not _bias(model):
        return unbiased
    memory = _bias(model) * np.exp(-2 * noise * t)[:, None]
    return unbiased - memory * _not_yet_met(model, apart, np.maximum(copying * t, _EARLIEST))


def _not_yet_met(model: Model, apart: Transform, t: np.ndarray) -> np.ndarray:
    """D₀(r, t). The final decay is factored out first, so that the far tail keeps its relative accuracy."""
    rate = ring(model.L, model.p, model.nu).slowest_rate
    t = np.minimum(t, 800 / rate)  # exp(−800) is already zero
    undecayed = invert(lambda s: apart(s - rate) / (s - rate)[..., None], t)
    return undecayed * np.exp(-rate * t)[:, None]


def _bias(model: Model) -> float:
    return (2 * model.up_fraction - 1) ** 2


def _copying(model: Model) -> float:
    """1 − ε, kept above zero so that pure noise needs no formula of its own."""
    return max(1 - model.noise, 1e-16)


def _distances(r: ArrayLike) -> np.ndarray:
    distances = np.asarray(r, float)
    if (bad := distances[~(np.isfinite(distances) & (distances == np.round(distances)))]).size:
        raise ValueError(f"r = {bad[0]} is not allowed: it must be a whole number of sites.")
    return np.abs(distances)

"""The annealed ring's exact results, and its formulas for L → ∞."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..model import Model
from ..networks.ring_modes import ring
from . import closed_form
from .closed_form import bias, copying_share
from .validity import require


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
    return closed_form.relaxation_time(model, ring(model.L, model.p, model.nu))


def active_bonds(model: Model, t: ArrayLike) -> Any:
    """The mean of n_A(t), exact at finite L. Has the shape of t."""
    require(model)
    return _disagreement(model, 1, t) / 2


def correlation(model: Model, r: ArrayLike, t: ArrayLike) -> Any:
    """The mean of C(r, t), exact at finite L. Has the shape t.shape + r.shape."""
    require(model)
    return 1 - _disagreement(model, r, t)


def _disagreement(model: Model, r: ArrayLike, t: ArrayLike) -> Any:
    return closed_form.disagreement(model, ring(model.L, model.p, model.nu), _distances(r), t)


def _stationary(model: Model, r: np.ndarray) -> np.ndarray:
    infinite = ring(math.inf, model.p, model.nu)
    if infinite.q + model.noise < 1e-100:
        return np.ones(r.shape)
    shape = infinite.stationary_correlation(r, 2 * model.noise / copying_share(model))
    background = 0 if model.noise else bias(model)
    return background + (1 - background) * shape


def _distances(r: ArrayLike) -> np.ndarray:
    distances = np.asarray(r, float)
    if (bad := distances[~(np.isfinite(distances) & (distances == np.round(distances)))]).size:
        raise ValueError(f"r = {bad[0]} is not allowed: it must be a whole number of sites.")
    return np.abs(distances)

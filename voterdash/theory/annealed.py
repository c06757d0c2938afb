"""The annealed ring's exact results, and its formulas for L → ∞."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..model import Model
from ..networks.modes import modes_of_ring
from . import closed_form
from .annealing import annealed_ring
from .closed_form import bias, why_voters_differ
from .formulas import decay_length, fill_stationary
from .theory import NotApplicable, unknown_parameter, why_not_voter_law

_QUENCHED = (
    "A quenched graph has no closed form. `solve` is exact for it. "
    'For the annealed approximation, give the same model with topology="annealed".'
)


def annealed_counterpart(model: Model) -> Model | None:
    """The annealed ring whose formulas apply to `model`, at least as an approximation. None if they do not."""
    return None if why_no_counterpart(model) else annealed_ring(model)


def why_no_counterpart(model: Model) -> str:
    """A sentence on why the annealed ring's formulas are not even an approximation for `model`, or nothing."""
    if reason := unknown_parameter(model) or why_not_voter_law(model):
        return reason
    if not model.kind.has_ring_formulas:
        return f"The closed forms are those of the ring, not of a {model.topology} network. `solve` is exact for any."
    return why_voters_differ(model)


def has_formulas(model: Model) -> bool:
    """Whether the annealed ring's formulas are exact for `model`."""
    return not (model.kind.is_drawn or why_no_counterpart(model))


def correlation_length(model: Model, continuum: bool = False) -> float:
    """The correlation length ξ of the annealed ring for L → ∞, in sites. Infinite without shortcuts and noise.

    It is that of the lattice, or with `continuum` the paper's continuum limit. Like every function here, it raises
    `NotApplicable` unless `model` is an annealed ring with a random start, and no zealots or chosen opinions.
    """
    _require_formulas(model)
    return decay_length(model.p, model.nu, model.noise, continuum)


def stationary_correlation(model: Model, r: ArrayLike) -> Any:
    """C(r) on the plateau of an annealed ring, for L → ∞, in the shape of the whole numbers r.

    Raises `NotApplicable` for any other model.
    """
    _require_formulas(model)
    return _stationary(model, _distances(r))[()]


def plateau(model: Model) -> float:
    """n_A on the plateau of an annealed ring, for L → ∞. Raises `NotApplicable` for any other model."""
    _require_formulas(model)
    return float(1 - _stationary(model, np.ones(1))[0]) / 2


def relaxation_time(model: Model) -> float:
    """The τ with which n_A of an annealed ring settles as exp(−t/τ). Raises `NotApplicable` for any other model."""
    _require_formulas(model)
    return closed_form.relaxation_time(model, modes_of_ring(model.L, model.p, model.nu))


def active_bonds(model: Model, t: ArrayLike) -> Any:
    """The exact mean n_A(t) of an annealed ring, in the shape of t. Raises `NotApplicable` for any other model."""
    _require_formulas(model)
    return _disagreement(model, 1, t) / 2


def correlation(model: Model, r: ArrayLike, t: ArrayLike) -> Any:
    """The exact mean C(r, t) of an annealed ring, in the shape t.shape + r.shape.

    Raises `NotApplicable` for any other model.
    """
    _require_formulas(model)
    return 1 - _disagreement(model, r, t)


def _require_formulas(model: Model) -> None:
    if not has_formulas(model):
        raise NotApplicable(why_no_counterpart(model) or _QUENCHED)


def _disagreement(model: Model, r: ArrayLike, t: ArrayLike) -> Any:
    return closed_form.disagreement(model, modes_of_ring(model.L, model.p, model.nu), _distances(r), t)


def _stationary(model: Model, r: np.ndarray) -> np.ndarray:
    values, work = np.empty(r.shape), np.empty(2 * model.nu, complex)
    fill_stationary(float(model.p), model.nu, float(model.noise), bias(model), r.flatten(), work, values.reshape(-1))
    return values


def _distances(r: ArrayLike) -> np.ndarray:
    distances = np.asarray(r, float)
    if (bad := distances[~(np.isfinite(distances) & (distances == np.round(distances)))]).size:
        raise ValueError(f"r = {bad[0]} is not allowed: it must be a whole number of sites.")
    return np.abs(distances)

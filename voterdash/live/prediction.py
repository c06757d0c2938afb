"""The theory of one set-up, computed once and in the background."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import theory
from ..analysis import scales
from ..model import Model
from ..theory.validity import is_approximate, why_not


@dataclass(frozen=True)
class Exact:
    model: Model  # annealed
    approximate: bool  # it stands in for a quenched model
    xi: float
    xi_continuum: float
    plateau: float
    tau: float
    times: np.ndarray
    n_a: np.ndarray


@dataclass(frozen=True)
class Prediction:
    exact: Exact | None
    why_not: str  # where `exact` is None
    length: float  # these three are rough: see `scales`
    plateau_time: float
    ordering_time: float


def predict(model: Model) -> Prediction:
    exact, ordering_time = None, scales.ordering_time(model)
    if annealed := scales.annealed(model):
        tau = theory.relaxation_time(annealed)
        times = np.append(np.geomspace(0.05, 30 * tau, 140), 1e12)
        exact = Exact(
            annealed,
            is_approximate(model),
            theory.correlation_length(annealed),
            theory.correlation_length(annealed, continuum=True),
            theory.plateau(annealed),
            tau,
            times,
            theory.active_bonds(annealed, times),
        )
    return Prediction(exact, why_not(model) or "", scales.length(model), scales.plateau_time(model), ordering_time)

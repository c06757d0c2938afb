"""The theory's numbers for one set-up, computed once and in the background. Its curves are in `curves.py`."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ... import theory
from ...analysis import scales
from ...analysis.exact import case_of_start
from ...analysis.scale_formulas import broken_up_length
from ...model import Model, rebuild, replace, settings
from ...model.outcome import consensus_is_final, what_upsets
from ...theory.annealed import annealed_counterpart
from ...theory.choice import find_theory
from ..distances import all_distances


@dataclass(frozen=True, eq=False)
class Annealed:
    """The closed forms. For a quenched model they are those of its annealed counterpart."""

    xi: float
    xi_continuum: float
    plateau: float
    tau: float
    times: np.ndarray
    n_a: np.ndarray
    distances: np.ndarray
    limit: np.ndarray  # the C(r) that a long ring settles to, without its background


@dataclass(frozen=True)
class Prediction:
    annealed: Annealed | None
    length: float  # these four are rough: see `scales`
    plateau_time: float
    ordering_time: float
    slowest_ordering: float  # up to which the ordering time is taken to grow, if the runs outlast it
    has_theory: bool  # or else they are mere guesses, and name no phase of the run
    endings: tuple[float, float] | None = None  # the exit probability and the mean time to consensus


def predict(model: Model, seed: int = 0) -> Prediction:
    length, counterpart = scales.length(model), annealed_counterpart(model)
    annealed = _closed_forms(tuple(all_distances(model, length)), **settings(counterpart)) if counterpart else None
    ordering_time = slowest_ordering = scales.ordering_time(model)
    if own_noise := model.dynamics.own_noise:  # the rule breaks up its own domains, however large the network
        length, ordering_time = broken_up_length(length, own_noise), scales.relaxation_time(model)
        slowest_ordering = ordering_time
    elif consensus_is_final(model) and not model.dynamics.is_voter_law:
        slowest_ordering = max(ordering_time, model.L)  # a rule may be as slow as the voter's, and the guess not see it
    times = scales.plateau_time(model), ordering_time, slowest_ordering
    return Prediction(annealed, length, *times, scales.are_known(model), _endings(model, seed))


def _endings(model: Model, seed: int) -> tuple[float, float] | None:
    """The exit probability and the mean time to consensus, if the theory of the run's curves has them."""
    found = find_theory(model).theory
    if what_upsets(model) or not (found and "mean_consensus_time" in found.gives):
        return None
    case = case_of_start(model, seed)
    return found.exit_probability(case), found.mean_consensus_time(case)


@lru_cache(maxsize=64)
def _closed_forms(sites_apart: tuple[int, ...], **values: Any) -> Annealed:
    model, distances = rebuild(values), np.array(sites_apart)
    tau = theory.relaxation_time(model)
    times = np.append(np.geomspace(0.05, 30 * tau, 140), 1e12)
    return Annealed(
        theory.correlation_length(model),
        theory.correlation_length(model, continuum=True),
        theory.plateau(model),
        tau,
        times,
        theory.active_bonds(model, times),
        distances,
        theory.stationary_correlation(replace(model, up_fraction=0.5), distances),
    )

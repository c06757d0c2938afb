"""Exact curves at any L, for a random start on a network that has `Modes`.

Trace two opinions back in time: they agree if their paths meet before noise strikes either. So

    C(r, t) = 1 − D(r, t) + m₀² e^{−2εt} D₀(r, (1 − ε)t),

where D has the Laplace transform (1 − G(r, σ)/G(0, σ))/s with σ = (s + 2ε)/(1 − ε), D₀ is D without noise,
and m₀ = 2·up_fraction − 1.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..model import Model, rebuild, settings
from ..model.population import has_plain_rates, zealot_counts
from ..networks.distances import ANY_PAIR
from ..networks.modes import Modes
from .formulas import fill_disagreement, settling_time_of
from .theory import PAIR_MEANS, Case, Curves, NotApplicable, Predicted, Theory, why_not_voter_law

_PAIRS_AT_ONCE = 5000  # of t and r, so that a long request hears Ctrl-C
_MOST_REMEMBERED = 15  # times of one request
_SETTLED = 40  # relaxation times, after which nothing changes


class ClosedForm(Theory):
    name, deed = "exact: closed form", "sum its Fourier modes"
    gives = PAIR_MEANS | {"relaxation_time"}

    def out_of_scope(self, model: Model) -> str:
        return why_not_voter_law(model) or ("This network has no closed form." if model.kind.modes is None else "")

    def obstacle(self, model: Model) -> str:
        return why_voters_differ(model)

    def curves(self, case: Case) -> Curves:
        return _SummedModes(case.model, case.distances)

    def relaxation_time(self, case: Case) -> float:
        return slowest_time(case.model)


class _SummedModes(Curves):
    reach = math.inf

    def __init__(self, model: Model, distances: np.ndarray) -> None:
        self._model, self._distances = model, distances
        self.tau, self.settled_time = relaxation_time(model, modes_of(model)), _SETTLED * slowest_time(model)

    @property
    def solution(self) -> _SummedModes:
        return self

    def at(self, t: np.ndarray, discrete: bool = False) -> Predicted:
        model, distances = self._model, self._distances
        if discrete:
            return means(model, distances[:1], t)._replace(disagreement=disagreement_in_updates(model, t, distances))
        if len(t) > _MOST_REMEMBERED:
            return means(model, distances, t)
        return _remembered_means(tuple(distances), tuple(t), **settings(model))


@lru_cache(maxsize=200)
def _remembered_means(distances: tuple[int, ...], times: tuple[float, ...], **values: Any) -> Predicted:
    """One slice of the page's table. Viewers keep coming back to a few set-ups."""
    return means(rebuild(values), np.array(distances), np.array(times))


def why_voters_differ(model: Model) -> str:
    """A sentence on why the voters are not all alike and independent at the start, or nothing."""
    if any(zealot_counts(model)):
        return "The closed form treats all voters alike, and zealots break that."
    if model.opinions:
        return "The closed form treats all voters alike, and chosen opinions break that."
    if not has_plain_rates(model):
        return f"The closed form lets all voters copy equally often, and {model.update} update breaks that."
    if model.start != "random":
        return f"The closed form begins with uncorrelated opinions, and the {model.start} start is correlated."
    return ""


def modes_of(model: Model) -> Modes:
    """The Fourier modes of the model's network. Raises `NotApplicable` if the closed form does not cover the model."""
    if reason := ClosedForm().why_not(model):
        raise NotApplicable(reason)
    modes = model.kind.modes
    assert modes
    return modes


def relaxation_time(model: Model, modes: Modes) -> float:
    """The time constant with which n_A and C(r) settle."""
    return settling_time_of(modes.slowest_rate, model.noise)


def slowest_time(model: Model) -> float:
    """The time constant of the slowest mean. With noise that is the magnetization of a biased start."""
    return 1 / model.noise if model.noise and bias(model) else relaxation_time(model, modes_of(model))


def means(model: Model, r: np.ndarray, t: np.ndarray) -> Predicted:
    """All that the pair equation gives, in closed form. ⟨m²⟩ is the mean of C(r, t) over all r."""
    apart = disagreement(model, modes_of(model), np.append(r, ANY_PAIR), t)
    magnetization = (2 * model.up_fraction - 1) * np.exp(-model.noise * t)
    return Predicted(apart[:, :-1] / 2, magnetization, 1 - apart[:, -1] * (model.L - 1) / model.L)


def disagreement_in_updates(model: Model, t: np.ndarray, distances: np.ndarray) -> np.ndarray:
    """(1 − C)/2 after exactly tL updates, to order 1/L².

    Continuous time spreads the number of updates, with the variance t/L in t. A second difference takes that out.
    """
    spread = np.sqrt(t / model.L)
    now, before, after = (means(model, distances, np.abs(t + k * spread)).disagreement for k in (0, -1, 1))
    return np.maximum(2 * now - (before + after) / 2, 0)


def disagreement(model: Model, modes: Modes, distances: np.ndarray, t: ArrayLike) -> Any:
    """1 − C(r, t)."""
    times = np.asarray(t, float)
    if (bad := times[~(np.isfinite(times) & (times >= 0))]).size:
        raise ValueError(f"t = {bad[0]} is not allowed: it must be a finite number from 0 up.")
    flat_r, flat_t = distances.ravel().astype(float), times.ravel().copy()
    modes, table = modes.reaching(flat_r), np.empty((len(flat_t), len(flat_r)))
    work, step = modes.work_for(flat_r), 1 + _PAIRS_AT_ONCE // max(len(flat_r), 16)
    for rows in (slice(first, first + step) for first in range(0, len(flat_t), step)):
        fill_disagreement(modes, float(model.noise), bias(model), flat_r, flat_t[rows], work, table[rows])
    return table.reshape(times.shape + distances.shape)[()]


def bias(model: Model) -> float:
    return (2.0 * model.up_fraction - 1) ** 2

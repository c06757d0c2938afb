"""Exact curves at any L, for a random start on a network that has `Modes`.

Trace two opinions back in time: they agree if their paths meet before noise strikes either. So

    C(r, t) = 1 − D(r, t) + m₀² e^{−2εt} D₀(r, (1 − ε)t),

where D has the Laplace transform (1 − G(r, σ)/G(0, σ))/s with σ = (s + 2ε)/(1 − ε), D₀ is D without noise,
and m₀ = 2·up_fraction − 1.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..model import Model, rebuild, settings
from ..model.population import has_plain_rates, zealot_counts
from ..networks.modes import Modes
from .laplace import invert
from .theory import PAIR_MEANS, Case, Curves, NotApplicable, Predicted, Theory, why_not_voter_law

Transform = Callable[[np.ndarray], np.ndarray]

_EARLIEST = 1e-15  # before this nothing has changed in double precision
_TIMES_AT_ONCE = 200_000  # bounds the memory of a long request, counted in (t, r) pairs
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
    return 1 / (2 * model.noise + (1 - model.noise) * modes.slowest_rate)


def slowest_time(model: Model) -> float:
    """The time constant of the slowest mean. With noise that is the magnetization of a biased start."""
    return 1 / model.noise if model.noise and bias(model) else relaxation_time(model, modes_of(model))


def means(model: Model, r: np.ndarray, t: np.ndarray) -> Predicted:
    """All that the pair equation gives, in closed form. ⟨m²⟩ is the mean of C(r, t) over all r."""
    modes = modes_of(model)
    apart = _table(model, modes, modes.mean_disagreement, np.maximum(t, _EARLIEST))[:, 0]
    magnetization = (2 * model.up_fraction - 1) * np.exp(-model.noise * t)
    return Predicted(disagreement(model, modes, r, t) / 2, magnetization, np.clip(1 - apart, 0, 1))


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
    flat_r, flat_t = distances.ravel(), np.maximum(times.ravel(), _EARLIEST)
    parts = np.array_split(flat_t, 1 + flat_t.size * max(flat_r.size, 64) // _TIMES_AT_ONCE)
    apart = partial(modes.disagreement, flat_r)
    table = np.concatenate([_table(model, modes, apart, part) for part in parts])
    table[times.ravel() == 0] = (flat_r % model.L != 0) * (1 - bias(model)) + 0 * table[:1]  # which keeps a NaN
    return np.clip(table, 0, 1).reshape(times.shape + distances.shape)[()]


def _table(model: Model, modes: Modes, apart: Transform, t: np.ndarray) -> np.ndarray:
    """1 − C, where `apart` gives 1 − G(r, s)/G(0, s) at the distances that are wanted."""
    noise, copying = model.noise, copying_share(model)
    if not noise:
        return (1 - bias(model)) * _not_yet_met(modes, apart, t)
    unbiased = invert(lambda s: apart((s + 2 * noise) / copying) / s[..., None], t)
    if not bias(model):
        return unbiased
    memory = bias(model) * np.exp(-2 * noise * t)[:, None]
    return unbiased - memory * _not_yet_met(modes, apart, np.maximum(copying * t, _EARLIEST))


def _not_yet_met(modes: Modes, apart: Transform, t: np.ndarray) -> np.ndarray:
    """D₀(r, t). The final decay is factored out first, so that the far tail keeps its relative accuracy."""
    rate = modes.slowest_rate
    t = np.minimum(t, 800 / rate)  # exp(−800) is already zero
    undecayed = invert(lambda s: apart(s - rate) / (s - rate)[..., None], t)
    return undecayed * np.exp(-rate * t)[:, None]


def bias(model: Model) -> float:
    return (2 * model.up_fraction - 1) ** 2


def copying_share(model: Model) -> float:
    """1 − ε, kept above zero so that pure noise needs no formula of its own."""
    return max(1 - model.noise, 1e-16)

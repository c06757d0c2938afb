"""Rough lengths and times of any set-up. They size axes, grids and budgets, and are never shown as results.

The paper's ring has formulas for them. On any other network they come from the rates of one graph of its kind.
A set-up with no theory gets guesses, so every function here answers for every model.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..engine.start import starting_chances
from ..model import Model
from ..model.population import has_plain_rates, placed, rates_of, zealot_counts
from ..networks.modes import modes_of_ring
from ..networks.torus_modes import lowest_torus_rate
from ..rates import Rates
from ..rates.time_scales import TimeScales, absorption_time, time_scales
from ..streams import keys_for, uniforms
from ..theory.choice import find_theory
from . import scale_formulas as formulas

Known = TypeVar("Known")

_MOST_KNOWN = 1000
_PLACINGS, _SMALL = 4, 2000  # of the zealots, on a graph of up to so many sites
_MOST_ANALYSED = 10**5  # sites of a ring with chosen zealots
_MANY_PLACINGS, _MOST_PLACED = 4000, 50
_known: dict[tuple[Any, ...], Any] = {}


class Concentration(NamedTuple):
    effective_size: float
    greatest_influence: float
    speed: float = 1.0  # Λ


def starts_evenly(model: Model) -> bool:
    """Whether all voters have the same chance to begin with +1."""
    return model.start == "random" and not (model.opinions or model.zealots)


def is_uneven(model: Model) -> bool:
    """Whether its voters differ so much that the scales have to come from the rates."""
    return not (model.kind.is_complete or _is_like_the_paper(model))


def starting_share(model: Model) -> float:
    """The share of +1 at t = 0, zealots included. Where the rule conserves a weighted share, it is that one."""
    share = model.up_fraction
    if not starts_evenly(model) and is_uneven(model) and model.dynamics.is_voter_law:
        name = "share", model.start, model.up_fraction, model.opinions, model.zealots
        share = _remembered(model, name, lambda rates: rates.share(starting_chances(model)))
    elif not starts_evenly(model):
        share = float(starting_chances(model).mean())
    return share + ((1 - share) * model.zealots_up - share * model.zealots_down) / model.L


def concentration(model: Model) -> Concentration:
    if not is_uneven(model):
        return Concentration(model.L, 1 / model.L)
    return _remembered(model, "concentration", _concentration)


def zealots_influence(model: Model, count: int, side: int = 0) -> np.ndarray:
    """The influence that `count` zealots hold together, in each of many placings."""
    drawn = min(count, _MOST_PLACED)

    def sums(rates: Rates) -> np.ndarray:
        sites = (uniforms(side, _MANY_PLACINGS * drawn) * rates.L).astype(np.int64)
        return _sway(rates)[sites.reshape(_MANY_PLACINGS, drawn)].sum(axis=1)

    return _remembered(model, ("placings", drawn, side), sums) * count / max(drawn, 1)


def are_known(model: Model) -> bool:
    """Whether the scales come from a theory of this set-up. Otherwise they are guesses from its size alone."""
    return find_theory(model, "opinion").theory is not None


def mixing_time(model: Model) -> float:
    """The time in which an opinion, traced back, forgets where it began."""
    return _source(model).mixing_time()


def length(model: Model) -> float:
    """The size that domains grow to, in sites or links."""
    return _source(model).length()


def plateau_time(model: Model) -> float:
    """When the plateau has set in, which noise brings forward. Infinite if none is known."""
    if not model.dynamics.is_voter_law:
        return math.inf
    return formulas.plateau_time_of(_source(model).plateau_rate(), model.noise)


def ordering_time(model: Model) -> float:
    """The relaxation time towards consensus, were there no noise and no zealots."""
    return _source(model).ordering_time()


def zealot_time(model: Model) -> float:
    """How long an opinion, traced back in time, takes to end on a zealot."""
    if not (zealots := sum(zealot_counts(model))):
        return math.inf
    if not are_known(model):
        return ordering_time(model)
    if is_uneven(model) or (model.zealots and zealots > 1 and model.L <= _MOST_ANALYSED):
        return _remembered(model, ("absorption", zealots, model.zealots), partial(_slowest_placing, model))
    # Where they crowd, it is the walk out of the widest gaps between them.
    return max(1.0, min(2 * ordering_time(model) / zealots, 4 * (model.L / zealots) ** 2))


def relaxation_time(model: Model) -> float:
    """The time constant with which n_A and C(r) settle, with noise and zealots."""
    if not model.dynamics.is_voter_law:
        return formulas.restoring_time(ordering_time(model), model.noise + model.dynamics.own_noise)
    if math.isfinite(pull := zealot_time(model)):
        return 1 / (model.noise + 1 / pull)
    return 1 / (2 * model.noise + 1 / ordering_time(model))


def slowest_time(model: Model) -> float:
    """The time constant of the slowest mean. Without zealots, only noise wears down a start's magnetization."""
    is_unbiased = starts_evenly(model) and model.up_fraction == 0.5
    if model.noise and model.dynamics.is_voter_law and not (is_unbiased or any(zealot_counts(model))):
        return 1 / model.noise
    return relaxation_time(model)


def log_updates(L: int, first_time: float, last_time: float, per_decade: int) -> np.ndarray:
    """Update counts spaced evenly in log t, up to `last_time`."""
    first_time = min(first_time, last_time)
    count = math.ceil(per_decade * math.log10(last_time / first_time)) + 1
    return np.unique(np.maximum(np.rint(np.geomspace(first_time, last_time, count) * L), 1).astype(np.int64))


def _is_like_the_paper(model: Model) -> bool:
    return model.kind.has_ring_formulas and has_plain_rates(model)


def _source(model: Model) -> _Guesses:
    if not model.dynamics.is_voter_law:
        return _FromRule(model)
    if not are_known(model):
        return _Guesses(model)
    return _RingFormulas(model) if _is_like_the_paper(model) else _FromRates(model)


class _Guesses:
    """The scales of a set-up with no theory: it has no known plateau, and gets a unit of time for each voter."""

    def __init__(self, model: Model) -> None:
        self.model = model

    def length(self) -> float:
        return self.model.kind.reach / 5

    def mixing_time(self) -> float:
        return self.ordering_time()

    def plateau_rate(self) -> float:
        """Five over the time at which the plateau has set in without noise, or 0."""
        return 0.0

    def ordering_time(self) -> float:
        return float(self.model.L)


class _FromRule(_Guesses):
    """The guesses of a rule under which no opinion can be traced back."""

    def length(self) -> float:
        return min(self.model.dynamics.domain_size(), self.model.L / 8)

    def ordering_time(self) -> float:
        return self.model.dynamics.ordering_time()


class _FromRates(_Guesses):
    """The scales of any network, from the rates of one graph of its kind."""

    def length(self) -> float:
        return _RingFormulas(self.model).length() if self.model.kind.has_ring_formulas else super().length()

    def mixing_time(self) -> float:
        return self._times().mixing

    def plateau_rate(self) -> float:
        return formulas.graph_plateau_rate(*self._times()) if self.model.kind.has_plateau else 0.0

    def ordering_time(self) -> float:
        return self._times().meeting

    def _times(self) -> TimeScales:
        if self.model.kind.is_complete:
            return TimeScales(1, (self.model.L - 1) / 2)
        if self.model.kind.grid and (modes := self.model.kind.modes):  # one walker is half as quick as two part
            return TimeScales(2 / lowest_torus_rate(modes.torus), 1 / modes.slowest_rate)
        return _remembered(self.model, "times", time_scales)


class _RingFormulas(_Guesses):
    """The scales of the paper's ring."""

    def length(self) -> float:
        model = self.model
        return formulas.ring_length(model.p, model.nu, model.noise, model.kind.is_quenched_ring)

    def mixing_time(self) -> float:
        return plateau_time(self.model) / 5

    def plateau_rate(self) -> float:
        model = self.model
        return formulas.ring_plateau_rate(model.L, model.p, model.nu, model.kind.is_quenched_ring)

    def ordering_time(self) -> float:
        L, p, nu = self.model.L, self.model.p, self.model.nu
        annealed = 1 / modes_of_ring(L, p, nu).slowest_rate
        if not self.model.kind.is_quenched_ring:
            return annealed
        return formulas.quenched_ordering_time(p, nu, annealed, 1 / modes_of_ring(L, 0.0, nu).slowest_rate)


def _concentration(rates: Rates) -> Concentration:
    return Concentration(rates.effective_size, float(_sway(rates).max()), rates.speed)


def _sway(rates: Rates) -> np.ndarray:
    """(L,): influence, raised for a voter who is updated often, as it is then copied that much more often too."""
    sway = np.maximum(rates.influence * np.maximum(rates.activity, 1), 1e-9 / rates.L)
    return sway / sway.sum()


def _slowest_placing(model: Model, rates: Rates) -> float:
    drawn = model.zealots_up + model.zealots_down
    chosen = placed(model, "zealots")[0]
    tries = range(_PLACINGS if drawn and rates.L <= _SMALL else 1)
    placings = (np.union1d(chosen, np.argsort(uniforms(attempt, rates.L))[:drawn]) for attempt in tries)
    return max(absorption_time(dataclasses.replace(rates, zealot_sites=sites)) for sites in placings)


def _remembered(model: Model, name: Hashable, function: Callable[[Rates], Known]) -> Known:
    """`function` of the rates on the graph that seed 0 draws, cached.

    `name` holds all else that it depends on. It is no `lru_cache`, which would keep users' networks in memory.
    """
    kind = model.kind
    network = kind.network and (kind.network.digest, hash(kind.names) if model.opinions or model.zealots else 0)
    key = name, kind.name, kind.L, kind.p, kind.nu, network, model.update
    if (known := _known.get(key)) is None:
        if len(_known) > _MOST_KNOWN:
            _known.clear()
        known = _known[key] = function(rates_of(model, kind.wire(keys_for(0, 0))))
    return known

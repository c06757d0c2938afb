"""Rough lengths and times of any set-up. They size axes, grids and budgets, and are never shown as results.

The paper's ring has formulas for them. On any other network they come from the rates of one graph of its kind.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .. import theory
from ..engine.start import starting_chances
from ..model import Model, replace
from ..networks.ring_modes import shortcut_probability
from ..population import has_plain_rates, placed, rates_of, zealot_counts
from ..rates import Rates
from ..rates.time_scales import TimeScales, absorption_time, time_scales
from ..streams import keys_for
from ..theory.validity import is_approximate, why_not
from ..topologies import Annealed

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


def annealed(model: Model) -> Model | None:
    """The model whose exact solution applies to `model`, at least as the annealed approximation."""
    return None if why_not(model) else replace(model, topology=Annealed.name)


def starts_evenly(model: Model) -> bool:
    """Whether all voters have the same chance to begin with +1."""
    return model.start == "random" and not (model.opinions or model.zealots)


def is_uneven(model: Model) -> bool:
    """Whether its voters differ so much that the scales have to come from the rates."""
    return not (model.kind.is_complete or _is_like_the_paper(model))


def starting_share(model: Model) -> float:
    """The conserved share of +1 at t = 0, zealots included."""
    share = model.up_fraction
    if not starts_evenly(model) and is_uneven(model):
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
        return np.random.default_rng(side).choice(_sway(rates), (_MANY_PLACINGS, drawn)).sum(axis=1)

    return _remembered(model, ("placings", drawn, side), sums) * count / max(drawn, 1)


def mixing_time(model: Model) -> float:
    return plateau_time(model) / 5 if _is_like_the_paper(model) else _graph_scales(model).mixing


def length(model: Model) -> float:
    """The size that domains grow to. Between fixed shortcuts they grow further, to about 1/p."""
    if not model.kind.has_ring_formulas:
        return model.kind.reach / 5
    free = theory.correlation_length(_plain(model, model.noise))
    if not is_approximate(model):
        return free
    noise_limit = theory.correlation_length(Model(L=model.L, p=0, nu=model.nu, noise=model.noise))
    return min(free + 0.8 / model.p, noise_limit)


def plateau_time(model: Model) -> float:
    """When the plateau has set in: after five mixing times, which is 5/q annealed and 10/p² quenched. Noise helps."""
    if not _is_like_the_paper(model):
        mixing, meeting = _graph_scales(model)
        rate = 5 / min(5 * mixing, 2 * meeting) * model.kind.has_plateau
    else:
        rate = shortcut_probability(model.L, model.p, model.nu)
        rate = min(rate, model.p**2 / 2) if is_approximate(model) else rate
    return 5 / (rate + model.noise) if rate + model.noise else math.inf


def ordering_time(model: Model) -> float:
    """The relaxation time towards consensus, were there no noise and no zealots."""
    if not _is_like_the_paper(model):
        return _graph_scales(model).meeting
    plain = _plain(model, noise=0)
    time = theory.relaxation_time(plain)
    if not is_approximate(model):
        return time
    stretch = 1 + 0.8 / (model.p * theory.correlation_length(plain))
    return min(time * stretch, max(time, theory.relaxation_time(replace(plain, p=0))))


def zealot_time(model: Model) -> float:
    """How long an opinion, traced back in time, takes to end on a zealot."""
    if not (zealots := sum(zealot_counts(model))):
        return math.inf
    if is_uneven(model) or (model.zealots and zealots > 1 and model.L <= _MOST_ANALYSED):
        return _remembered(model, ("absorption", zealots, model.zealots), partial(_slowest_placing, model))
    # Where they crowd, it is the walk out of the widest gaps between them.
    return max(1.0, min(2 * ordering_time(model) / zealots, 4 * (model.L / zealots) ** 2))


def relaxation_time(model: Model) -> float:
    """The time constant with which n_A and C(r) settle, with noise and zealots."""
    if math.isfinite(pull := zealot_time(model)):
        return 1 / (model.noise + 1 / pull)
    return 1 / (2 * model.noise + 1 / ordering_time(model))


def slowest_time(model: Model) -> float:
    """The time constant of the slowest mean. Without zealots, only noise wears down a start's magnetization."""
    is_unbiased = starts_evenly(model) and model.up_fraction == 0.5
    if model.noise and not (is_unbiased or any(zealot_counts(model))):
        return 1 / model.noise
    return relaxation_time(model)


def log_updates(L: int, first_time: float, last_time: float, per_decade: int) -> np.ndarray:
    """Update counts spaced evenly in log t, up to `last_time`."""
    first_time = min(first_time, last_time)
    count = math.ceil(per_decade * math.log10(last_time / first_time)) + 1
    return np.unique(np.maximum(np.rint(np.geomspace(first_time, last_time, count) * L), 1).astype(np.int64))


def _is_like_the_paper(model: Model) -> bool:
    return model.kind.has_ring_formulas and has_plain_rates(model)


def _plain(model: Model, noise: float) -> Model:
    return Model(L=model.L, p=model.p, nu=model.nu, noise=noise)


def _graph_scales(model: Model) -> TimeScales:
    if model.kind.is_complete:
        return TimeScales(1, (model.L - 1) / 2)
    return _remembered(model, "times", time_scales)


def _concentration(rates: Rates) -> Concentration:
    return Concentration(rates.effective_size, float(_sway(rates).max()), rates.speed)


def _sway(rates: Rates) -> np.ndarray:
    """(L,): influence, raised for a voter who is updated often, as it is then copied that much more often too."""
    sway = np.maximum(rates.influence * np.maximum(rates.activity, 1), 1e-9 / rates.L)
    return sway / sway.sum()


def _slowest_placing(model: Model, rates: Rates) -> float:
    drawn = model.zealots_up + model.zealots_down
    random, chosen = np.random.default_rng(0), placed(model, "zealots")[0]
    tries = range(_PLACINGS if drawn and rates.L <= _SMALL else 1)
    placings = (np.union1d(chosen, random.choice(rates.L, drawn, replace=False)) for _ in tries)
    return max(absorption_time(dataclasses.replace(rates, zealot_sites=sites)) for sites in placings)


def _remembered(model: Model, name: Hashable, function: Callable[[Rates], Known]) -> Known:
    """Of the graph that seed 0 draws. `name` holds all else that it depends on.

    Not `lru_cache`, which would keep users' networks in memory.
    """
    kind = model.kind
    network = kind.network and (kind.network.digest, hash(kind.names) if model.opinions or model.zealots else 0)
    key = name, kind.name, kind.L, kind.p, kind.nu, network, model.update
    if (known := _known.get(key)) is None:
        if len(_known) > _MOST_KNOWN:
            _known.clear()
        known = _known[key] = function(rates_of(model, kind.wire(keys_for(0, 0))))
    return known

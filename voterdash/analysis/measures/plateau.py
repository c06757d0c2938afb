"""The level at which n_A stalls."""

from __future__ import annotations

import math
from functools import partial

from ... import theory
from ...model import Model
from .. import scales
from ..ensemble import Ensemble, Pairs, Tally
from ..profile import links_and_background
from .base import solved_if_affordable
from .stationary import Reader, Stationary, has_steady_state, profile_of


class Plateau(Stationary):
    label = symbol = "plateau"
    most_drift, quenched_lag = 0.05, "2% above"

    def ensemble(self, model: Model, seed: int, realizations: int) -> Ensemble:
        updates = scales.log_updates(model.L, 0.3, self._last_time(model), per_decade=8)
        return solved_if_affordable(Ensemble(model, seed, realizations, updates, links_and_background(model)))

    def reader(self, tally: Tally) -> Reader:
        return partial(plateau_height, tally.ensemble)

    def limit(self, model: Model) -> float:
        return theory.plateau(model)

    def settling_time(self, model: Model) -> float:
        if has_steady_state(model) or not model.noise:
            return super().settling_time(model)
        # Noise wears a biased start down as exp(−2εt), and only then does n_A stand still.
        return max(super().settling_time(model), math.log(max(1, 1000 * _bias(model))) / (2 * model.noise))

    def objection(self, tally: Tally) -> str:
        model, t = tally.ensemble.model, tally.ensemble.times[-1]
        if has_steady_state(model):
            return ""
        if model.noise:
            lasts = _bias(model) * math.exp(-2 * model.noise * t) > 0.01
            return f"the bias of the start had not faded by t = {t:.6g}" * lasts
        # Zealots of one side convert the others, and n_A follows the product of the two shares.
        others = scales.starting_share(model) if model.zealots_down else 1 - scales.starting_share(model)
        left = others * math.exp(-t / scales.zealot_time(model))
        if abs(left * (1 - left) - others * (1 - others)) > 0.02 * others * (1 - others):
            return "the zealots convert everyone before n_A can settle on a plateau"
        return ""


def plateau_height(ensemble: Ensemble, pairs: Pairs, row: int) -> float:
    """n_A without the finite ring's drift towards consensus: the background is put back to its value at L = ∞.

    Where zealots hold the ring in a steady state there is no drift, and the background is their doing.
    """
    model = ensemble.model
    if has_steady_state(model):
        return float(pairs.n_a[row])
    if not model.kind.has_ring_formulas:
        apart = float(1 - pairs.correlation[row, 0])
        return float(pairs.n_a[row]) / (apart or math.nan) * (1 - _bias(model))
    return float(1 - profile_of(ensemble, pairs, row).connected[1]) / 2 * (1 if model.noise else 1 - _bias(model))


def _bias(model: Model) -> float:
    return (2 * scales.starting_share(model) - 1) ** 2

"""The level at which n_A stalls."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from ... import theory
from ...model import Model
from ...model.outcome import LARGEST_PART, what_divides
from ...model.population import zealot_counts
from ...rules import Offer
from ...text.wording import as_sentence
from .. import scales
from ..ensemble import Ensemble, Pairs, Tally
from ..profile import links_and_background
from .base import Estimate, Theory
from .stationary import Reader, Stationary, has_steady_state, profile_of

_QUICK_MIXING = 30
_CLEAR_OF_CONSENSUS = 25  # mixing times in a relaxation time


class Plateau(Stationary):
    label = symbol = "plateau"
    most_drift = 0.05

    def require_offered(self, model: Model) -> None:
        if not model.dynamics.offers(Offer.PLATEAU):
            raise ValueError(as_sentence(_why_none(model)))

    def sampling(self, model: Model) -> tuple[np.ndarray, np.ndarray]:
        if not model.noise:
            require_one_part(model, "there is no one plateau")
        last = self._last_time(model)
        if _why_none(model):  # a look at the fall is enough
            last = self.stop_time(model, min(last, 100))
        updates = scales.log_updates(model.L, 0.3, last, per_decade=8)
        return updates, links_and_background(model)

    def estimate(self, tally: Tally) -> Estimate:
        problem = _why_none(tally.ensemble.model)
        return Estimate(math.nan, problem=problem) if problem else super().estimate(tally)

    def theory(self, tally: Tally) -> Theory:
        return Theory(why_not="There is no plateau.") if _why_none(tally.ensemble.model) else super().theory(tally)

    def caveat(self, ensemble: Ensemble) -> str:
        model = ensemble.model
        if model.noise:
            return "With noise the plateau is n_A without the drift of the whole population. steady is n_A itself."
        if model.kind.along_links and _is_never_flat(model):
            return "At this size n_A is never flat: the plateau is its level without the drift to consensus."
        return super().caveat(ensemble)

    def reader(self, tally: Tally) -> Reader:
        return partial(plateau_height, tally.ensemble)

    def limit(self, model: Model) -> float:
        return theory.plateau(model)

    def settling_time(self, model: Model) -> float:
        if not model.noise:
            return super().settling_time(model)
        # Noise wears a biased start down as exp(−2εt), and only then does n_A stand still.
        return max(
            super().settling_time(model),
            math.log(max(1, 1000 * (2 * scales.starting_share(model) - 1) ** 2)) / (2 * model.noise),
        )

    def objection(self, tally: Tally) -> str:
        model, t = tally.ensemble.model, tally.ensemble.times[-1]
        if model.noise:
            lasts = tally.means.bias * math.exp(-2 * model.noise * t) > 0.01
            return f"the bias of the start had not faded by t = {t:.6g}" if lasts else ""
        # Zealots of one side convert the others, and n_A follows the product of the two shares.
        others = scales.starting_share(model) if zealot_counts(model)[1] else 1 - scales.starting_share(model)
        left = others * math.exp(-t / scales.zealot_time(model))
        if abs(left * (1 - left) - others * (1 - others)) > 0.02 * others * (1 - others):
            return "the zealots convert everyone before n_A can settle on a plateau"
        return ""


def plateau_height(ensemble: Ensemble, pairs: Pairs, row: int) -> float:
    """n_A without the finite ring's drift towards consensus: the background is put back to its value at L = ∞.

    Where zealots hold n_A steady there is no drift, and τ is measured against n_A itself.
    """
    model = ensemble.model
    if has_steady_state(model):
        return float(pairs.n_a[row])
    lasting_bias = 0 if model.noise else pairs.bias
    if not model.kind.has_ring_formulas:
        apart = float(1 - pairs.correlation[row, 0])
        return float(pairs.n_a[row]) / (apart or math.nan) * (1 - lasting_bias)
    return float(1 - profile_of(ensemble, pairs, row).connected[1]) / 2 * (1 - lasting_bias)


def require_one_part(model: Model, consequence: str) -> None:
    """Raise ValueError for a network in parts that each drift to a consensus of their own."""
    if model.kind.part_count > 1 and not all(zealot_counts(model)):
        reason = f"The network has {model.kind.part_count} parts, each of which agrees on its own, so {consequence}."
        raise ValueError(f"{reason} {LARGEST_PART}")


def _why_none(model: Model) -> str:
    """Why the set-up has no plateau, or nothing.

    A given network has none if consensus comes before its coarsening ends.
    """
    if not model.dynamics.offers(Offer.PLATEAU):
        rule = model.dynamics.in_words()
        return f"the plateau takes out a drift that only the voter rule has, so under the {rule} measure steady"
    if has_steady_state(model):
        cause = what_divides(model) or "noise and zealots"
        return f"there is no plateau: with {cause} there is no drift to take out of n_A, so measure steady"
    if model.noise:
        return ""
    if not model.kind.has_plateau:
        return "there is no plateau: a random walk on this network keeps returning, so n_A keeps falling"
    if model.kind.is_given and scales.mixing_time(model) > _QUICK_MIXING and _is_never_flat(model):
        return "there is no plateau: this network is so slow to mix that n_A keeps falling until consensus"
    return ""


def _is_never_flat(model: Model) -> bool:
    return scales.ordering_time(model) < _CLEAR_OF_CONSENSUS * scales.mixing_time(model)

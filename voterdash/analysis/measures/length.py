"""The correlation length ξ, from an exponential fit to C(r) on the plateau."""

from __future__ import annotations

import math

import numpy as np

from ... import theory
from ...model import Model
from ...theory.choice import Budget
from .. import scales
from ..decay import Decay
from ..ensemble import Pairs, Tally
from ..profile import distances_for
from .base import Curve, Scale, Theory
from .stationary import Reader, Stationary, profile_of


class CorrelationLength(Stationary):
    label, symbol = "correlation length ξ", "ξ"
    scales = Scale("distance r", log=False), Scale("correlation C(r)", log=True, range=(3e-3, 1.3))
    budget = Budget(lambda theory: theory.is_exact or theory.is_sampled)
    most_drift = 0.15

    def sampling(self, model: Model) -> tuple[np.ndarray, np.ndarray]:
        if not model.kind.has_ring_formulas:
            raise theory.NotApplicable(
                f"ξ is a length along the ring, which a {model.topology} network does not have. "
                "Measure plateau, tau or consensus, or look at C(r) itself."
            )
        last = max(round(self._last_time(model) * model.L), 2)
        distances = distances_for(model.L, max(5 * scales.length(model), model.nu + 4))
        return np.array([last // 2, last]), distances

    def theory(self, tally: Tally) -> Theory:
        if not (sampled := tally.means.sampled):
            return super().theory(tally)
        read = self.reader(tally)
        value, error = tally.estimate(lambda means: read(means.sampled or sampled, -1))
        return Theory(value, sampled.kind, error) if math.isfinite(value + error) else Theory()

    def reader(self, tally: Tally) -> Reader:
        points = _fitted_points(tally)

        def xi(pairs: Pairs, row: int) -> float:
            decay = profile_of(tally.ensemble, pairs, row).fit(points)
            return decay.xi if decay else math.nan

        return xi

    def limit(self, model: Model) -> float:
        return theory.correlation_length(model)

    def objection(self, tally: Tally) -> str:
        if not (decay := _fit(tally)):
            return "there is too little signal for a fit, or the ring is shorter than 12ξ"
        if tally.exact:  # The exact curve shows the shape without noise.
            decay = profile_of(tally.ensemble, tally.exact, -1).fit(_fitted_points(tally))
        return "" if decay and decay.is_exponential else "C(r) is no exponential"

    def curves(self, tally: Tally) -> list[Curve]:
        ensemble, r = tally.ensemble, profile_of(tally.ensemble, tally.means, -1).r
        curves = [Curve("measured", r, *tally.estimate(lambda means: profile_of(ensemble, means, -1).connected))]
        if tally.exact:
            curves.append(Curve("exact", r, profile_of(ensemble, tally.exact, -1).connected))
        elif (decay := _fit(tally)) and decay.is_exponential:
            curves.append(Curve("exponential fit", r, decay.at(r)))
        if (sampled := tally.means.sampled) and tally.filled_groups > 1:
            estimate = tally.estimate(lambda means: profile_of(ensemble, means.sampled or sampled, -1).connected)
            curves.append(Curve("estimate", r, *estimate))
        return curves


def _fitted_points(tally: Tally) -> np.ndarray:
    return profile_of(tally.ensemble, tally.means, -1).signal(tally.ensemble.model.nu)


def _fit(tally: Tally) -> Decay | None:
    profile = profile_of(tally.ensemble, tally.means, -1)
    return profile.fit(_fitted_points(tally), profile.scatter)

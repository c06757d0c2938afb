"""The infinite annealed ring in closed form, from an even start. `even_ring.py` has the formulas."""

from __future__ import annotations

import math
from collections.abc import Generator

import numpy as np

from ...model import Model
from .. import closed_form
from ..theory import Case, Cost, Curves, Predicted
from .even_ring import NEGLIGIBLE, EvenRing, is_linear
from .finite_size import MOST_DEPARTURE, why_runs_leave
from .following import LATEST
from .readings import predicted_from
from .ring_rates import RingRates
from .windows import Windows

_TIMES = np.append(0, np.geomspace(0.02, LATEST, 800))
_VARIANCES_IN_ERROR = 1.25  # in a run at m, far voters disagree less by the share m², and near ones by less than that


class LinearRing(Windows):
    """An ordered steady state has no closed form, so it comes from the windows, whose name the results share."""

    deed = "are the closed form of an infinite ring, which under this rule is a plain voter ring with noise"

    def obstacle(self, model: Model) -> str:
        if model.up_fraction != 0.5 or not is_linear(model):
            return "The closed form needs ν = 1, an even start, and a rule such as the majority."
        return super().obstacle(model)

    def cost(self, model: Model, t: float, speed: float) -> Cost:
        return Cost(0.01)

    def curves(self, case: Case) -> Curves:
        return _EvenCurves(case.model, case.distances)

    def landmarks(self, case: Case) -> Generator[None, None, dict[str, float]]:
        ring = EvenRing(RingRates.of(case.model))
        return (yield from super().landmarks(case)) | {"copying": ring.copying, "even_xi": ring.length}

    def steady(self, case: Case) -> Generator[None, None, Predicted]:
        ring = EvenRing(RingRates.of(case.model))
        if not (rate := ring.steady_growth) < -NEGLIGIBLE:
            return (yield from super().steady(case))
        variance = ring.flips((1 - ring.decay) / 2) * 2 / case.model.L / -rate
        return _predicted((1 - ring.decay ** case.distances[None]) / 2, np.array([variance]))


class _EvenCurves(Curves):
    reach = math.inf

    def __init__(self, model: Model, distances: np.ndarray) -> None:
        self._L, self._distances, self._ring = model.L, distances, EvenRing(RingRates.of(model))
        self._voters = Model(L=model.L, p=0, noise=1 - self._ring.copying)
        self._variances = self._follow_variance()
        if len(self._variances) < len(_TIMES):
            self.end = _TIMES[len(self._variances) - 1]

    @property
    def solution(self) -> _EvenCurves:
        return self

    def at(self, t: np.ndarray, discrete: bool = False) -> Predicted:
        """The errors allow for single updates, so `discrete` changes nothing."""
        variances = np.interp(t, _TIMES[: len(self._variances)], self._variances)
        variances[t > self.end] = np.nan
        remark = why_runs_leave(self._L, self.end) if (t > self.end).any() else ""
        return _predicted(self._disagreement(self._distances, t), variances, remark)

    def _disagreement(self, distances: np.ndarray, t: np.ndarray) -> np.ndarray:
        modes = closed_form.modes_of(self._voters)
        return closed_form.disagreement(self._voters, modes, distances, self._ring.pace * t) / 2

    def _follow_variance(self) -> np.ndarray:
        """σ² at the `_TIMES`, until the runs have left the curve."""
        from scipy.special import exprel

        adjacent, across = self._disagreement(np.array([1, 2]), (_TIMES[1:] + _TIMES[:-1]) / 2).T
        exponents = np.minimum(2 * self._ring.growth(adjacent, across) * np.diff(_TIMES), 100)
        additions = 4 * self._ring.flips(adjacent) / self._L * np.diff(_TIMES) * exprel(exponents)
        variances = [1 / self._L]
        for factor, added in zip(np.exp(exponents).tolist(), additions.tolist(), strict=True):
            if _VARIANCES_IN_ERROR * (later := factor * variances[-1] + added) > MOST_DEPARTURE:
                break
            variances.append(later)
        return np.array(variances)


def _predicted(disagreement: np.ndarray, variances: np.ndarray, remark: str = "") -> Predicted:
    """The means of a ring that stays even. They are NaN where the variance of m is."""
    even, doubt = 0 * variances, _VARIANCES_IN_ERROR * variances
    values = np.column_stack((even, even, disagreement + even[:, None]))
    errors = np.column_stack((even, doubt, doubt[:, None] * disagreement))
    return predicted_from(np.stack((values, errors), axis=1), remark)

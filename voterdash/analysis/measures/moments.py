"""The steady measures: n_A, the moments of the magnetization m with what follows from them, and a user's function."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from ...model import Model
from .. import error_checks, scales
from ..ensemble import Ensemble, Means, Observable, Pairs, Tally
from ..histograms import magnetization_bins
from ..observing import check_size
from .base import ACTIVE_BONDS, TIME, Branches, Curve, Estimate, Scale, Theory
from .steady import MeanOf, Steady, is_mirrored


class OfOneMean(Steady):
    """The steady mean of the one observable that the measure `needs`. Its curve is that mean over time."""

    def read(self, mean_of: MeanOf, L: int) -> float:
        return mean_of(self.needs[0])

    def curves(self, tally: Tally) -> list[Curve]:
        ensemble, stretch = tally.ensemble, tally.means.stretch
        is_put_off = (np.arange(len(ensemble.times))[::-1] < ensemble.averaged) & (stretch > 1)
        times = np.where(is_put_off, stretch, 1) * ensemble.times
        curves = [Curve("measured", times, *tally.estimate(lambda means: self.series(means, self.needs[0])))]
        if (exact := self.exact_curves(tally)) is not None:
            curves.append(Curve("exact", times, np.where(is_put_off, np.nan, self.series(exact, self.needs[0]))))
        return curves


class OfTheMagnetization(Steady):
    """A measure of the distribution of m, whose histogram is its curve."""

    saved_as = "order"
    scales = Scale("magnetization m", log=False), Scale("probability density", log=False)

    def can_read(self, tally: Tally) -> bool:
        return self.needs == ("magnetization_squared",) or "leads" in tally.groups  # up to format 5, only m² was saved

    def read(self, mean_of: MeanOf, L: int) -> float:
        return mean_of(self.needs[0])

    def curves(self, tally: Tally) -> list[Curve]:
        edges = magnetization_bins(tally.ensemble.model.L)
        counts = tally.means.counts.get("m_histogram")  # a single time is not binned
        return [] if counts is None else [Curve("histogram", edges, counts / counts.sum() / np.diff(edges))]


class SteadyDisagreement(OfOneMean):
    label, symbol = "steady n_A", "steady n_A"
    needs, one_flip = ("n_a",), 1
    scales = Scale(TIME, log=True), Scale(ACTIVE_BONDS, log=False)


class SteadyOrder(OfTheMagnetization):
    label, symbol = "steady order ⟨m²⟩", "⟨m²⟩"
    needs, one_flip = ("magnetization_squared",), 1


class SteadyMagnetization(OfTheMagnetization):
    label, symbol = "steady magnetization ⟨m⟩", "⟨m⟩"
    needs = ("magnetization",)

    def relaxation_time(self, model: Model) -> float:
        return scales.slowest_time(model)

    def branches(self, tally: Tally) -> Branches:
        """Where the opinions are alike, only one consensus is run as a start, and the other is its mirror image."""
        found = super().branches(tally)
        if not is_mirrored(tally.ensemble.model):
            return found
        value, error = max(found[:2], found[2:], key=lambda branch: abs(branch[0]))
        return Branches(abs(value), error, -abs(value), error)


class AbsoluteMagnetization(OfTheMagnetization):
    label, symbol = "steady magnetization ⟨|m|⟩", "⟨|m|⟩"
    needs = ("abs_magnetization",)


class Susceptibility(OfTheMagnetization):
    label, symbol = "susceptibility χ", "χ"
    needs = "magnetization_squared", "abs_magnetization"

    def read(self, mean_of: MeanOf, L: int) -> float:
        return max(L * (mean_of("magnetization_squared") - mean_of("abs_magnetization") ** 2), 0.0)


class BinderCumulant(OfTheMagnetization):
    label, symbol = "Binder cumulant U", "U"
    needs = "magnetization_squared", "magnetization_fourth"
    finds_transition = True

    def read(self, mean_of: MeanOf, L: int) -> float:
        return 1 - mean_of("magnetization_fourth") / (3 * mean_of("magnetization_squared") ** 2 or math.nan)


@dataclass(frozen=True)
class SteadyFunction(OfOneMean):
    """The steady mean of a user's function of the spins and the links, which gives one number for each run."""

    function: Observable | None = None

    label, symbol = "steady mean of the function", "⟨f⟩"
    needs = ("measure",)
    scales = Scale(TIME, log=True), Scale("mean of the function", log=False)

    def plan(self, model: Model, seed: int, realizations: int) -> Ensemble:
        planned = super().plan(model, seed, realizations)
        check_size(planned)
        return dataclasses.replace(planned, observe={"measure": self._one_per_run})

    def ensemble(self, model: Model, seed: int, realizations: int) -> Ensemble:
        return self.plan(model, seed, realizations)

    def series(self, means: Pairs, name: str) -> np.ndarray:
        assert isinstance(means, Means)
        return means.observed(name)

    def floored(self, tally: Tally, error: float) -> float:
        """A whole number may step as one voter's spin does. The scale of any other number is unknown."""
        is_whole = "squared measure" in tally.groups
        return error_checks.error_of_pairs(tally, error, 2 * tally.ensemble.model.L if is_whole else 0)

    def estimate(self, tally: Tally) -> Estimate:
        estimate = super().estimate(tally)
        return estimate._replace(error=estimate.error or math.nan)

    def theory(self, tally: Tally) -> Theory:
        return Theory(why_not="A function of your own has no theory.")

    def _one_per_run(self, spins: np.ndarray, links: np.ndarray) -> np.ndarray:
        assert self.function
        if (values := np.asarray(self.function(spins, links))).ndim > 1:
            raise ValueError(
                f"measure must give one number for each run, and gave the shape {values.shape}. "
                "A mean over the voters takes axis=1. For arrays, use observe in simulate."
            )
        return values

"""What a sweep can measure: how to sample it, estimate it, predict it and draw it."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, NamedTuple

import numpy as np

from .. import theory
from ..model import Model, consensus_is_final
from ..parsing import show
from ..plots.chart import Axis, Series, axis_around, histogram
from . import scales
from .ensemble import CONSENSUS_BINS, MAX_UPDATES, Ensemble, Means, Tally
from .fits import first_crossing
from .profile import Profile, distances_for

TIME = "time t"
ACTIVE_BONDS = "active bonds n_A"


class Estimate(NamedTuple):
    """`problem` is empty for a sound estimate. Otherwise `value` is a lower bound, or NaN."""

    value: float
    error: float = math.nan
    problem: str = ""


@dataclass(frozen=True)
class Measure(ABC):
    t_max: float | None = None  # replaces the time at which runs stop
    threshold: float | None = None  # for τ

    label: ClassVar[str]
    symbol: ClassVar[str]
    prediction: ClassVar[str] = "exact"

    @abstractmethod
    def ensemble(self, model: Model, seed: int, realizations: int) -> Ensemble: ...

    @abstractmethod
    def estimate(self, tally: Tally) -> Estimate: ...

    @abstractmethod
    def predict(self, model: Model) -> float:
        """The theory's value for an annealed model that it covers. NaN where it has none."""

    def curves(self, tally: Tally, color: str, label: str) -> list[Series]:
        """The data behind the estimate, then its theory. By default, n_A(t)."""
        times, (n_a, error) = tally.ensemble.times, tally.estimate(lambda means: means.n_a)
        series = [Series("points", color, times, n_a, label, error)]
        if exact := exact_model(tally.ensemble.model):
            series.append(Series("thin", "ink", times, theory.active_bonds(exact, times), "exact"))
        return series

    def axes(self, series: Sequence[Series]) -> tuple[Axis, Axis]:
        x, y = [s.x for s in series], [s.y for s in series]
        return axis_around(TIME, x, log=True), axis_around(ACTIVE_BONDS, y, log=True)

    def _stop(self, model: Model, default: float) -> float:
        return min(self.t_max or default, MAX_UPDATES / model.L)

    def _plateau_stop(self, model: Model) -> float:
        if not (model.p or model.noise):
            raise ValueError(f"With p = 0 and no noise there is no plateau, and so no {self.label}.")
        return self._stop(model, scales.plateau_time(model))


def exact_model(model: Model) -> Model | None:
    """The model to hand to `theory`, if its results are exact for `model`."""
    return scales.annealed(model) if model.topology == "annealed" or not model.p else None


def _profile(ensemble: Ensemble, means: Means, row: int = -1) -> Profile:
    return Profile(ensemble.model.L, ensemble.distances, means.correlation[row])


def _plateau_height(ensemble: Ensemble, means: Means, row: int = -1) -> float:
    """n_A without the finite ring's drift towards consensus: the background is put back to its value at L = ∞."""
    model = ensemble.model
    lasting_bias = 0 if model.noise or model.start != "random" else (2 * model.up_fraction - 1) ** 2
    return float(1 - _profile(ensemble, means, row).connected[1]) / 2 * (1 - lasting_bias)


class Plateau(Measure):
    label = symbol = "plateau"

    def ensemble(self, model: Model, seed: int, realizations: int) -> Ensemble:
        updates = scales.log_updates(model.L, 0.3, self._plateau_stop(model), per_decade=8)
        return Ensemble(model, seed, realizations, updates, distances_for(model.L, 1))

    def estimate(self, tally: Tally) -> Estimate:
        value, error = tally.estimate(lambda means: _plateau_height(tally.ensemble, means))
        return Estimate(value, error, "consensus came before the plateau" if math.isnan(value) else "")

    def predict(self, model: Model) -> float:
        return theory.plateau(model)


class CorrelationLength(Measure):
    label, symbol = "correlation length ξ", "ξ"

    def ensemble(self, model: Model, seed: int, realizations: int) -> Ensemble:
        updates = np.array([round(self._plateau_stop(model) * model.L)])
        reach = max(5 * scales.length(model), model.nu + 4)
        return Ensemble(model, seed, realizations, updates, distances_for(model.L, reach))

    def estimate(self, tally: Tally) -> Estimate:
        points = _profile(tally.ensemble, tally.means).signal(tally.ensemble.model.nu)

        def xi(means: Means) -> float:
            decay = _profile(tally.ensemble, means).fit(points)
            return decay.xi if decay else math.nan

        value, error = tally.estimate(xi)
        return Estimate(value, error, "too little signal for a fit" if math.isnan(value) else "")

    def predict(self, model: Model) -> float:
        return theory.correlation_length(model)

    def curves(self, tally: Tally, color: str, label: str) -> list[Series]:
        model, profile = tally.ensemble.model, _profile(tally.ensemble, tally.means)
        values, error = tally.estimate(lambda means: _profile(tally.ensemble, means).connected)
        series = [Series("points", color, profile.r, values, label, error)]
        if exact := exact_model(model):
            series.append(Series("thin", "ink", profile.r, exact_connected(exact, profile.r), "exact"))
        elif decay := profile.fit(profile.signal(model.nu)):
            series.append(Series("dashed", "muted", profile.r, decay.at(profile.r), "exponential fit"))
        return series

    def axes(self, series: Sequence[Series]) -> tuple[Axis, Axis]:
        return axis_around("distance r", [s.x for s in series], log=False), Axis("correlation C(r)", 3e-3, 1.3, True)


def exact_connected(model: Model, r: np.ndarray) -> np.ndarray:
    """The stationary C(r) with its background removed, which a biased start does not change."""
    return _unbiased_stationary(model.p, model.nu, model.noise, tuple(r.tolist()))


@lru_cache(maxsize=256)
def _unbiased_stationary(p: float, nu: int, noise: float, r: tuple[int, ...]) -> np.ndarray:
    return theory.stationary_correlation(Model(p=p, nu=nu, noise=noise), r)


class CrossingTime(Measure):
    """When the mean n_A drops below a threshold: by default a tenth of the plateau."""

    label, symbol = "crossing time τ", "τ"

    def ensemble(self, model: Model, seed: int, realizations: int) -> Ensemble:
        if not (self.threshold or model.p or model.noise):
            raise ValueError("With p = 0 there is no plateau to take a tenth of: give a threshold for τ.")
        exact = exact_model(model)
        expected, scale = self.predict(exact) if exact else math.nan, scales.ordering_time(model)
        stop = self._stop(model, 8 * scale if math.isnan(expected) else 1.5 * expected + 1)
        coarse = scales.log_updates(model.L, 0.3, stop, per_decade=6)
        fine = scales.log_updates(model.L, stop / 12, stop, per_decade=30)
        updates = np.concatenate((coarse[coarse < fine[0]], fine))
        return Ensemble(model, seed, realizations, updates, distances_for(model.L, 1))

    def estimate(self, tally: Tally) -> Estimate:
        ensemble, times, n_a = tally.ensemble, tally.ensemble.times, tally.means.n_a
        exact = exact_model(ensemble.model)
        known = self.threshold or (exact and theory.plateau(exact) / 10)
        settled = min(scales.plateau_time(ensemble.model), scales.ordering_time(ensemble.model), times[-1])

        def threshold(means: Means) -> float:
            return known or _plateau_height(ensemble, means, int(np.searchsorted(times, settled))) / 10

        level = threshold(tally.means)
        if math.isnan(level):
            return Estimate(math.nan, problem="consensus came before the plateau")
        tau = first_crossing(times, n_a, level)
        if math.isnan(tau):
            return Estimate(times[-1], problem=f"n_A had not dropped below {level:.3g} by t = {times[-1]:.6g}")
        # A crossing is too jumpy for a jackknife, so the error of n_A there is divided by its slope.
        _, height_error = tally.estimate(lambda means: np.interp(tau, times, means.n_a) - threshold(means))
        before, after = tau / 1.2, min(tau * 1.2, times[-1])
        fall = np.interp(before, times, n_a) - np.interp(after, times, n_a)
        return Estimate(tau, height_error * (after - before) / fall if fall > 0 else math.nan)

    def predict(self, model: Model) -> float:
        threshold = self.threshold or theory.plateau(model) / 10
        times = np.geomspace(1e-3, 50 * theory.relaxation_time(model), 24)
        for _ in range(3):  # each round narrows the bracket twentyfold
            values = theory.active_bonds(model, times)
            if not (index := np.argmax(values < threshold)):
                return math.nan
            crossing = first_crossing(times, values, threshold)
            times = np.linspace(times[index - 1], times[index], 21)
        return crossing


class ConsensusTime(Measure):
    label, symbol, prediction = "mean time to consensus", "T", "diffusion estimate"

    def ensemble(self, model: Model, seed: int, realizations: int) -> Ensemble:
        if not consensus_is_final(model):
            cause = f"noise = {show(model.noise)}" if model.noise else "zealots on both sides"
            raise ValueError(f"With {cause} no consensus lasts, so there is no time to consensus.")
        horizon = round(self._stop(model, 50 * scales.ordering_time(model)) * model.L)
        return Ensemble(model, seed, realizations, np.array([max(horizon, 1)]), np.array([1]), dated=True)

    def estimate(self, tally: Tally) -> Estimate:
        value, error = tally.estimate(lambda means: means.consensus_time)
        if left := int(tally.means.counts["unfinished"]):
            horizon = tally.ensemble.times[-1]
            return Estimate(value, error, f"{left} of {tally.runs} runs had not agreed by t = {horizon:.6g}")
        return Estimate(value, error)

    def predict(self, model: Model) -> float:
        """The share of +1 diffuses until it sticks at 0 or 1. This needs a ring of many domains."""
        share = model.up_fraction
        if 20 * theory.correlation_length(model) > model.L or share in (0, 1):
            return math.nan
        return -2 * theory.relaxation_time(model) * (share * math.log(share) + (1 - share) * math.log1p(-share))

    def curves(self, tally: Tally, color: str, label: str) -> list[Series]:
        counts = np.trim_zeros(tally.means.counts["consensus_histogram"], "b")
        merged = max(1, math.ceil(len(counts) / 40))
        counts = np.pad(counts, (0, -len(counts) % merged)).reshape(-1, merged).sum(axis=1)
        width = merged * tally.ensemble.times[-1] / CONSENSUS_BINS
        return histogram(color, width * np.arange(len(counts) + 1), counts / tally.runs / width, label)

    def axes(self, series: Sequence[Series]) -> tuple[Axis, Axis]:
        x, y = [s.x for s in series], [s.y for s in series]
        return axis_around("time to consensus", x, log=False), axis_around("probability density", y, log=False)


MEASURES: dict[str, type[Measure]] = {
    "plateau": Plateau,
    "xi": CorrelationLength,
    "tau": CrossingTime,
    "consensus": ConsensusTime,
}

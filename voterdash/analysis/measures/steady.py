"""n_A and ⟨m²⟩ in the steady state: the runs wait until they have forgotten their start, and are then averaged."""

from __future__ import annotations

import dataclasses
import math
from abc import abstractmethod

import numpy as np

from ...model import Model, replace
from ...model.outcome import consensus_is_final, what_divides
from ...model.population import zealot_counts
from .. import doubts, scales
from ..ensemble import Ensemble, Pairs, Tally
from ..histograms import magnetization_bins
from .base import ACTIVE_BONDS, TIME, Curve, Estimate, Measure, Scale, Theory

_WAITING = 12  # relaxation times. The average takes as long again
_UNTIL_CONSENSUS = 50  # likewise. It costs no more, as a word stops when its runs have agreed
_FEWEST_WAITED = 4
_SAMPLES = 32


class Steady(Measure):
    power_laws = ()

    @abstractmethod
    def over_time(self, pairs: Pairs) -> np.ndarray:
        """(T,): the quantity that is averaged, from measured or exact curves."""

    def sampling(self, model: Model) -> tuple[np.ndarray, np.ndarray]:
        waiting = _UNTIL_CONSENSUS if consensus_is_final(model) else _WAITING
        last = self.stop_time(model, 2 * waiting * scales.relaxation_time(model))
        window = np.maximum(np.rint(np.linspace(last / 2, last, _SAMPLES) * model.L), 1).astype(np.int64)
        return np.union1d(scales.log_updates(model.L, 0.3, last / 2, per_decade=6), window), np.array([1])

    def ensemble(self, model: Model, seed: int, realizations: int) -> Ensemble:
        planned = super().ensemble(model, seed, realizations)
        averaged = int(np.count_nonzero(2 * planned.updates >= planned.updates[-1] - 1))
        return dataclasses.replace(planned, averaged=averaged, twin=_from_another_start(model))

    def estimate(self, tally: Tally) -> Estimate:
        value, error = tally.estimate(lambda means: self._average(tally, means))
        problem = self._remembers_start(tally, error) or doubts.about_time_average(tally)
        return Estimate(math.nan, problem=problem) if problem else Estimate(value, doubts.error_of_pairs(tally, error))

    def theory(self, tally: Tally) -> Theory:
        return Theory(self._average(tally, exact), exact.kind) if (exact := tally.exact) else Theory()

    def caveat(self, ensemble: Ensemble) -> str:
        model = ensemble.model
        if what_divides(model) and not (model.noise or any(zealot_counts(model))):
            return "A group that listens to nobody outside keeps what it agrees on, so this depends on the start."
        return ""

    def _average(self, tally: Tally, pairs: Pairs) -> float:
        return float(self.over_time(pairs)[-tally.ensemble.averaged :].mean())

    def _remembers_start(self, tally: Tally, error: float) -> str:
        """A problem if the runs were not waited for long enough, or still drift while they are averaged."""
        times, model = tally.ensemble.times, tally.ensemble.model
        problem = f"the runs had not forgotten their start by t = {times[-1] / 2:.6g}"
        if tally.ensemble.twin and tally.filled_groups > 1:
            own = self._average(tally, tally.means)
            gap, gap_error = tally.estimate(lambda each: self._average(tally, each.twin) - self._average(tally, each))
            if abs(gap) > 4 * gap_error + error + 1e-9:
                return f"{problem}: from another start they give {own + gap:.3g}, and from this one {own:.3g}"
        if model.dynamics.is_voter_law and times[-1] / 2 < _FEWEST_WAITED * (tau := scales.relaxation_time(model)):
            return f"{problem}, and need a t_max of about {float(f'{2 * _WAITING * tau:.2g}'):g}"
        later = times > 0.75 * times[-1]
        if not (earlier := (times >= times[-1] / 2) & ~later).any():
            return ""

        def drift(pairs: Pairs) -> float:
            return float(self.over_time(pairs)[later].mean() - self.over_time(pairs)[earlier].mean())

        if exact := tally.exact:  # which shows a drift without noise
            drifts = abs(drift(exact)) > max(error, 1e-4 * self._average(tally, exact), 1e-9)
        else:
            change, change_error = tally.estimate(drift)
            drifts = abs(change) > 4 * change_error + error
        return f"{problem}: {self.symbol} still drifts, so raise t_max" if drifts else ""


class SteadyDisagreement(Steady):
    label, symbol = "steady n_A", "steady n_A"
    scales = Scale(TIME, log=True), Scale(ACTIVE_BONDS, log=False)

    def over_time(self, pairs: Pairs) -> np.ndarray:
        return pairs.n_a


class SteadyOrder(Steady):
    label, symbol = "steady order ⟨m²⟩", "⟨m²⟩"
    scales = Scale("magnetization m", log=False), Scale("probability density", log=False)

    def over_time(self, pairs: Pairs) -> np.ndarray:
        return pairs.magnetization_squared

    def curves(self, tally: Tally) -> list[Curve]:
        edges = magnetization_bins(tally.ensemble.model.L)
        counts = tally.means.counts.get("m_histogram")  # a single time is not binned
        return [] if counts is None else [Curve("histogram", edges, counts / counts.sum() / np.diff(edges))]


def _from_another_start(model: Model) -> Model | None:
    """The set-up from a start that is ordered if its own is not, and the reverse. None if no such check is needed.

    Under the voter rule the time to forget is known. Other rules can keep a start for ages, without any drift.
    """
    if model.dynamics.is_voter_law:
        return None
    share = scales.starting_share(model)
    return replace(model, start="random", opinions={}, up_fraction=1 if 0.25 < share < 0.75 else 0.5)

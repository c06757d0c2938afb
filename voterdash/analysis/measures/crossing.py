"""When the mean n_A drops below a threshold: by default a tenth of the plateau."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ... import theory
from ...model import Model
from ...model.outcome import what_upsets
from ...model.population import zealot_counts
from ...rules import Offer
from ...theory.annealed import has_formulas
from ...theory.choice import UNSAMPLED, find_theory
from .. import error_checks, scales
from ..ensemble import Ensemble, Pairs, Tally
from ..fits import Crossing, downward_crossing
from ..profile import links_and_background
from ..solving import solve_means
from .base import Estimate, Measure, Theory
from .plateau import plateau_height, require_one_part

_FEWEST_UNDECIDED = 10
_PER_DECADE = 30


class CrossingTime(Measure):
    label, symbol = "crossing time τ", "τ"
    takes_threshold = True
    power_laws = (*Measure.power_laws, "zealots_up", "zealots_down")

    def sampling(self, model: Model) -> tuple[np.ndarray, np.ndarray]:
        if not (self.threshold or model.dynamics.offers(Offer.PLATEAU)):
            rule = model.dynamics.in_words()
            raise ValueError(f"The {rule} has no known plateau to take a tenth of: give a threshold for τ.")
        if model.kind.has_ring_formulas and not (self.threshold or model.p or model.noise):
            raise ValueError("With p = 0 there is no plateau to take a tenth of: give a threshold for τ.")
        if not self.threshold:
            require_one_part(model, "there is no plateau to take a tenth of: give a threshold for τ")
        expected, has_zealots = self._closed_form(model), any(zealot_counts(model))
        scale = 1.5 * scales.relaxation_time(model) if has_zealots else scales.ordering_time(model)
        stop = self.stop_time(model, 8 * scale if math.isnan(expected) else 1.5 * expected + 1)
        fine = scales.log_updates(model.L, stop / 12, stop, _PER_DECADE)
        if self.threshold and not expected > stop / 8:  # a high threshold may be crossed at any time
            early = scales.log_updates(model.L, 0.01, stop / 12, _PER_DECADE)
        else:
            early = scales.log_updates(model.L, 0.3, stop, _PER_DECADE if has_zealots else 6)
        updates = np.concatenate((early[early < fine[0]], fine))
        return updates, links_and_background(model)

    def estimate(self, tally: Tally) -> Estimate:
        times, n_a, level = tally.ensemble.times, tally.means.n_a, self._level(tally.ensemble, tally.means)
        if not level > 0:
            return Estimate(math.nan, problem="consensus came before the plateau")
        if n_a.max() < level:
            return Estimate(math.nan, problem=f"n_A was below {level:.3g} from the start, and never rose above it")
        if not (crossing := downward_crossing(times, n_a, level)):
            problem = f"n_A had not dropped below {level:.3g} by t = {times[-1]:.6g}"
            return Estimate(_lower_bound(tally, level), problem=problem)
        undecided, fewest = tally.undecided_runs, min(_FEWEST_UNDECIDED, tally.runs / 16)
        if (left := undecided[crossing.row - 1]) < fewest:
            problem = f"too few runs were left as n_A fell to {level:.3g}: {left} of {tally.runs}"
            return Estimate(_lower_bound(tally, level), problem=problem)
        if problem := error_checks.about_setup(tally, crossing.row - 1):
            return Estimate(math.nan, problem=problem)
        error = self._error(tally, crossing, level)
        if tally.filled_groups > 1 and (math.isnan(error) or _is_hesitant(tally, crossing, level)):
            return Estimate(math.nan, problem=f"n_A stays so near {level:.3g} that noise decides the crossing")
        # Saved sweeps were read off straight lines. These stand, unless the error is small enough to show their bias.
        shows = abs(crossing.smooth - crossing.straight) > error / 4
        return Estimate(crossing.smooth if shows else crossing.straight, error * tally.widening)

    def theory(self, tally: Tally) -> Theory:
        ensemble, exact = tally.ensemble, tally.exact
        if exact and (crossing := downward_crossing(ensemble.times, exact.n_a, self._level(ensemble, exact))):
            return Theory(crossing.smooth, exact.kind)
        if self.threshold and (found := find_theory(ensemble.model, budget=UNSAMPLED).theory) and not found.is_exact:
            return _estimated_crossing(ensemble, self.threshold)
        later = self._closed_form(ensemble.model)
        return Theory(later, find_theory(ensemble.model).require().name) if later > ensemble.times[-1] else Theory()

    def _level(self, ensemble: Ensemble, pairs: Pairs) -> float:
        model = ensemble.model
        if self.threshold or has_formulas(model):
            return self.threshold or theory.plateau(model) / 10
        settled = min(scales.plateau_time(model), scales.ordering_time(model), scales.zealot_time(model))
        return plateau_height(ensemble, pairs, int(np.searchsorted(ensemble.times[:-1], settled))) / 10

    def _error(self, tally: Tally, crossing: Crossing, level: float) -> float:
        """The standard error of a crossing time: the error of n_A at that time, divided by the slope of n_A.

        A crossing is too jumpy for a jackknife.
        """
        ensemble, times, tau = tally.ensemble, tally.ensemble.times, crossing.straight
        _, height = tally.jackknife(lambda means: np.interp(tau, times, means.n_a) - self._level(ensemble, means))
        # A few words can agree by luck, but chance alone decides how many runs are left.
        left = tally.undecided_runs[crossing.row - 1]
        height = np.maximum(height, level * math.sqrt(1 / left - 1 / tally.runs))
        before, after = max(tau / 1.2, times[0]), min(tau * 1.2, times[-1])
        n_a = tally.means.n_a
        fall = np.interp(before, times, n_a) - np.interp(after, times, n_a)
        return float(height * (after - before) / fall) if fall > 0 else math.nan

    def _closed_form(self, model: Model) -> float:
        """The exact crossing, or NaN."""
        if not has_formulas(model):
            return math.nan
        threshold = self.threshold or theory.plateau(model) / 10
        times = np.geomspace(1e-3, 50 * theory.relaxation_time(model), 24)
        for _ in range(3):  # each round narrows the bracket twentyfold
            if not (crossing := downward_crossing(times, theory.active_bonds(model, times), threshold)):
                return math.nan
            times = np.linspace(times[crossing.row - 1], times[crossing.row], 21)
            tau = crossing.straight
        return tau


@lru_cache(maxsize=64)
def _estimated_crossing(ensemble: Ensemble, level: float) -> Theory:
    """The crossing of a theory that is not exact. Its error is that of the curve, divided by the slope."""
    found = find_theory(ensemble.model, budget=UNSAMPLED).require()
    values, errors, remark = solve_means(replace(ensemble, distances=np.array([1])), found, ensemble.times)
    is_known = np.isfinite(values["n_a"])
    times, n_a, error = ensemble.times[is_known], values["n_a"][is_known], errors["n_a"][is_known]
    if not (crossing := downward_crossing(times, n_a, level) if len(times) else None):
        return Theory(why_not=remark or f"The theory’s n_A does not drop below {level:.3g} at these times.")
    fall = (n_a[crossing.row - 1] - n_a[crossing.row]) / (times[crossing.row] - times[crossing.row - 1])
    return Theory(crossing.smooth, found.name, error[crossing.row] / fall)


def _lower_bound(tally: Tally, level: float) -> float:
    """The time up to which n_A, from its peak on, stands clearly above the level. NaN if it never does."""
    n_a, error = tally.estimate(lambda means: means.n_a)
    enough_runs = tally.undecided_runs >= min(4 * _FEWEST_UNDECIDED, tally.runs / 4)
    peak = int(np.argmax(n_a))
    clear = np.logical_and.accumulate(((n_a - 4 * np.nan_to_num(error) > level) & enough_runs)[peak:]).sum()
    return float(tally.ensemble.times[peak + clear - 1]) if clear else math.nan


def _is_hesitant(tally: Tally, crossing: Crossing, level: float) -> bool:
    """Whether n_A fails to be clearly above the level somewhat earlier, or clearly below it somewhat later."""
    times, tau = tally.ensemble.times, crossing.straight
    n_a, error = tally.jackknife(lambda means: means.n_a)
    earlier = (times >= min(tau / 2, times[crossing.row - 1])) & (times <= tau)
    later = np.flatnonzero(times >= min(1.4 * tau, times[-1]))
    # Noise keeps a floor under n_A, which only the mean over many times shows. Without noise a steep fall is proof.
    has_floor = bool(what_upsets(tally.ensemble.model))
    below, below_error = tally.jackknife(lambda means: means.n_a[later if has_floor else later[:4]].mean())
    falls = below + 3 * below_error < level or (below < 0.7 * level and not has_floor)
    return not (falls and np.any((n_a - 2 * error > level)[earlier]))

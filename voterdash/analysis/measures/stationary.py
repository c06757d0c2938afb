"""What the plateau and ξ share: they are read at the end of the runs, by when they must have stopped changing."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import ClassVar

import numpy as np

from ...model import Model
from ...model.outcome import what_divides, what_upsets
from ...model.population import zealot_counts
from .. import error_checks, scales
from ..ensemble import Ensemble, Pairs, Tally
from ..profile import Profile
from .base import Estimate, Measure, Theory

Reader = Callable[[Pairs, int], float]  # from the curves and a row of them

_FEWEST_UNDECIDED = 40
_LAG = "5%"  # of ξ at t = 10/p². The plateau is nearer to its final value
_MOST_GUESSED_DRIFT = 0.01  # where no theory says how much of a change is still to come
_PAST_ONSET = 3  # times 10/p², by when a quenched ξ is within 1% of its final value, and the plateau within 0.3%


class Stationary(Measure):
    most_drift: ClassVar[float]  # over the later half of the time

    @abstractmethod
    def reader(self, tally: Tally) -> Reader:
        """A function that reads the measure from one row of measured or exact curves."""

    def settling_time(self, model: Model) -> float:
        if has_steady_state(model):
            return math.inf
        onset = scales.plateau_time(model)
        if not model.kind.is_quenched_ring or math.isinf(onset):
            return onset
        # Between fixed shortcuts a block is slower to dissolve than small domains are to form.
        return onset if self.at_onset and model.start != "block" else _PAST_ONSET * onset

    def caveat(self, ensemble: Ensemble) -> str:
        model = ensemble.model
        if not (self.at_onset and model.kind.is_quenched_ring):
            return ""
        return f"As in the paper, a quenched {self.symbol} is read at t = 10/p², up to {_LAG} from its final value."

    def objection(self, tally: Tally) -> str:
        """A problem with the estimate that only this measure can have, or nothing."""
        return ""

    def estimate(self, tally: Tally) -> Estimate:
        read = self.reader(tally)
        value, error = tally.estimate(lambda means: read(means, -1))
        problem = self._too_early(tally) or _too_late(tally) or self.objection(tally)
        problem = problem or error_checks.about_setup(tally, -1) or self._drifting(tally, read)
        if not problem and (math.isnan(value) or (math.isnan(error) and tally.filled_groups > 1)):
            problem = f"there is too little signal for {self.symbol}"
        if problem:
            return Estimate(math.nan, problem=problem)
        return Estimate(value, error_checks.error_of_pairs(tally, error))

    def theory(self, tally: Tally) -> Theory:
        value = self.reader(tally)(tally.exact, -1) if tally.exact else math.nan
        return Theory(value, tally.exact.kind) if tally.exact and math.isfinite(value) else Theory()

    def _last_time(self, model: Model) -> float:
        keeps_coarsening = not (model.p or what_upsets(model) or has_steady_state(model))
        if model.kind.has_ring_formulas and keeps_coarsening and model.dynamics.is_voter_law:
            raise ValueError(f"With p = 0 and no noise there is no plateau, and so no {self.label}.")
        return self.stop_time(model, self._time_needed(model))

    def _time_needed(self, model: Model) -> float:
        """The time at which to read the measure. Long after the slowest mode nothing changes, or no run is left."""
        return min(self.settling_time(model), 16 * scales.relaxation_time(model))

    def _too_early(self, tally: Tally) -> str:
        reached, needed = tally.ensemble.times[-1], self._time_needed(tally.ensemble.model)
        earliest = replace(self, at_onset=True)._time_needed(tally.ensemble.model)
        if not (self.t_max and tally.ensemble.model.dynamics.is_voter_law) or reached >= 0.6 * earliest:
            return ""
        return f"the {self.label} had not settled by t = {reached:.6g}, and needs about t = {float(f'{needed:.2g}'):g}"

    def _drifting(self, tally: Tally, read: Reader) -> str:
        """A problem if the measure still changes at the end, or nothing.

        The planned time is rough, so the curves decide.
        """
        times = tally.ensemble.times
        if not len(earlier := np.flatnonzero(times < times[-1] / 1.9)):
            return ""

        def drift(pairs: Pairs) -> float:
            return read(pairs, earlier[-1]) / (read(pairs, -1) or math.nan) - 1

        change, error = (drift(tally.exact), 0) if tally.exact else tally.estimate(drift)
        is_planned = tally.ensemble.model.dynamics.is_voter_law
        if not abs(change) > (self.most_drift + 4 * error if is_planned else _MOST_GUESSED_DRIFT + 3 * error):
            return ""
        return f"the {self.label} had not settled by t = {times[-1]:.6g}: it still changes, so raise t_max"


def has_steady_state(model: Model) -> bool:
    """Whether zealots or closed groups hold n_A at one level, so that there is no drift to take out of it."""
    return bool(what_divides(model) or (model.noise and any(zealot_counts(model))))


def profile_of(ensemble: Ensemble, pairs: Pairs, row: int) -> Profile:
    return Profile(ensemble.model.L, ensemble.distances, pairs.correlation[row])


def _too_late(tally: Tally) -> str:
    left = tally.undecided_runs[-1]
    # Noise strikes all runs of a word at once. Where a consensus only now and then breaks, few words have seen that.
    if what_upsets(tally.ensemble.model) and not tally.ensemble.independent and left < 0.7 * tally.runs:
        agreed = f"{tally.runs - left} of {tally.runs} runs had at the end"
        return f"the network keeps falling into consensus, as {agreed}: {error_checks.INDEPENDENT_RUNS}"
    if left < min(_FEWEST_UNDECIDED, tally.runs / 2):
        return f"consensus came before the plateau: {left} of {tally.runs} runs were left"
    return ""

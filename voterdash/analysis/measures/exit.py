"""The exit probability: the chance that everyone ends up holding +1."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...model import Model
from ...model.outcome import what_divides, what_upsets
from ...theory.choice import find_theory
from .. import error_checks, scales
from ..ensemble import Ensemble, Tally
from .base import TIME, Curve, Estimate, Measure, Scale, Theory
from .consensus import left_over, stuck_runs, theory_of_ending, waiting_updates


class ExitProbability(Measure):
    label, symbol = "exit probability", "chance that +1 wins"
    power_laws = ()
    dated = draws_undecided = True
    scales = Scale(TIME, log=True), Scale("share of runs won by +1", log=False, range=(-0.03, 1.03))

    def sampling(self, model: Model) -> tuple[np.ndarray, np.ndarray]:
        if cause := what_upsets(model):
            raise ValueError(f"With {cause} no opinion wins for good: measure steady or order.")
        if 1 not in model.dynamics.final_opinions:
            raise ValueError(
                f"Under the {model.dynamics.in_words()} +1 never wins for good, as voters give it up by themselves: "
                "measure consensus for the time until it is gone, or magnetization for the level at which it lasts."
            )
        stops = waiting_updates(self, model)
        on_the_way = scales.log_updates(model.L, stops[0] / model.L / 3000, stops[0] / model.L, per_decade=6)
        return np.union1d(on_the_way, stops), np.array([1])

    def ensemble(self, model: Model, seed: int, realizations: int) -> Ensemble:
        found = find_theory(model, "exit_probability").theory
        return replace(super().ensemble(model, seed, realizations), theory=found)

    def estimate(self, tally: Tally) -> Estimate:
        share, error = tally.estimate(lambda means: means.won_up[-1])
        error = error_checks.error_of_share(tally, share, error)
        may_yet_agree = tally.means.counts["unfinished"] > stuck_runs(tally)
        if may_yet_agree and (self.t_max or not what_divides(tally.ensemble.model)):
            return Estimate(share, error, left_over(tally))
        if problem := error_checks.about_winners(tally):
            return Estimate(np.nan, problem=problem)
        return Estimate(share, error)

    def theory(self, tally: Tally) -> Theory:
        if (sums := tally.means.counts.get("solved_wins")) is None:  # up to format 5, only the voter rule saved them
            return theory_of_ending(tally.ensemble, "exit_probability")
        return Theory(sums[0] / sums[1], find_theory(tally.ensemble.model, "exit_probability").require().name)

    def remark(self, tally: Tally) -> str:
        return left_over(tally)

    def curves(self, tally: Tally) -> list[Curve]:
        rows = tally.ensemble.updates <= waiting_updates(self, tally.ensemble.model)[0]
        return [Curve("measured", tally.ensemble.times[rows], *tally.estimate(lambda means: means.won_up[rows]))]

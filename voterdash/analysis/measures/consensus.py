"""The mean of the runs' own times to consensus."""

from __future__ import annotations

import math

import numpy as np

from ... import theory
from ...model import Model
from ...model.outcome import way_to_consensus, what_divides, what_prevents_consensus
from ...model.population import zealot_counts
from ...text.wording import sentences
from ...theory.annealed import has_formulas
from ...theory.choice import find_theory
from .. import error_checks, scales
from ..ensemble import CONSENSUS_BINS, Ensemble, Tally
from ..solving import solve_number
from .base import Curve, Estimate, Measure, Scale, Theory

DIFFUSION_ESTIMATE = "diffusion estimate"
_PATIENCE, _PATIENCE_WITH_GUESSES = 100, 10  # with guessed times a run may be as good as stuck, and never end
_FEWEST_DOMAINS = 50  # of the minority. The diffusion estimate is then about 2% high, and better on larger rings


class ConsensusTime(Measure):
    label, symbol = "mean time to consensus", "T"
    dated = True
    power_laws = (*Measure.power_laws, "zealots_up", "zealots_down")
    scales = Scale("time to consensus", log=False), Scale("probability density", log=False)

    def sampling(self, model: Model) -> tuple[np.ndarray, np.ndarray]:
        if cause := what_prevents_consensus(model):
            reason = f"With {cause} no consensus lasts, so there is no time to consensus."
            raise ValueError(sentences(reason, way_to_consensus(model)))
        return waiting_updates(self, model), np.array([1])

    def estimate(self, tally: Tally) -> Estimate:
        value, error = tally.estimate(lambda means: means.consensus_time)
        if left := left_over(tally):
            return Estimate(value, error, left)
        if problem := error_checks.about_consensus(tally, value, error):
            return Estimate(math.nan, problem=problem)
        return Estimate(value, error)

    def theory(self, tally: Tally) -> Theory:
        """The diffusion estimate, where a ring has many domains or the graph is complete.

        The share of +1 then diffuses until it sticks. The pair equation gives no consensus time.
        """
        model, share = tally.ensemble.model, tally.ensemble.model.up_fraction
        exact = find_theory(model).theory
        if not model.dynamics.is_voter_law or (exact and "mean_consensus_time" in exact.gives):
            return theory_of_ending(tally.ensemble, "mean_consensus_time")
        if has_formulas(model):
            domain, tau = 1 + theory.correlation_length(model), theory.relaxation_time(model)
        elif exact and model.kind.is_complete and not any(zealot_counts(model)):
            domain, tau, share = 1, (model.L - 1) / 2, scales.starting_share(model)
        else:
            return Theory(
                why_not="The time to consensus is estimated only on the annealed ring and the complete graph."
            )
        if min(share, 1 - share) * model.L < _FEWEST_DOMAINS * domain:
            return Theory(why_not=f"The diffusion estimate needs {_FEWEST_DOMAINS} domains of the minority.")
        entropy = -share * math.log(share) - (1 - share) * math.log1p(-share)
        return Theory(2 * tau * entropy, DIFFUSION_ESTIMATE)

    def curves(self, tally: Tally) -> list[Curve]:
        counts = np.trim_zeros(tally.means.counts["consensus_histogram"], "b")
        merged = max(1, math.ceil(len(counts) / 40))
        counts = np.pad(counts, (0, -len(counts) % merged)).reshape(-1, merged).sum(axis=1)
        width = merged * tally.ensemble.times[0] / CONSENSUS_BINS
        return [Curve("histogram", width * np.arange(len(counts) + 1), counts / tally.runs / width)]


def waiting_updates(measure: Measure, model: Model) -> np.ndarray:
    """When to look at runs that are waited for: once they should all have agreed, and when patience ends.

    A word stops when its runs have agreed, so the later limit costs only where they are slower than foreseen.
    """
    usual = 50 * max(scales.ordering_time(model), scales.relaxation_time(model))
    patience = _PATIENCE if model.dynamics.is_voter_law else _PATIENCE_WITH_GUESSES
    times = (usual,) if what_divides(model) else (usual, patience * usual)
    return np.unique([max(round(measure.stop_time(model, time) * model.L), 1) for time in times])


def left_over(tally: Tally) -> str:
    """How many runs had not agreed in the end, as a clause. Empty if all had."""
    left, stuck = int(tally.means.counts["unfinished"]), stuck_runs(tally)
    if left == stuck:
        return f"{left} of {tally.runs} runs were stuck, and can never agree" if left else ""
    clause = f"{left} of {tally.runs} runs had not agreed by t = {tally.ensemble.times[-1]:.6g}"
    return f"{clause}, and {stuck} of them never can" if stuck else clause


def stuck_runs(tally: Tally) -> int:
    return int(tally.means.counts.get("stuck", 0))  # up to format 4 no rule had any


def theory_of_ending(ensemble: Ensemble, name: str) -> Theory:
    """The exact `exit_probability` or `mean_consensus_time` of an ensemble, or why there is none."""
    found, why_not = find_theory(ensemble.model, name)
    return Theory(solve_number(ensemble, found, name), found.name) if found else Theory(why_not=why_not)

"""What the steady measures share: the runs wait until they have settled, and are then averaged over as long again.

All these measures read the same runs.
"""

from __future__ import annotations

import dataclasses
import math
from abc import abstractmethod
from collections.abc import Callable
from typing import ClassVar

import numpy as np

from ...model import Model, replace
from ...model.outcome import consensus_is_final, what_divides
from ...model.population import zealot_counts
from ...theory.choice import UNSAMPLED, Budget, find_theory
from .. import error_checks, scales, waiting
from ..ensemble import EXACT_UNIT, STEADY_MEANS, UNIT, Ensemble, Means, Pairs, Tally
from ..solving import solve_means
from .base import Branches, Estimate, Measure, Theory

MeanOf = Callable[[str], float]  # the steady mean of an observable, by its name in `Means`

_WAITING = 12  # relaxation times
_UNTIL_CONSENSUS = 50  # likewise, where that time is known. It costs no more, as a word stops when its runs have agreed
_FEWEST_WAITED = 4
_SAMPLES = 32
_STUCK_SHARE = 1 / 6  # of the voters. Three times that is as far from consensus as stuck runs can be
_PATIENCE = 64  # times the guessed waiting


class Steady(Measure):
    """A function of the means that runs have once they have settled. A new one sets `needs` and overrides `read`."""

    power_laws = ()
    budget = UNSAMPLED
    needs: ClassVar[tuple[str, ...]]  # the names of the means that it reads. A theory that gives the last gives all
    one_flip: ClassVar[float] = 4  # about how much one voter's flip changes it, times L

    @abstractmethod
    def read(self, mean_of: MeanOf, L: int) -> float:
        """The measure, from measured or exact means."""

    def sampling(self, model: Model) -> tuple[np.ndarray, np.ndarray]:
        ends_in_time = consensus_is_final(model) and model.dynamics.is_voter_law
        waited = (_UNTIL_CONSENSUS if ends_in_time else _WAITING) * scales.relaxation_time(model)
        last = self.stop_time(model, 2 * waited)
        window = np.maximum(np.rint(np.linspace(last / 2, last, _SAMPLES) * model.L), 1).astype(np.int64)
        if model.dynamics.own_noise == 1:  # a rule that may flip at every update has the period 2
            window += (window + np.arange(_SAMPLES)) % 2
        early = last / 4 if self._patience(model) > 1 else last / 2  # which leaves room to see if the runs have settled
        return np.union1d(scales.log_updates(model.L, 0.3, early, per_decade=6), window), np.array([1])

    def plan(self, model: Model, seed: int, realizations: int) -> Ensemble:
        planned = super().plan(model, seed, realizations)
        averaged = int(np.count_nonzero(2 * planned.updates >= planned.updates[-1] - 2))
        twins, patience = _from_other_starts(model), self._patience(model)
        return dataclasses.replace(planned, averaged=averaged, is_steady=True, twins=twins, patience=patience)

    def estimate(self, tally: Tally) -> Estimate:
        value, error = tally.estimate(self.average)
        if problem := self._about_starts(tally) or self._about_waiting(tally, error) or _about_endings(tally):
            return Estimate(math.nan, problem=problem)
        if problem := error_checks.about_time_average(tally):
            return Estimate(math.nan, problem=problem)
        if math.isnan(value):
            return Estimate(math.nan, problem=f"these runs have no {self.label}")
        # A gap between the starts that is too small to be sure of may still be a bias.
        doubtful = max((abs(gap) - 2 * gap_error for gap, gap_error in self._gaps(tally)), default=0)
        return Estimate(value, self.floored(tally, math.hypot(error, max(doubtful, 0))))

    def branches(self, tally: Tally) -> Branches:
        if not self._starts_disagree(tally):
            return Branches()
        twins = range(len(tally.means.twins))
        others = [tally.estimate(lambda means: self.average(means.twins[twin])) for twin in twins]  # noqa: B023
        lower, *_, upper = sorted([tally.estimate(self.average), *others])
        upper_err, lower_err = (self.floored(tally, each[1]) for each in (upper, lower))
        return Branches(upper[0], upper_err, lower[0], lower_err)

    def theory(self, tally: Tally) -> Theory:
        """The value at t = ∞. For runs that last in a state which chance would take ages to end, that of the state."""
        ensemble, sums = tally.ensemble, tally.means.counts.get("solved_steady")
        model, found = ensemble.model, ensemble.theory
        if sums is not None and found and self.needs[-1] in found.gives:
            is_lasting = _outlast_patience(tally) and not self.estimate(tally).problem
            solved = sums[0 if is_lasting else 1] / tally.means.counts["solved_runs"].max() / EXACT_UNIT
            value = self.read(dict(zip(STEADY_MEANS, solved, strict=True)).__getitem__, model.L)
            return Theory(value, f"{found.name}, before any consensus" if is_lasting else found.name)
        if (estimated := tally.means.counts.get("estimated_steady")) is not None and found and len(self.needs) == 1:
            value, error = estimated[:, STEADY_MEANS.index(self.needs[0])]
            return Theory(value, found.name, error, "The theory of L → ∞ finds no steady value here.")
        is_quick = Budget(lambda theory: theory.is_exact and (model.kind.is_complete or not theory.per_word))
        if quick := find_theory(model, self.needs[-1], is_quick).theory:
            final = solve_means(ensemble, quick, np.array([math.inf])).values
            return Theory(self.read(lambda name: float(final[name][0]), model.L), quick.name)
        if not (finding := find_theory(model, self.needs[-1])).theory:
            return Theory(why_not=finding.why_not)
        # Up to format 5 a point was saved with its exact curves alone, whose end serves if it is late enough.
        if (exact := tally.exact) and ensemble.times[-1] >= _WAITING * scales.relaxation_time(model):
            return Theory(self.average(exact, slice(-1, None)), exact.kind)
        return Theory(why_not="This point was saved without its theory for t = ∞." if exact else "")

    def remark(self, tally: Tally) -> str:
        if not _outlast_patience(tally) or self.estimate(tally).problem:
            return ""
        return f"{_unended(tally)[-1]} of {tally.runs} runs last at this level, though chance would end them after ages"

    def caveat(self, ensemble: Ensemble) -> str:
        model = ensemble.model
        if what_divides(model) and not (model.noise or any(zealot_counts(model))):
            return "A group that listens to nobody outside keeps what it agrees on, so this depends on the start."
        if not (waiting.forgets_start(model) or consensus_is_final(model)):
            return "Runs can get stuck, so this is the level at which runs from this start end."
        return ""

    def series(self, means: Pairs, name: str) -> np.ndarray:
        """(T,): one of the means that the measure `needs`."""
        return getattr(means, name)

    def exact_curves(self, tally: Tally) -> Pairs | None:
        """The tally's exact curves, if they have all that the measure `needs`."""
        return tally.exact if set(self.needs) <= {"n_a", "magnetization_squared"} else None

    def relaxation_time(self, model: Model) -> float:
        """The time constant with which the measure settles under the voter rule's law."""
        return scales.relaxation_time(model)

    def floored(self, tally: Tally, error: float) -> float:
        """The error, raised to allow for one flip, or one graph on which runs stick, that all words have missed."""
        ensemble = tally.ensemble
        may_have_missed = error_checks.sticks_by_word(ensemble.model) and _unended(tally)[-1] < tally.runs / 16
        flips = ensemble.model.L * ensemble.averaged * _STUCK_SHARE if may_have_missed else 1
        return error_checks.error_of_pairs(tally, error, flips * self.one_flip)

    def average(self, means: Pairs, rows: slice | np.ndarray | None = None) -> float:
        """The measure over some of the times, by default the averaged ones."""
        chosen = slice(-means.ensemble.averaged, None) if rows is None else rows
        return float(self.read(lambda name: self.series(means, name)[chosen].mean(), means.ensemble.model.L))

    def _patience(self, model: Model) -> int:
        return 1 if self.t_max or model.dynamics.is_voter_law else _PATIENCE

    def _gaps(self, tally: Tally) -> list[tuple[float, float]]:
        """How far the measure from each other start lies above that from the set-up's own, with the error."""

        def gaps(means: Means) -> np.ndarray:
            return np.array([self.average(twin) for twin in means.twins]) - self.average(means)

        return list(zip(*tally.estimate(gaps), strict=True)) if tally.means.twins else []

    def _starts_disagree(self, tally: Tally) -> bool:
        if not (gaps := self._gaps(tally)):
            return False
        error = self.floored(tally, tally.estimate(self.average)[1])
        is_clear = any(abs(gap) > 4 * gap_error + error for gap, gap_error in gaps)
        return is_clear or any(_are_far_apart(tally.means, twin) for twin in tally.means.twins)

    def _about_starts(self, tally: Tally) -> str:
        """A problem if runs from different starts give different values."""
        if not self._starts_disagree(tally):
            return ""
        own = self.average(tally.means)
        other = own + max((gap for gap, _ in self._gaps(tally)), key=abs)
        return f"{_not_forgotten(tally)}: from another start they give {other:.3g}, and from this one {own:.3g}"

    def _about_waiting(self, tally: Tally, error: float) -> str:
        """A problem if the runs were not waited for long enough, or still drift while they are averaged."""
        times, model, means = tally.ensemble.times, tally.ensemble.model, tally.means
        waited, tau = means.stretch * times[-1] / 2, 0.0
        if model.dynamics.is_voter_law:
            tau = self.relaxation_time(model)
        elif waiting.forgets_start(model):
            tau = waited / waiting.spans_for(int(means.counts.get("memory", 0)) / means.runs / UNIT)
        if waited < _FEWEST_WAITED * tau:
            return f"{_not_forgotten(tally)}, and need a t_max of about {_rounded(2 * _WAITING * tau, 2)}"
        later = times > 0.75 * times[-1]
        if not (earlier := (times >= times[-1] / 2) & ~later).any():
            return ""

        def drift(pairs: Pairs) -> float:
            return self.average(pairs, later) - self.average(pairs, earlier)

        error = self.floored(tally, error)
        if means.stretch == 1 and (exact := self.exact_curves(tally)):  # whose curves show a drift without noise
            drifts = abs(drift(exact)) > max(error, 1e-4 * self.average(exact))
        else:
            change, change_error = tally.estimate(drift)
            drifts = abs(change) > 4 * change_error + error
        return f"{_not_forgotten(tally)}: {self.symbol} still drifts, so raise t_max" if drifts else ""


def _from_other_starts(model: Model) -> tuple[Model, ...]:
    """The set-up from whichever of an even split and either consensus its own start is not.

    A crowd can keep a start for ages, without any drift. That needs no check under the voter rule's law, whose time to
    forget is known, nor where runs end in a state that depends on their start.
    """
    if model.dynamics.is_voter_law or not waiting.forgets_start(model):
        return ()
    share = scales.starting_share(model)
    shares = (1, 0) if 0.25 < share < 0.75 else (0.5, int(share < 0.5))
    needed = shares[:1] if is_mirrored(model) else shares
    return tuple(replace(model, start="random", opinions={}, up_fraction=each) for each in needed)


def is_mirrored(model: Model) -> bool:
    """Whether runs from opposite starts are mirror images of each other."""
    return model.dynamics.is_symmetric and not any(zealot_counts(model))


def _are_far_apart(own: Means, twin: Means) -> bool:
    """Whether the |m| of runs from two starts hardly overlap. Unlike an error bar, that shows in a single word."""
    if "leads" not in own.counts:  # up to format 5
        return False
    rows = slice(-own.ensemble.averaged, None)
    order, other = (each.abs_magnetization[rows].mean() for each in (own, twin))
    squares = own.magnetization_squared[rows].mean() + twin.magnetization_squared[rows].mean()
    return (order - other) ** 2 > 4 * (squares - order**2 - other**2) + (4 / own.ensemble.model.L) ** 2


def _not_forgotten(tally: Tally) -> str:
    waited = tally.means.stretch * tally.ensemble.times[-1] / 2
    return f"the runs had not forgotten their start by t = {_rounded(waited, 3)}"


def _rounded(t: float, digits: int) -> str:
    return f"{float(f'{t:.{digits}g}'):g}"


def _unended(tally: Tally) -> np.ndarray:
    """How many runs have come to no final consensus, at each averaged time."""
    final = tally.ensemble.model.dynamics.final_opinions
    undecided, all_up = tally.undecided_runs, tally.means.counts["all_up"]
    left = undecided + (0 if 1 in final else all_up) + (0 if -1 in final else tally.runs - undecided - all_up)
    return left[-tally.ensemble.averaged :]


def _outlast_patience(tally: Tally) -> bool:
    """Whether some runs have not ended, although each must end in a consensus at some unknown time."""
    model = tally.ensemble.model
    return not model.dynamics.is_voter_law and consensus_is_final(model) and bool(_unended(tally)[-1])


def _about_endings(tally: Tally) -> str:
    """A problem if runs still come to their final consensus while they are averaged."""
    model = tally.ensemble.model
    if model.dynamics.is_voter_law or waiting.forgets_start(model):
        return ""
    before, left = _unended(tally)[[0, -1]]
    # Where runs can stick, a few late ones are no more than chance decides anyway.
    allowed = 0 if consensus_is_final(model) else math.sqrt(left * (1 - left / tally.runs)) / 2
    if not left or before - left <= allowed:
        return ""
    last = tally.means.stretch * tally.ensemble.times[-1]
    return f"runs were still ending at t = {_rounded(last, 3)}, when {left} of {tally.runs} were left: raise t_max"

"""What every measure has."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from ...model import Model
from ...theory.choice import EXACT, Budget
from ...topologies import SHAPING
from .. import costs
from ..ensemble import MAX_UPDATES, Ensemble, Tally

TIME = "time t"
ACTIVE_BONDS = "active bonds n_A"


class Estimate(NamedTuple):
    """A measured value with its error. With a `problem`, the value is only a lower bound, or NaN."""

    value: float
    error: float = math.nan
    problem: str = ""


class Branches(NamedTuple):
    """The highest and the lowest value that runs from different starts give. NaN unless those values disagree."""

    upper_branch: float = math.nan
    upper_branch_err: float = math.nan
    lower_branch: float = math.nan
    lower_branch_err: float = math.nan


class Theory(NamedTuple):
    """What the estimate should come to, and what kind of prediction that is. NaN and empty where there is none."""

    value: float = math.nan
    kind: str = ""
    error: float = math.nan  # only of an estimate
    why_not: str = ""  # a sentence, if there is none for a reason other than that no theory covers the set-up


class Curve(NamedTuple):
    """Data behind an estimate. A histogram's x are the edges of its bins."""

    kind: Literal["measured", "histogram", "exact", "estimate", "exponential fit"]
    x: np.ndarray
    y: np.ndarray
    error: np.ndarray | None = None


class Scale(NamedTuple):
    """An axis of the curves. Without a range, the axis fits the curves."""

    label: str
    log: bool
    range: tuple[float, float] | None = None


@dataclass(frozen=True)
class Measure(ABC):
    """One number that a sweep takes from each of its points, such as the plateau or the time to consensus.

    For each point, a sweep calls:

    1. `sampling(model)`, before anything runs, for the times and distances at which to look. Refuse a set-up here.
    2. `estimate(tally)` and `theory(tally)`, once words have been added up. The page calls them on partial tallies too.
    3. `curves(tally)` for the plot behind the estimate, and `limit`, `remark`, `caveat` and `branches` for the report.

    Set `label` and `symbol`, and override the three abstract methods. `tally.estimate(statistic)` gives any statistic
    of the `Means` (in `analysis/ensemble.py`) with its error. They have `n_a`, `correlation`, `magnetization`,
    `magnetization_squared`, `undecided` and `won_up`, over the sampled times. `tally.exact` has the exact `n_a`,
    `correlation` and `magnetization_squared`, or is None. A measure with no theory returns `Theory()`.
    """

    t_max: float | None = None  # replaces the time at which runs stop
    threshold: float | None = None  # for τ
    independent: bool = False  # one run to a word
    at_onset: bool = False  # read a quenched plateau or ξ at t = 10/p², as the figures do

    label: ClassVar[str]  # in running text, such as "crossing time τ"
    symbol: ClassVar[str]  # on an axis and in a power law
    power_laws: ClassVar[tuple[str, ...]] = SHAPING  # the parameters against which the voter model has a power law
    saved_as: ClassVar[str] = ""  # the name of another measure, whose runs and saved points this one shares
    finds_transition: ClassVar[bool] = False  # Its curves for different L cross at a transition.
    takes_threshold: ClassVar[bool] = False
    draws_undecided: ClassVar[bool] = False  # It is a share of runs, so a plot adds the undecided ones as a range.
    dated: ClassVar[bool] = False  # It reads the runs' times to consensus, which no exact curve gives.
    budget: ClassVar[Budget] = EXACT  # the theories that it can use
    scales: ClassVar[tuple[Scale, Scale]] = Scale(TIME, log=True), Scale(ACTIVE_BONDS, log=True)  # of `curves`

    @abstractmethod
    def sampling(self, model: Model) -> tuple[np.ndarray, np.ndarray]:
        """When and where to look: ascending counts of updates (t × L), and distances, which must include 1.

        Raises ValueError if the set-up has no such measure.
        """

    def require_offered(self, model: Model) -> None:  # noqa: B027
        """Raise ValueError if the rule does not offer the measure. A saved point still opens, and has a problem."""

    def plan(self, model: Model, seed: int, realizations: int) -> Ensemble:
        """What to simulate for one point."""
        return Ensemble(model, seed, realizations, *self.sampling(model), self.dated, independent=self.independent)

    def ensemble(self, model: Model, seed: int, realizations: int) -> Ensemble:
        """The `plan` of one point, with the theory that is affordable beside it."""
        planned = self.plan(model, seed, realizations)
        if self.dated:
            return planned
        return replace(planned, theory=costs.theory_of_point(planned, self.budget).theory)

    @abstractmethod
    def estimate(self, tally: Tally) -> Estimate:
        """The measured value with its error, or the problem that keeps the value from being trusted."""

    @abstractmethod
    def theory(self, tally: Tally) -> Theory:
        """What the estimate should come to: its estimator, applied to the exact curves of the same graphs and times."""

    def why_no_theory(self, tally: Tally) -> str:
        """A sentence on why `theory` has no value, where its result gives no reason."""
        finding = costs.theory_of_point(tally.ensemble, self.budget)
        if finding.theory and not tally.exact:
            return "This point was saved without its theory, or its sampled walks gave no value."
        return finding.why_not or f"The exact curves give no {self.label} at these times."

    def expects_power_law(self, parameter: str, model: Model) -> bool:
        """Whether theory expects a power law in this parameter. Noise sets a scale, and other rules have other laws."""
        return parameter in self.power_laws and model.dynamics.is_voter_law and not model.noise

    def can_read(self, tally: Tally) -> bool:
        """Whether a saved point has all the sums that the measure needs."""
        return True

    def branches(self, tally: Tally) -> Branches | None:
        """Both values of a hysteresis. None for a measure that tries no other start."""
        return None

    def limit(self, model: Model) -> float:
        """The formula for an infinite ring, of a model that has a closed form. NaN if there is none."""
        return math.nan

    def remark(self, tally: Tally) -> str:
        """What has to be said beside this point's value, as a clause, or nothing."""
        return ""

    def caveat(self, ensemble: Ensemble) -> str:
        """A sentence on what this ensemble's estimate means, where that could be mistaken, or nothing."""
        return ""

    def curves(self, tally: Tally) -> list[Curve]:
        """The data behind the estimate, for its plot. By default they are n_A(t) and its exact curve."""
        times = tally.ensemble.times
        curves = [Curve("measured", times, *tally.estimate(lambda means: means.n_a))]
        return curves + ([Curve("exact", times, exact.n_a)] if (exact := tally.exact) else [])

    def stop_time(self, model: Model, default: float) -> float:
        """The time at which runs stop: `t_max` if the user gave one, or else `default`."""
        return min(self.t_max or default, MAX_UPDATES / model.L)

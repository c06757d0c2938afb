"""What every measure has."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from ...model import Model
from .. import costs
from ..ensemble import MAX_UPDATES, Ensemble, Tally

TIME = "time t"
ACTIVE_BONDS = "active bonds n_A"


class Estimate(NamedTuple):
    """`problem` is empty for a sound estimate. Otherwise `value` is a lower bound, or NaN."""

    value: float
    error: float = math.nan
    problem: str = ""


class Theory(NamedTuple):
    """What the estimate should come to, and what kind of prediction that is. NaN and empty where there is none."""

    value: float = math.nan
    kind: str = ""
    error: float = math.nan  # only of sampled walks


class Curve(NamedTuple):
    """Data behind an estimate. A histogram's x are the edges of its bins."""

    kind: Literal["measured", "histogram", "exact", "estimate", "exponential fit"]
    x: np.ndarray
    y: np.ndarray
    error: np.ndarray | None = None


class Scale(NamedTuple):
    """An axis of the curves. Without a range it fits them."""

    label: str
    log: bool
    range: tuple[float, float] | None = None


@dataclass(frozen=True)
class Measure(ABC):
    t_max: float | None = None  # replaces the time at which runs stop
    threshold: float | None = None  # for τ
    independent: bool = False  # one run to a word
    at_onset: bool = False  # read a quenched plateau or ξ at t = 10/p², as the figures do

    label: ClassVar[str]
    symbol: ClassVar[str]
    takes_threshold: ClassVar[bool] = False
    dated: ClassVar[bool] = False  # it reads the runs' times to consensus, which no exact curve gives
    scales: ClassVar[tuple[Scale, Scale]] = Scale(TIME, log=True), Scale(ACTIVE_BONDS, log=True)

    @abstractmethod
    def sampling(self, model: Model) -> tuple[np.ndarray, np.ndarray]:
        """The updates and the distances at which to look. Raises ValueError if the set-up has no such measure."""

    def ensemble(self, model: Model, seed: int, realizations: int) -> Ensemble:
        planned = Ensemble(model, seed, realizations, *self.sampling(model), self.dated, independent=self.independent)
        return replace(planned, solved=not self.dated and costs.is_worth_solving(planned))

    @abstractmethod
    def estimate(self, tally: Tally) -> Estimate: ...

    @abstractmethod
    def theory(self, tally: Tally) -> Theory:
        """The estimator applied to the exact curves of the same graphs, times and distances."""

    def limit(self, model: Model) -> float:
        """The formula for an infinite ring, of a model that has a closed form. NaN if there is none."""
        return math.nan

    def caveat(self, ensemble: Ensemble) -> str:
        """A sentence on what the error bar of this ensemble's estimate leaves out, or nothing."""
        return ""

    def curves(self, tally: Tally) -> list[Curve]:
        """By default, n_A(t)."""
        times = tally.ensemble.times
        curves = [Curve("measured", times, *tally.estimate(lambda means: means.n_a))]
        return curves + ([Curve("exact", times, exact.n_a)] if (exact := tally.exact) else [])

    def _stop(self, model: Model, default: float) -> float:
        return min(self.t_max or default, MAX_UPDATES / model.L)

"""An ensemble is measured one word at a time, and tallied so that its error bars are honest."""

from __future__ import annotations

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..engine import observables
from ..engine.observables import WORD
from ..engine.simulation import Simulation
from ..model import Model

GROUPS = 32  # words are pooled into this many independent groups, so memory does not grow with their number
CONSENSUS_BINS = 2000
MAX_UPDATES = 2**62
_UNIT = 2**32  # fractions are summed as whole numbers of this many parts
_OUTCOMES = "outcomes"

Counts = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class Ensemble:
    """What to simulate and when to look. A dated ensemble also records consensus times."""

    model: Model
    seed: int
    realizations: int
    updates: np.ndarray  # (T,), ascending
    distances: np.ndarray  # (R,)
    dated: bool = False
    per_run: bool = False  # a dated ensemble also keeps each run's own consensus

    @property
    def times(self) -> np.ndarray:
        return self.updates / self.model.L

    @property
    def words(self) -> int:
        return -(-self.realizations // WORD)

    def runs_in(self, word: int) -> int:
        """Realizations are spread evenly, so that words weigh alike."""
        return self.realizations // self.words + (word < self.realizations % self.words)


def measure_word(ensemble: Ensemble, word: int) -> Generator[int, None, Counts]:
    """Simulate one word. Yields the updates done between slices, and returns sums over its realizations."""
    runs = ensemble.runs_in(word)
    simulation = Simulation(ensemble.model, ensemble.seed, word, runs, ensemble.dated)
    disagreements = np.zeros((len(ensemble.updates), len(ensemble.distances)), np.int64)
    ups = np.zeros((len(ensemble.updates), runs), np.int64)
    for row, updates in enumerate(ensemble.updates.tolist()):
        for _ in simulation.slices_to(updates):
            yield simulation.updates
        ups[row:] = observables.ones_per_run(simulation.spins)[:runs]
        if simulation.finished:
            break
        disagreements[row] = observables.disagreements(simulation.spins, ensemble.distances, simulation.runs)
    L = ensemble.model.L
    counts = {
        "runs": np.array(runs),
        "disagreements": disagreements,
        "ups": ups.sum(axis=1),
        "squares": np.rint((2 * ups / L - 1) ** 2 * _UNIT).astype(np.int64).sum(axis=1),
        "undecided": np.count_nonzero(ups % L, axis=1),
        "all_up": np.count_nonzero(ups == L, axis=1),
    }
    if ensemble.dated:
        dates = simulation.consensus_updates()[:runs]
        counts |= _consensus_counts(dates, int(ensemble.updates[-1]))
        if ensemble.per_run:
            counts[_OUTCOMES] = np.column_stack((dates, np.where(ups[-1], 1, -1) * (dates >= 0)))
    return counts


def _consensus_counts(dates: np.ndarray, horizon: int) -> Counts:
    """A run that is still divided counts with the horizon, which makes the mean a lower bound."""
    ended = dates[dates >= 0]
    return {
        "unfinished": np.array(len(dates) - len(ended)),
        "consensus_updates": np.where(dates >= 0, dates, horizon).sum(),
        "consensus_histogram": np.histogram(ended, CONSENSUS_BINS, (0, max(horizon, 1)))[0],
    }


class Means:
    """Averages over some set of realizations."""

    def __init__(self, ensemble: Ensemble, counts: Counts) -> None:
        self.counts, self.runs = counts, int(counts["runs"])
        self._ensemble, self._sites = ensemble, self.runs * ensemble.model.L

    @property
    def correlation(self) -> np.ndarray:
        """(T, R)"""
        return 1 - 2 * self.counts["disagreements"] / self._sites

    @property
    def n_a(self) -> np.ndarray:
        return self.counts["disagreements"][:, np.argmax(self._ensemble.distances == 1)] / self._sites

    @property
    def magnetization(self) -> np.ndarray:
        return 2 * self.counts["ups"] / self._sites - 1

    @property
    def magnetization_squared(self) -> np.ndarray:
        return self.counts["squares"] / _UNIT / self.runs

    @property
    def undecided(self) -> np.ndarray:
        """The share of runs in which both opinions are held."""
        return self.counts["undecided"] / self.runs

    @property
    def n_a_undecided(self) -> np.ndarray:
        return self.n_a / np.where(self.undecided, self.undecided, np.nan)

    @property
    def won_up(self) -> np.ndarray:
        """The share of all runs in which everyone holds +1."""
        return self.counts["all_up"] / self.runs

    @property
    def consensus_time(self) -> float:
        return float(self.counts["consensus_updates"] / self._sites)


class Tally:
    """Whole-number sums per group of words: the result is the same in whatever order words arrive."""

    def __init__(self, ensemble: Ensemble, groups: Counts | None = None) -> None:
        self.ensemble = ensemble
        self.groups: Counts = groups or {}
        self.outcomes: dict[int, np.ndarray] = {}  # by word, (runs, 2): the update of the consensus, and the winner

    def add(self, word: int, counts: Counts) -> None:
        size = min(GROUPS, self.ensemble.words)
        for name, value in counts.items():
            if name == _OUTCOMES:
                self.outcomes[word] = value
                continue
            if name not in self.groups:
                self.groups[name] = np.zeros((size, *value.shape), np.int64)
            self.groups[name][word % size] += value

    def copy(self) -> Tally:
        return Tally(self.ensemble, {name: sums.copy() for name, sums in self.groups.items()})

    @property
    def runs(self) -> int:
        return int(self.groups["runs"].sum()) if self.groups else 0

    @property
    def complete(self) -> bool:
        return self.runs == self.ensemble.realizations

    @property
    def means(self) -> Means:
        return Means(self.ensemble, {name: sums.sum(axis=0) for name, sums in self.groups.items()})

    def estimate(self, statistic: Callable[[Means], Any]) -> tuple[Any, Any]:
        """A statistic and its standard error, by a jackknife over groups. The error of one word is NaN.

        Realizations in one word are correlated, so only the spread between words says anything about the error.
        """
        means = self.means
        value, filled = statistic(means), np.flatnonzero(self.groups["runs"])
        if len(filled) < 2:
            return value, value * np.nan
        rests = ({name: means.counts[name] - sums[group] for name, sums in self.groups.items()} for group in filled)
        without_one = [statistic(Means(self.ensemble, rest)) for rest in rests]
        # Not np.var, whose rounding depends on the statistic's shape, and so on the other times asked for.
        centre = sum(without_one) / len(filled)
        return value, np.sqrt((1 - 1 / len(filled)) * sum((each - centre) ** 2 for each in without_one))

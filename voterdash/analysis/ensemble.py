"""An ensemble is measured one word at a time, and tallied so that its error bars are honest."""

from __future__ import annotations

from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ..engine import observables
from ..engine.observables import WORD
from ..engine.pair_counter import PairCounter
from ..engine.simulation import Simulation
from ..model import Model
from ..theory.validity import has_closed_form
from . import exact

GROUPS = 32  # words are pooled into this many independent groups, so memory does not grow with their number
CONSENSUS_BINS = 2000
MAX_UPDATES = 2**62
_UNIT = 2**32  # fractions are summed as whole numbers of this many parts
_EXACT_UNIT = 2**40  # finer, for the far tail
MOST_SOLVED_RUNS = 2**22  # so that their sum fits 64 bits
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
    solved: bool = False  # each word also solves the pair equation of its graph

    @property
    def times(self) -> np.ndarray:
        return self.updates / self.model.L

    @property
    def words(self) -> int:
        return -(-self.realizations // WORD)

    @property
    def distinct_words(self) -> int:
        """How many have exact curves of their own."""
        return self.words if exact.differs_by_word(self.model) else 1

    def runs_in(self, word: int) -> int:
        """Realizations are spread evenly, so that words weigh alike."""
        return self.realizations // self.words + (word < self.realizations % self.words)


def measure_word(ensemble: Ensemble, word: int) -> Generator[int, None, Counts]:
    """Simulate one word. Yields the updates done between slices, and returns sums over its realizations."""
    runs = ensemble.runs_in(word)
    simulation = Simulation(ensemble.model, ensemble.seed, word, runs, ensemble.dated)
    counter = PairCounter(ensemble.model, simulation.graph, ensemble.distances)
    disagreements = np.zeros((len(ensemble.updates), len(ensemble.distances)), np.int64)
    ups = np.zeros((len(ensemble.updates), runs), np.int64)
    for row, updates in enumerate(ensemble.updates.tolist()):
        for _ in simulation.slices_to(updates):
            yield simulation.updates
        ups[row:] = observables.ones_per_run(simulation.spins)[:runs]
        if simulation.finished:
            break
        disagreements[row] = counter.disagreements(simulation.spins, simulation.runs)
    L = ensemble.model.L
    counts = {
        "runs": np.array(runs),
        "disagreements": disagreements,
        "ups": ups.sum(axis=1),
        "squares": np.rint((2 * ups / L - 1) ** 2 * _UNIT).astype(np.int64).sum(axis=1),
        "undecided": np.count_nonzero(ups % L, axis=1),
        "all_up": np.count_nonzero(ups == L, axis=1),
    }
    if ensemble.model.kind.along_links:  # graphs differ in their numbers of pairs, and may have none at some distance
        shares = np.rint(disagreements / np.maximum(counter.sizes, 1) * _UNIT).astype(np.int64)
        counts |= {"disagreements": shares, "runs_with_pairs": runs * (counter.sizes > 0)}
    if ensemble.dated:
        dates = simulation.consensus_updates()[:runs]
        counts |= _consensus_counts(dates, int(ensemble.updates[-1]))
        if ensemble.per_run:
            counts[_OUTCOMES] = np.column_stack((dates, np.where(ups[-1], 1, -1) * (dates >= 0)))
    if ensemble.solved and word < ensemble.distinct_words:
        equation = exact.equation_from_start(ensemble.model, ensemble.seed, word, ensemble.distances)
        for _ in equation.extend(ensemble.times[-1]):
            yield simulation.updates
        apart = np.nan_to_num(equation.solution.at(ensemble.times, discrete=True).disagreement)
        solved_runs = counts.get("runs_with_pairs", counts["runs"])
        counts |= {"solved_runs": solved_runs, "solved": runs * np.rint(apart * _EXACT_UNIT).astype(np.int64)}
    return counts


def _consensus_counts(dates: np.ndarray, horizon: int) -> Counts:
    """A run that is still divided counts with the horizon, which makes the mean a lower bound."""
    ended = dates[dates >= 0]
    return {
        "unfinished": np.array(len(dates) - len(ended)),
        "consensus_updates": np.where(dates >= 0, dates, horizon).sum(),
        "consensus_histogram": np.histogram(ended, CONSENSUS_BINS, (0, max(horizon, 1)))[0],
    }


class Pairs:
    """How often the sites of a pair disagree, over an ensemble's times and distances. Measures read this."""

    def __init__(self, ensemble: Ensemble, disagreement: np.ndarray, kind: str = "measured") -> None:
        self.correlation, self.kind = 1 - 2 * disagreement, kind  # (T, R)
        self.n_a = disagreement[:, np.argmax(ensemble.distances == 1)]


class Means(Pairs):
    """Averages over some set of realizations."""

    def __init__(self, ensemble: Ensemble, counts: Counts) -> None:
        self.counts, self.runs = counts, int(counts["runs"])
        self._sites = self.runs * ensemble.model.L
        pairs = _UNIT * nan_for_zero(counts["runs_with_pairs"]) if "runs_with_pairs" in counts else self._sites
        super().__init__(ensemble, counts["disagreements"] / pairs)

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
        return self.n_a / nan_for_zero(self.undecided)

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

    @property
    def filled_groups(self) -> int:
        return int(np.count_nonzero(self.groups["runs"]))

    @property
    def exact(self) -> Pairs | None:
        """What the means should come to, on the graphs of the words so far."""
        if "solved" in self.groups:
            apart, runs = (self.groups[name].sum(axis=0) for name in ("solved", "solved_runs"))
            kind = exact.kind_of_equation(self.ensemble.model)
            return Pairs(self.ensemble, apart / nan_for_zero(runs) / _EXACT_UNIT, kind)
        return _closed_form(self.ensemble)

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


def nan_for_zero(divisors: np.ndarray) -> np.ndarray:
    return np.where(divisors, divisors, np.nan)


@lru_cache(maxsize=64)
def _closed_form(ensemble: Ensemble) -> Pairs | None:
    if not has_closed_form(ensemble.model):
        return None
    return Pairs(
        ensemble, exact.closed_form_in_updates(ensemble.model, ensemble.times, ensemble.distances), exact.CLOSED_FORM
    )

"""What to simulate, and the tally of its words, from whose spread the error bars come."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from ..engine.observables import WORD
from ..engine.strokes import Strokes
from ..model import Model
from ..slices import finish
from ..theory.choice import EXACT_FOR_ALL_WORDS, EXACT_PER_WORD, SAMPLED, find_theory
from ..theory.theory import Predicted, Theory, draws_by_word
from . import scales
from .exact import case_of_start

GROUPS = 32  # words are pooled into this many independent groups, so memory does not grow with their number
CONSENSUS_BINS = 2000
MAX_UPDATES = 2**62
UNIT = 2**32  # fractions are summed as whole numbers of this many parts
EXACT_UNIT = 2**40  # finer, for the far tail
MOST_SOLVED_RUNS = 2**22  # so that their sum fits 64 bits
OUTCOMES = "outcomes"
TWINS = ("twin ", "second twin ")  # how the names of the sums from other starts begin
STEADY_MEANS = "n_a", "magnetization", "magnetization_squared", "abs_magnetization", "magnetization_fourth"
LIMB = 2**31  # m⁴ can be far below 1/UNIT, so it is summed as two digits of this base
_BEYOND_THREE_ERRORS = 0.01  # the chance that is allowed for, and about that of 16 groups

Counts = dict[str, np.ndarray]
Observable = Callable[[np.ndarray, np.ndarray], Any]  # of the spins and the links: see `simulate`


@dataclass(frozen=True, eq=False)
class Ensemble:
    """What to simulate and when to look. A dated ensemble also records consensus times."""

    model: Model
    seed: int
    realizations: int
    updates: np.ndarray  # (T,), ascending
    distances: np.ndarray  # (R,)
    dated: bool = False
    per_run: bool = False  # a dated ensemble also keeps each run's own consensus, magnetization and n_A
    theory: Theory | None = None  # the one beside it, which each word solves if it is `per_word`
    independent: bool = False  # one run to a word
    per_node: bool = False  # it also counts each voter's opinions
    strokes: Strokes = ()  # of the brush, in every run
    persistence: bool = False  # it also counts the voters who have never flipped
    observe: Mapping[str, Observable] = field(default_factory=dict)  # the user's own, by name
    averaged: int = 1  # how many of the last times a steady measure averages. If several, m is also binned over them
    is_steady: bool = False  # it also counts |m| and m⁴, and its theory includes t = ∞
    twins: tuple[Model, ...] = ()  # the same set-up from other starts, which each word runs too
    patience: int = 1  # by up to this factor a word puts off the averaged times, until its runs have settled

    @property
    def times(self) -> np.ndarray:
        return self.updates / self.model.L

    @property
    def words(self) -> int:
        return self.realizations if self.independent else -(-self.realizations // WORD)

    @property
    def distinct_words(self) -> int:
        """How many of its words have exact curves of their own."""
        return self.words if draws_by_word(self.model) else 1

    @property
    def word_of_each_run(self) -> np.ndarray:
        return np.repeat(np.arange(self.words), [self.runs_in(word) for word in range(self.words)])

    def runs_in(self, word: int) -> int:
        """The number of runs in a word. They are spread evenly, so that words weigh alike."""
        return self.realizations // self.words + (word < self.realizations % self.words)


class Pairs:
    """How often the sites of a pair disagree, over an ensemble's times and distances: measured or exact.

    Its `n_a` and `magnetization_squared` are (T,), and its `correlation` is (T, R).
    """

    def __init__(
        self, ensemble: Ensemble, disagreement: np.ndarray, squares: Any, counts: Counts, kind: str = "measured"
    ) -> None:
        self.magnetization_squared = np.broadcast_to(squares, len(disagreement))
        self.correlation, self.kind = 1 - 2 * disagreement, kind  # (T, R)
        self.ensemble, self._model, self.counts = ensemble, ensemble.model, counts
        self.n_a = disagreement[:, np.argmax(ensemble.distances == 1)]

    @property
    def bias(self) -> float:
        """m₀², of the conserved magnetization at the start. Where the graph decides it, each word has told its own."""
        if not self._model.dynamics.is_voter_law:  # nothing is conserved
            return 0.0
        if "bias" in self.counts:
            return float(self.counts["bias"] / self.counts["runs"] / UNIT)
        return (2 * scales.starting_share(self._model) - 1) ** 2


class Means(Pairs):
    """Averages over some of an ensemble's runs. Unless stated otherwise each is (T,), over the ensemble's times."""

    def __init__(self, ensemble: Ensemble, counts: Counts) -> None:
        self.runs = int(counts["runs"])
        self._sites = self.runs * ensemble.model.L
        pairs = UNIT * nan_for_zero(counts["runs_with_pairs"]) if "runs_with_pairs" in counts else self._sites
        squares = counts.get("squares", np.nan) / UNIT / self.runs  # format 1 did not count them
        super().__init__(ensemble, counts["disagreements"] / pairs, squares, counts)

    @property
    def magnetization(self) -> np.ndarray:
        return 2 * self.counts["ups"] / self._sites - 1

    @property
    def abs_magnetization(self) -> np.ndarray:
        return self.counts["leads"] / self._sites

    @property
    def magnetization_fourth(self) -> np.ndarray:
        high, low = self.counts["fourths"] / LIMB / self.runs
        return high + low / LIMB

    @property
    def stretch(self) -> float:
        """The mean factor by which the runs put off the averaged times."""
        return float(self.counts.get("stretch", self.runs) / self.runs)

    @property
    def sampled(self) -> Pairs | None:
        """What sampled walks predict on the same graphs."""
        if "sampled" not in self.counts:
            return None
        apart = self.counts["sampled"] / self.runs / UNIT
        theory = find_theory(self._model, budget=SAMPLED).require()
        return Pairs(self.ensemble, apart, np.nan, self.counts, theory.name)

    @property
    def opinion(self) -> np.ndarray:
        """(T, L): each voter's mean spin."""
        return 2 * self.counts["ups_per_node"] / self.runs - 1

    @property
    def twins(self) -> list[Means]:
        """The means of the runs from each of the ensemble's other starts."""
        sums = (
            {name.removeprefix(prefix): value for name, value in self.counts.items() if name.startswith(prefix)}
            for prefix in TWINS[: len(self.ensemble.twins)]
        )
        return [Means(self.ensemble, self.counts | each) for each in sums if each]

    @property
    def persistence(self) -> np.ndarray:
        """The share of voters who have never flipped."""
        return 1 - self.counts["flipped"] / self._sites

    def observed(self, name: str) -> np.ndarray:
        """(T, …): the mean of one of the user's observables."""
        return self.counts[f"observed {name}"] / self.runs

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
    """Sums per group of words. They are whole numbers, but for the user's observables, so no order changes them."""

    def __init__(self, ensemble: Ensemble, groups: Counts | None = None) -> None:
        self.ensemble = ensemble
        self.groups: Counts = groups or {}
        self.outcomes: dict[int, np.ndarray] = {}  # by word, (runs, 2 + 2T): consensus update, winner, m and n_A

    def add(self, word: int, counts: Counts) -> None:
        size = min(GROUPS, self.ensemble.words)
        for name, value in counts.items():
            if name == OUTCOMES:
                self.outcomes[word] = value
                continue
            if name not in self.groups:
                self.groups[name] = np.zeros((size, *value.shape), np.result_type(value, np.int64))
            if self.groups[name].shape[1:] != value.shape:
                raise changing_shape(name.removeprefix("observed "))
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
    def undecided_runs(self) -> np.ndarray:
        """(T,): how many runs hold both opinions.

        Points of format 1 did not count them, so all count while n_A is not zero.
        """
        means = self.means
        return means.counts.get("undecided", self.runs * (means.n_a > 0))

    @property
    def filled_groups(self) -> int:
        return int(np.count_nonzero(self.groups["runs"]))

    @property
    def exact(self) -> Pairs | None:
        """What the means should come to, on the graphs of the words so far."""
        ensemble, counts = self.ensemble, self.means.counts
        if "solved" in counts:
            apart = counts["solved"] / nan_for_zero(counts["solved_runs"]) / EXACT_UNIT
            squares = counts.get("solved_squares", np.nan) / counts["solved_runs"].max() / EXACT_UNIT
            theory = find_theory(ensemble.model, budget=EXACT_PER_WORD).require()
            return Pairs(ensemble, apart, squares, counts, theory.name)
        if shared := find_theory(ensemble.model, budget=EXACT_FOR_ALL_WORDS).theory:
            means = _means_of_all_words(ensemble, shared)
            return Pairs(ensemble, means.disagreement, means.magnetization_squared, counts, shared.name)
        return None

    @property
    def widening(self) -> float:
        return widening(self.filled_groups)

    def estimate(self, statistic: Callable[[Means], Any]) -> tuple[Any, Any]:
        """A statistic and its error: the standard error, widened where few words give it. That of one word is NaN."""
        value, error = self.jackknife(statistic)
        return value, error * self.widening

    def jackknife(self, statistic: Callable[[Means], Any]) -> tuple[Any, Any]:
        """A statistic and its standard error, by a jackknife over groups.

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


def widening(samples: int) -> float:
    """The factor on a standard error from few samples, so that three errors are exceeded as rarely as with many.

    A few samples can agree by luck, as Student's t describes. The factor is 21 for two, 2 for four, and 1 from 15 on.
    """
    from scipy.special import stdtrit  # slow to import

    return max(1.0, float(stdtrit(max(samples - 1, 1), 1 - _BEYOND_THREE_ERRORS / 2)) / 3)


def changing_shape(name: str) -> ValueError:
    return ValueError(f"“{name}” must give an array of the same shape for every run, at every time.")


def nan_for_zero(divisors: np.ndarray) -> np.ndarray:
    return np.where(divisors, divisors, np.nan)


@lru_cache(maxsize=64)
def _means_of_all_words(ensemble: Ensemble, theory: Theory) -> Predicted:
    case = case_of_start(ensemble.model, ensemble.seed, distances=ensemble.distances, discrete=True)
    return finish(theory.means(case, ensemble.times))

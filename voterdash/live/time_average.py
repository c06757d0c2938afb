"""Each voter's opinion, averaged over the 64 runs and over time, in a set-up that has a steady state.

The runs share their order of updates, so their mean at one moment is nearly as noisy as a single run.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from ..analysis.ensemble import widening
from ..engine.observables import WORD
from ..engine.simulation import Simulation
from ..engine.strokes import PaintedSimulation, Strokes
from ..model import Model
from .scheduling.latest import Latest
from .scheduling.scheduler import Owner, Scheduler
from .snapshot import Snapshot
from .theory.run_theory import Segment

MOST_VOTERS = 10**4
_SETTLING = 3  # relaxation times that are left out
_FEWEST_BATCHES, _MOST_BATCHES = 4, 32
_SAMPLES_PER_BATCH = 32
BYTES_PER_VOTER = 2 * 8 * _MOST_BATCHES  # the batches, and a working copy


class Average(NamedTuple):
    start: float  # the times that it covers
    end: float
    values: np.ndarray  # (L,)
    errors: np.ndarray  # (L,) standard errors


class _Averager:
    """Repeats a run up to the time `wanted`, and sums it in batches. They double in length when there are too many."""

    def __init__(self, model: Model, seed: int, strokes: Strokes, start: float, tau: float) -> None:
        self._setup, self._strokes, self._start, self._tau = (model, seed), strokes, start, tau
        self.wanted = 0.0
        self._begin()

    @property
    def is_current(self) -> bool:
        return self._end <= max(self.wanted, self._start) < self._end + self._length and not self._is_summing

    def follow(self) -> Generator[None, None, None]:
        while True:
            self._begin()
            simulation = Simulation(*self._setup)
            painted = PaintedSimulation(simulation, self._strokes)
            while self._end <= max(self.wanted, self._start):
                self._is_summing = self._end + self._length <= self.wanted
                if self._is_summing:
                    yield from self._add_batch(simulation, painted)
                else:
                    yield

    def _begin(self) -> None:
        self._batches: list[np.ndarray] = []
        self._length, self._end, self._is_summing = self._tau, self._start, False
        self.average: Average | None = None

    def _add_batch(self, simulation: Simulation, painted: PaintedSimulation) -> Iterator[None]:
        ups = np.zeros(simulation.L)
        for t in self._end + self._length * np.arange(1, _SAMPLES_PER_BATCH + 1) / _SAMPLES_PER_BATCH:
            yield from painted.slices_to(round(t * simulation.L))
            ups += np.bitwise_count(simulation.spins)
        self._batches.append(2 * ups / (WORD * _SAMPLES_PER_BATCH) - 1)
        self._end += self._length
        if len(self._batches) == _MOST_BATCHES:
            self._batches = list(np.reshape(self._batches, (-1, 2, simulation.L)).mean(axis=1))
            self._length *= 2
        if len(self._batches) >= _FEWEST_BATCHES:
            self.average = Average(self._start, self._end, np.mean(self._batches, axis=0), self._errors())

    def _errors(self) -> np.ndarray:
        """The errors from the spread between batches, widened as if all noise were as slow as the slowest mode."""
        relaxations = self._length / self._tau
        share_seen = 1 + math.expm1(-relaxations) / relaxations  # of the variance, in batches this short
        count = len(self._batches)
        return widening(count) * np.sqrt(np.var(self._batches, axis=0, ddof=1) / (count * share_seen))


class TimeAverage:
    """The `average` of a live run up to its present. It depends on no speed, pause or jump.

    It is None until the run has settled, and where there is no steady state that one run explores.
    """

    def __init__(self, scheduler: Scheduler, owner: Owner, model: Model, seed: int) -> None:
        self._model, self._seed = model, seed
        self._averager: _Averager | None = None
        self._averaging: Latest[None] = Latest(scheduler, owner, self._is_behind)
        self.average: Average | None = None

    @property
    def at_rest(self) -> bool:
        averager = self._averager
        return not averager or bool(self._averaging.error) or (averager.is_current and self.average is averager.average)

    def refresh(self, snapshot: Snapshot | None, exact: Segment | None) -> None:
        """Take the latest average. `exact` is the theory that holds at present; without it none is made."""
        if not (snapshot and exact and math.isfinite(tau := self._relaxation_time(snapshot, exact))):
            self.close()
            return
        question = tau, snapshot.stroke_count, id(snapshot.all_strokes)
        self._averaging.ask(question, lambda: self._follow(snapshot, exact.start + _SETTLING * tau, tau))
        assert self._averager
        self._averager.wanted, average = snapshot.t, self._averager.average
        self.average = average if average and average.end <= snapshot.t else None
        if self._is_behind():
            self._averaging.wake()

    def close(self) -> None:
        self._averaging.close()
        self._averager = self.average = None

    def _relaxation_time(self, snapshot: Snapshot, exact: Segment) -> float:
        """The time in which the voters' means forget. NaN if a run does not keep moving through one steady state."""
        model, sides = self._model, snapshot.now.at(np.flatnonzero(snapshot.zealots))
        is_tug_of_war = sides.any() and not sides.all() and model.kind.is_mutual and model.kind.part_count == 1
        if model.L > MOST_VOTERS or math.isnan(exact.curves.tau) or not (model.noise or is_tug_of_war):
            return math.nan
        return exact.curves.tau if is_tug_of_war else max(exact.curves.tau, 1 / model.noise)

    def _is_behind(self) -> bool:
        return self._averager is not None and not self._averager.is_current

    def _follow(self, snapshot: Snapshot, start: float, tau: float) -> Generator[None, None, None]:
        self._averager = _Averager(self._model, self._seed, snapshot.past_strokes, start, tau)
        return self._averager.follow()

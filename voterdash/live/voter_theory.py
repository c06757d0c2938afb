"""What is known exactly of each voter of a live run: its mean opinion as time goes on, and its influence."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np

from ..engine.observables import WORD
from ..engine.start import starting_chances
from ..model import Model
from ..population import rates_of
from ..rates import Rates
from ..slices import in_one_slice
from ..theory.expansion import series_for
from ..theory.pair_equation import MAX_SITES
from ..theory.single_voters import evolve
from ..theory.validity import why_unknown
from .scheduler import Owner, Scheduler, Task
from .snapshot import Snapshot

MOST_VOTERS, _MOST_LINKS = 10**5, 2 * 10**6
_SHORTEST_STRIDE, _MOST_TERMS = 100, 2000  # in time, and of one stride
_SETTLED = 1e-10


class Means(NamedTuple):
    t: float
    values: np.ndarray  # (L,)


class _MeansJob(Task[Any]):
    """Brings `means` to the time `wanted`: onwards from the last, or else from the start."""

    def __init__(self, scheduler: Scheduler, owner: Owner, rates: Rates, start: Means) -> None:
        self._rates, self._start, self._settled = rates, start, Means(np.inf, start.values)
        self.means, self.wanted = start, start.t
        super().__init__(scheduler, owner, self._follow(), lambda: self.means.t != self.wanted)

    def _follow(self) -> Generator[None, None, None]:
        longest = series_for(self._rates).reach(_MOST_TERMS)
        while True:
            wanted = self.wanted
            t, values = self.means if self.means.t <= wanted else self._start
            stride = min(max(t - self._start.t, _SHORTEST_STRIDE), longest)
            if wanted >= self._settled.t:
                self.means = Means(wanted, self._settled.values)
            else:
                until = min(wanted, t + stride)
                self.means = Means(until, (yield from evolve(self._rates, values, until - t)) if until > t else values)
                if until < wanted and np.abs(self.means.values - values).max() < _SETTLED:
                    self._settled = self.means
            yield


class VoterTheory:
    """It works only on what is asked for, and starts again after each brush stroke."""

    def __init__(self, scheduler: Scheduler, owner: Owner, model: Model) -> None:
        self._scheduler, self._owner, self._model = scheduler, owner, model
        self._means: _MeansJob | None = None
        self._influence: Task[np.ndarray] | None = None
        self._last_stroke: object = None
        self.means: Means | None = None  # it may lag behind the run
        self.influence: np.ndarray | None = None
        self.why_not = ""
        self.at_rest = True

    def refresh(self, snapshot: Snapshot | None, means: bool, influence: bool) -> None:
        last_stroke = snapshot.strokes[-1] if snapshot and snapshot.stroke_count else None
        if last_stroke is not self._last_stroke or not (means or influence):
            self.close()
        self._last_stroke, self.means, self.influence, self.why_not, self.at_rest = last_stroke, None, None, "", True
        if not (snapshot and (means or influence)):
            return
        model = self._model
        if model.L > MOST_VOTERS or len(snapshot.rule.ends) > 2 * _MOST_LINKS:
            self.why_not = f"Exact values are shown for up to {MOST_VOTERS} voters and {_MOST_LINKS} links."
        elif reason := why_unknown(model):
            self.why_not = reason
        else:
            if means:
                self._refresh_means(snapshot)
            if influence:
                self._refresh_influence(snapshot)
        if error := next((job.error for job in (self._means, self._influence) if job and job.error), None):
            self.why_not = f"The exact values could not be found ({type(error).__name__}: {error})."
            self.at_rest = True

    def close(self) -> None:
        for job in filter(None, (self._means, self._influence)):
            job.close()
        self._means = self._influence = None

    def _refresh_means(self, snapshot: Snapshot) -> None:
        if snapshot.stroke_count and not len(snapshot.painted_spins):
            self.why_not = f"After painting, the exact means are shown up to L = {MAX_SITES}."
            return
        if not self._means:
            rates = rates_of(self._model, snapshot.wiring, snapshot.rule.zealots)
            self._means = _MeansJob(self._scheduler, self._owner, rates, self._start(snapshot, rates))
        job = self._means
        job.wanted, self.means = snapshot.t, job.means
        if self.means.t != snapshot.t:
            self.at_rest = False
            job.wake()

    def _start(self, snapshot: Snapshot, rates: Rates) -> Means:
        if snapshot.stroke_count:
            return Means(snapshot.strokes[-1][0], 2 * (np.bitwise_count(snapshot.painted_spins) / WORD) - 1)
        return Means(0, 2 * np.where(rates.zealots, snapshot.ups / WORD, starting_chances(self._model)) - 1)

    def _refresh_influence(self, snapshot: Snapshot) -> None:
        if not self._influence:
            rates = rates_of(self._model, snapshot.wiring, snapshot.rule.zealots)
            self._influence = Task(self._scheduler, self._owner, in_one_slice(getattr, rates, "sources"))
        self.influence = self._influence.result
        self.at_rest &= self.influence is not None

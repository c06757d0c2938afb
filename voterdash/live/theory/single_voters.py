"""What is known exactly of each voter of a live run: its mean opinion as time goes on, and its influence."""

from __future__ import annotations

from collections.abc import Generator
from functools import partial
from typing import NamedTuple

import numpy as np

from ...engine.observables import WORD
from ...engine.start import starting_chances
from ...model import Model
from ...model.population import rates_of
from ...rates import Rates
from ...slices import in_one_slice
from ...theory.choice import find_theory
from ...theory.expansion import series_for
from ...theory.pair_equation import MAX_SITES
from ...theory.single_voters import evolve
from ..scheduling.latest import Latest
from ..scheduling.scheduler import Owner, Scheduler
from ..snapshot import Snapshot

MOST_VOTERS, _MOST_LINKS = 10**5, 2 * 10**6
_SHORTEST_STRIDE, _MOST_TERMS = 100, 2000  # in time, and of one stride
_SETTLED = 1e-10


class MeanOpinions(NamedTuple):
    t: float
    values: np.ndarray  # (L,)


class _MeansFollower:
    """Brings `means` to the time `wanted`: onwards from the last means, or else from the start."""

    def __init__(self, rates: Rates, start: MeanOpinions) -> None:
        self._rates, self._start, self._settled = rates, start, MeanOpinions(np.inf, start.values)
        self.means, self.wanted = start, start.t

    def follow(self) -> Generator[None, None, None]:
        longest = series_for(self._rates).reach(_MOST_TERMS)
        while True:
            wanted = self.wanted
            t, values = self.means if self.means.t <= wanted else self._start
            stride = min(max(t - self._start.t, _SHORTEST_STRIDE), longest)
            if wanted >= self._settled.t:
                self.means = MeanOpinions(wanted, self._settled.values)
            else:
                until = min(wanted, t + stride)
                self.means = MeanOpinions(
                    until, (yield from evolve(self._rates, values, until - t)) if until > t else values
                )
                if until < wanted and np.abs(self.means.values - values).max() < _SETTLED:
                    self._settled = self.means
            yield


class VoterTheory:
    """Each voter's exact mean and influence. It works only on what is asked for, and again after each brush stroke."""

    def __init__(self, scheduler: Scheduler, owner: Owner, model: Model) -> None:
        self._model = model
        self._follower: _MeansFollower | None = None
        self._following: Latest[None] = Latest(scheduler, owner, self._is_behind)
        self._weighing: Latest[np.ndarray] = Latest(scheduler, owner)
        self._obstacle = ""
        self.means: MeanOpinions | None = None  # it may lag behind the run
        self.influence: np.ndarray | None = None

    @property
    def why_not(self) -> str:
        """A sentence on why the values that were asked for are missing, or nothing."""
        if error := self._following.error or self._weighing.error:
            return f"The exact values could not be found ({type(error).__name__}: {error})."
        return self._obstacle

    @property
    def at_rest(self) -> bool:
        if self._following.error or self._weighing.error:
            return True
        has_means = not (self.means and self._follower) or self.means.t == self._follower.wanted
        return has_means and (self.influence is not None or not self._weighing.task)

    def refresh(self, snapshot: Snapshot | None, means: bool, influence: bool) -> None:
        """Take the latest values of those that are asked for."""
        self.means = self.influence = None
        self._obstacle = self._why_not_solved(snapshot) if snapshot and (means or influence) else ""
        if not (snapshot and (means or influence)) or self._obstacle:
            self.close()
            return
        # The strokes' list is replaced when the past is painted over.
        painting = snapshot.stroke_count, snapshot.strokes[-1:], id(snapshot.all_strokes)
        rates = partial(rates_of, self._model, snapshot.wiring, snapshot.zealots)
        if means and snapshot.stroke_count and not len(snapshot.painted_spins):
            self._obstacle = f"After painting, the exact means are shown up to L = {MAX_SITES}."
        elif means:
            self._following.ask(painting, lambda: self._follow(snapshot, rates()))
            assert self._follower
            self._follower.wanted, self.means = snapshot.t, self._follower.means
            if self._is_behind():
                self._following.wake()
        if influence:
            self.influence = self._weighing.ask(painting, lambda: in_one_slice(getattr, rates(), "sources"))
        else:
            self._weighing.close()

    def close(self) -> None:
        self._following.close()
        self._weighing.close()
        self._follower = None

    def _why_not_solved(self, snapshot: Snapshot) -> str:
        if snapshot.L > MOST_VOTERS or len(snapshot.wiring.ends) > 2 * _MOST_LINKS:
            return f"Exact values are shown for up to {MOST_VOTERS} voters and {_MOST_LINKS} links."
        return find_theory(self._model, "opinion").why_not

    def _is_behind(self) -> bool:
        follower = self._follower
        return follower is not None and follower.means.t != follower.wanted

    def _follow(self, snapshot: Snapshot, rates: Rates) -> Generator[None, None, None]:
        if snapshot.stroke_count:
            start = MeanOpinions(snapshot.strokes[-1][0], 2 * (np.bitwise_count(snapshot.painted_spins) / WORD) - 1)
        else:
            start = MeanOpinions(0, 2 * np.where(rates.zealots, snapshot.ups / WORD, starting_chances(self._model)) - 1)
        self._follower = _MeansFollower(rates, start)
        return self._follower.follow()

"""An experiment computed for one viewer, in slices, within their share of the cores."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Generator, Iterator, Mapping
from typing import NamedTuple

from ...analysis.costs import duration, expected_updates, footprint, is_mostly_python, word_seconds
from ...analysis.ensemble import Tally
from ...analysis.measuring import measure_word
from ...experiments.paper import Experiment
from ...experiments.report import Point, Report
from ...live.scheduling.scheduler import Task
from ...slices import Slices
from ..sweeps.form import estimated_seconds, typical_points
from ..sweeps.map import SweepMap
from ..sweeps.result import Findings, SweepResult
from .session import Session

_REPORT_EVERY = 0.5
_GIVING_WAY, _LONGEST_WAIT = 0.002, 0.1  # seconds
_THEORY_FIRST = 2.0  # seconds of CPU time for a map's theory. The rest of a slow one waits until each cell has a value


class _Pause(NamedTuple):
    """What a lane yields between slices."""

    done: float = 0.0  # the cost of what it has done of its present word
    is_light: bool = False  # whether the work that follows is mostly Python


Step = Iterator[_Pause]


class _Lane(Task[bool]):
    """One core's worth of a sweep. One that `gives_way` waits while frames are drawn, as it would slow each of them."""

    def __init__(self, session: Session, work: Generator[_Pause, None, bool], gives_way: bool) -> None:
        self._session, self._gives_way, self._worked_at = session, gives_way, time.monotonic()
        super().__init__(session.room.scheduler, session.owner, work, self._may_work)

    def work(self) -> float | None:
        if (delay := super().work()) is None:
            return _GIVING_WAY if self._session.watching and not self.is_over else None
        self._worked_at, self.is_light = time.monotonic(), self.latest.is_light
        return delay

    def _may_work(self) -> bool:
        must_wait = self._gives_way and self._session.room.drawing
        return self._session.watching and not (must_wait and time.monotonic() < self._worked_at + _LONGEST_WAIT)


class SweepJob:
    """Its lanes take steps from one queue. Each point gets a word before any gets a second, so all sharpen together.

    A point is planned when its first word is due, so a large map has nothing to wait for.
    """

    def __init__(self, session: Session, experiment: Experiment, form: Mapping[str, str]) -> None:
        sweep, scheduler = experiment.sweep, session.room.scheduler
        self.estimated_seconds = estimated_seconds(sweep)
        session.room.reserve(session.seat, "sweep", scheduler.threads * max(map(footprint, typical_points(sweep))))
        self.session, self.experiment, self.form = session, experiment, form
        self.findings: Findings | None = None
        self.map = SweepMap(sweep) if sweep.second else None
        self.cancelled = False
        self._tallies: dict[int, Tally] = {}
        self._words: dict[int, int] = {}  # how many each tally has
        self._points: dict[int, Point] = {}  # as last evaluated
        self._waiting, self._lock = self._steps(), threading.Lock()
        self._done, self._next_report = 0.0, 0.0
        self._started, self._ended = time.monotonic(), 0.0
        self._lanes_at_work = scheduler.threads
        self._lanes = [_Lane(session, self._lane(), gives_way=bool(self.map)) for _ in range(scheduler.threads)]

    @property
    def error(self) -> Exception | None:
        return next((lane.error for lane in self._lanes if lane.error), None)

    @property
    def active(self) -> bool:
        return not (self._ended or self.cancelled or self.error)

    @property
    def progress(self) -> float:
        under_way = sum(lane.latest.done for lane in self._lanes if lane.latest)
        return min(1.0, (self._done + under_way) / self.estimated_seconds)

    @property
    def elapsed(self) -> float:
        return (self._ended or time.monotonic()) - self._started

    @property
    def seconds_left(self) -> float:
        if self.progress < 0.02:
            return self.estimated_seconds / len(self._lanes)
        return self.elapsed * (1 - self.progress) / self.progress

    @property
    def result(self) -> SweepResult:
        is_active = self.active  # before the findings, which are whole once it is not
        result, sweep = SweepResult(self.experiment, self.form, self.findings, self.map, ""), self.experiment.sweep
        so_far = f"{result.realizations} of {sweep.realizations} realizations"
        if self.map and not result.realizations:
            so_far = f"{int(self.map.states.astype(bool).sum())} of {sweep.size} cells"
        if error := self.error:
            note = f"The computation failed ({type(error).__name__}: {error})."
        elif self.cancelled:
            note = f"Cancelled at {so_far}."
        elif is_active:
            note = f"{so_far}, {duration(self.seconds_left)} left"
        else:
            note = f"Done: {sweep.realizations} realizations per point in {self.elapsed:.1f} s, seed {sweep.seed}."
        return result._replace(note=note)

    def keep_going(self) -> None:
        if self.active:
            for lane in self._lanes:
                lane.wake()
        elif self.error:
            self.cancel()

    def cancel(self) -> None:
        self.cancelled = self.cancelled or self.active
        for lane in self._lanes:
            lane.close()
        self._release()

    def _steps(self) -> Iterator[Step]:
        sweep = self.experiment.sweep
        order = self.map.coarse_to_fine if self.map else range(sweep.size)
        steps = self.map.predictions() if self.map else ()
        predictions = ((_Pause(is_light=True) for _ in _with_a_pause(step)) for step in steps)
        deadline = time.process_time() + _THEORY_FIRST
        while time.process_time() < deadline and (prediction := next(predictions, None)):
            yield prediction
        for word in range(sweep.point_at(0).words):
            yield from (self._measure(index, word) for index in order)
            yield from predictions

    def _lane(self) -> Generator[_Pause, None, bool]:
        while True:
            with self._lock:
                step = next(self._waiting, None)
                self._lanes_at_work -= not step
                is_last = not self._lanes_at_work
            if not step:
                break
            yield from step
            yield from self._report_if_due()
        if is_last:
            yield from self._update_findings()
            self._done, self._ended = self.estimated_seconds, time.monotonic()
            self._release()
        return True

    def _measure(self, index: int, word: int) -> Step:
        sweep = self.experiment.sweep
        ensemble = sweep.point_at(index)
        cost = self.estimated_seconds / sweep.size / ensemble.words if self.map else word_seconds(ensemble)
        measuring, expected = Slices(measure_word(ensemble, word)), expected_updates(ensemble)
        is_light = is_mostly_python(ensemble)
        for updates in measuring:
            yield _Pause(cost * min(1, updates / expected), is_light)
        with self._lock:
            tally = self._tallies.setdefault(index, Tally(ensemble))
            tally.add(word, measuring.result)
            self._done += cost
            self._words[index] = words = self._words.get(index, 0) + 1
            due = tally.copy() if self.map and (tally.complete or math.log(words, 4).is_integer()) else None
        yield _Pause(is_light=is_light)
        if due:  # a cell is evaluated ever more rarely, as that can take longer than its runs
            self._evaluate(index, due)
            yield _Pause(is_light=is_light)

    def _evaluate(self, index: int, tally: Tally) -> None:
        (point,) = Report(self.experiment, [tally]).points
        with self._lock:
            if index not in self._points or self._points[index].tally.runs < tally.runs:
                self._points[index] = point
                if self.map:
                    self.map.take(index, point.estimate, point.theory)

    def _report_if_due(self) -> Step:
        with self._lock:
            if (started := time.monotonic()) < self._next_report:
                return
            self._next_report = math.inf  # for the other lanes
        yield from self._update_findings()
        now = time.monotonic()
        self._next_report = now + max(_REPORT_EVERY, 4 * (now - started))

    def _update_findings(self) -> Step:
        """Make a new report. The points of a curve that have had further words are evaluated first."""
        with self._lock:
            known = {index: point.tally.runs for index, point in self._points.items()}
            stale = (
                [] if self.map else [index for index, each in self._tallies.items() if each.runs != known.get(index)]
            )
            tallies = {index: self._tallies[index].copy() for index in stale}
        for index, tally in tallies.items():
            self._evaluate(index, tally)
            yield _Pause()
        with self._lock:
            points = sorted(self._points.items())
        if points:
            report = Report(self.experiment, [])
            report.points = [self.map.with_theory(index, point) if self.map else point for index, point in points]
            self.findings = Findings.of(report)

    def _release(self) -> None:
        self.session.room.reserve(self.session.seat, "sweep", 0)


def _with_a_pause(step: Iterator[None]) -> Iterator[None]:
    """A step, which may be too short to pause by itself."""
    yield from step
    yield

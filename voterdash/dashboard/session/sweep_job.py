"""An experiment computed for one viewer, in slices, within their share of the cores."""

from __future__ import annotations

import threading
import time
from collections.abc import Generator

from ...analysis.costs import cpu_seconds, duration, expected_updates, footprint, word_seconds
from ...analysis.ensemble import Tally
from ...analysis.measuring import measure_word
from ...experiments.paper import Experiment
from ...experiments.report import Report
from ...live.scheduling.scheduler import Task
from ...slices import Slices
from ..sweeps.result import Findings, SweepResult
from .session import Session

_REPORT_EVERY = 0.5


class SweepJob:
    def __init__(self, session: Session, experiment: Experiment) -> None:
        points, scheduler = experiment.sweep.points, session.room.scheduler
        self.estimated_seconds = cpu_seconds(points)
        session.room.reserve(session.seat, "sweep", scheduler.threads * max(map(footprint, points)))
        self.session, self.experiment = session, experiment
        self.findings: Findings | None = None
        self.cancelled = False
        self._tallies = [Tally(ensemble) for ensemble in points]
        self._costs = {tally: word_seconds(tally.ensemble) for tally in self._tallies}
        # Every point gets a word before any gets a second, so that all curves sharpen together.
        self._waiting = ((tally, word) for word in range(points[0].words) for tally in self._tallies)
        self._lock = threading.Lock()
        self._done = self._next_report = 0.0
        self._started, self._ended = time.monotonic(), 0.0
        self._lanes = [
            Task(scheduler, session.owner, self._lane(), lambda: session.watching) for _ in range(scheduler.threads)
        ]

    @property
    def error(self) -> Exception | None:
        return next((lane.error for lane in self._lanes if lane.error), None)

    @property
    def active(self) -> bool:
        return not (self._ended or self.cancelled or self.error)

    @property
    def progress(self) -> float:
        return min(1.0, (self._done + sum(lane.latest or 0 for lane in self._lanes)) / self.estimated_seconds)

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
        result, sweep = SweepResult(self.experiment, self.findings, ""), self.experiment.sweep
        so_far = f"{result.realizations} of {sweep.realizations} realizations"
        if error := self.error:
            note = f"The computation failed ({type(error).__name__}: {error})."
        elif self.cancelled:
            note = f"Cancelled at {so_far}."
        elif self.active:
            note = f"{so_far}, {duration(self.seconds_left)} left"
        else:
            note = f"Done: {sweep.realizations} realizations per point in {self.elapsed:.1f} s, seed {sweep.seed}."
        return result._replace(note=note)

    def keep_going(self) -> None:
        if self.active:
            for lane in self._lanes:
                lane.wake()

    def cancel(self) -> None:
        self.cancelled = self.cancelled or self.active
        for lane in self._lanes:
            lane.close()
        self._release()

    def _lane(self) -> Generator[float, None, None]:
        """One core's worth of the sweep. It yields the cost of what it has done of its present word."""
        while True:
            with self._lock:
                tally, word = next(self._waiting, (None, 0))
            if tally is None:
                return
            measuring, expected = Slices(measure_word(tally.ensemble, word)), expected_updates(tally.ensemble)
            for updates in measuring:
                yield self._costs[tally] * min(1, updates / expected)
            with self._lock:
                tally.add(word, measuring.result)
                self._done += self._costs[tally]
                self._report_if_due()
            yield 0

    def _report_if_due(self) -> None:
        complete, started = all(tally.complete for tally in self._tallies), time.monotonic()
        if not complete and started < self._next_report:
            return
        report = Report(self.experiment, [tally.copy() for tally in self._tallies])
        per_site = report.main_chart(per_site=True) if report.can_collapse else None
        self.findings = Findings(report, report.findings(), report.main_chart(), per_site, report.inset_chart())
        now = time.monotonic()
        self._next_report = now + max(_REPORT_EVERY, 4 * (now - started))
        if complete:
            self._ended = now
            self._release()

    def _release(self) -> None:
        self.session.room.reserve(self.session.seat, "sweep", 0)

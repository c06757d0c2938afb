"""Tracing cells of the raster back in time, in the background."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..engine.lineages import Cell, Lineage, Trace, trace_back
from ..engine.simulation import Stroke
from ..model import Model
from .jump import Progress
from .paced_simulation import Viewer
from .scheduler import Job, Owner, Scheduler
from .snapshot import Snapshot

_SLICE_SECONDS = 0.01


class _Question(NamedTuple):
    run: int
    strokes: Sequence[tuple[float, Stroke]]
    cells: tuple[Cell, ...]


class _TraceJob(Job):
    def __init__(self, tracer: Tracer, question: _Question, moments: set[int], snapshot: Snapshot) -> None:
        super().__init__(tracer.scheduler, tracer.owner)
        self.question, self.moments, self._viewer = question, moments, tracer.viewer
        strokes = [(round(t * tracer.model.L), stroke) for t, stroke in question.strokes]
        local_steps = tracer.model.kind.local_steps
        self._steps = trace_back(snapshot.starting_rule, question.run, question.cells, [*moments], strokes, local_steps)
        self.started, self.share = time.monotonic(), 0.0
        self.trace: Trace | None = None
        self.wake()

    def work(self) -> float | None:
        if self.trace or not self._viewer.watching:
            return None
        deadline = time.monotonic() + _SLICE_SECONDS
        try:
            while time.monotonic() < deadline:
                self.share = next(self._steps)
        except StopIteration as end:
            self.trace = end.value
            return None
        return 0


class Tracer:
    """Keeps `trace` true to the snapshot, for those of `cells` that the run has reached."""

    def __init__(self, scheduler: Scheduler, owner: Owner, viewer: Viewer, model: Model) -> None:
        self.scheduler, self.owner, self.viewer, self.model = scheduler, owner, viewer, model
        self.cells: Sequence[tuple[int, float]] = ()  # each a site and a time
        self.trace: Trace | None = None
        self._job: _TraceJob | None = None

    @property
    def progress(self) -> Progress | None:
        job = self._job
        return Progress(None, job.share, time.monotonic() - job.started) if job and not self.at_rest else None

    @property
    def at_rest(self) -> bool:
        return not self._job or bool(self._job.error) or (self.trace is not None and self.trace is self._job.trace)

    @property
    def error(self) -> Exception | None:
        return self._job.error if self._job else None

    def first_in_view(self, count: int) -> int:
        """Where a window of so many sites begins that has the first cell, if nobody moves it."""
        site = self.cells[0][0] if self.cells else 0
        return 0 if site < count else max(0, min(site - count // 2, self.model.L - count))

    def refresh(self, snapshot: Snapshot | None) -> None:
        L = self.model.L
        wanted = (Cell(site, round(t * L)) for site, t in self.cells if site < L)
        if not snapshot or not (cells := tuple(cell for cell in wanted if cell.updates <= snapshot.updates)):
            self.close()
            return
        latest = max(cell.updates for cell in cells)
        strokes = [each for each in snapshot.all_strokes[: snapshot.stroke_count] if round(each[0] * L) <= latest]
        question, job = _Question(snapshot.shown, strokes, cells), self._job
        moments = {row.updates for row in snapshot.rows if row.updates <= latest}
        if not (job and job.question == question and moments <= job.moments):
            # The first lineage stays on show while the second is being found.
            is_same_run = job and job.question[:2] == question[:2]
            kept = [each for each in self.trace.lineages if each.start in cells] if self.trace and is_same_run else []
            self.close()
            self.trace = Trace(kept, None) if kept else None
            self._job = job = _TraceJob(self, question, moments, snapshot)
        self.trace = job.trace or self.trace

    def wake(self) -> None:
        if self._job:
            self._job.wake()

    def close(self) -> None:
        if self._job:
            self._job.close()
        self._job = self.trace = None


class Path(NamedTuple):
    """A lineage on the raster, from its cell back. A row between two whole numbers is a moment between two rows."""

    rows: list[float]  # by their numbers. One beyond the newest stands for the present
    sites: list[int]
    far: list[int]  # the indices that were reached through a shortcut


def row_of(snapshot: Snapshot, updates: np.ndarray) -> np.ndarray:
    """Where moments lie among the raster's rows: NaN before the first."""
    moments, numbers = np.array([(row.updates, row.number) for row in snapshot.rows]).T
    before = np.searchsorted(moments, updates, "right") - 1
    rows = numbers[before] + 0.5 * (moments[before] < updates) + 0.5 * (updates > moments[-1])
    return np.where(before < 0, np.nan, rows)


def path_of(lineage: Lineage, snapshot: Snapshot) -> Path:
    updates = np.array(sorted(lineage.path, reverse=True))
    rows = row_of(snapshot, updates)
    shown = ~np.isnan(rows)
    sites, shortcuts = np.array([lineage.path[moment] for moment in updates.tolist()])[shown].T
    return Path(rows[shown].tolist(), sites.tolist(), (1 + np.flatnonzero(np.diff(shortcuts))).tolist())

"""Tracing cells of the raster back in time, in the background."""

from __future__ import annotations

import time
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..engine.lineages import Cell, Lineage, Trace, trace_back
from ..engine.simulation import Stroke
from ..model import Model
from .jump import Progress
from .paced_simulation import Viewer
from .scheduler import Owner, Scheduler, Task
from .snapshot import Snapshot


class _Question(NamedTuple):
    run: int
    strokes: Sequence[tuple[float, Stroke]]
    cells: tuple[Cell, ...]


class Tracer:
    """Keeps `trace` true to the snapshot, for those of `cells` that the run has reached."""

    def __init__(self, scheduler: Scheduler, owner: Owner, viewer: Viewer, model: Model) -> None:
        self._start, self.model = partial(Task, scheduler, owner, wanted=lambda: viewer.watching), model
        self.cells: Sequence[tuple[int, float]] = ()  # each a site and a time
        self.trace: Trace | None = None
        self._job: Task[Trace] | None = None
        self._question, self._moments = _Question(-1, (), ()), set[int]()  # the job's

    @property
    def progress(self) -> Progress | None:
        job = self._job
        return Progress(None, job.latest or 0.0, time.monotonic() - job.started) if job and not self.at_rest else None

    @property
    def at_rest(self) -> bool:
        return not self._job or bool(self._job.error) or (self.trace is not None and self.trace is self._job.result)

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
        if not (job and self._question == question and moments <= self._moments):
            # The first lineage stays on show while the second is being found.
            is_same_run = job and self._question[:2] == question[:2]
            kept = [each for each in self.trace.lineages if each.start in cells] if self.trace and is_same_run else []
            self.close()
            self.trace = Trace(kept, None) if kept else None
            painted, local_steps = [(round(t * L), stroke) for t, stroke in strokes], self.model.kind.local_steps
            work = trace_back(snapshot.starting_rule, snapshot.shown, cells, [*moments], painted, local_steps)
            self._job = job = self._start(work)
            self._question, self._moments = question, moments
        self.trace = job.result or self.trace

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

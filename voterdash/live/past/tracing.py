"""Tracing cells of the raster back in time, in the background."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...engine.lineages import Cell, Lineage, Trace
from ...engine.simulation import Stroke
from ...model import Model
from ..scheduling.latest import Latest
from ..scheduling.scheduler import Owner, Scheduler
from ..scheduling.viewer import Viewer
from ..snapshot import Snapshot
from .jump import Progress


class _Question(NamedTuple):
    run: int
    strokes: Sequence[tuple[int, Stroke]]  # each with its update
    cells: tuple[Cell, ...]
    moments: frozenset[int]  # the updates of the raster's rows, at which the lineages are drawn

    def is_answered_by(self, earlier: _Question) -> bool:
        return self[:3] == earlier[:3] and self.moments <= earlier.moments


class Tracer:
    """Keeps `trace` true to the snapshot, for those of the chosen cells that the run has reached."""

    def __init__(self, scheduler: Scheduler, owner: Owner, viewer: Viewer, model: Model) -> None:
        self._model = model
        self._tracing: Latest[Trace] = Latest(scheduler, owner, lambda: viewer.watching)
        self.cells: Sequence[tuple[int, float]] = ()  # each a site and a time
        self.trace: Trace | None = None

    @property
    def progress(self) -> Progress | None:
        task = self._tracing.task
        return (
            Progress(None, task.latest or 0.0, time.monotonic() - task.started) if task and not self.at_rest else None
        )

    @property
    def at_rest(self) -> bool:
        if not self._tracing.task or self.error:
            return True
        return self.trace is not None and self.trace is self._tracing.result

    @property
    def error(self) -> Exception | None:
        return self._tracing.error

    def first_in_view(self, count: int) -> int:
        """The first site of a window of `count` sites that has the first traced cell."""
        site = self.cells[0][0] if self.cells else 0
        return 0 if site < count else max(0, min(site - count // 2, self._model.L - count))

    def refresh(self, snapshot: Snapshot | None, cells: Sequence[tuple[int, float]]) -> None:
        """Take the latest trace, and start another if the cells, the run or the raster's rows call for it."""
        self.cells = cells
        if not (snapshot and (question := self._question(snapshot))):
            self.close()
            return
        earlier = self._tracing.question
        if not (earlier and question.is_answered_by(earlier)):
            # The first lineage stays on show while the second is being found.
            shown = self.trace.lineages if self.trace and earlier and earlier[:2] == question[:2] else []
            kept = [lineage for lineage in shown if lineage.start in question.cells]
            self.trace = Trace(kept, None) if kept else None
            run, strokes, reached, moments = question
            work = snapshot.log.trace_back(run, reached, [*moments], strokes, self._model.kind.local_steps)
            self._tracing.start(work, question)
        self.trace = self._tracing.result or self.trace

    def wake(self) -> None:
        self._tracing.wake()

    def close(self) -> None:
        self._tracing.close()
        self.trace = None

    def _question(self, snapshot: Snapshot) -> _Question | None:
        """What there is to trace at this moment. None if the run has reached none of the cells."""
        L = snapshot.L
        wanted = (Cell(site, round(t * L)) for site, t in self.cells if site < L)
        if not (cells := tuple(cell for cell in wanted if cell.updates <= snapshot.updates)):
            return None
        latest = max(cell.updates for cell in cells)
        painted = ((round(t * L), stroke) for t, stroke in snapshot.all_strokes[: snapshot.stroke_count])
        strokes = [(updates, stroke) for updates, stroke in painted if updates <= latest]
        moments = frozenset(row.updates for row in snapshot.rows if row.updates <= latest)
        return _Question(snapshot.shown, strokes, cells, moments)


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

"""Exploring a run: the time slider, and the ways to choose the displayed run."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ...engine.observables import WORD
from ...engine.strokes import write_moment
from ...live.snapshot import Snapshot
from ...plots.chart import plain
from ..options import parse_moment
from .base import Values, View

_UNNOTICED_SECONDS = 0.3  # a shorter jump shows no progress
_REACH_PIXELS = 20  # from a click to its walk


class ExploringView(View):
    def intents(self) -> dict[str, Callable[..., None]]:
        return {
            "go_to": self._go_to,
            "cancel_jump": self.session.timeline.cancel_jump,
            "pick_undecided": self._pick_undecided,
            "pick_walk": self._pick_walk,
        }

    def draw(self) -> Values:
        snapshots = [run.snapshot for run in self.session.runs if run.snapshot]
        now = max(snapshots, key=lambda snapshot: snapshot.t, default=None)
        furthest = max(snapshots, key=lambda snapshot: snapshot.furthest / snapshot.L, default=None)
        finest = max((snapshot.L for snapshot in snapshots), default=1)
        moment = write_moment(now.updates / now.L, finest) if now else "0"
        end = write_moment(furthest.furthest / furthest.L, finest) if furthest else "0"
        return self._progress() | {
            "moment": moment,
            "furthest": "" if end == moment else end,
            "can_pick_undecided": self._undecided() is not None,
        }

    def _progress(self) -> Values:
        jumps = [run.progress for run in self.session.runs if run.progress]
        traces = [progress for run in self.session.runs if (progress := run.tracer.progress)]
        slowest = min(jumps or traces, key=lambda jump: jump.share, default=None)
        values = {"jumping": bool(slowest), "jump": "", "jump_share": 0.0}
        if slowest and slowest.seconds > _UNNOTICED_SECONDS:
            task = "Replaying the run" if jumps else "Tracing back"
            aim = task if slowest.t is None else f"Going to t = {plain(slowest.t)}"
            return values | {"jump": aim, "jump_share": round(slowest.share, 3)}
        return values

    def _go_to(self, text: str) -> None:
        if not self.session.concealed:
            self.session.timeline.go_to(parse_moment(text))

    def _undecided(self) -> int | None:
        """The run that is furthest from consensus, once the displayed one has ended. Otherwise None."""
        snapshot = self.session.run.snapshot
        if not snapshot or snapshot.finished or math.isnan(snapshot.consensus_times[snapshot.shown]):
            return None
        return int(np.argmin(np.abs(snapshot.magnetizations)))

    def _pick_undecided(self) -> None:
        if (run := self._undecided()) is not None:
            self.session.set("run", str(run + 1))

    def _pick_walk(self, t: float, m: float, t_per_pixel: float, m_per_pixel: float) -> None:
        if snapshot := self.session.run.snapshot:
            distances = _pixels_to_walks(snapshot, t, m, t_per_pixel, m_per_pixel)
            if distances.min() <= _REACH_PIXELS:
                self.session.set("run", str(np.argmin(distances) + 1))


def _pixels_to_walks(snapshot: Snapshot, t: float, m: float, t_per_pixel: float, m_per_pixel: float) -> np.ndarray:
    """(64,): from a point to each walk as it is drawn."""
    points = (snapshot.walk_times[:, None] - t) / t_per_pixel + 1j * (snapshot.walks - m) / m_per_pixel
    if len(points) == 1:
        return np.abs(points).reshape(WORD)
    starts, steps = points[:-1], np.diff(points, axis=0)
    along = np.clip((-starts / steps).real, 0, 1)
    return np.abs(starts + along * steps).min(axis=0)

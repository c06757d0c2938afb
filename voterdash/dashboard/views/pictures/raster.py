"""Space against time. Only new rows travel, a bit per site; the browser scrolls them."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ....live.past.tracing import path_of, row_of
from ....live.run import Run
from ....live.snapshot import Row, Snapshot
from ....plots.live_vocabulary import Says
from ....plots.words import trace_in_words
from ....rates import NODE
from ....text.wording import counted, sentences
from ...frame_keys import RASTER_CARDS, RasterPart
from ...session.session import Session
from ..base import Values, View
from ..slots import pack
from .coloring import pack_origins, pack_recolored

_USUAL_WINDOW, _WIDEST_WINDOW = 1024, 4096


class RasterSlot:
    def __init__(self, name: str) -> None:
        self.name = name
        self._wanted, self._is_moved = (0, _USUAL_WINDOW), False
        self.forget()

    def forget(self) -> None:
        self._shown: tuple[object, ...] | None = None
        self._newest = -math.inf

    def move(self, first: int, count: int) -> None:
        self._wanted = (max(0, int(first)), max(1, min(int(count), _WIDEST_WINDOW)))
        self._is_moved = True

    def window(self, L: int) -> tuple[int, int]:
        count = min(self._wanted[1], L)
        return min(self._wanted[0], L - count), count

    def zealots_out_of_sight(self, run: Run) -> str:
        """A sentence on the zealots that lie outside the window, or nothing."""
        if not (run.pictured and run.pictured.has_zealots):
            return ""
        (first, count), zealots = self.window(run.model.L), run.pictured.zealots
        outside = int(np.count_nonzero(zealots) - np.count_nonzero(zealots[first : first + count]))
        return f"Outside the window: {counted(outside, 'zealot')}." if outside else ""

    def draw(self, run: Run) -> Values:
        if not self._is_moved:  # as in a recording
            self._wanted = run.tracer.first_in_view(_USUAL_WINDOW), _USUAL_WINDOW
        first, count = window = self.window(run.model.L)
        shown = run.number, run.pictured and run.pictured.rows_version, window
        whole = self._shown != shown
        part: RasterPart = {"figure": "raster", "L": run.model.L, "first": first, "count": count, "whole": whole}
        if whole:
            self._shown, self._newest = shown, -math.inf
        if snapshot := run.pictured:
            rows = [row for row in snapshot.rows if row.number > self._newest]
            self._newest = snapshot.rows[-1].number
            bits = np.packbits([row.sites(first, count) for row in (*rows, snapshot.now)], axis=1)
            part |= {
                "depth": snapshot.depth,
                "per_decade": snapshot.rows_per_decade,
                "newest": self._newest,
                "times": [float(f"{row.t:.9g}") for row in rows],
                "bits": pack(bits),  # the rows, then the present
                "zealots": pack(np.packbits(snapshot.zealots[first : first + count])),
            }
            part |= _origins(snapshot, rows, first, count) | _trace(run, snapshot)
        return {f"raster:{self.name}": part}


class RasterView(View):
    tabs = ("live", "network", "compare")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.rasters = [RasterSlot(name) for name in RASTER_CARDS]

    def intents(self) -> dict[str, Callable[..., None]]:
        return {"window": self._move}

    def forget(self) -> None:
        for slot in self.rasters:
            slot.forget()

    def busy(self) -> bool:
        """Tell each run where its window is, and return whether one is replaying its origins for that."""
        for slot, run in zip(self.rasters, self.session.runs, strict=False):
            run.look_at(*slot.window(run.model.L))
        return any(run.paced.progress for run in self.session.runs)

    def draw(self) -> Values:
        runs, tab = self.session.runs, self.session.options.tab
        values: Values = {}
        for slot, run in zip(self.rasters, runs, strict=False):
            name, trace, verdict = self.session.name_of(run), run.tracer.trace, trace_in_words(run)
            explanation = sentences(_deed(run), _explain(run), slot.zealots_out_of_sight(run)) if tab == "live" else ""
            values[f"{slot.name}_name"] = ". ".join(filter(None, (name, verdict))) or explanation
            values[f"{slot.name}_shortcuts"] = bool(trace and any(lineage.shortcuts for lineage in trace.lineages))
            # Beside another run or a sweep, a network's picture takes the raster's place.
            gives_way = run.model.kind.has_picture and tab in ("compare", "experiments")
            if (run is runs[0] or tab == "compare") and not gives_way:
                values |= slot.draw(run)
        return values

    def _move(self, run: int, first: int, count: int) -> None:
        # A window on a whole small ring must not stay that narrow for a larger ring, until the browser asks again.
        shows_all = run < len(self.session.runs) and count >= self.session.runs[run].model.L
        self.rasters[run].move(first, max(count, _USUAL_WINDOW) if shows_all else count)


def _origins(snapshot: Snapshot, rows: list[Row], first: int, count: int) -> RasterPart:
    """The origins in the window, for the rows and then the present. Empty for a row that has not kept them."""
    if not (origins := snapshot.origins):
        return {}
    start, packed = first - origins.first, []
    for row in rows:
        assert row.origins is not None
        is_kept = 0 <= start <= len(row.origins) - count
        packed.append(pack_origins(row.origins[start : start + count]) if is_kept else "")
    now = pack_origins(origins.tags[first : first + count])
    return {"origins": [*packed, now], "recolored": pack_recolored(origins.recolored)}


def _trace(run: Run, snapshot: Snapshot) -> RasterPart:
    if not (trace := run.tracer.trace):
        return {}
    row = float(row_of(snapshot, np.array(trace.meeting.updates))) if trace.meeting else math.nan
    return {
        "lineages": [path_of(lineage, snapshot)._asdict() for lineage in trace.lineages],
        "meeting": None if math.isnan(row) or not trace.meeting else [trace.meeting.site, row],
    }


def _deed(run: Run) -> str:
    """A sentence on what a voter does. Beside a picture there is no room, and the Theory tab has it for all set-ups."""
    model = run.model
    return Says.deed.format(model.dynamics.deed) if model.update == NODE and not model.kind.has_picture else ""


def _explain(run: Run) -> str:
    snapshot = run.pictured
    if snapshot and snapshot.rows_per_decade:
        return "Each tick is ten times later; the strip is now."
    if snapshot and (snapshot.origins.winner if snapshot.origins else snapshot.consensus_times[snapshot.shown] >= 0):
        return Says.raster_ended
    return Says.raster

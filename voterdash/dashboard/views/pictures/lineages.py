"""Choosing the cells to trace back. The raster draws their lineages."""

from __future__ import annotations

from collections.abc import Callable

from ....plots.words import trace_in_words, why_no_origins
from ...options import write_cells
from ...session.session import Session
from ..base import Values, View


class LineagesView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._seen = -1, 0  # a run's number, and its updates in the last frame

    def intents(self) -> dict[str, Callable[..., None]]:
        return {"trace": self._trace, "clear_trace": lambda: self.session.set("trace", "")}

    def draw(self) -> Values:
        runs = self.session.runs
        return {"traced": any(run.tracer.trace for run in runs), "verdict": trace_in_words(runs[0])}

    def busy(self) -> bool:
        """Stop playing at the traced moment. If the run goes on, drop the trace once its cells have scrolled away."""
        run, cells = self.session.run, self.session.run.showing.traced_cells
        (number, before), now = self._seen, run.snapshot.updates if run.snapshot else 0
        self._seen = run.number, now
        t = max((t for _, t in cells), default=0)
        if passed := self.session.playing and (before if number == run.number else 0) < round(t * run.model.L) <= now:
            self.session.timeline.go_to(t)
        elif cells and self.session.playing and run.snapshot and run.snapshot.rows[0].t > t:
            self.session.set("trace", "")
        return passed

    def _trace(self, index: int, site: int, t: float | None) -> None:
        """Trace a cell of a raster's row, or without a time, of the present. A third cell starts afresh."""
        session = self.session
        if not (0 <= index < len(session.runs) and (snapshot := session.runs[index].snapshot)):
            return
        if reason := why_no_origins(session.runs[index].model):
            raise ValueError(reason)
        row = snapshot.now if t is None else min(snapshot.rows, key=lambda row: abs(row.t - t))
        L, cells = snapshot.L, session.showing.traced_cells
        earlier = cells if len(cells) == 1 and round(cells[0][1] * L) <= snapshot.updates else []
        session.play(False)
        session.set("trace", write_cells([*earlier, (int(site), row.t)], L))

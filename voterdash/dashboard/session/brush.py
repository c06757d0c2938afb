"""Painting opinions and zealots. What is painted at t = 0 becomes part of the set-up, and later strokes of the run."""

from __future__ import annotations

import numpy as np

from ...engine.simulation import Stroke
from ...engine.strokes import MOST_STROKES
from ...live.run import Run
from ...model import PLACEMENTS, Model, replace
from ...model.population import placed
from ...parameters.placement import Placement
from .. import address
from .running_setup import RunningSetup

_PLACING = ("L", "zealots", "opinions", "zealots_up", "zealots_down")


class Brush:
    """Applies a viewer's strokes to their runs. The option `brush` says what it paints."""

    def __init__(self, session: RunningSetup) -> None:
        self._session = session

    def paint(self, run: int, first: int, count: int) -> None:
        """Paint `count` sites from `first` on, in the run with this index."""
        session = self._session
        if (brush := session.options.brush) != "off" and run < len(session.runs) and not session.concealed:
            L = session.runs[run].model.L
            self.apply(session.runs[run], Stroke(first % L, min(count, L), brush.endswith("up"), "zealot" in brush))

    def apply(self, run: Run, stroke: Stroke) -> None:
        """Apply a stroke to one run, or at t = 0 to the set-up of both."""
        session = self._session
        if run.snapshot and run.snapshot.stroke_count >= MOST_STROKES:
            raise ValueError(f"This run has {MOST_STROKES} brush strokes, the most it can keep. Rewind, or erase them.")
        session.options.trace = ""  # its cells are those of the unpainted run
        if session.playing and session.ended and not any(each.snapshot and each.snapshot.t for each in session.runs):
            session.play(False)  # they agreed from the start, and would set off in the middle of the first stroke
        if not self._paints_the_start():
            run.paced.paint(stroke)
            return
        # The runs are painted too and restart later, as new runs at every stroke would make a drag flicker.
        session.model = with_stroke(session.model, stroke)
        session.message = address.TOO_LONG if address.is_too_long(session.model, "", {}) else ""
        session.report_model()
        for each in session.runs:
            each.paced.paint(stroke)

    def _paints_the_start(self) -> bool:
        """Whether a stroke can go into the set-up: the runs rest at t = 0, and have the same voters and zealots.

        Zealots that are drawn at random would move, so beside them it stays a stroke.
        """
        runs = self._session.runs
        first, last = runs[0].model, runs[-1].model
        if first.kind.names != last.kind.names or any(getattr(first, name) != getattr(last, name) for name in _PLACING):
            return False
        if first.zealots_up or first.zealots_down:
            return False
        return not self._session.playing and all(run.paced.snapshot and not run.paced.snapshot.updates for run in runs)


def with_stroke(model: Model, stroke: Stroke) -> Model:
    """The model whose runs begin as those of `model` do after the stroke. It must draw no zealots at random."""
    held = {name: np.zeros(model.L, np.int8) for name in PLACEMENTS}
    for name, values in held.items():
        sites, opinions = placed(model, name)
        values[sites] = opinions
    sites, opinion = stroke.sites(model.L), 1 if stroke.up else -1
    held["zealots"][sites], held["opinions"][sites] = (opinion, 0) if stroke.zealot else (0, opinion)
    chosen = {name: Placement.at(np.flatnonzero(v), v[v != 0], model.kind.names) for name, v in held.items()}
    return replace(model, **chosen)

"""Painting opinions and zealots. What is painted at t = 0 becomes part of the set-up, and later strokes of the run."""

from __future__ import annotations

from functools import reduce

import numpy as np

from ...engine.simulation import Stroke
from ...engine.strokes import MOST_STROKES, continued
from ...live.run import Run
from ...live.snapshot import Snapshot
from ...model import PLACEMENTS, Model, replace
from ...model.population import placed, zealot_counts
from ...parameters.placement import Placement
from .. import address
from ..options import STROKE_KEYS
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

    def apply(self, run: Run, *strokes: Stroke) -> None:
        """Apply the strokes of one move of the pointer to one run, or at t = 0 to the set-up of both."""
        session, before = self._session, self._session.current_setup
        if run.snapshot and run.snapshot.stroke_count + len(strokes) > MOST_STROKES:
            raise ValueError(f"This run has {MOST_STROKES} brush strokes, the most it can keep. Rewind, or erase them.")
        session.options.trace = ""  # its cells are those of the unpainted run
        if session.playing and session.ended and not any(each.snapshot and each.snapshot.t for each in session.runs):
            session.play(False)  # they agreed from the start, and would set off in the middle of the first stroke
        if paints_the_start := self._paints_the_start():
            session.model = reduce(with_stroke, strokes, session.model)
            session.report_model()
            after = session.current_setup
        else:  # painting the past discards its future
            now, key = run.paced.snapshot, STROKE_KEYS[session.runs.index(run)]
            painted, t = (list(now.past_strokes), now.t) if now else ([], 0.0)
            for stroke in strokes:
                painted.append((t, continued(painted, t, stroke)))
            after = before._replace(strokes={**before.strokes, key: painted})
        session.undo.notice(before, after, asked=PLACEMENTS)
        session.message = address.TOO_LONG if address.is_too_long(after.model, after.versus, after.strokes) else ""
        # At t = 0 the runs are painted too and restart later, as new runs at every stroke would make a drag flicker.
        for each in session.runs:
            each.paced.paint(*strokes if paints_the_start or each is run else ())

    def _paints_the_start(self) -> bool:
        """Whether a stroke can go into the set-up: the runs rest at t = 0, and have the same voters and zealots.

        Zealots that are drawn at random would move, and strokes at t = 0 would cover it. Then it stays a stroke.
        """
        session, runs = self._session, self._session.runs
        first, last = runs[0].model, runs[-1].model
        if first.kind.names != last.kind.names or any(getattr(first, name) != getattr(last, name) for name in _PLACING):
            return False
        if first.zealots_up or first.zealots_down or any(strokes[0][0] == 0 for strokes in session.strokes.values()):
            return False
        return not session.playing and all(run.paced.snapshot and not run.paced.snapshot.updates for run in runs)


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


def with_painted_zealots(model: Model, snapshot: Snapshot) -> Model:
    """The model with the zealots of this moment of its run as chosen ones, if the brush has changed who they are."""
    sites = np.flatnonzero(snapshot.zealots)
    if len(sites) == sum(zealot_counts(model)) and not any(stroke.zealot for _, stroke in snapshot.past_strokes):
        return model
    zealots = Placement.at(sites, 2 * snapshot.now.at(sites).astype(int) - 1, model.kind.names)
    return replace(model, zealots=zealots, zealots_up=0, zealots_down=0)

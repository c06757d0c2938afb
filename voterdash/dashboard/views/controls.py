"""The controls, the message bar and the address."""

from __future__ import annotations

from collections.abc import Callable

from ...model import PARAMETERS, RULE_PARAMETERS
from ...parameters.kinds import decades
from ...plots.live_vocabulary import Says
from ...text.parsing import show
from ...text.wording import clauses
from .. import address
from ..options import OPTIONS
from ..session.session import Session
from .base import Values, View
from .experiments import ExperimentsView
from .lessons import LessonsView
from .rule_choice import RuleChoiceView

STOPS = {"speed": [*map(show, decades(0, 8)[1:]), "max"]}


class ControlsView(View):
    period, phase = 8, 1  # every eighth frame, and after each intent

    def __init__(
        self, session: Session, lessons: LessonsView, rule: RuleChoiceView, experiments: ExperimentsView
    ) -> None:
        super().__init__(session)
        self._lessons, self._rule, self._experiments = lessons, rule, experiments

    def intents(self) -> dict[str, Callable[..., None]]:
        session = self.session
        return {
            "set": lambda name, text: (self._rule if name in RULE_PARAMETERS else session).set(name, text),
            "toggle": session.timeline.toggle,
            "step": session.timeline.step,
            "restart": session.restart,
            "new_seed": self._new_seed,
            "defaults": session.restore_defaults,
            "erase_strokes": session.erase_strokes,
            "undo": session.go_back,
            "close_up": session.close_up,
            "forget_undo": session.undo.forget,
            "paint": session.brush.paint,
            "auto": lambda on: session.set("speed", "auto" if on == "1" else self._speed()),
            "dismiss": lambda: None,  # any intent clears the message
        }

    def draw(self) -> Values:
        session, options = self.session, self.session.options
        chosen = {name: getattr(session.labelled, name) for name in PARAMETERS}
        chosen |= {name: getattr(options, name) for name in OPTIONS if name != "theory"}
        # A lesson has a sweep of its own, which a link must not start before the prediction.
        extras = {"lesson": self._lessons.name} if self._lessons.name else self._experiments.address_keys
        failure = next((run.error for run in session.runs if run.error), None)
        return {name: value if isinstance(value, bool) else show(value) for name, value in chosen.items()} | {
            "speed": self._speed(),
            "homework": not options.theory,
            "auto": options.speed == "auto",
            "running": session.running,
            "play": "Pause" if session.running else "Play",
            "step_help": Says.step_one if session.follows_updates else Says.step_unit,
            "message": session.message,
            "undo_note": session.undo.note,
            "has_strokes": bool(session.strokes),
            "failure": f"The simulation failed ({type(failure).__name__}: {failure})." if failure else "",
            "setup": clauses(session.description, "painted" if session.run.painted else ""),
            "address": address.write(session.model, options, session.strokes, **extras),
        }

    def _new_seed(self) -> None:
        """Draw another run. A lesson that traces cells traces them in that one too."""
        lesson, session = self.session.room.lessons.get(self._lessons.name), self.session
        trace = session.options.trace if lesson and "trace" in lesson.setup else ""
        session.new_seed()
        session.set("trace", trace)

    def _speed(self) -> str:
        """The speed in force, also while it is automatic."""
        session = self.session
        if session.options.speed != "auto":
            return show(session.options.speed)
        rate = session.pace(session.run.snapshot.t if session.run.snapshot else 0) * session.model.L
        return "max" if rate > 1e9 else show(float(f"{rate:.2g}"))

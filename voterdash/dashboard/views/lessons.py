"""The list of lessons, and the one in progress: predict, watch, explain."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from .. import assets
from ..address import names_a_parameter
from ..lessons.lesson_file import Lesson
from ..options import OPTIONS
from ..session.saved_state import LessonStep
from ..session.session import Session
from .base import Values, View
from .experiments import ExperimentsView

# Other options return to their defaults with each set-up. These would stay, so a lesson that sets one puts it back.
_LENT_OPTIONS = ("theory", "theme", "projector", "embed")
_WITHHELD = "The class is voting on this lesson. It opens here once the lecturer has run it."


class LessonsView(View):
    def __init__(self, session: Session, experiments: ExperimentsView, address: Mapping[str, str]) -> None:
        super().__init__(session)
        self._experiments, self._lessons = experiments, session.room.lessons
        self._list = assets.render("lessons.html", lessons=self._lessons.values())
        self.name, self._stage, self._html = "", "", ""
        self._choice: int | None = None
        self._options_before: dict[str, Any] = {}  # those of `_LENT_OPTIONS` that the lesson has changed
        try:
            if name := address.get("lesson"):
                self._open(name, address)
                own = _LENT_OPTIONS & self._lessons[self.name].setup.keys()  # a reload brings them in the address
                self._options_before = {option: OPTIONS[option].default for option in own}
        except ValueError as error:
            session.message = f"{session.message} {error}".strip()

    def intents(self) -> dict[str, Callable[..., None]]:
        return {
            "open_lesson": self._open,
            "close_lesson": self._close,
            "predict": self._predict,
            "run_lesson": self._run,
            "explain": lambda: self._show("explain", self._choice),
            "vote_changed": lambda: None,  # which brings a frame to a page at rest
        }

    @property
    def lesson(self) -> Lesson | None:
        return None if self._is_withheld(self.name) else self._lessons.get(self.name)

    def draw(self) -> Values:
        return {"lesson": self._html} | ({"lessons": self._list} if self.session.options.tab == "lessons" else {})

    def busy(self) -> bool:
        if self._is_withheld(self.name):
            self.session.conceal()
            self._forget_lesson()
            self.session.message = _WITHHELD
        if self._stage == "predict" and not self.session.concealed:  # by Play or Step
            self._watch()
        return False

    def resume(self, step: LessonStep) -> None:
        """Go on from where the viewer was in this lesson before a reload."""
        if not self.name or step.lesson != self.name:
            return
        if step.stage != "predict":
            self.session.play(True)
            if (sweep := self._lessons[self.name].sweep) and not self.session.saved_state.sweep:
                self._experiments.start_sweep(sweep)
        self._show(step.stage, step.choice)

    def _is_withheld(self, name: str) -> bool:
        """Whether the hall is predicting this lesson's answer. The lecture and its recordings have extra seats."""
        return bool(name) and name == self.session.room.asked_lesson and not self.session.seat.is_extra

    def _open(self, name: str, address: Mapping[str, str] | None = None) -> None:
        """Open a lesson at its Predict step. An `address` that names a set-up of its own keeps it."""
        lesson, options = self.session.room.lesson(name), self.session.options
        if self._is_withheld(lesson.name):
            raise ValueError(_WITHHELD)
        self._put_options_back()
        before = {option: getattr(options, option) for option in _LENT_OPTIONS}
        # The Experiments tab may still hold an earlier sweep, and the Theory tab has the answer in words.
        tab = lesson.setup.get("tab", "live")
        setup = lesson.setup | {"tab": "live" if tab in ("experiments", "theory") else tab}
        if address and names_a_parameter(address):
            self.session.load(address)
        else:
            self.session.load_lesson({**setup, **(address or {})})
        self._options_before = {option: value for option, value in before.items() if getattr(options, option) != value}
        self.session.conceal()
        self.name = lesson.name
        self._show("predict", None)

    def _predict(self, choice: str) -> None:
        if self._stage == "predict":
            self._show("predict", int(choice))

    def _close(self) -> None:
        if self.session.concealed:
            self.session.play(True)
        self._forget_lesson()

    def _forget_lesson(self) -> None:
        self._put_options_back()
        self.name, self._stage, self._html = "", "", ""
        self.session.saved_state.step = LessonStep()

    def _put_options_back(self) -> None:
        for option, value in self._options_before.items():
            self.session.set_option(option, value)
        self._options_before = {}

    def _run(self) -> None:
        if lesson := self._lessons.get(self.name):
            self.session.load_lesson({"tab": "live"} | lesson.setup)
            self.session.play(True)
            self._watch()

    def _watch(self) -> None:
        lesson = self._lessons[self.name]
        if lesson.sweep:
            self.session.set("tab", lesson.setup.get("tab", "live"))
            self._experiments.start_sweep(lesson.sweep)
        self._show("watch", self._choice)

    def _show(self, stage: str, choice: int | None) -> None:
        if self.name:
            following = dict(zip(self._lessons, list(self._lessons)[1:], strict=False)).get(self.name)
            lesson, self._stage, self._choice = self._lessons[self.name], stage, choice
            self.session.saved_state.step = LessonStep(self.name, stage, choice)
            self._html = self._render(lesson=lesson, stage=stage, choice=choice, following=following)

    def _render(self, **context: Any) -> str:
        return assets.render("lesson.html", **context)

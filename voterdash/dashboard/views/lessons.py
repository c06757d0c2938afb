"""The list of lessons, and the one in progress: predict, watch, explain."""

from __future__ import annotations

from collections.abc import Callable

from ...parsing import parse_choice
from .. import assets
from ..session import Session
from .base import Values, View
from .experiments import ExperimentsView


class LessonsView(View):
    def __init__(self, session: Session, experiments: ExperimentsView, name: str) -> None:
        super().__init__(session)
        self._experiments, self._lessons = experiments, session.room.lessons
        self._list = assets.render("lessons.html", lessons=self._lessons.values())
        self._close()
        try:
            if name:
                self._open(name)
        except ValueError as error:
            session.message = f"{session.message} {error}".strip()

    def intents(self) -> dict[str, Callable[..., None]]:
        return {
            "open_lesson": self._open,
            "close_lesson": self._close,
            "predict": lambda choice: self._show("predict", int(choice)),
            "run_lesson": self._run,
            "explain": lambda: self._show("explain", self._choice),
        }

    def draw(self) -> Values:
        return {"lesson": self._html} | ({"lessons": self._list} if self.session.options.tab == "lessons" else {})

    def _open(self, name: str) -> None:
        self.name = parse_choice("lesson", name, self._lessons)
        self._show("predict", None)

    def _close(self) -> None:
        self.name, self._html = "", ""
        self._choice: int | None = None

    def _run(self) -> None:
        if lesson := self._lessons.get(self.name):
            self.session.load({"tab": "live"} | lesson.setup)
            self.session.play(True)
            if lesson.sweep:
                self._experiments.start_sweep(lesson.sweep)
            self._show("watch", self._choice)

    def _show(self, stage: str, choice: int | None) -> None:
        if self.name:
            following = dict(zip(self._lessons, list(self._lessons)[1:], strict=False)).get(self.name)
            lesson, self._choice = self._lessons[self.name], choice
            self._html = assets.render("lesson.html", lesson=lesson, stage=stage, choice=choice, following=following)

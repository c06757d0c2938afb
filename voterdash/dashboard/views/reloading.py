"""Handing a viewer's keepsake from one page to the next. See static/js/keepsake.js."""

from __future__ import annotations

from collections.abc import Callable

from ..session import Session
from .base import Values, View
from .lessons import LessonsView


class ReloadingView(View):
    def __init__(self, session: Session, lessons: LessonsView) -> None:
        super().__init__(session)
        self._lessons = lessons

    def intents(self) -> dict[str, Callable[..., None]]:
        return {"resume": self._resume}

    def draw(self) -> Values:
        return {"keepsake": self.session.keepsake.token}

    def _resume(self, token: str) -> None:
        """Take over what the page before this one had."""
        if earlier := self.session.room.keepsakes.find(token):
            self.session.keepsake.pins, self.session.keepsake.sweep = earlier.pins, earlier.sweep
            self._lessons.resume(earlier.step)

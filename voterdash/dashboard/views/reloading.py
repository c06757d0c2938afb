"""Handing a viewer's saved state from one page to the next. See static/js/saved_state.js."""

from __future__ import annotations

from collections.abc import Callable

from ..session.session import Session
from .base import Values, View
from .lessons import LessonsView


class ReloadingView(View):
    def __init__(self, session: Session, lessons: LessonsView) -> None:
        super().__init__(session)
        self._lessons = lessons

    def intents(self) -> dict[str, Callable[..., None]]:
        return {"resume": self._resume}

    def draw(self) -> Values:
        return {"saved_state": self.session.saved_state.token}

    def _resume(self, token: str) -> None:
        """Take over what the page before this one had."""
        if earlier := self.session.room.saved_states.find(token):
            self.session.saved_state.pins, self.session.saved_state.sweep = earlier.pins, earlier.sweep
            self._lessons.resume(earlier.step)

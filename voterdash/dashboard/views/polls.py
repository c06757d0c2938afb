"""Lessons in a lecture, where the whole class makes the prediction."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from .. import assets
from ..lessons.poll import Poll, tallies_csv
from ..session import Session
from .base import Values
from .experiments import ExperimentsView
from .lessons import LessonsView


class PolledLessonsView(LessonsView):
    def __init__(self, session: Session, experiments: ExperimentsView, address: Mapping[str, str]) -> None:
        self.poll: Poll | None = None  # that of the lesson in progress
        self._polls: list[Poll] = []
        self._file: Values = {}
        super().__init__(session, experiments, address)

    def intents(self) -> dict[str, Callable[..., None]]:
        own = {"show_votes": self._show_votes, "download_votes": self._download}
        return super().intents() | own | {"vote": lambda _ballot: None}  # the presenter has none

    def draw(self) -> Values:
        file, self._file = self._file, {}
        return super().draw() | file

    def turnout(self) -> Values:
        """It changes while the run is at rest, and no view is drawn."""
        total = self.poll.total if self.poll else 0
        votes = f"{total} {'has' if total == 1 else 'have'} voted."
        return {"votes": votes, "has_votes": any(poll.total for poll in self._polls)}

    def _show(self, stage: str, choice: int | None) -> None:
        if self.name and stage == "predict":
            self.poll = Poll(self._lessons[self.name])
            self._polls = [*(poll for poll in self._polls if poll.total), self.poll]
        elif self.poll:
            self.poll.is_open = False
        super()._show(stage, choice)

    def _render(self, **context: Any) -> str:
        return assets.render("hall/poll.html", poll=self.poll, **context)

    def _show_votes(self) -> None:
        if self.poll:
            self.poll.is_open = False
            super()._show(self._stage, None)

    def _close(self) -> None:
        super()._close()
        self.poll = None

    def _download(self) -> None:
        text = tallies_csv([poll for poll in self._polls if poll.total])
        self._file = {"file:csv": {"name": "voterdash-votes.csv", "text": text}}

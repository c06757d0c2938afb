"""Lessons in a lecture, where the whole class makes the prediction."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from .. import assets
from ..lessons.poll import Poll, Row, joined, tallies_csv, tally_rows
from ..session.session import Session
from .base import Values
from .experiments import ExperimentsView
from .lessons import LessonsView

_TABS_WITH_THE_START = ("live", "network", "compare")


class PolledLessonsView(LessonsView):
    def __init__(self, session: Session, experiments: ExperimentsView, address: Mapping[str, str]) -> None:
        self.poll: Poll | None = None  # that of the lesson in progress
        self._polls: list[Poll] = []
        self.earlier_rows: list[Row] = []  # the tallies from before the server was restarted
        self._tab_to_watch = ""
        super().__init__(session, experiments, address)

    def intents(self) -> dict[str, Callable[..., None]]:
        own = {"show_votes": self._show_votes, "vote_again": self._vote_again, "download_votes": self._download}
        return super().intents() | own | {"vote": lambda _ballot: None}  # the presenter has none

    def draw(self) -> Values:
        asking = self._stage == "predict" and self.session.options.tab in _TABS_WITH_THE_START
        return super().draw() | {"asking": asking}

    def turnout(self) -> Values:
        """The values that say how many have voted. They change while the run is at rest and no view is drawn."""
        total = self.poll.latest.total if self.poll else 0
        votes = f"{total} {'has' if total == 1 else 'have'} voted."
        return {"votes": votes, "has_votes": bool(self.earlier_rows) or any(poll.rounds for poll in self._polls)}

    def tallies(self) -> str:
        """The votes since the server started, as CSV. Empty until somebody votes."""
        return tallies_csv(rows) if (rows := tally_rows(self._polls)) else ""

    def _open(self, name: str, address: Mapping[str, str] | None = None) -> None:
        super()._open(name, address)
        self._tab_to_watch = self.session.options.tab
        if self._tab_to_watch == "magnetization":  # it has only empty axes to show beside the question
            self.session.set("tab", "live")

    def _watch(self) -> None:
        if self._tab_to_watch == "magnetization":
            self.session.set("tab", self._tab_to_watch)
        super()._watch()

    def _show(self, stage: str, choice: int | None) -> None:
        if self.name and stage == "predict":
            self.poll = Poll(self._lessons[self.name])
            self._polls = [*(poll for poll in self._polls if poll.rounds), self.poll]
        elif self.poll:
            self.poll.is_open = False
        super()._show(stage, choice)

    def _render(self, **context: Any) -> str:
        return assets.render("hall/poll.html", poll=self.poll, **context)

    def _show_votes(self) -> None:
        if self.poll:
            self.poll.is_open = False
            super()._show(self._stage, None)

    def _vote_again(self) -> None:
        if self.poll and not self.poll.is_open and self._stage == "predict":
            self.poll.open_round()
            super()._show(self._stage, None)

    def _close(self) -> None:
        super()._close()
        self.poll = None

    def _download(self) -> None:
        rows = joined((self.earlier_rows, tally_rows(self._polls)))
        self.session.download = {"name": "voterdash-votes.csv", "text": tallies_csv(rows)}

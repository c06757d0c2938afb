"""A class's vote on a lesson's question. It knows devices by a random name, and nothing about people."""

from __future__ import annotations

import csv
import io
import secrets
from collections.abc import Sequence
from datetime import datetime

from .lesson_file import Lesson

MOST_VOTES = 5000


class Poll:
    def __init__(self, lesson: Lesson) -> None:
        self.lesson, self.opened = lesson, datetime.now().astimezone()
        self.is_open = True
        name = secrets.token_hex(4)  # so that a vote that was held up cannot count for the next question
        self.ballots = [f"{name}-{index}" for index in range(len(lesson.choices))]
        self._votes: dict[str, str] = {}

    @property
    def total(self) -> int:
        return len(self._votes)

    def vote(self, device: str, ballot: str) -> None:
        """A device's latest vote counts. One that comes too late is passed over."""
        if self.is_open and ballot in self.ballots and (device in self._votes or self.total < MOST_VOTES):
            self._votes[device] = ballot

    def ballot_of(self, device: str) -> str:
        return self._votes.get(device, "")

    def counts(self) -> list[int]:
        cast = list(self._votes.values())
        return [cast.count(ballot) for ballot in self.ballots]


def tallies_csv(polls: Sequence[Poll]) -> str:
    """A row for each choice. The byte-order mark makes Excel read it as UTF-8."""
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(("poll", "opened", "lesson", "title", "choice", "correct", "votes"))
    for number, poll in enumerate(polls, start=1):
        lesson, opened = poll.lesson, poll.opened.isoformat(timespec="seconds")
        for index, (choice, votes) in enumerate(zip(lesson.choices, poll.counts(), strict=True)):
            words = map(_as_text, (lesson.name, lesson.title, choice))
            table.writerow((number, opened, *words, int(index == lesson.answer), votes))
    return "\ufeff" + text.getvalue()


def _as_text(cell: str) -> str:
    """A spreadsheet would take a choice such as “+1 wins” for a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else str(cell)

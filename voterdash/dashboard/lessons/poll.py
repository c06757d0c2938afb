"""A class's vote on a lesson's question. It knows devices by a random name, and nothing about people."""

from __future__ import annotations

import csv
import io
import secrets
from collections.abc import Iterable, Sequence
from datetime import datetime

from ...experiments.storage.files import as_cell
from .lesson_file import Lesson

COLUMNS = ("poll", "opened", "lesson", "title", "choice", "correct", "votes", "round")
Row = dict[str, str]


class Round:
    """One show of hands."""

    def __init__(self, number: int, choices: int) -> None:
        self.number, self.opened = number, datetime.now().astimezone()
        name = secrets.token_hex(4)  # so that a vote that was held up cannot count for the next round or question
        self.ballots = [f"{name}-{index}" for index in range(choices)]
        self.votes: dict[str, str] = {}  # by device

    @property
    def total(self) -> int:
        return len(self.votes)

    def counts(self) -> list[int]:
        cast = list(self.votes.values())
        return [cast.count(ballot) for ballot in self.ballots]

    def shares(self) -> list[float]:
        return [count / (self.total or 1) for count in self.counts()]


class Poll:
    """A question, and its rounds. Votes go to the latest."""

    def __init__(self, lesson: Lesson) -> None:
        self.lesson = lesson
        self._rounds: list[Round] = []
        self.open_round()

    @property
    def latest(self) -> Round:
        return self._rounds[-1]

    @property
    def rounds(self) -> list[Round]:
        """The rounds in which anyone voted."""
        return [each for each in self._rounds if each.total]

    def open_round(self) -> None:
        self._rounds = [*self.rounds, Round(len(self.rounds) + 1, len(self.lesson.choices))]
        self.is_open = True

    def vote(self, device: str, ballot: str) -> None:
        """Count a device's vote in place of its earlier one. One that comes too late is passed over."""
        if self.is_open and ballot in self.latest.ballots:
            self.latest.votes[device] = ballot

    def ballot_of(self, device: str) -> str:
        """A device's ballot in the last round in which it voted, or nothing."""
        return next((each.votes[device] for each in reversed(self._rounds) if device in each.votes), "")


def tally_rows(polls: Sequence[Poll]) -> list[Row]:
    """A row of `COLUMNS` for each choice in each round."""
    rows = []
    for number, poll in enumerate(polls, start=1):
        for each in poll.rounds:
            lesson, opened = poll.lesson, each.opened.isoformat(timespec="seconds")
            for index, (choice, votes) in enumerate(zip(lesson.choices, each.counts(), strict=True)):
                words = map(as_cell, (lesson.name, lesson.title, choice))
                cells = number, opened, *words, int(index == lesson.answer), votes, each.number
                rows.append(dict(zip(COLUMNS, map(str, cells), strict=True)))
    return rows


def joined(tables: Iterable[Sequence[Row]]) -> list[Row]:
    """The rows of several tables, with their polls numbered through."""
    numbers: dict[tuple[int, str], int] = {}
    return [
        row | {"poll": str(numbers.setdefault((index, row["poll"]), len(numbers) + 1))}
        for index, rows in enumerate(tables)
        for row in rows
    ]


def tallies_csv(rows: Iterable[Row]) -> str:
    """The rows as a table. The byte-order mark makes Excel read it as UTF-8."""
    text = io.StringIO()
    table = csv.DictWriter(text, COLUMNS, extrasaction="ignore")
    table.writeheader()
    table.writerows(rows)
    return "\ufeff" + text.getvalue()

"""The presenter's session. It belongs to the server and not to a page, so it outlasts a reload."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

from ...dashboard import address
from ...dashboard.explorer.cargo import Setups
from ...dashboard.explorer.coverage import explorer_query, why_declined
from ...dashboard.networks.anonymity import Roster
from ...dashboard.options import OPTIONS, setups_of
from ...dashboard.page_views import page_views
from ...dashboard.session.room import Room, Seat
from ...dashboard.session.session import Session
from ...dashboard.transport.feed import Feed
from ...dashboard.transport.frames import Values, lasting, merge, to_json
from ...dashboard.views.polls import PolledLessonsView
from ...live.scheduling.scheduler import Lane, Owner
from ...networks.graph import Graph
from .broadcast import Broadcast
from .earlier_votes import earlier_rows
from .votes_file import VotesFile

FRAME_SECONDS = 1 / 20
_CATCHING_UP_SECONDS = 0.01  # for the run, after it was held for a broadcast
_HAND_BACK_SECONDS = 1e-5
_SHARES = 10  # of the threads that it shares, to a student's one: the whole hall waits for this run
_NOT_HANDED_ON = ("lesson", "theme", "projector", "embed")


class PresenterConnection:
    """A page of the presenter's. It holds the same conversation as `transport.connection`, with frames made for it."""

    def __init__(self, write: Callable[[str], None]) -> None:
        self._write = write
        self.waiting: Values = {}
        self.heard = 0  # the number of the page's latest intent
        self.acknowledged = self._number = 0  # numbers of frames
        self._resting = False

    def send(self, resting: bool, at_once: bool = False) -> None:
        """Send what is waiting. `resting` says that nothing more will change until the next intent."""
        if at_once or ((self.waiting or resting != self._resting) and self._number - self.acknowledged < 2):
            self._number, self._resting = self._number + 1, resting
            # Frames come unasked, so the page must not wait for an answer to its acknowledgement.
            head = {"number": self._number, "heard": self.heard, "resting": resting, "unasked": True, "wait": 0}
            values, self.waiting = self.waiting, {}
            self._write(to_json(head | {"values": values}))


class Lecture:
    """The run that a hall follows. It lives on the server's event loop, which calls `advance` every `FRAME_SECONDS`."""

    def __init__(self, room: Room, votes_file: VotesFile, roster: Roster | None = None) -> None:
        self.votes_file, self._saving_problem = votes_file, ""
        seat = Seat(Owner(_SHARES, Lane.RESERVED), frame_seconds=FRAME_SECONDS, is_extra=True, is_lecture=True)
        room.has_lecture, roster = True, roster or Roster()
        self._room, self._session = room, Session(room, room.opening, [roster.as_read], seat, roster)
        views = page_views(self._session, {}, PolledLessonsView)
        self.lessons = next(view for view in views if isinstance(view, PolledLessonsView))
        self.lessons.earlier_rows = earlier_rows(votes_file.path.parent)
        self._feed = Feed(self._session, views)
        self.broadcast = Broadcast()
        self.presenters: set[PresenterConnection] = set()
        self.explorers: set[Callable[[str], None]] = set()  # writes to each student who has left for a run of their own
        self.news_for_explorers = self._news()
        self._handed_on = "", ""  # the presenter's address, and the students' that follows from it
        self._whole: Values = {}  # all frames of the present topic merged, for a presenter who reloads
        self._topic: object = None  # the tab, the poll, the network and its labels. A new one starts the frames afresh
        self._advanced_at = self._sent_at = time.monotonic()

    @property
    def network(self) -> Graph | None:
        """The given network on show, in the form that students may run for themselves."""
        return self._session.model.network

    @property
    def covered_setups(self) -> Setups:
        """The model and the seed of each run, if the explorer can repeat them."""
        model, options = self._session.model, self._session.options
        return [] if why_declined(model, options.versus) else setups_of(model, options.seed, options.versus)

    def advance(self) -> None:
        """Make the next frame. With nobody in the hall, the run waits."""
        previous, self._advanced_at = self._advanced_at, time.monotonic()
        is_late = bool(self.broadcast.followers) and self._advanced_at - previous > 2.5 * FRAME_SECONDS
        self._room.give_way(is_late)  # viewers of /app then get fewer frames
        if self.presenters or self.broadcast.followers:
            self._publish(self._feed.next())
            for presenter in tuple(self.presenters):
                presenter.send(self._feed.resting)

    def send_to_followers(self) -> None:
        """Broadcast. Each write lets go of the GIL, so light jobs are held, and other threads soon hand it back."""
        if self._advanced_at < self._sent_at + _CATCHING_UP_SECONDS:  # in a large hall, writing fills most of a turn
            self.advance()
        self._room.scheduler.hold_light(seconds=1)
        usual = sys.getswitchinterval()
        sys.setswitchinterval(_HAND_BACK_SECONDS)
        self.broadcast.send()
        sys.setswitchinterval(usual)
        self._room.scheduler.hold_light(seconds=0)
        self._sent_at = time.monotonic()

    def answer(self, presenter: PresenterConnection, message: Mapping[str, Any]) -> None:
        if message["do"] == "ack":
            presenter.acknowledged = max(presenter.acknowledged, message["frame"])
            return
        if message["do"] == "hello":
            self._publish({})
            self.presenters.add(presenter)
            presenter.waiting = self._whole
        else:
            self._publish(self._feed.intend(message["do"], *message.get("with", ())))
            presenter.heard = message["number"]
        presenter.send(self._feed.resting, at_once=True)

    def open(self, query: Mapping[str, str]) -> None:
        """Go to the set-up or the lesson that an address names."""
        self._publish({})
        if name := query.get("lesson"):
            self._feed.intend("open_lesson", name, query)  # if there is none of that name, an open vote goes on
        else:
            self._feed.intend("close_lesson")
            try:
                self._session.load({"theory": self._room.opening.get("theory", "1"), **query})
            except ValueError as error:  # the room's memory is taken
                self._session.message = str(error)
        self._topic = None
        self._publish({})

    def save_votes(self) -> None:
        """Write the tallies. A failure is told once, and tried again each time."""
        problem = ""
        try:
            if tallies := self.lessons.tallies():
                self.votes_file.save(tallies)
        except OSError as error:
            problem = f"The votes could not be saved ({error.strerror or error}). Download them on the Share tab."
            if problem != self._saving_problem:
                print(problem, flush=True)
        self._saving_problem = problem

    def close(self) -> None:
        self.save_votes()
        self._feed.close()

    def _publish(self, values: Values) -> None:
        """Hand a frame's values to the presenters and the broadcast. Downloads go to the presenters, once."""
        if self._topic != (topic := (self._session.options.tab, self.lessons.poll, self.network, self._session.labels)):
            self._topic, self._whole = topic, {}
            self.broadcast.start_afresh()
            downloads = {key: values[key] for key in values.keys() - lasting(values).keys()}
            values = downloads | self._feed.whole()
        if "lesson" in values:  # which may show the votes
            self.save_votes()
        values = values | {key: value for key, value in self._hall_values().items() if self._whole.get(key) != value}
        self._whole = merge(self._whole, lasting(values))
        self.broadcast.add(values)
        self._room.lecture_network = self.network
        self._room.asked_lesson = self.lessons.name if self._session.concealed else ""
        self._tell_explorers()
        for presenter in self.presenters:
            presenter.waiting = merge(presenter.waiting, values)

    def _news(self) -> str:
        return to_json({"voting": bool(self.lessons.poll and self.lessons.poll.is_open)})

    def _tell_explorers(self) -> None:
        if (news := self._news()) != self.news_for_explorers:
            self.news_for_explorers = news
            for write in tuple(self.explorers):
                write(news)

    def _hall_values(self) -> Values:
        session = self._session
        whole = address.write(session.model, session.options, session.strokes)
        if whole != self._handed_on[0]:
            self._handed_on = whole, self._own_address(whole)
        return self.lessons.turnout() | {
            "following": f"{len(self.broadcast.followers)} following",
            "saving_problem": self._saving_problem,
            "predicting": session.concealed,
            "own_address": "" if session.concealed else self._handed_on[1],  # a run would give the answer away
        }

    def _own_address(self, whole: str) -> str:
        """The query of a student's own run. If that is in the explorer, it has nothing that the explorer lacks."""
        session = self._session
        if self.covered_setups:
            options = {name: getattr(session.options, name) for name in OPTIONS if name not in _NOT_HANDED_ON}
            return "?" + explorer_query(session.model, options | session.strokes)
        query = [pair for pair in parse_qsl(whole[1:]) if pair[0] not in _NOT_HANDED_ON and pair != ("tab", "share")]
        return "?" + urlencode(query, safe=":")

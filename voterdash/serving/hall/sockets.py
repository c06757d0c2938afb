"""The hall's websockets: a follower's, the presenter's, and that of a student with a run of their own."""

from __future__ import annotations

import json
import logging
import time
from dataclasses import dataclass, field
from typing import Any, ClassVar
from urllib.parse import urlsplit

from bokeh.server.util import check_allowlist
from tornado.iostream import StreamBufferFullError
from tornado.web import HTTPError
from tornado.websocket import WebSocketClosedError, WebSocketHandler

from ...dashboard.session.room import Room
from ...dashboard.transport import internals, presence
from ...dashboard.transport.frames import to_json
from ..connections import ConnectionLimit
from .access import Access
from .broadcast import Follower
from .deflate import Packet, encode_aside
from .electorate import Electorate
from .lecture import Lecture, PresenterConnection
from .turns import Turns

MOST_STUDENTS = 1000
_POLICY_VIOLATION, _TRY_AGAIN_LATER = 1008, 1013
_BURST_SECONDS = 5
_MOST_UNSENT_BYTES = 8 * 10**6

_log = logging.getLogger(__name__)


@dataclass
class Hall:
    """What the hall's pages and sockets share."""

    room: Room
    lecture: Lecture
    access: Access
    connections: ConnectionLimit
    students: set[_Socket] = field(default_factory=set)
    electorate: Electorate[FollowerSocket] = field(default_factory=Electorate)
    turns: Turns = field(default_factory=Turns)

    @property
    def is_overfull(self) -> bool:
        """Whether there is no place for the websocket that has just opened, and so is among the connections."""
        return len(self.students) >= MOST_STUDENTS or self.connections.websockets > self.connections.most_websockets


class _Socket(WebSocketHandler):
    """A websocket of the hall.

    It hangs up on messages that are too large, too frequent or not understood, and on silence.
    """

    most_bytes: ClassVar[int] = 4096
    most_per_second: ClassVar[int] = 100
    is_student: ClassVar[bool] = True
    latest_pong = b""

    def initialize(self, hall: Hall) -> None:
        self.hall, self.lecture = hall, hall.lecture
        self._allowance, self._counted_at = 0.0, float("-inf")

    @property
    def max_message_size(self) -> int:
        return self.most_bytes

    def check_origin(self, origin: str) -> bool:
        return check_allowlist(urlsplit(origin).netloc.lower(), list(self.application.websocket_origins))  # type: ignore

    def open(self, *arguments: str, **named: str) -> None:
        self.stream = internals.websocket_stream(self)
        if self.is_student and self.hall.is_overfull:
            self._hang_up("The hall is full.", _TRY_AGAIN_LATER)
            return
        self.set_nodelay(True)
        if self.is_student:
            self.hall.students.add(self)
            self.stream.max_write_buffer_size = _MOST_UNSENT_BYTES
        presence.keep_pinging(self)
        self.enter()

    def on_pong(self, data: bytes) -> None:
        self.latest_pong = data
        self._is_within_rate()

    def on_ping(self, data: bytes) -> None:
        self._is_within_rate()

    def on_message(self, message: str | bytes) -> None:
        if self.ws_connection and self._is_within_rate():
            try:
                self.hear(json.loads(message))
            except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError) as error:
                _log.warning("Hung up on %s, whose message was not understood: %.200r", self.request.remote_ip, error)
                self._hang_up("The message was not understood.")

    def on_close(self) -> None:
        self.hall.students.discard(self)
        self.leave()

    def say(self, text: str) -> None:
        try:
            self.write_message(text).add_done_callback(lambda written: written.cancelled() or written.exception())
        except (WebSocketClosedError, StreamBufferFullError):
            self.stream.close()

    def enter(self) -> None:
        raise NotImplementedError

    def hear(self, message: dict[str, Any]) -> None:
        raise NotImplementedError

    def leave(self) -> None:
        """Give up whatever `enter` took. It may be called twice, and without `enter`."""
        raise NotImplementedError

    def _is_within_rate(self) -> bool:
        now, rate = time.monotonic(), self.most_per_second
        self._allowance = min(self._allowance + rate * (now - self._counted_at), rate * _BURST_SECONDS) - 1
        self._counted_at = now
        if self._allowance < 0:
            self._hang_up("Too many messages.")
        return self._allowance >= 0

    def _hang_up(self, reason: str, code: int = _POLICY_VIOLATION) -> None:
        self.leave()
        self.close(code, reason)
        self.stream.close()  # Tornado would read on for five seconds


class FollowerSocket(_Socket, Follower):
    """A follower's socket, which can acknowledge frames and vote, and nothing else."""

    most_bytes, most_per_second = 256, 10

    def initialize(self, hall: Hall) -> None:
        super().initialize(hall)
        Follower.__init__(self)
        self._device = hall.access.device_of(self)
        offer = self.request.headers.get("Sec-WebSocket-Extensions", "")
        self._inflates = "permessage-deflate" in offer and "server_" not in offer  # which would limit the window

    def get_compression_options(self) -> dict[str, Any] | None:
        return {"mem_level": 1} if self._inflates else None  # Tornado's own compressor is never used

    @property
    def congested(self) -> bool:
        return self.stream.writing()

    def deliver(self, packet: Packet) -> None:
        try:
            internals.write_at_once(self.stream, packet.compressed if self._inflates else packet.plain)
        except (OSError, StreamBufferFullError):
            self.stream.close()

    def enter(self) -> None:
        if self._device:
            self.hall.electorate.enter(self._device, str(self.request.remote_ip), self)
        self.lecture.broadcast.followers.add(self)
        self._confirm_vote()

    def hear(self, message: dict[str, Any]) -> None:
        if message["do"] == "ack":
            self.acknowledged = max(self.acknowledged, min(int(message["frame"]), self.sent))
        elif message["do"] == "vote":
            if self._device and (poll := self.lecture.lessons.poll):
                self.hall.electorate.vote(poll, self._device, message["ballot"])
            for tab in self.hall.electorate.tabs_of(self._device) or (self,):
                tab._confirm_vote()
        else:
            raise ValueError("Only the presenter steers.")

    def leave(self) -> None:
        self.lecture.broadcast.followers.discard(self)
        self.hall.electorate.leave(self._device, self)

    def _confirm_vote(self) -> None:
        poll = self.lecture.lessons.poll
        vote = poll.ballot_of(self._device) if poll else ""
        self.deliver(encode_aside(to_json({"values": {"own_vote": vote, "cannot_vote": not self._device}})))


class PresenterSocket(_Socket):
    most_bytes, most_per_second, is_student = 2**16, 1000, False

    def prepare(self) -> None:
        if not self.hall.access.is_presenter(self):
            raise HTTPError(403)
        self._connection = PresenterConnection(self.say)

    def enter(self) -> None:
        pass

    def hear(self, message: dict[str, Any]) -> None:
        self.lecture.answer(self._connection, message)

    def leave(self) -> None:
        self.lecture.presenters.discard(self._connection)


class ExplorerSocket(_Socket):
    """That of a student with a run of their own. It is told whether a vote is open, and hears nothing."""

    most_bytes, most_per_second = 256, 10

    def enter(self) -> None:
        self.lecture.explorers.add(self.say)
        self.say(self.lecture.news_for_explorers)

    def hear(self, message: dict[str, Any]) -> None:
        raise ValueError("The explorer has nothing to say.")

    def leave(self) -> None:
        self.lecture.explorers.discard(self.say)

"""The conversation with one browser: intents come in, and frames go out.

The browser acknowledges each frame as it paints it, and only then gets the next, so nothing piles up for a slow
or hidden tab. When nothing moves the conversation rests, until the next intent.
"""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .. import assets
from ..session.session import Session
from ..views.base import View
from .frames import to_json
from .intents import check_arguments

_MOST_OUTSTANDING = 2  # an intent is answered at once, even while a frame is on its way


class Connection:
    """Answers one browser's messages with frames. It may be called from any thread."""

    def __init__(self, session: Session, views: Sequence[View]) -> None:
        self._session, self._views = session, views
        self._intents = {name: action for view in views for name, action in view.intents().items()}
        self._sent: dict[str, Any] = {}
        self._subject: object = None  # what background work, and not only an intent, can change on the controls
        self._number = self._acknowledged = 0
        self._heard = 0  # the browser's number for its latest intent
        self._stale = self._resting = self._closed = False
        self._lock = threading.RLock()
        self.on_seated: Callable[[], None] = lambda: None

    def answer(self, message: dict[str, Any]) -> str | None:
        """Act on a message. Returns the next frame, if it is time for one."""
        with self._lock:
            if self._closed:
                return None
            if not self._session.runs:
                if message["do"] != "hello":
                    return None
                if not self._session.take_seat():
                    return self._refusal()
                self.on_seated()
            return self._answer(message)

    def follow(self, texts: Mapping[str, Any]) -> str | None:
        """Apply a change that comes from Python. Returns a frame if the browser is not about to ask for one."""
        with self._lock:
            if self._closed:
                return None
            self._attempt(self._session.follow, texts)
            self._stale = True
            return self._frame() if self._session.runs and self._number == self._acknowledged else None

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for view in self._views:
                view.close()
            self._session.close()

    def _answer(self, message: dict[str, Any]) -> str | None:
        self._session.hear()
        action = message["do"]
        self._acknowledged = max(self._acknowledged, message.get("frame", 0))
        if action == "hello":
            self._sent, self._acknowledged, self._heard, self._stale = {}, self._number, 0, True
            for view in self._views:
                view.forget()
        elif action != "ack":
            unasked = action in ("window", "resume", "vote_changed")  # the browser sends these by itself
            self._attempt(self._obey, action, message.get("with", []), keep_message=unasked)
            self._heard, self._stale = message["number"], True
        outstanding = self._number - self._acknowledged
        if (self._stale and outstanding < _MOST_OUTSTANDING) or not (outstanding or self._resting):
            return self._frame()
        return None

    def _obey(self, intent: str, arguments: Sequence[Any]) -> None:
        check_arguments(handler := self._intents[intent], arguments)
        handler(*arguments)

    def _attempt(self, action: Callable[..., None], *arguments: Any, keep_message: bool = False) -> None:
        if not keep_message:
            self._session.message = ""
        try:
            action(*arguments)
        except ValueError as error:
            self._session.message = str(error)

    def _draw(self, view: View) -> dict[str, Any]:
        """A view's values. One that fails says so in the message bar, and the others carry on."""
        try:
            return view.draw()
        except Exception as error:
            message = f"Part of the page could not be drawn ({type(error).__name__}: {error})."
            if message != self._session.message:
                logging.getLogger(__name__).exception("A view failed")
            self._session.message = message
            return {"message": message}

    def _frame(self) -> str:
        drawing, seat = self._session.room.drawing, self._session.seat
        drawing.add(seat)
        try:
            return self._draw_frame()
        finally:
            drawing.discard(seat)

    def _draw_frame(self) -> str:
        session = self._session
        for run in session.runs:
            run.refresh()
        busy = [view.busy() for view in self._views]
        self._resting = all(run.at_rest for run in session.runs) and not any(busy)
        subject = [run.number for run in session.runs], session.running, session.message
        draws_all, self._subject = self._stale or self._resting or subject != self._subject, subject
        values: dict[str, Any] = {"file:csv": session.download} if session.download else {}
        session.download = {}
        for view in self._views:
            if view.visible() and (draws_all or view.due(self._number)):
                values |= self._draw(view)
        # Plots, whose keys have a colon, keep track of their own changes.
        changed = {key: value for key, value in values.items() if ":" in key or self._sent.get(key) != value}
        self._sent |= {key: value for key, value in changed.items() if ":" not in key}
        return self._encode(changed)

    def _refusal(self) -> str:
        """The frame for a page whose seat was taken while it was loading."""
        self._resting = True
        room = self._session.room
        notice = assets.render("full.html", limit=room.max_viewers, has_lecture=room.has_lecture)
        return self._encode({"full": notice, "message": "The room is full. Please reload in a minute."})

    def _encode(self, values: dict[str, Any]) -> str:
        self._number, self._stale = self._number + 1, False
        wait = self._session.frame_seconds
        head = {"number": self._number, "heard": self._heard, "resting": self._resting, "wait": wait}
        return to_json(head | {"values": values})

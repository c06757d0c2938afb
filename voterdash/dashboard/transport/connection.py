"""The conversation with one browser: intents come in, and frames go out.

The browser acknowledges each frame as it paints it, and only then gets the next, so nothing piles up for a slow
or hidden tab. When nothing moves the conversation rests, until the next intent.
"""

from __future__ import annotations

import json
import logging
from collections.abc import Sequence
from typing import Any

from ..session import Session
from ..views.base import View

_MOST_OUTSTANDING = 2  # an intent is answered at once, even while a frame is on its way


class Connection:
    def __init__(self, session: Session, views: Sequence[View]) -> None:
        self._session, self._views = session, views
        self._intents = {name: action for view in views for name, action in view.intents().items()}
        self._sent: dict[str, Any] = {}
        self._number = self._acknowledged = 0
        self._heard = 0  # the browser's number for its latest intent
        self._stale = self._resting = False

    def answer(self, message: dict[str, Any]) -> str | None:
        """Act on a message. Returns the next frame, if it is time for one."""
        if not self._session.runs:
            return None
        self._session.hear()
        action = message["do"]
        if action == "ack":
            self._acknowledged = max(self._acknowledged, message["frame"])
        elif action == "hello":
            self._sent, self._acknowledged, self._heard, self._stale = {}, self._number, 0, True
            for view in self._views:
                view.forget()
        else:
            self._obey(action, message.get("with", []))
            self._heard, self._stale = message["number"], True
        outstanding = self._number - self._acknowledged
        if (self._stale and outstanding < _MOST_OUTSTANDING) or not (outstanding or self._resting):
            return self._frame()
        return None

    def close(self) -> None:
        for view in self._views:
            view.close()
        self._session.close()

    def _obey(self, action: str, arguments: list[Any]) -> None:
        if action != "window":  # which the browser sends unasked
            self._session.message = ""
        try:
            self._intents[action](*arguments)
        except ValueError as error:
            self._session.message = str(error)

    def _draw(self, view: View) -> dict[str, Any]:
        """A view that fails says so, and the others carry on."""
        try:
            return view.draw()
        except Exception as error:
            message = f"Part of the page could not be drawn ({type(error).__name__}: {error})."
            if message != self._session.message:
                logging.getLogger(__name__).exception("A view failed")
            self._session.message = message
            return {"message": message}

    def _frame(self) -> str:
        session = self._session
        for run in session.runs:
            run.refresh()
        busy = [view.busy() for view in self._views]
        self._resting = all(run.at_rest for run in session.runs) and not any(busy)
        values: dict[str, Any] = {}
        for view in self._views:
            if view.visible() and (self._stale or self._resting or view.due(self._number)):
                values |= self._draw(view)
        # Plots, whose keys have a colon, keep track of their own changes.
        changed = {key: value for key, value in values.items() if ":" in key or self._sent.get(key) != value}
        self._sent |= {key: value for key, value in changed.items() if ":" not in key}
        self._number, self._stale = self._number + 1, False
        head = {"number": self._number, "heard": self._heard, "resting": self._resting, "wait": session.frame_seconds}
        return json.dumps(head | {"values": changed}, ensure_ascii=False, separators=(",", ":"))

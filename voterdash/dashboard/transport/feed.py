"""A session's frames for a caller in Python, who takes the place of the browser."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

from ..session.session import Session
from ..views.base import View
from .connection import Connection
from .frames import Values


class Feed:
    """A session's frames, asked for by method calls. Each returns the values that have changed. Begin with `whole`."""

    def __init__(self, session: Session, views: Sequence[View]) -> None:
        self._connection = Connection(session, views)
        self._latest = 0
        self.resting = False  # nothing will change until the next intent

    def whole(self) -> Values:
        """Everything on the present tab."""
        return self._ask({"do": "hello"})

    def next(self) -> Values:
        """The next frame's values. The runs go on only while this is called, at least every two seconds."""
        return self._ask({"do": "ack", "frame": self._latest})

    def intend(self, action: str, *arguments: Any) -> Values:
        return self._ask({"do": action, "with": arguments, "number": 0, "frame": self._latest})

    def close(self) -> None:
        self._connection.close()

    def _ask(self, message: dict[str, Any]) -> Values:
        if not (text := self._connection.answer(message)):
            return {}
        frame = json.loads(text)
        self._latest, self.resting = frame["number"], frame["resting"]
        return frame["values"]

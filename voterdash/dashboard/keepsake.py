"""What a viewer has made and no address holds. The server keeps it, so that it outlasts a reload of their page."""

from __future__ import annotations

import secrets
import threading
from dataclasses import dataclass, field
from typing import NamedTuple

from ..plots.scene import Pin
from .sweep_result import SweepResult

_MOST_KEPT = 200


class LessonStep(NamedTuple):
    lesson: str = ""  # its name; empty if none is open
    stage: str = ""
    choice: int | None = None


@dataclass
class Keepsake:
    """One session's pins, last sweep and place in a lesson. None of them refers to the session itself."""

    token: str = field(default_factory=secrets.token_urlsafe)  # only this viewer's tab knows it
    pins: tuple[Pin, ...] = ()
    sweep: SweepResult | None = None
    step: LessonStep = field(default_factory=LessonStep)


class Keepsakes:
    """The keepsakes of a room's latest viewers, whether they are still there or not."""

    def __init__(self) -> None:
        self._by_token: dict[str, Keepsake] = {}
        self._lock = threading.Lock()

    def keep(self, keepsake: Keepsake) -> None:
        """Add a keepsake, or make it the latest again."""
        with self._lock:
            self._by_token.pop(keepsake.token, None)
            self._by_token[keepsake.token] = keepsake
            if len(self._by_token) > _MOST_KEPT:
                del self._by_token[next(iter(self._by_token))]

    def find(self, token: str) -> Keepsake | None:
        return self._by_token.get(token)

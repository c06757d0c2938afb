"""What a viewer has made and no address holds. The server keeps it, so that it outlasts a reload of their page."""

from __future__ import annotations

import secrets
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from ...live.scheduling.scheduler import Scheduler
from ...plots.scene import Pin
from ..sweeps.result import SweepResult

KEPT_SECONDS = 120.0  # after the viewer has left


class LessonStep(NamedTuple):
    lesson: str = ""  # its name; empty if none is open
    stage: str = ""
    choice: int | None = None


@dataclass
class SavedState:
    """One session's pins, last sweep and place in a lesson. None of them refers to the session itself."""

    token: str = field(default_factory=secrets.token_urlsafe)  # only this viewer's tab knows it
    pins: tuple[Pin, ...] = ()
    sweep: SweepResult | None = None
    step: LessonStep = field(default_factory=LessonStep)


class SavedStates:
    """The saved states of a room's viewers, and for a short while those of viewers who have left."""

    def __init__(self) -> None:
        self._by_token: dict[str, SavedState] = {}

    def keep(self, saved_state: SavedState) -> None:
        self._by_token[saved_state.token] = saved_state

    def find(self, token: str) -> SavedState | None:
        return self._by_token.get(token)

    def forget(self, token: str) -> None:
        self._by_token.pop(token, None)

    def forget_soon(self, token: str, scheduler: Scheduler) -> None:
        """Leave time for a reload, and no more: a sweep may hold the viewer's own network."""
        if token in self._by_token:
            scheduler.call_later(KEPT_SECONDS, partial(self.forget, token))

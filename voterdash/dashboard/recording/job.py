"""A recording made in the background, in slices, within its owner's share of the cores."""

from __future__ import annotations

import threading
import time
from collections.abc import Generator

from ...live.scheduling.scheduler import Job, Owner
from ..session.room import Room
from .replay import Replay
from .request import Request

_LONGEST_WAIT = 0.05


class RecordingJob(Job):
    def __init__(self, room: Room, owner: Owner, request: Request) -> None:
        super().__init__(room.scheduler, owner)
        self.request = request.for_audience()
        self.replay = Replay(room, owner, self.request)
        self.content: bytes | None = None
        self.ending = ""
        self._steps = self._record()
        self._last_step = time.monotonic()
        self._cancelled = False
        self.cleaned_up = threading.Event()  # after `cancel`
        self.wake()

    @property
    def active(self) -> bool:
        return not (self.content or self.error or self._cancelled)

    def cancel(self) -> None:
        """Ask the job to stop, and return at once.

        The scheduler's thread cleans up, as it may be in the middle of a slice.
        """
        self._cancelled = True
        self.wake()

    def work(self) -> float | None:
        if self._cancelled:
            self._steps.close()
            self.replay.close()
            self.cleaned_up.set()
            return None
        try:
            is_waiting = next(self._steps)
        except StopIteration as end:
            self.content = self.content or end.value
            return None
        except ValueError as refusal:  # no fault of the program's, so not for its log
            self.error = refusal
            return None
        if is_waiting:  # the longer it has taken, the less often it is worth looking
            return min((time.monotonic() - self._last_step) / 4 + 0.0002, _LONGEST_WAIT)
        self._last_step = time.monotonic()
        return 0

    def _record(self) -> Generator[bool | None, None, bytes]:
        try:
            from . import gif, web_page  # slow to import

            content = yield from (gif if self.request.suffix == ".gif" else web_page).record(self.replay)
            self.ending = self.replay.ending
            return content
        finally:
            self.replay.close()

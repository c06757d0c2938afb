"""What all viewers of one server share: its threads, its limits and its lessons."""

from __future__ import annotations

import sys
import threading
from dataclasses import dataclass, field
from pathlib import Path

from ..experiments.workers import available_cores
from ..live.scheduler import Account, Scheduler
from .assets import STATIC
from .lessons import Lesson, load_lessons
from .options import MAX_PAGE_SITES as MAX_PAGE_SITES

_FASTEST_FRAME = 1 / 20
_FRAMES_PER_SECOND_IN_ALL = 200


@dataclass
class Room:
    max_viewers: int = 60
    memory_budget: int = 800 * 10**6  # for all viewers' simulations
    workers: int | None = None
    lesson_folder: Path | None = None
    opening: dict[str, str] = field(default_factory=dict)  # the set-up for an address that names none
    join_links: dict[str, str] = field(default_factory=dict)  # in a classroom: each with its adapter, likeliest first
    # Viewers are known by their accounts: the bytes that each holds, by purpose.
    _seats: dict[Account, dict[str, int]] = field(default_factory=dict)
    _lock: threading.Lock = field(default_factory=threading.Lock)
    _scheduler: Scheduler | None = None
    _lessons: dict[str, Lesson] | None = None

    @property
    def scheduler(self) -> Scheduler:
        with self._lock:
            if not self._scheduler:
                # After each kernel a thread waits this long for the GIL if the server is busy. The default is 5 ms.
                sys.setswitchinterval(0.001)
                self._scheduler = Scheduler(self.workers or available_cores())
            return self._scheduler

    @property
    def lessons(self) -> dict[str, Lesson]:
        with self._lock:
            if self._lessons is None:
                own = load_lessons(self.lesson_folder) if self.lesson_folder else {}
                self._lessons = load_lessons(STATIC / "lessons") | own
            return self._lessons

    @property
    def frame_seconds(self) -> float:
        """Frames slow down as the room fills, which keeps the server free to answer controls."""
        return max(_FASTEST_FRAME, len(self._seats) / _FRAMES_PER_SECOND_IN_ALL)

    @property
    def full(self) -> bool:
        return len(self._seats) >= self.max_viewers

    def enter(self, account: Account) -> bool:
        """Take a seat, if one is free."""
        with self._lock:
            if not self.full:
                self._seats.setdefault(account, {})
            return account in self._seats

    def leave(self, account: Account) -> None:
        with self._lock:
            self._seats.pop(account, None)

    def reserve(self, account: Account, purpose: str, size: int) -> None:
        """Replace what `account` holds for `purpose`. Small runs are always granted, so that anyone can join."""
        with self._lock:
            held = self._seats.get(account, {})
            others = sum(sum(seat.values()) for seat in self._seats.values()) - held.get(purpose, 0)
            if size > 10**6 and others + size > self.memory_budget:
                raise ValueError("Sorry, the server's memory is taken by other large runs. Please try a smaller L.")
            held[purpose] = size


default_room = Room()

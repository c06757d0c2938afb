"""What all viewers of one server share: its threads, its limits and its lessons."""

from __future__ import annotations

import math
import sys
import threading
from dataclasses import dataclass, field
from pathlib import Path

from ...analysis.costs import available_cores
from ...live.scheduling.scheduler import Owner, Scheduler
from ...live.theory.solver import Solver
from ...networks.graph import Graph
from ...text.parsing import parse_choice
from ..assets import STATIC
from ..lessons.folder import Lesson, by_subject, load_lessons
from .heap import give_memory_back
from .saved_state import SavedStates

_FASTEST_FRAME = 1 / 60
_FRAMES_PER_SECOND_IN_ALL = 200
_FEWEST_IN_ALL = 60
_LECTURES_PART = 5  # a fifth of the memory
_WORTH_GIVING_BACK = 20 * 10**6  # bytes
_WINDING_DOWN_SECONDS = 3  # by when a closed run's last slice is over


@dataclass(eq=False)
class Seat:
    """What one session takes of a room. A page, a lecture and a recording differ only in this.

    A session makes its seat, `Room.enter` lets it in once a browser answers, and `Room.leave` frees it. In between,
    `Room.reserve` books memory on it for each purpose. There is nothing to override: set the fields.
    """

    owner: Owner = field(default_factory=Owner)
    frame_seconds: float | None = None  # a pace of its own, however full the room is
    is_extra: bool = False  # not one of `max_viewers`, and never refused
    is_lecture: bool = False  # a share of the memory is kept for it
    held: dict[str, int] = field(default_factory=dict)  # bytes, by purpose


@dataclass
class Room:
    """One server's resources. A viewer takes a seat in it, and books memory for their runs and files."""

    max_viewers: int = 60
    memory_budget: int = 800 * 10**6  # for all viewers' simulations and exact curves
    workers: int | None = None
    lesson_folder: Path | None = None
    opening: dict[str, str] = field(default_factory=dict)  # the set-up for an address that names none
    network: Graph | None = None  # given to the server, and so open to every viewer
    lecture_network: Graph | None = None  # on show in the hall, and so open to an address that names it
    has_lecture: bool = False
    asked_lesson: str = ""  # the lesson whose answer the hall is predicting, so that no viewer may open it
    join_links: dict[str, str] = field(default_factory=dict)  # in a classroom: each with its adapter, likeliest first
    saved_states: SavedStates = field(default_factory=SavedStates)
    drawing: set[Seat] = field(default_factory=set)  # the seats whose frame is being drawn at this moment
    _frames_in_all: float = _FRAMES_PER_SECOND_IN_ALL
    _seats: frozenset[Seat] = frozenset()  # replaced whole, as other threads read it
    _pages: int = 0  # the seats that get frames
    _shared: dict[object, int] = field(default_factory=dict)  # bytes that serve several viewers, by their holder
    _lock: threading.Lock = field(default_factory=threading.Lock)
    _solver: Solver | None = None
    _file_reader: Scheduler | None = None
    _lessons: dict[str, Lesson] | None = None
    _freed: int = 0  # bytes, since memory was last given back to the system

    @property
    def scheduler(self) -> Scheduler:
        return self.solver.scheduler

    @property
    def solver(self) -> Solver:
        with self._lock:
            if not self._solver:
                # After each kernel a thread waits this long for the GIL if the server is busy. The default is 5 ms.
                sys.setswitchinterval(0.001)
                self._solver = Solver(Scheduler(self.workers or available_cores()), self)
            return self._solver

    @property
    def file_reader(self) -> Scheduler:
        """The one thread that reads viewers' files. A reading cannot pause, and would hold up a shared thread."""
        with self._lock:
            self._file_reader = self._file_reader or Scheduler(1)
            return self._file_reader

    @property
    def lessons(self) -> dict[str, Lesson]:
        with self._lock:
            if self._lessons is None:
                own = load_lessons(self.lesson_folder) if self.lesson_folder else {}
                self._lessons = by_subject(load_lessons(STATIC / "lessons") | own)
            return self._lessons

    def lesson(self, name: str, asked_as: str = "lesson") -> Lesson:
        return self.lessons.get(name) or self.lessons[parse_choice(asked_as, name, self.lessons)]

    @property
    def frame_seconds(self) -> float:
        """The time between a viewer's frames.

        It grows as the room fills, which keeps the server free to answer controls.
        """
        return max(_FASTEST_FRAME, self._pages / self._frames_in_all)

    def give_way(self, lecture_is_late: bool) -> None:
        """Adjust the viewers' frame rate to what a lecture can spare. It is called for each of the lecture's frames."""
        wanted = self._frames_in_all * (0.9 if lecture_is_late else 1.005)
        self._frames_in_all = min(max(wanted, _FEWEST_IN_ALL), _FRAMES_PER_SECOND_IN_ALL)

    @property
    def full(self) -> bool:
        return sum(not seat.is_extra for seat in self._seats) >= self.max_viewers

    def enter(self, seat: Seat) -> bool:
        """Take a seat, if one is free."""
        with self._lock:
            if seat.is_extra or not self.full:
                self._seat(self._seats | {seat})
            return seat in self._seats

    def has(self, seat: Seat) -> bool:
        return seat in self._seats

    def leave(self, seat: Seat) -> None:
        with self._lock:
            freed = sum(seat.held.values()) if self.has(seat) else 0
            self._seat(self._seats - {seat})
        self._note_freed(freed)

    def reserve(self, seat: Seat, purpose: str, size: int) -> None:
        """Replace what `seat` holds for `purpose`. Small runs are always granted, so that anyone can join."""
        with self._lock:
            if not self._fits(size, seat.held.get(purpose, 0) if self.has(seat) else 0, seat.is_lecture):
                raise ValueError("Sorry, the server's memory is taken by other large runs. Please try a smaller L.")
            freed, seat.held[purpose] = seat.held.get(purpose, 0) - size, size
        self._note_freed(max(freed, 0))

    def reserve_shared(self, holder: object, size: int) -> bool:
        """Replace the bytes that `holder` has for work that several viewers share.

        Returns whether they fit the budget.
        """
        with self._lock:
            fits = self._fits(size, self._shared.get(holder, 0))
            if not size:
                self._shared.pop(holder, None)
            elif fits:
                self._shared[holder] = size
            return fits

    def _note_freed(self, size: int) -> None:
        with self._lock:
            is_due = self._freed < _WORTH_GIVING_BACK <= self._freed + size
            self._freed += size
        if is_due:
            self.scheduler.call_later(_WINDING_DOWN_SECONDS, self._give_back)

    def _give_back(self) -> None:
        self._freed = 0
        give_memory_back()

    def _seat(self, seats: frozenset[Seat]) -> None:
        self._seats, self._pages = seats, sum(seat.frame_seconds != math.inf for seat in seats)

    def _fits(self, size: int, replaced: int, is_for_lecture: bool = False) -> bool:
        used = sum(self._shared.values()) + sum(sum(seat.held.values()) for seat in self._seats)
        if not is_for_lecture:
            lectures = (sum(seat.held.values()) for seat in self._seats if seat.is_lecture)
            used += sum(max(0, self.memory_budget // _LECTURES_PART - held) for held in lectures)
        return size <= 10**6 or used - replaced + size <= self.memory_budget


default_room = Room()

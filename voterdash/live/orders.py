"""What a viewer's thread asks of a simulation, and the scheduler's thread carries out."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from .past.jump import Jump, Progress
from .past.rasters import Display

_GRACE_SECONDS = 0.2  # for a jump to finish before the next takes over, so that the views move during a drag


class Orders:
    """A queue of calls. It counts them, so that the viewer's thread can tell when all have had their effect."""

    def __init__(self) -> None:
        self._waiting: deque[Callable[[], None]] = deque()
        self._given, self.obeyed, self._rested_after = 0, 0, -1

    def __bool__(self) -> bool:
        return bool(self._waiting)

    @property
    def at_rest(self) -> bool:
        return self._rested_after == self._given

    def give(self, order: Callable[[], None]) -> None:
        self._given += 1
        self._waiting.append(order)

    def obey_next(self) -> None:
        self._waiting.popleft()()
        self.obeyed += 1

    def note_rest(self) -> None:
        """Note that those obeyed so far will change nothing more."""
        self._rested_after = self.obeyed


class Destination(NamedTuple):
    updates: int | None  # None if only the display changes
    display: Display


class Jumps:
    """The jump that was last asked for, and the one that is under way. A later request takes over from an earlier."""

    def __init__(self, L: int) -> None:
        self._L = L
        self.wanted: Destination | None = None
        self.current: Jump | None = None
        self._begun: Destination | None = None
        self._reached: Destination | None = None

    @property
    def progress(self) -> Progress | None:
        """The progress towards the wanted destination. None once its snapshot is there."""
        wanted, jump = self.wanted, self.current
        if wanted is None or wanted is self._reached:
            return None
        t = None if wanted.updates is None else wanted.updates / self._L
        return jump.progress._replace(t=t) if jump else Progress(t, 0, 0)

    @property
    def is_overtaken(self) -> bool:
        """Whether the current jump was cancelled, or has had its time and should give way to a later one."""
        if not self.current or self.wanted is self._begun:
            return False
        return self.wanted is None or self.current.progress.seconds > _GRACE_SECONDS

    def ask(self, updates: int | None, display: Display) -> Destination:
        """Make this the wanted destination. Without `updates`, it keeps the moment that is still wanted."""
        if updates is None and self.wanted and self.wanted is not self._reached:
            updates = self.wanted.updates
        self.wanted = destination = Destination(updates, display)
        return destination

    def begin(self, destination: Destination, jump: Jump) -> None:
        self._begun, self.current = destination, jump

    def abandon(self) -> None:
        if self.current:
            self.current.undo()
        self.current = None

    def arrive(self) -> None:
        self._reached, self.current = self._begun, None

"""What every view has."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

from ..session import Session

Values = dict[str, Any]


class View(ABC):
    tabs: ClassVar[tuple[str, ...]] = ()  # where it shows; everywhere if empty
    # It is drawn in frames whose number is `phase` modulo `period`. Every view is drawn after an intent, a
    # new run or a new message, and when all comes to rest. So what only those change needs few turns in between.
    period: ClassVar[int] = 1
    phase: ClassVar[int] = 0

    def __init__(self, session: Session) -> None:
        self.session = session

    @abstractmethod
    def draw(self) -> Values:
        """Values for the page, by the keys that the templates and scripts bind to."""

    def intents(self) -> dict[str, Callable[..., None]]:
        return {}

    def visible(self) -> bool:
        return not self.tabs or self.session.options.tab in self.tabs

    def due(self, frame: int) -> bool:
        return frame % self.period == self.phase

    def busy(self) -> bool:
        """Tend any background work of its own, once a frame. True while that needs further frames."""
        return False

    def forget(self) -> None:  # noqa: B027
        """A new browser view has nothing of what was sent before."""

    def close(self) -> None:  # noqa: B027
        """The viewer has left."""

"""What every view has."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar

from ..frame_keys import Values
from ..session.session import Session

__all__ = ["Values", "View"]


class View(ABC):
    """One part of the page: it turns the session into a frame's values, and handles that part's intents.

    Each viewer has one instance of each view. Their `Connection` calls:

    1. `intents` once, for the actions that the browser may ask for by name.
    2. `forget` when a browser says hello, as that has none of what was sent before.
    3. For each frame: `busy` on every view, and then `draw` on those that are `visible` and `due`.
    4. `close` when the viewer has left.

    Override `draw`, and declare its keys in `frame_keys.py`. The other methods have defaults.
    """

    tabs: ClassVar[tuple[str, ...]] = ()  # where it shows; everywhere if empty
    # It is drawn in frames whose number is `phase` modulo `period`. Every view is drawn after an intent, a
    # new run or a new message, and when all comes to rest. So what only those change needs few turns in between.
    period: ClassVar[int] = 1
    phase: ClassVar[int] = 0

    def __init__(self, session: Session) -> None:
        self.session = session

    @abstractmethod
    def draw(self) -> Values:
        """Values for the page. Plain ones are sent only if they have changed, and a card's part always."""

    def intents(self) -> dict[str, Callable[..., None]]:
        """The actions that it handles, by their names in `data-do` and `data-send`. A ValueError becomes a message.

        Their arguments are checked against their annotations, and are text where there is none.
        """
        return {}

    def visible(self) -> bool:
        """Whether it shows on the present tab. A run beside a sweep has the Live tab's views."""
        session = self.session
        return not self.tabs or session.options.tab in self.tabs or (session.runs_beside_sweep and "live" in self.tabs)

    def due(self, frame: int) -> bool:
        """Whether the frame with this number is its turn to be drawn."""
        return frame % self.period == self.phase

    def busy(self) -> bool:
        """Tend any background work of its own, and return whether that needs further frames."""
        return False

    def forget(self) -> None:  # noqa: B027
        """Forget what was sent, so that the next `draw` is whole."""

    def close(self) -> None:  # noqa: B027
        """Stop any background work."""

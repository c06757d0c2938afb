"""What every view has."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np

from ...live.snapshot import Snapshot
from ...plots.chart import Axis, Series
from ..session import Session
from ..transport.slots import Slot

Values = dict[str, Any]


class View(ABC):
    tabs: ClassVar[tuple[str, ...]] = ()  # where it shows; everywhere if empty
    # It is drawn in frames whose number is `phase` modulo `period`. Plots take turns, as painting one is slow.
    period: ClassVar[int] = 1
    phase: ClassVar[int] = 0

    def __init__(self, session: Session) -> None:
        self.session = session
        self.slots: Sequence[Slot] = ()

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

    def forget(self) -> None:
        """A new browser view has nothing of what was sent before."""
        for slot in self.slots:
            slot.forget()

    def close(self) -> None:  # noqa: B027
        """The viewer has left."""


def plain(value: float, digits: int = 3) -> str:
    """A number to read at a glance: at least `digits` significant ones, and no exponent unless it is extreme."""
    if math.isinf(value):
        return "∞"
    if not 1e-6 <= abs(value) < 1e15:
        return f"{value:.{digits}g}"
    return f"{value:.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def brush_marks(snapshot: Snapshot | None, y: Axis) -> list[Series]:
    """A vertical line at each moment of painting. The strokes of one drag merge into one."""
    if not (snapshot and snapshot.strokes):
        return []
    times = np.maximum([t for t, _ in snapshot.strokes], 0.1)
    times = times[np.unique(np.floor(np.log(times) * 20), return_index=True)[1]]
    return [Series("dotted", "brush", np.repeat(times, 3), np.tile([y.low, y.high, np.nan], len(times)), "painted")]

"""What a live run asks of whoever watches it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from ...networks.graph import Graph


class Showing(NamedTuple):
    """What a viewer is shown of a run, which decides what has to be worked out for it."""

    color: str = "opinion"  # of the voters: "opinion", "origin" or "mean"
    size: str = "degree"  # of the voters in a picture: "degree" or "influence"
    traced_cells: Sequence[tuple[int, float]] = ()  # each a site and a time
    concealed: bool = False  # only the starting state, while a prediction is asked for
    theory: bool = True  # off for homework

    @property
    def has_theory(self) -> bool:
        """Whether predicted curves and numbers are on show."""
        return self.theory and not self.concealed


class Viewer(Protocol):
    """Whoever watches a run. Background threads ask it too."""

    @property
    def watching(self) -> bool:
        """Whether anyone is looking. If not, work stops."""

    @property
    def frame_seconds(self) -> float:
        """How often a new snapshot is of use."""

    @property
    def showing(self) -> Showing:
        """What is shown of the run."""

    @property
    def labels(self) -> Graph | None:
        """A numbered network with its voters' names, while those are shown."""

    def pace(self, t: float) -> float:
        """The speed of playing at the time t, in units of time per second. May be infinite."""

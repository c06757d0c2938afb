"""The rows of a raster: which moments of the displayed run it shows."""

from __future__ import annotations

import itertools
import math
from abc import ABC, abstractmethod
from collections import deque
from typing import NamedTuple

import numpy as np

from ...engine import observables
from ...engine.origins import OriginSimulation
from ...engine.simulation import Simulation
from ..origins.displayed import STRETCH, tags_of
from ..snapshot import Row
from .history import sample_updates

ROW_BYTES = 8 * 10**6  # in all: the raster of a large ring has fewer rows
MOST_ROWS = 280
_FINEST_PER_DECADE = 60
_AFTERMATH = 1 / 20  # the share of the rows that shows who has won
_numbers = itertools.count()


class Display(NamedTuple):
    """Which of the 64 runs is displayed, from 0, and whether its raster holds all of its time."""

    run: int = 0
    whole: bool = False
    origins: bool = False  # whether they are followed
    first: int = 0  # the site from which rows keep them


class Raster(ABC):
    """The rows that are kept of the displayed run.

    A `gap` is the number of updates between rows that suits the speed.
    """

    per_decade = 0.0  # rows, if they are spaced logarithmically

    def __init__(self, L: int, display: Display) -> None:
        self.L, self.run, self.first, self.depth = L, display.run, display.first, min(MOST_ROWS, 8 * ROW_BYTES // L)
        self.number = next(_numbers)  # changes whenever the rows do more than grow
        self.rows: deque[Row] = deque(maxlen=self.depth)

    @abstractmethod
    def next_due(self, simulation: Simulation, gap: float) -> float:
        """The update at which it wants its next row. May be infinite."""

    @abstractmethod
    def add(self, simulation: Simulation) -> None:
        """Take the row that is due."""

    def catch_up(self, simulation: Simulation) -> None:  # noqa: B027
        """Take a row, if that suits this raster, of a simulation that has stopped between two."""

    def retake_last(self, simulation: Simulation) -> None:
        """Take the last row again if it is of the present moment, which the brush has changed."""
        if self.rows and self.rows[-1].updates == simulation.updates:
            self.rows[-1], self.number = self.row(simulation, self.rows[-1].number), next(_numbers)

    def row(self, simulation: Simulation, number: int = 0) -> Row:
        opinions = observables.first_run(simulation.spins >> np.uint64(self.run) if self.run else simulation.spins)
        origins = None
        if isinstance(simulation, OriginSimulation):
            origins = tags_of(simulation.origins[self.first : self.first + STRETCH], self.L)
        return Row(number, simulation.updates, simulation.updates / self.L, np.packbits(opinions), origins)


class RecentRaster(Raster):
    """The latest rows. Once the run has ended, it stays on the ending."""

    def __init__(self, L: int, display: Display) -> None:
        super().__init__(L, display)
        self._latest = self._goes_on_until = 0
        self._since_end = 0  # rows

    def next_due(self, simulation: Simulation, gap: float) -> float:
        if not self.rows:
            return self._latest
        if self._is_on_the_ending:
            return math.inf if self._has_ended(simulation) else simulation.updates  # the brush has revived it
        return self._latest + self._step(self._latest, gap)

    def add(self, simulation: Simulation) -> None:
        self.rows.append(self.row(simulation, self.rows[-1].number + 1 if self.rows else 0))
        self._latest = simulation.updates
        self._since_end = self._since_end + 1 if self._has_ended(simulation) else 0

    def catch_up(self, simulation: Simulation) -> None:
        if simulation.updates > self._latest and not self._is_on_the_ending:
            self.add(simulation)

    def lead_up_to(self, updates: int, gap: float) -> None:
        """Begin just early enough to be full at `updates`."""
        self._goes_on_until = updates
        for _ in range(self.depth - 1):
            updates = max(0, updates - self._step(updates * 20 // 21, gap))
        self._latest = updates

    @property
    def _is_on_the_ending(self) -> bool:
        return self._since_end > max(1, _AFTERMATH * len(self.rows))

    def _has_ended(self, simulation: Simulation) -> bool:
        return simulation.updates >= self._goes_on_until and simulation.end_of(self.run) >= 0

    def _step(self, updates: int, gap: float) -> int:
        """The updates until the next row.

        However fast it runs, the early rows are close enough to show the coarsening.
        """
        return max(1, int(min(gap, updates // 20 + self.L // 4)))


class WholeRaster(Raster):
    """The whole run, on a logarithmic axis.

    Row −1 is the start, and row n is at t = 10^(n/per_decade − 1). When it is full, every other row goes.
    """

    def __init__(self, L: int, display: Display) -> None:
        super().__init__(L, display)
        self.per_decade = _FINEST_PER_DECADE
        self._grid = sample_updates(L, _FINEST_PER_DECADE)

    def next_due(self, simulation: Simulation, gap: float) -> float:
        return int(self._grid[len(self.rows) - 1]) if self.rows else 0

    def add(self, simulation: Simulation) -> None:
        self.rows.append(self.row(simulation, len(self.rows) - 1))
        if len(self.rows) == self.depth:
            self._thin()

    def lead_up_to(self, updates: int) -> None:
        """Skip the rows that would be gone by `updates`."""
        while 1 + np.searchsorted(self._grid, updates, "right") >= self.depth:
            self._thin()

    def _thin(self) -> None:
        kept = [row._replace(number=row.number // 2) for row in self.rows if row.number < 0 or row.number % 2 == 0]
        self.rows, self.number = deque(kept, self.depth), next(_numbers)
        self._grid, self.per_decade = self._grid[::2], self.per_decade / 2

"""Going to another moment, or another display, by replaying what leads up to it."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..distances import LONGEST_LEAD_IN, PASSED_SAMPLES, passing_moment
from .rasters import Display, Raster, RecentRaster, WholeRaster
from .trajectory import Trajectory


class Progress(NamedTuple):
    t: float | None  # where to, or None if only the display changes
    share: float
    seconds: float


class Jump:
    """A replay to another moment or display.

    Work through `steps`, and then take `trajectory`, `raster` and `passed`. Until then, `undo` can go back.
    """

    def __init__(
        self,
        trajectory: Trajectory,
        updates: int | None,
        display: Display,
        gap: Callable[[int], float],
        distances: Callable[[float], np.ndarray],
    ) -> None:
        self.trajectory = trajectory.following(display.run if display.origins else None)
        self._gap, self._distances = gap, distances
        self.updates, self.display = updates, display
        self.undo, self._L = partial(trajectory.restore, trajectory.save()), trajectory.simulation.L
        self._started, self._share = time.monotonic(), 0.0
        self.raster: Raster
        self.passed: list[tuple[float, np.ndarray]] = []  # t and C(r), in the last third of the time
        self.steps = self._travel(trajectory.updates if updates is None else updates)

    @property
    def progress(self) -> Progress:
        t = None if self.updates is None else self.updates / self._L
        return Progress(t, self._share, time.monotonic() - self._started)

    def _travel(self, goal: int) -> Iterator[None]:
        """Replay to `goal`, with rows that lead up to the displayed run's end.

        If that is found on the way, it takes a second pass.
        """
        end = self._end_by(goal)
        yield from self._replay(goal, end)
        reached = self.trajectory.updates
        if reached != goal or (self._end_by(goal) != end and not self.display.whole):
            yield from self._replay(reached, self._end_by(reached))

    def _end_by(self, updates: int) -> int:
        date = self.trajectory.simulation.end_of(self.display.run)
        return date if 0 <= date < updates else updates

    def _replay(self, goal: int, end: int) -> Iterator[None]:
        trajectory, (raster, gap) = self.trajectory, self._load_raster(goal, end)
        self.raster, self.passed = raster, []
        measuring, distances = self._measuring_moments(goal), self._distances(goal / self._L)
        first = None
        while True:
            due = raster.next_due(trajectory.simulation, gap)
            stop = int(min(goal, due, *measuring[:1]))
            trajectory.approach(stop)
            first = trajectory.updates if first is None else first
            while trajectory.updates < stop and not trajectory.simulation.finished:
                trajectory.advance_towards(stop)
                self._share = (trajectory.updates - first) / (goal - first)
                yield
            if trajectory.updates < stop:
                return
            if stop == due:
                raster.add(trajectory.simulation)
            elif stop in measuring[:1]:
                self.passed.append((measuring.pop(0) / self._L, trajectory.correlation(distances)))
            else:
                return raster.catch_up(trajectory.simulation)
            yield

    def _load_raster(self, goal: int, end: int) -> tuple[Raster, float]:
        if self.display.whole:
            whole = WholeRaster(self._L, self.display)
            whole.lead_up_to(goal)
            return whole, 0
        recent = RecentRaster(self._L, self.display)
        gap = min(self._gap(end), LONGEST_LEAD_IN / recent.depth)
        recent.lead_up_to(end, gap)
        return recent, gap

    def _measuring_moments(self, goal: int) -> list[int]:
        """The updates at which to sample C(r) on the way."""
        count = 0 if self.updates is None else PASSED_SAMPLES
        return sorted({moment for index in range(count) if (moment := passing_moment(goal, self._L, index)) < goal})

"""A simulation that keeps time in the background and publishes snapshots."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable
from typing import Protocol

import numpy as np

from ..engine.simulation import SLICE, Simulation, Stroke
from ..model import Model
from .history import History
from .scheduler import Account, Job, Scheduler
from .snapshot import Snapshot

_SLICE_SECONDS = 0.01
_ROWS_PER_FRAME = 2
_LONGEST_DEBT = 0.5  # seconds of running that are made up for after a hold-up


class Viewer(Protocol):
    """What a paced simulation asks of whoever watches it. It asks from its own thread."""

    @property
    def watching(self) -> bool: ...

    @property
    def frame_seconds(self) -> float: ...

    def pace(self, t: float) -> float:
        """Units of time per second. May be infinite."""


class PacedSimulation(Job):
    """Orders are queued and return at once; only the scheduler's thread touches the simulation."""

    def __init__(
        self,
        scheduler: Scheduler,
        account: Account,
        model: Model,
        seed: int,
        viewer: Viewer,
        distances: Callable[[float], np.ndarray],
    ) -> None:
        super().__init__(scheduler, account)
        self.model, self._seed, self._viewer = model, seed, viewer
        self._distances = distances  # where to measure C(r), at a time t
        self.snapshot: Snapshot | None = None
        self._orders: deque[Callable[[], None]] = deque()
        self._given, self._obeyed, self._rested_after = 0, 0, -1
        self._playing = False
        self._target = 0.0  # the update that the clock has reached
        self._clock: float | None = None
        self._next_publication = 0.0
        self._published_at = (0, 0)  # updates and orders
        self.wake()

    @property
    def at_rest(self) -> bool:
        """The snapshot will not change until the next order."""
        return self._rested_after == self._given or self.error is not None

    def play(self, playing: bool) -> None:
        def order() -> None:
            self._playing, self._target = playing, self._simulation.updates

        self._give(order)

    def step(self, updates: int) -> None:
        def order() -> None:
            self._target = int(self._target) + updates

        self._give(order)

    def paint(self, stroke: Stroke) -> None:
        def order() -> None:
            self._simulation.paint(stroke)
            self._history.add_stroke(stroke)

        self._give(order)

    def work(self) -> float | None:
        if self.snapshot is None:
            self._simulation = Simulation(self.model, self._seed, dated=True)
            self._history = History(self._simulation)
            self._publish()
        while self._orders:
            self._orders.popleft()()
            self._obeyed += 1
        simulation, viewer = self._simulation, self._viewer
        running = self._playing and viewer.watching
        rate = viewer.pace(simulation.updates / self.model.L) * self.model.L
        self._move_target(rate if running else 0)
        self._advance(row_gap=max(1, rate * viewer.frame_seconds / _ROWS_PER_FRAME) if running else math.inf)

        behind = simulation.updates < int(self._target) and not simulation.finished
        resting = simulation.finished or not (self._playing or behind)
        if resting or not behind or time.monotonic() >= self._next_publication:
            self._publish()
        if resting:
            self._rested_after, self._clock = self._obeyed, None
            return None
        if behind:
            return 0
        return viewer.frame_seconds if running else None

    def _give(self, order: Callable[[], None]) -> None:
        self._given += 1
        self._orders.append(order)
        self.wake()

    def _move_target(self, rate: float) -> None:
        now, updates = time.monotonic(), self._simulation.updates
        if rate and self._clock is not None:
            rate = min(rate, 1e10)
            self._target = min(self._target + rate * (now - self._clock), updates + 1 + rate * _LONGEST_DEBT)
        elif self._playing:
            self._target = updates
        self._clock = now if rate else None

    def _advance(self, row_gap: float) -> None:
        simulation, history = self._simulation, self._history
        deadline = time.monotonic() + _SLICE_SECONDS
        while simulation.updates < int(self._target) and not simulation.finished and time.monotonic() < deadline:
            # However fast it runs, the early rows are close enough to show the coarsening.
            gap = int(min(row_gap, history.row_updates // 20 + self.model.L // 4))
            next_row = max(history.row_updates + gap, simulation.updates + 1)
            simulation.advance_to(min(int(self._target), history.next_due, next_row, simulation.updates + SLICE))
            if simulation.finished:
                simulation.rewind_to_end()
            history.sample_if_due()
            if simulation.updates == next_row:
                history.add_row()
        if simulation.finished:
            self._target = simulation.updates

    def _publish(self) -> None:
        started, updates = time.monotonic(), self._simulation.updates
        if self.snapshot and self._published_at == (updates, self._obeyed):
            return
        if self._history.row_updates <= self._published_at[0] < updates:
            self._history.add_row()  # stepping, or slower than asked: every snapshot still brings a row
        self.snapshot = self._history.snapshot(self._distances(updates / self.model.L))
        self._published_at = updates, self._obeyed
        # Measuring a large ring must leave most of the time to running it.
        now = time.monotonic()
        self._next_publication = now + max(self._viewer.frame_seconds, 2 * (now - started))

"""A simulation that keeps time in the background and publishes snapshots."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator

import numpy as np

from ..engine.simulation import Stroke, footprint
from ..engine.strokes import Strokes
from ..model import Model
from .clock import Clock
from .orders import Jumps, Orders
from .past.jump import Jump, Progress
from .past.rasters import Display, Raster, RecentRaster, WholeRaster
from .past.trajectory import Trajectory
from .publisher import Publisher
from .scheduling.scheduler import Job, Owner, Scheduler
from .scheduling.viewer import Viewer
from .snapshot import Snapshot

_SLICE_SECONDS = 0.01
_DRAG_SECONDS = 0.3  # strokes closer than this belong to one drag
_ROWS_PER_FRAME = 2
_MOST_ROWS_PER_SECOND = 40
_LIGHT_RATE, _LIGHT_BYTES = 2 * 10**6, 10**5  # updates a second and memory, up to which Python takes most of the time
_LIGHT_SLICE = 10**5  # updates, likewise: in a full room, where frames are few, slices are long


class PacedSimulation(Job):
    """Advances a trajectory at its viewer's pace, on the scheduler's threads.

    Its public methods queue an order and return at once. During a jump the snapshot stays as it was, and orders wait.
    `distances(t)` says where to measure C(r), and a jump waits until `distances_known()`.
    """

    def __init__(
        self,
        scheduler: Scheduler,
        owner: Owner,
        model: Model,
        seed: int,
        viewer: Viewer,
        distances: Callable[[float], np.ndarray],
        display: Display = Display(),  # noqa: B008
        distances_known: Callable[[], bool] = lambda: True,
        strokes: Strokes = (),
    ) -> None:
        super().__init__(scheduler, owner)
        self.model, self._viewer, self._is_small = model, viewer, footprint(model) <= _LIGHT_BYTES
        self._cost = model.dynamics.cost
        self._distances, self._distances_known = distances, distances_known
        self._orders, self._jumps, self._clock = Orders(), Jumps(model.L), Clock()
        self._publisher = Publisher(distances)
        self._waits_until = -math.inf  # for the next stroke of a drag
        self._setting_up = self._set_up(seed, display, strokes)
        self._give(self._begin)

    @property
    def snapshot(self) -> Snapshot | None:
        """The latest snapshot. None until the simulation is set up."""
        return self._publisher.snapshot

    @property
    def at_rest(self) -> bool:
        """Whether the snapshot will stay as it is until the next order."""
        return self._orders.at_rest or self.error is not None

    @property
    def progress(self) -> Progress | None:
        """The progress of the jump that was last asked for, until its snapshot is there."""
        return self._jumps.progress

    def play(self, playing: bool) -> None:
        self._give(lambda: self._clock.play(playing, self._trajectory.updates))

    def step(self, updates: int) -> None:
        self._give(lambda: self._clock.step(updates))

    def paint(self, *strokes: Stroke) -> None:
        """Apply strokes, and wait a little for more. So a drag is one moment, also while the run plays."""

        def apply() -> None:
            self._waits_until = time.monotonic() + _DRAG_SECONDS + self._viewer.frame_seconds
            for stroke in strokes:
                self._trajectory.paint(stroke)
            if strokes:
                self._raster.retake_last(self._trajectory.simulation)

        self._give(apply)

    def jump(self, updates: int | None, display: Display) -> None:
        """Go to a moment, or to the end if that comes first. Without one, keep to the last that was asked for."""
        destination = self._jumps.ask(updates, display)

        def begin() -> None:
            if destination is self._jumps.wanted:
                self._jumps.begin(destination, Jump(self._trajectory, *destination, self._row_gap, self._distances))

        self._give(begin)

    def cancel_jump(self) -> None:
        self._jumps.wanted = None
        self._give(lambda: None)

    def work(self) -> float | None:
        self.is_light = False
        for _ in self._setting_up:
            return 0
        while self._orders and not self._jumps.current:
            self._orders.obey_next()
        return self._go_on_jumping(self._jumps.current) if self._jumps.current else self._go_on_playing()

    def _give(self, order: Callable[[], None]) -> None:
        self._orders.give(order)
        self.wake()

    def _set_up(self, seed: int, display: Display, strokes: Strokes) -> Iterator[None]:
        trajectory = yield from Trajectory.in_slices(self.model, seed, strokes)
        self._trajectory = trajectory.following(display.run if display.origins else None)
        self._raster: Raster = (WholeRaster if display.whole else RecentRaster)(self.model.L, display)

    def _begin(self) -> None:
        self._advance(math.inf)
        self._publish()

    def _go_on_playing(self) -> float | None:
        trajectory, clock, viewer = self._trajectory, self._clock, self._viewer
        if clock.playing and (wait := self._waits_until - time.monotonic()) > 0:
            clock.hold(trajectory.updates)
            self._publish()
            return wait
        is_running = clock.playing and viewer.watching
        rate = self._rate(trajectory.updates) if is_running else 0
        self.is_light = self._is_small and 0 < rate * self._cost <= min(
            _LIGHT_RATE, _LIGHT_SLICE / viewer.frame_seconds
        )
        clock.tick(trajectory.updates, rate)
        self._advance(self._row_gap(trajectory.updates) if is_running else math.inf)

        if trajectory.updates < clock.target:  # slower than asked, or in the middle of a long step
            if self._publisher.is_due:
                self._publish_with_row()
            return 0
        if trajectory.simulation.finished or not clock.playing:
            self._publish_with_row()
            clock.hold()
            self._orders.note_rest()
            return None
        self._publish()
        return viewer.frame_seconds if is_running else None

    def _go_on_jumping(self, jump: Jump) -> float | None:
        if self._jumps.is_overtaken:
            self._jumps.abandon()
            self._clock.hold()
            return 0
        if not self._viewer.watching:
            return None
        if not self._distances_known():
            return _SLICE_SECONDS
        deadline = time.monotonic() + _SLICE_SECONDS
        for _ in jump.steps:
            if time.monotonic() > deadline:
                return 0
        self._arrive(jump)
        return 0

    def _arrive(self, jump: Jump) -> None:
        if jump.trajectory is not self._trajectory:
            self._publisher.forget_origins()
        if jump.updates is not None:
            self._publisher.note_arrival(jump.passed)
        self._trajectory, self._raster = jump.trajectory, jump.raster
        self._clock.hold(jump.trajectory.updates)
        self._publish()
        self._jumps.arrive()

    def _advance(self, row_gap: float) -> None:
        """Work towards the clock's target for one slice, and take the raster's rows on the way."""
        trajectory, raster = self._trajectory, self._raster
        deadline = time.monotonic() + _SLICE_SECONDS
        while True:
            while (due := raster.next_due(trajectory.simulation, row_gap)) <= trajectory.updates:
                raster.add(trajectory.simulation)
            if trajectory.simulation.finished:
                self._clock.hold(trajectory.updates)
            if trajectory.updates >= self._clock.target or time.monotonic() > deadline:
                return
            trajectory.advance_towards(int(min(self._clock.target, due)))

    def _rate(self, updates: int) -> float:
        """The updates a second that the viewer wants, once so many have been made."""
        return self._viewer.pace(updates / self.model.L) * self.model.L

    def _row_gap(self, updates: int) -> float:
        """The updates between two rows of the raster, at that rate."""
        return self._rate(updates) * max(self._viewer.frame_seconds / _ROWS_PER_FRAME, 1 / _MOST_ROWS_PER_SECOND)

    def _publish_with_row(self) -> None:
        self._raster.catch_up(self._trajectory.simulation)
        self._publish()

    def _publish(self) -> None:
        self._publisher.publish(self._trajectory, self._raster, self._orders.obeyed, self._viewer.frame_seconds)

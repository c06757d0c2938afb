"""A simulation that keeps time in the background and publishes snapshots."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from ..engine.origins import OriginSimulation
from ..engine.simulation import Stroke, footprint
from ..model import Model
from .jump import Jump, Progress
from .origins import OriginReporter, Origins
from .rasters import Display, Raster, RecentRaster, WholeRaster
from .scheduler import Job, Owner, Scheduler
from .snapshot import Snapshot
from .trajectory import Trajectory

_SLICE_SECONDS = 0.01
_ROWS_PER_FRAME = 2
_MOST_ROWS_PER_SECOND = 40
_LONGEST_DEBT = 0.5  # seconds of running that are made up for after a hold-up
_LIGHT_RATE, _LIGHT_BYTES = 2 * 10**6, 10**5  # updates a second and memory, up to which Python takes most of the time
_LIGHT_SLICE = 10**5  # updates, likewise: in a full room, where frames are few, slices are long
_GRACE_SECONDS = 0.2  # for a jump to finish before the next takes over, so that the views move during a drag


class Viewer(Protocol):
    """What a paced simulation asks of whoever watches it. It asks from its own thread."""

    @property
    def watching(self) -> bool: ...

    @property
    def frame_seconds(self) -> float: ...

    def pace(self, t: float) -> float:
        """Units of time per second. May be infinite."""


class _Wish(NamedTuple):
    updates: int | None
    display: Display


class PacedSimulation(Job):
    """Orders are queued and return at once; only the scheduler's thread touches the simulation.

    During a jump the snapshot stays as it was, and orders wait.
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
    ) -> None:
        super().__init__(scheduler, owner)
        self.model, self._seed, self._viewer = model, seed, viewer
        self._distances = distances  # where to measure C(r), at a time t
        self._distances_known = distances_known
        self._display, self._is_small = display, footprint(model) <= _LIGHT_BYTES
        self._wish: _Wish | None = None  # the latest jump that was asked for
        self._begun: _Wish | None = None
        self._settled: _Wish | None = None  # the latest that is over
        self._jump: Jump | None = None
        self._arrival, self._reporter = 0, OriginReporter()
        self._passed: list[tuple[float, np.ndarray]] = []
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

    @property
    def progress(self) -> Progress | None:
        """Of the jump that was last asked for, until its snapshot is there."""
        wish, jump = self._wish, self._jump
        if wish is None or wish is self._settled:
            return None
        t = None if wish.updates is None else wish.updates / self.model.L
        return jump.progress._replace(t=t) if jump else Progress(t, 0, 0)

    def play(self, playing: bool) -> None:
        def order() -> None:
            self._playing, self._target = playing, self._trajectory.updates

        self._give(order)

    def step(self, updates: int) -> None:
        def order() -> None:
            self._target = int(self._target) + updates

        self._give(order)

    def paint(self, stroke: Stroke) -> None:
        self._give(lambda: self._trajectory.paint(stroke))

    def jump(self, updates: int | None, display: Display) -> None:
        """Go to a moment, or to the end if that comes first. Without one, keep to the last that was asked for."""
        if updates is None and self._wish and self._wish is not self._settled:
            updates = self._wish.updates
        self._wish = wish = _Wish(updates, display)

        def order() -> None:
            if wish is self._wish:
                self._begun, self._jump = wish, Jump(self._trajectory, *wish, self._row_gap, self._distances)

        self._give(order)

    def cancel_jump(self) -> None:
        self._wish = None
        self._give(lambda: None)

    def work(self) -> float | None:
        self.is_light = False
        if self.snapshot is None:
            display = self._display
            self._trajectory = Trajectory(self.model, self._seed).following(display.run if display.origins else None)
            self._raster: Raster = (WholeRaster if display.whole else RecentRaster)(self.model.L, display)
            self._advance(math.inf)
            self._publish()
        while self._orders and not self._jump:
            self._orders.popleft()()
            self._obeyed += 1
        if self._jump:
            return self._go_on_jumping(self._jump)
        trajectory, viewer = self._trajectory, self._viewer
        running = self._playing and viewer.watching
        rate = self._rate(trajectory.updates) if running else 0
        self.is_light = self._is_small and 0 < rate <= min(_LIGHT_RATE, _LIGHT_SLICE / viewer.frame_seconds)
        self._move_target(rate)
        self._advance(self._row_gap(trajectory.updates) if running else math.inf)

        finished = trajectory.simulation.finished
        behind = trajectory.updates < int(self._target) and not finished
        resting = finished or not (self._playing or behind)
        if resting or not behind or time.monotonic() >= self._next_publication:
            if resting or behind:  # stepping, or slower than asked: every snapshot still brings a row
                self._raster.catch_up(trajectory.simulation)
            self._publish()
        if resting:
            self._rested_after, self._clock = self._obeyed, None
            return None
        if behind:
            return 0
        return viewer.frame_seconds if running else None

    def _go_on_jumping(self, jump: Jump) -> float | None:
        if self._wish is not self._begun and (self._wish is None or jump.progress.seconds > _GRACE_SECONDS):
            jump.undo()
            self._jump = self._clock = None
            return 0
        if not self._viewer.watching:
            return None
        if not self._distances_known():
            return _SLICE_SECONDS
        deadline = time.monotonic() + _SLICE_SECONDS
        if any(time.monotonic() > deadline for _ in jump.steps):
            return 0
        if jump.trajectory is not self._trajectory:
            self._trajectory, self._reporter = jump.trajectory, OriginReporter()
        self._raster, self._target, self._clock = jump.raster, self._trajectory.updates, None
        if jump.updates is not None:
            self._arrival, self._passed = self._arrival + 1, jump.passed
        self._publish()
        self._settled, self._jump = self._begun, None
        return 0

    def _rate(self, updates: int) -> float:
        return self._viewer.pace(updates / self.model.L) * self.model.L

    def _row_gap(self, updates: int) -> float:
        return self._rate(updates) * max(self._viewer.frame_seconds / _ROWS_PER_FRAME, 1 / _MOST_ROWS_PER_SECOND)

    def _give(self, order: Callable[[], None]) -> None:
        self._given += 1
        self._orders.append(order)
        self.wake()

    def _move_target(self, rate: float) -> None:
        now, updates = time.monotonic(), self._trajectory.updates
        if rate and self._clock is not None:
            rate = min(rate, 1e10)
            self._target = min(self._target + rate * (now - self._clock), updates + 1 + rate * _LONGEST_DEBT)
        elif self._playing:
            self._target = updates
        self._clock = now if rate else None

    def _advance(self, row_gap: float) -> None:
        trajectory, raster = self._trajectory, self._raster
        deadline = time.monotonic() + _SLICE_SECONDS
        while True:
            while (due := raster.next_due(trajectory.simulation, row_gap)) <= trajectory.updates:
                raster.add(trajectory.simulation)
            if trajectory.simulation.finished:
                self._target = trajectory.updates
            if trajectory.updates >= int(self._target) or time.monotonic() > deadline:
                return
            trajectory.advance_towards(int(min(self._target, due)))

    def _publish(self) -> None:
        started, updates = time.monotonic(), self._trajectory.updates
        if self.snapshot and self._published_at == (updates, self._obeyed):
            return
        self.snapshot, self._published_at = self._take_snapshot(), (updates, self._obeyed)
        # Measuring a large ring must leave most of the time to running it.
        now = time.monotonic()
        self._next_publication = now + max(self._viewer.frame_seconds, 2 * (now - started))

    def _origins(self) -> Origins | None:
        trajectory = self._trajectory
        if not isinstance(simulation := trajectory.simulation, OriginSimulation):
            return None
        counts = trajectory.history.censuses(simulation)
        return self._reporter.report(simulation, self._raster.first, counts, bool(trajectory.stroke_count))

    def _take_snapshot(self) -> Snapshot:
        trajectory, raster, L = self._trajectory, self._raster, self.model.L
        simulation, distances = trajectory.simulation, self._distances(trajectory.updates / L)
        walk_times, walks = trajectory.history.walks(simulation)
        dates = simulation.consensus_updates()
        if self._passed and not (self._jump or (self.snapshot and np.array_equal(self.snapshot.distances, distances))):
            self._passed = []
        return Snapshot(
            rule=simulation.rule,
            starting_rule=trajectory.starting_rule,
            wiring=simulation.wiring,
            updates=simulation.updates,
            furthest=trajectory.furthest,
            finished=simulation.finished,
            shown=raster.run,
            now=raster.row(simulation),
            rows=tuple(raster.rows),
            depth=raster.depth,
            rows_version=raster.number,
            rows_per_decade=raster.per_decade,
            origins=self._origins(),
            ups=np.bitwise_count(simulation.spins),
            activity=trajectory.history.activity(simulation, raster.run),
            walk_times=walk_times,
            walks=walks,
            distances=distances,
            correlation=trajectory.correlation(distances),
            arrival=self._arrival,
            passed=self._passed,
            consensus_times=np.where(dates < 0, np.nan, dates / L),
            starting_share=trajectory.starting_share,
            all_strokes=trajectory.strokes,
            stroke_count=trajectory.stroke_count,
            painted_spins=trajectory.painted_spins,
        )

"""Taking snapshots of a trajectory, as often as they are of use."""

from __future__ import annotations

import time
from collections.abc import Callable

import numpy as np

from ..engine.origins import OriginSimulation
from .origins.displayed import OriginReporter, Origins
from .past.rasters import Raster
from .past.trajectory import Trajectory
from .snapshot import Snapshot


class Publisher:
    """Holds the latest `snapshot`, which other threads read. `distances(t)` says where to measure C(r)."""

    def __init__(self, distances: Callable[[float], np.ndarray]) -> None:
        self._distances = distances
        self.snapshot: Snapshot | None = None
        self._version: object = None
        self._next_due = 0.0
        self._reporter = OriginReporter()
        self._arrivals = 0
        self._passed: list[tuple[float, np.ndarray]] = []

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._next_due

    def publish(self, trajectory: Trajectory, raster: Raster, orders: int, frame_seconds: float) -> None:
        """Take a snapshot, unless there has been no update and no further order since the last."""
        if self._version == (version := (trajectory.updates, orders)):
            return
        started = time.monotonic()
        self.snapshot, self._version = self._take(trajectory, raster), version
        # Measuring a large ring must leave most of the time to running it.
        now = time.monotonic()
        self._next_due = now + max(frame_seconds, 2 * (now - started))

    def note_arrival(self, passed: list[tuple[float, np.ndarray]]) -> None:
        """The next snapshot follows a jump in time, which has passed these times with their C(r)."""
        self._arrivals, self._passed = self._arrivals + 1, passed

    def forget_origins(self) -> None:
        """The next snapshot follows the origins of another run, or of none."""
        self._reporter = OriginReporter()

    def _take(self, trajectory: Trajectory, raster: Raster) -> Snapshot:
        simulation, L = trajectory.simulation, trajectory.simulation.L
        distances, earlier = self._distances(trajectory.updates / L), self.snapshot
        walk_times, walks = trajectory.history.walks(simulation)
        dates = simulation.consensus_updates()
        if self._passed and earlier and earlier.arrival == self._arrivals:
            self._passed = self._passed if np.array_equal(earlier.distances, distances) else []
        return Snapshot(
            wiring=simulation.wiring,
            zealots=simulation.zealots,
            log=trajectory.log,
            updates=simulation.updates,
            furthest=trajectory.furthest,
            finished=simulation.finished,
            shown=raster.run,
            now=raster.row(simulation),
            rows=tuple(raster.rows),
            depth=raster.depth,
            rows_version=raster.number,
            rows_per_decade=raster.per_decade,
            origins=self._origins(trajectory, raster),
            ups=np.bitwise_count(simulation.spins),
            activity=trajectory.history.activity(simulation, raster.run),
            walk_times=walk_times,
            walks=walks,
            distances=distances,
            correlation=trajectory.correlation(distances),
            arrival=self._arrivals,
            passed=trajectory.earlier_correlations(distances) if simulation.finished else self._passed,
            consensus_times=np.where(dates < 0, np.nan, dates / L),
            stuck=int(simulation.stuck).bit_count(),
            starting_share=trajectory.starting_share,
            all_strokes=trajectory.strokes,
            stroke_count=trajectory.stroke_count,
            painted_spins=trajectory.painted_spins,
        )

    def _origins(self, trajectory: Trajectory, raster: Raster) -> Origins | None:
        if not isinstance(simulation := trajectory.simulation, OriginSimulation):
            return None
        counts = trajectory.history.censuses(simulation)
        return self._reporter.report(simulation, raster.first, counts, bool(trajectory.stroke_count))

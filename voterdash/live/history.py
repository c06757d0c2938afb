"""The history of a live simulation, in bounded memory."""

from __future__ import annotations

from collections import deque

import numpy as np

from ..engine import observables
from ..engine.observables import WORD
from ..engine.simulation import Simulation, Stroke
from ..theory.pair_equation import MAX_SITES
from .snapshot import Activity, Row, Snapshot

PER_DECADE = 30  # samples of n_A, from t = 0.1 on
_MOST_WALK_SAMPLES = 128
_MOST_ROWS = 280
_MOST_STROKES = 500
ROW_BYTES = 8 * 10**6  # in all: the raster of a large ring has fewer rows


def sample_updates(L: int) -> np.ndarray:
    """The updates at which n_A is recorded. On a small ring the first ones repeat."""
    return np.rint(L * 10 ** (np.arange(-PER_DECADE, 16 * PER_DECADE) / PER_DECADE))


class History:
    """Curves are sampled at fixed update counts, so they do not depend on the speed. Raster rows do."""

    def __init__(self, simulation: Simulation) -> None:
        self._simulation, self._L = simulation, simulation.rule.L
        self._grid = np.unique(sample_updates(self._L))
        self._activity = np.empty((0, len(Activity._fields)))
        self._walks = np.empty((0, WORD))
        self._stride = max(1, self._L // 4)
        self._starting_share = simulation.weighted_share()
        self._depth = min(_MOST_ROWS, 8 * ROW_BYTES // self._L)
        self._rows: deque[Row] = deque(maxlen=self._depth)
        self._strokes: deque[tuple[float, Stroke]] = deque(maxlen=_MOST_STROKES)
        self._stroke_count, self._painted_spins = 0, simulation.spins[:0].copy()
        self.row_updates = 0  # when the newest row was taken
        self.sample_if_due()
        self.add_row()

    @property
    def next_due(self) -> int:
        return min(int(self._grid[len(self._activity)]), len(self._walks) * self._stride)

    def sample_if_due(self) -> None:
        updates = self._simulation.updates
        if updates == self._grid[len(self._activity)]:
            self._activity = np.vstack((self._activity, self._measure_activity()))
        if updates == len(self._walks) * self._stride:
            self._walks = np.vstack((self._walks, self._magnetizations()))
            if len(self._walks) > _MOST_WALK_SAMPLES:
                self._walks, self._stride = self._walks[::2], 2 * self._stride

    def add_row(self) -> None:
        self._rows.append(self._row())
        self.row_updates = self._simulation.updates

    def add_stroke(self, stroke: Stroke) -> None:
        self._strokes.append((self._t, stroke))
        self._stroke_count += 1
        if self._L <= MAX_SITES:
            self._painted_spins = self._simulation.spins.copy()

    def snapshot(self, distances: np.ndarray) -> Snapshot:
        simulation, t = self._simulation, self._t
        earlier = self._activity[self._activity[:, 0] < t]
        walk_times = np.arange(len(self._walks)) * self._stride / self._L
        dates = simulation.consensus_updates()
        disagreements = observables.disagreements(simulation.spins, distances, simulation.runs)
        return Snapshot(
            rule=simulation.rule,
            updates=simulation.updates,
            finished=simulation.finished,
            now=self._row(),
            rows=tuple(self._rows),
            depth=self._depth,
            activity=Activity(*np.vstack((earlier, self._measure_activity())).T),
            walk_times=np.append(walk_times[walk_times < t], t),
            walks=np.vstack((self._walks[walk_times < t], self._magnetizations())),
            distances=distances,
            correlation=1 - 2 * disagreements / (WORD * self._L),
            consensus_times=np.where(dates < 0, np.nan, dates / self._L),
            starting_share=self._starting_share,
            strokes=tuple(self._strokes),
            stroke_count=self._stroke_count,
            painted_spins=self._painted_spins,
        )

    @property
    def _t(self) -> float:
        return self._simulation.updates / self._L

    def _row(self) -> Row:
        number = self._rows[-1].number + 1 if self._rows else 0
        return Row(number, self._t, np.packbits(observables.first_run(self._simulation.spins)))

    def _measure_activity(self) -> tuple[float, ...]:
        counts = observables.active_per_run(self._simulation.spins)
        low, high = np.sort(counts)[[WORD // 10, -1 - WORD // 10]] / self._L
        return self._t, counts[0] / self._L, counts.sum() / (WORD * self._L), low, high

    def _magnetizations(self) -> np.ndarray:
        return 2 * observables.ones_per_run(self._simulation.spins) / self._L - 1

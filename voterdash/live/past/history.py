"""The curves of all 64 runs. Samples lie at fixed update counts, so they depend on no speed, pause or rewinding."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ...engine import observables
from ...engine.observables import WORD
from ...engine.origins import OriginSimulation
from ...engine.pair_counter import PairCounter
from ...engine.simulation import Simulation
from ...model import Model
from ..origins.displayed import census
from ..snapshot import Activity

PER_DECADE = 30  # samples of n_A, from t = 0.1 on
MOST_WALK_SAMPLES = 128  # at any one moment


def sample_updates(L: int, per_decade: int = PER_DECADE) -> np.ndarray:
    """The updates at which n_A is recorded. On a small ring the first ones repeat."""
    return np.rint(L * 10 ** (np.arange(-per_decade, 16 * per_decade) / per_decade))


class History:
    """The samples of n_A and m of all 64 runs so far. It grows with the logarithm of the time, by 70 kB a decade."""

    def __init__(self, model: Model, counter: PairCounter) -> None:
        self._model, self._L, self._counter = model, model.L, counter
        self._grid = np.unique(np.minimum(sample_updates(model.L), 2**62)).astype(np.int64)
        self._active = np.empty((0, WORD))
        self._spread = np.empty((0, 3))
        self._censuses: list[tuple[float, int]] = []  # at the times of n_A, if origins are followed
        self._walk_updates = np.empty(0, np.int64)
        self._ups = np.empty((0, WORD), np.int32)
        self._next_walk = 0

    @property
    def next_activity(self) -> int:
        """The update at which n_A is next sampled."""
        return int(self._grid[len(self._active)])

    @property
    def next_due(self) -> int:
        """The update at which n_A or m is next sampled, whichever comes first."""
        return min(self.next_activity, self._next_walk)

    def sample_if_due(self, simulation: Simulation) -> None:
        if simulation.updates == self.next_activity:
            self._active, self._spread = self._with_activity(len(self._active), simulation)
            if isinstance(simulation, OriginSimulation):
                self._censuses.append(census(self._model, simulation))
        if simulation.updates == self._next_walk:
            self._walk_updates = _extended(self._walk_updates, simulation.updates)
            self._ups = _extended(self._ups, observables.ones_per_run(simulation.spins))
            self._next_walk += self._stride(self._next_walk)

    def forget_after(self, updates: int) -> None:
        activity, walks = (np.searchsorted(grid, updates, "right") for grid in (self._grid, self._walk_updates))
        self._active, self._spread = self._active[:activity], self._spread[:activity]
        self._censuses = self._censuses[:activity]
        self._walk_updates, self._ups = self._walk_updates[:walks], self._ups[:walks]
        last = int(self._walk_updates[-1])
        self._next_walk = last + self._stride(last)

    def activity(self, simulation: Simulation, shown: int) -> Activity:
        """n_A over time, up to the moment that `simulation` is at. `shown` is the displayed run."""
        earlier = int(np.searchsorted(self._grid, simulation.updates))
        active, spread = self._with_activity(earlier, simulation)
        t = _extended(self._grid[:earlier], simulation.updates) / self._L
        return Activity(t, active[:, shown], *spread.T)

    def censuses(self, simulation: OriginSimulation) -> np.ndarray:
        """(T, 3): each time with its `census` of origins, up to the moment that `simulation` is at."""
        earlier = int(np.searchsorted(self._grid, simulation.updates))
        t = np.append(self._grid[:earlier], simulation.updates) / self._L
        return np.column_stack((t, [*self._censuses[:earlier], census(self._model, simulation)]))

    def walks(self, simulation: Simulation) -> tuple[np.ndarray, np.ndarray]:
        """The times (W,) and the magnetizations (W, 64), up to the moment that `simulation` is at."""
        now, updates = simulation.updates, self._walk_updates
        chosen = (updates < now) & (updates % self._stride(now) == 0)
        ups = _extended(self._ups[chosen], observables.ones_per_run(simulation.spins))
        return _extended(updates[chosen], now) / self._L, ups / (self._L / 2) - 1

    def _stride(self, updates: int) -> int:
        """The updates between two samples of m. It doubles whenever there would be too many up to `updates`."""
        shortest = max(1, self._L // 4)
        return shortest << (updates // (shortest * MOST_WALK_SAMPLES)).bit_length()

    def _with_activity(self, kept: int, simulation: Simulation) -> tuple[np.ndarray, np.ndarray]:
        n_a = self._counter.n_a_per_run(simulation.spins)
        links = int(self._counter.sizes[1])  # counting whole links gives the mean of `simulate`, to the last digit
        ordered = np.sort(n_a)
        spread = np.rint(n_a * links).sum() / (WORD * links), ordered[WORD // 10], ordered[-1 - WORD // 10]
        return _extended(self._active[:kept], n_a), _extended(self._spread[:kept], spread)


def _extended(rows: np.ndarray, row: ArrayLike) -> np.ndarray:
    """A copy with one more row. NumPy's own ways take several times as long, which a full room notices."""
    longer = np.empty((len(rows) + 1, *rows.shape[1:]), rows.dtype)
    longer[:-1], longer[-1] = rows, row
    return longer

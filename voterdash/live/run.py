"""One live run as the views see it: its model, its latest snapshot and its theory."""

from __future__ import annotations

import itertools
import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from ..analysis.profile import Profile
from ..engine.simulation import footprint
from ..model import PARAMETERS, SYMBOLS, Model, essentials
from ..parsing import show
from .history import ROW_BYTES
from .paced_simulation import PacedSimulation, Viewer
from .prediction import Exact, Prediction, predict
from .scheduler import Account, Scheduler, Task
from .snapshot import Snapshot

_numbers = itertools.count()


class Run:
    def __init__(self, scheduler: Scheduler, account: Account, model: Model, seed: int, viewer: Viewer) -> None:
        self.model, self.seed, self.number = model, seed, next(_numbers)
        self._predicting = Task(scheduler, account, lambda: predict(model))
        self.paced = PacedSimulation(scheduler, account, model, seed, viewer)
        self.snapshot: Snapshot | None = None
        self.at_rest = False
        self.concealed = False  # it offers no snapshot and no prediction, so no view can give either away
        self._recent: deque[tuple[float, np.ndarray]] = deque(maxlen=200)  # of t and C(r)

    def refresh(self) -> None:
        """Take the latest snapshot, so that all views of one frame show the same moment."""
        self.at_rest = self.paced.at_rest and bool(self._predicting.result or self.error)  # read before the snapshot
        if self.concealed:
            return
        previous, self.snapshot = self.snapshot, self.paced.snapshot
        if self.snapshot and self.snapshot is not previous:
            self._remember(self.snapshot, previous)

    def close(self) -> None:
        self.paced.close()
        self._predicting.close()

    @property
    def error(self) -> Exception | None:
        return self.paced.error or self._predicting.error

    @property
    def finished(self) -> bool:
        return bool(self.snapshot and self.snapshot.finished)

    @property
    def painted(self) -> bool:
        return bool(self.snapshot and self.snapshot.strokes)

    @property
    def prediction(self) -> Prediction | None:
        return None if self.concealed else self._predicting.result

    @property
    def exact(self) -> Exact | None:
        """The theory, if it is ready and holds."""
        return self.prediction.exact if self.prediction and not self.painted else None

    @property
    def why_no_theory(self) -> str:
        if self.painted:
            return "The exact solution knows nothing of your brush strokes."
        return self.prediction.why_not if self.prediction else ""

    @property
    def profile(self) -> Profile | None:
        return Profile(self.model.L, self.snapshot.distances, self.snapshot.correlation) if self.snapshot else None

    @property
    def steady_profile(self) -> tuple[Profile, float] | None:
        """C(r) averaged from the returned time up to now. This keeps it clear when few runs are left."""
        if not self.snapshot:
            return None
        times, correlations = zip(*self._recent, strict=True)
        return Profile(self.model.L, self.snapshot.distances, np.mean(correlations, axis=0)), times[0]

    def _remember(self, snapshot: Snapshot, previous: Snapshot | None) -> None:
        """Keep the last third of the time, once the shape of C(r) has settled and while nobody paints."""
        settled = self.prediction.plateau_time / 2 if self.prediction else math.inf
        since = max(2 * snapshot.t / 3, settled)
        if previous and (
            previous.strokes[-1:] != snapshot.strokes[-1:] or not np.array_equal(previous.distances, snapshot.distances)
        ):
            since = math.inf
        while self._recent and self._recent[0][0] < since:
            self._recent.popleft()
        self._recent.append((snapshot.t, snapshot.correlation))


def memory_needed(model: Model) -> int:
    """The simulation, a temporary copy of its spins, and the raster's rows."""
    return footprint(model) + 8 * model.L + min(ROW_BYTES, 35 * model.L)


def theory_label(runs: Sequence[Run]) -> str:
    approximate = [run.exact.approximate for run in runs if run.exact]
    if not any(approximate):
        return "exact theory"
    return "annealed approximation" if all(approximate) else "annealed theory"


def describe(model: Model, beside: Model | None = None) -> str:
    """The set-up in brief. Next to another, only what differs from it."""
    differing = [name for name in PARAMETERS if beside and getattr(model, name) != getattr(beside, name)]
    values = {name: getattr(model, name) for name in differing} or essentials(model)
    return ", ".join(v if isinstance(v, str) else f"{SYMBOLS.get(n, n)} = {show(v)}" for n, v in values.items())

"""One live run as the views see it: its model, its latest snapshot and its theory."""

from __future__ import annotations

import itertools
import math
import time
from collections import deque
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..analysis.profile import LinkProfile, Profile
from ..engine.simulation import footprint
from ..model import PARAMETERS, Model, describe_values, essentials
from ..slices import in_one_slice
from .distances import UNKNOWN_LENGTH, distances_at
from .estimates import Estimates
from .jump import Progress
from .origins import STRETCH
from .paced_simulation import PacedSimulation, Viewer
from .prediction import Prediction, predict
from .rasters import MOST_ROWS, ROW_BYTES, Display
from .run_theory import RunTheory, Segment
from .scheduler import Owner, Task
from .snapshot import Snapshot
from .solver import Solver
from .tracing import Tracer
from .trajectory import checkpoint_bytes, most_checkpoints
from .voter_theory import MOST_VOTERS, VoterTheory

_numbers = itertools.count()
_LISTED_PAIR_BYTES = 8 * 10**6  # off the ring: the pairs of C(r), and the picture's
_MOST_AVERAGED = 200  # samples of C(r)
_SHORTEST_SAMPLING = 0.04  # seconds between them, so that faster frames do not shorten the average


class Correlation(NamedTuple):
    """The mean C(r) of the 64 runs, and of the theory, both averaged over the same times."""

    measured: Profile
    theory: Profile | None
    since: float
    times: np.ndarray


class Run:
    """A word of 64 realizations that advances in the background, with the exact curves that go beside it."""

    def __init__(
        self,
        solver: Solver,
        owner: Owner,
        model: Model,
        seed: int,
        viewer: Viewer,
        display: Display = Display(),  # noqa: B008
    ) -> None:
        self.model, self.seed, self.number = model, seed, next(_numbers)
        self._display = display = display._replace(first=max(0, min(display.first, model.L - STRETCH)))
        self._predicting = Task(solver.scheduler, owner, in_one_slice(predict, model))
        distances, known = partial(_distances, model, self._predicting), partial(getattr, self._predicting, "is_over")
        self.paced = PacedSimulation(solver.scheduler, owner, model, seed, viewer, distances, display, known)
        self._theory = RunTheory(solver, owner, viewer, model, seed)
        self._solve_origins = partial(RunTheory, solver, owner, viewer, model, seed, of_origins=True)
        self._origin_theory: RunTheory | None = None
        self.origin_theory: Segment | None = None  # its n_A is half the share of links between origins
        self.tracer = Tracer(solver.scheduler, owner, viewer, model)
        self.voters = VoterTheory(solver.scheduler, owner, model)
        self.color, self.size = "opinion", "degree"  # what a picture's colours and sizes show
        self.snapshot: Snapshot | None = None
        self.pictured: Snapshot | None = None  # the same, but even while concealed: the start gives nothing away
        self.progress: Progress | None = None  # of a jump
        self.at_rest = False
        self.concealed = False  # it offers no snapshot and no theory, so no view can give either away
        self._recent: deque[tuple[float, np.ndarray]] = deque(maxlen=_MOST_AVERAGED)  # of t and C(r)
        self._sampled_at = -math.inf
        self.shortest_sampling = _SHORTEST_SAMPLING  # 0 keeps the clock out of the average

    def refresh(self) -> None:
        """Take the latest snapshot and theory, so that all views of one frame show the same moment."""
        # Read before them, so that nothing arrives unseen.
        self.at_rest = self.paced.at_rest and bool(self._predicting.result or self.error) and self._theory.at_rest
        if self.concealed:
            self.pictured = self.paced.snapshot
            self._refresh_extras()
            return
        self.progress = self.paced.progress
        previous, self.snapshot = self.snapshot, self.paced.snapshot
        self.pictured = self.snapshot
        self._theory.refresh(self.snapshot)
        self.at_rest &= self._theory.at_rest  # a stroke may have given it new work
        if self.snapshot and self.snapshot is not previous:
            self._remember(self.snapshot, previous)
        self._refresh_extras()

    def jump(self, t: float | None, display: Display) -> None:
        self._display = display._replace(first=self._display.first)
        self.paced.jump(None if t is None else round(t * self.model.L), self._display)
        self.progress = self.paced.progress

    def look_at(self, first: int, count: int) -> None:
        """The raster shows these sites. If its rows have not kept their origins, they are made again."""
        if not 0 <= first - self._display.first <= STRETCH - count:
            middle = first + (count - STRETCH) // 2
            self._display = self._display._replace(first=max(0, min(middle, self.model.L - STRETCH)))
            if self._display.origins:
                self.jump(None, self._display)

    def wake(self) -> None:
        for part in self.paced, self._theory, self._origin_theory, self.tracer:
            if part:
                part.wake()

    def close(self) -> None:
        for part in self.paced, self._predicting, self._theory, self._origin_theory, self.tracer, self.voters:
            if part:
                part.close()

    @property
    def error(self) -> Exception | None:
        return self.paced.error or self._predicting.error or self.tracer.error

    @property
    def finished(self) -> bool:
        return bool(self.snapshot and self.snapshot.finished) and not (self.progress and self.progress.t is not None)

    @property
    def painted(self) -> bool:
        return bool(self.snapshot and self.snapshot.stroke_count)

    @property
    def prediction(self) -> Prediction | None:
        return None if self.concealed else self._predicting.result

    @property
    def segments(self) -> list[Segment]:
        """The theory's curves from the start, and onwards from brush strokes."""
        return self._theory.segments

    @property
    def theory(self) -> Segment | None:
        """The curves that hold at present, once they have begun to arrive."""
        return self._theory.present

    @property
    def exact(self) -> Segment | None:
        """The same, unless they are only an approximation."""
        return self.theory if self.theory and self.theory.is_exact else None

    @property
    def estimates(self) -> Estimates | None:
        """From sampled walks, where exact curves are not affordable. Painting ends them."""
        return None if self.painted else self._theory.estimates

    @property
    def why_not_exact(self) -> str:
        return "" if self.concealed else self._theory.why_not_exact

    @property
    def settling_time(self) -> float:
        """When C(r) has taken its final shape: on the plateau, or in a ring too short for one, when it orders."""
        if not (self.prediction and self.snapshot):
            return math.inf
        start = self.snapshot.strokes[-1][0] if self.snapshot.strokes else 0
        return start + min(self.prediction.plateau_time, self.prediction.ordering_time) / 2

    def correlation(self, steady: bool) -> Correlation | None:
        """At present, or if `steady`, averaged over the recent past. That keeps it clear when few runs are left."""
        if not self.snapshot:
            return None
        times, correlations = map(np.array, zip(*(self._recent if steady else [self._recent[-1]]), strict=True))
        kind, theory = LinkProfile if self.model.kind.along_links else Profile, self.theory
        profile = partial(kind, self.model.L, self.snapshot.distances)
        expected = theory.curves.mean_correlation(times - theory.start, self.snapshot.distances) if theory else None
        return Correlation(
            profile(correlations.mean(axis=0)), None if expected is None else profile(expected), times[0], times
        )

    def _refresh_extras(self) -> None:
        """They work only while they are asked for."""
        by_mean = self.color == "mean"
        self.voters.refresh(self.pictured, by_mean, (by_mean or self.size == "influence") and not self.concealed)
        self.tracer.refresh(self.snapshot)
        if self.color == "origin" and not self.concealed:
            self._origin_theory = self._origin_theory or self._solve_origins()
            self.at_rest &= self._origin_theory.at_rest
            self._origin_theory.refresh(None)
        elif self._origin_theory:
            self._origin_theory.close()
            self._origin_theory = None
        self.origin_theory = self._origin_theory.present if self._origin_theory else None
        self.at_rest &= self.voters.at_rest and self.tracer.at_rest

    def _remember(self, snapshot: Snapshot, previous: Snapshot | None) -> None:
        """Keep the last third of the time, once the shape of C(r) has settled."""
        since = max(2 * snapshot.t / 3, self.settling_time)
        if snapshot.arrival != (previous.arrival if previous else 0):
            self._recent.clear()
            self._recent.extend(snapshot.passed)
        elif previous and not np.array_equal(previous.distances, snapshot.distances):
            since = math.inf
        elif previous and (previous.t == snapshot.t or time.monotonic() < self._sampled_at + self.shortest_sampling):
            self._recent.pop()
        else:
            self._sampled_at = time.monotonic()
        while self._recent and self._recent[0][0] < since:
            self._recent.popleft()
        self._recent.append((snapshot.t, snapshot.correlation))


def _distances(model: Model, predicting: Task[Prediction], t: float) -> np.ndarray:
    return distances_at(model, predicting.result.length if predicting.result else UNKNOWN_LENGTH, t)


def memory_needed(model: Model, color: str = "opinion", size: str = "degree") -> int:
    """The simulation, a temporary copy of its spins, and its checkpoints. A jump adds one, and a second set of rows."""
    checkpoints = (most_checkpoints(model.L) + 1) * checkpoint_bytes(model.L)
    pairs = min(8 * model.L**2, _LISTED_PAIR_BYTES) * model.kind.along_links
    extras = 0
    if color == "origin":  # which has checkpoints of its own while it replays the run
        extras += 3 * checkpoints + 32 * model.L + 2 * 4 * MOST_ROWS * min(model.L, STRETCH)
    if (color == "mean" or size == "influence") and model.L <= MOST_VOTERS:
        extras += int(100 * (model.L + model.kind.link_count * (not model.kind.is_complete)))
    return footprint(model) + 8 * model.L + pairs + checkpoints + 2 * min(ROW_BYTES, 35 * model.L) + extras


def describe(model: Model, beside: Model | None = None) -> str:
    """The set-up in brief. Next to another, only what differs from it."""
    differing = [name for name in PARAMETERS if beside and getattr(model, name) != getattr(beside, name)]
    values = {name: getattr(model, name) for name in differing} or essentials(model)
    if "topology" in values and model.kind.is_given:
        return describe_values(values).replace(model.topology, model.network.source or "a given network")
    return describe_values(values, model.p)


def name_among(run: Run, runs: Sequence[Run]) -> str:
    """What tells a run from the one beside it. Empty for a run on its own."""
    other = next((other for other in runs if other is not run), None)
    if not other:
        return ""
    return f"seed {run.seed}" if run.seed != other.seed else describe(run.model, other.model)

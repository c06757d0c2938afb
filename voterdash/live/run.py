"""One live run as the views see it: its model, its latest snapshot and its theory."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ..engine.strokes import Strokes
from ..model import PARAMETERS, Model, describe_values, essentials
from ..model.population import labelled
from ..rules import Offer
from ..slices import in_one_slice
from .correlation_average import Correlation, CorrelationAverage
from .distances import UNKNOWN_LENGTH, distances_at
from .origins.displayed import STRETCH
from .paced_simulation import PacedSimulation
from .past.jump import Progress
from .past.rasters import Display
from .past.tracing import Tracer
from .scheduling.scheduler import Owner, Task
from .scheduling.viewer import Showing, Viewer
from .snapshot import Snapshot
from .theory.estimates import Estimates
from .theory.prediction import Prediction, predict
from .theory.run_theory import OriginTheory, RunTheory, Segment
from .theory.single_voters import VoterTheory
from .theory.solver import Solver
from .time_average import TimeAverage

_numbers = itertools.count()


class Run:
    """A word of 64 realizations that advances in the background, with all that is worked out beside it.

    Its parts work on other threads. `refresh` takes their latest results, so that all views of one frame show the same
    moment. While its viewer's `showing` is concealed it offers no snapshot and no theory for a view to give away.
    """

    def __init__(
        self,
        solver: Solver,
        owner: Owner,
        model: Model,
        seed: int,
        viewer: Viewer,
        display: Display = Display(),  # noqa: B008
        strokes: Strokes = (),
    ) -> None:
        self.model, self.seed, self.number, self._viewer = model, seed, next(_numbers), viewer
        self._has_lineages = model.dynamics.offers(Offer.LINEAGES)  # Every frame asks, a hundred times.
        self._display = display = self._fitted(display, max(0, min(display.first, model.L - STRETCH)))
        self._predicting = Task(solver.scheduler, owner, in_one_slice(predict, model, seed))
        distances, known = partial(_distances, model, self._predicting), partial(getattr, self._predicting, "is_over")
        self.paced = PacedSimulation(solver.scheduler, owner, model, seed, viewer, distances, display, known, strokes)
        self._given_strokes = strokes
        self._theory = RunTheory(solver, owner, viewer, model, seed)
        self._origin_theory = OriginTheory(solver, owner, viewer, model, seed)
        self.tracer = Tracer(solver.scheduler, owner, viewer, model)
        self.voters = VoterTheory(solver.scheduler, owner, model)
        self.time_average = TimeAverage(solver.scheduler, owner, model, seed)
        self.average = CorrelationAverage(model)
        self.pictured: Snapshot | None = None  # the snapshot, even while concealed: the start gives nothing away
        self.progress: Progress | None = None  # of a jump

    def refresh(self) -> None:
        """Take the latest snapshot and theory, and start whatever work the viewer's `showing` calls for."""
        self.progress = self.paced.progress  # before the snapshot, which is there when the progress is gone
        self.pictured = snapshot = self.paced.snapshot
        self._theory.refresh(snapshot)
        if snapshot:
            self.average.add(snapshot, self.settling_time)
        color, size, cells, _, theory = showing = self.showing
        needs_influence = showing.has_theory and (color == "mean" or size == "influence")
        self.voters.refresh(snapshot, color == "mean" and theory, needs_influence)
        self.time_average.refresh(snapshot, self.exact if color == "mean" else None)
        self.tracer.refresh(self.snapshot, cells)
        self._origin_theory.refresh(color == "origin" and showing.has_theory)

    def jump(self, t: float | None, display: Display) -> None:
        """Go to the time t with this display. Without a time, only the display changes."""
        self._display = self._fitted(display, self._display.first)
        self.paced.jump(None if t is None else round(t * self.model.L), self._display)
        self.progress = self.paced.progress

    def look_at(self, first: int, count: int) -> None:
        """Note that the raster shows these sites. If its rows have not kept their origins, they are made again."""
        if not 0 <= first - self._display.first <= STRETCH - count:
            middle = first + (count - STRETCH) // 2
            self._display = self._display._replace(first=max(0, min(middle, self.model.L - STRETCH)))
            if self._display.origins:
                self.jump(None, self._display)

    def wake(self) -> None:
        """Resume the work that stopped while nobody watched."""
        for part in self.paced, self._theory, self._origin_theory, self.tracer:
            part.wake()

    def close(self) -> None:
        for part in self.paced, self._predicting, *self._followers:
            part.close()

    @property
    def _followers(self) -> tuple[RunTheory, OriginTheory, Tracer, VoterTheory, TimeAverage]:
        """The parts whose work follows from the snapshots."""
        return self._theory, self._origin_theory, self.tracer, self.voters, self.time_average

    @property
    def showing(self) -> Showing:
        """What its viewer is shown, without origins and lineages if its rule has none."""
        showing = self._viewer.showing
        if self._has_lineages:
            return showing
        return showing._replace(color="opinion" if showing.color == "origin" else showing.color, traced_cells=())

    def _fitted(self, display: Display, first: int) -> Display:
        return display._replace(first=first, origins=display.origins and self._has_lineages)

    @property
    def labelled(self) -> Model:
        """Its model as words may show it: with a class's names while those are on. Draw from it, and never keep it."""
        return labelled(self.model, self._viewer.labels)

    @property
    def at_rest(self) -> bool:
        """Whether `refresh` has taken all that there will be until the viewer's next action."""
        if not (self.paced.at_rest and self._predicting.is_over and self.pictured is self.paced.snapshot):
            return False
        return all(part.at_rest for part in self._followers) and bool(self.error or not self.progress)

    @property
    def snapshot(self) -> Snapshot | None:
        """The moment on show. None until the run is set up, and while it is concealed."""
        return None if self.showing.concealed else self.pictured

    @property
    def error(self) -> Exception | None:
        return self.paced.error or self._predicting.error or self.tracer.error

    @property
    def finished(self) -> bool:
        """Whether all 64 runs have agreed for good, and no jump is about to leave that moment."""
        return bool(self.snapshot and self.snapshot.finished) and not (self.progress and self.progress.t is not None)

    @property
    def painted(self) -> bool:
        return bool(self.snapshot and self.snapshot.stroke_count)

    @property
    def strokes(self) -> Strokes:
        """All its brush strokes, with those that are still to come after rewinding."""
        return snapshot.all_strokes if (snapshot := self.paced.snapshot) else self._given_strokes

    @property
    def prediction(self) -> Prediction | None:
        """Its scales, and while the theory is on show its predicted numbers too."""
        if self.showing.concealed or not (prediction := self._predicting.result):
            return None
        return prediction if self.showing.theory else dataclasses.replace(prediction, annealed=None, endings=None)

    @property
    def segments(self) -> list[Segment]:
        """The theory's curves from the start, and onwards from brush strokes."""
        return self._theory.segments if self.showing.has_theory else []

    @property
    def theory(self) -> Segment | None:
        """The curves that hold at present, once they have begun to arrive."""
        return self._theory.present if self.showing.has_theory else None

    @property
    def exact(self) -> Segment | None:
        """The curves that hold at present, unless they are only an approximation."""
        return theory if (theory := self.theory) and theory.is_exact else None

    @property
    def estimates(self) -> Estimates | None:
        """Curves from sampled walks, where exact ones are not affordable. Painting ends them."""
        return self._theory.estimates if self.showing.has_theory and not self.painted else None

    @property
    def why_not_exact(self) -> str:
        return self._theory.why_not_exact if self.showing.has_theory else ""

    @property
    def origin_theory(self) -> Segment | None:
        """Curves whose n_A is half the share of links between origins, while voters are coloured by origin."""
        return self._origin_theory.present

    @property
    def settling_time(self) -> float:
        """When C(r) has taken its final shape: on the plateau, or in a ring too short for one, when it orders."""
        if not (self.prediction and self.snapshot):
            return math.inf
        start = self.snapshot.strokes[-1][0] if self.snapshot.strokes else 0
        return start + min(self.prediction.plateau_time, self.prediction.ordering_time) / 2

    def correlation(self, steady: bool) -> Correlation | None:
        """C(r) beside its theory: at present, or if `steady`, averaged over the recent past."""
        return self.average.beside(self.theory, steady) if self.snapshot else None


def _distances(model: Model, predicting: Task[Prediction], t: float) -> np.ndarray:
    return distances_at(model, predicting.result.length if predicting.result else UNKNOWN_LENGTH, t)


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
    return f"seed {run.seed}" if run.seed != other.seed else describe(run.labelled, other.labelled)

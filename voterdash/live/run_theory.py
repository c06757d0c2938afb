"""Which curves hold for a live run: those of its start, and after painting those of the painted state."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from ..analysis import exact, scales
from ..analysis.estimating import SAMPLED_WALKS
from ..engine import simulation
from ..engine.simulation import Stroke
from ..model import Model, settings
from ..population import rates_of
from ..theory.pair_equation import footprint
from ..theory.validity import has_closed_form, why_no_estimate, why_unsolved
from .estimates import Estimates, estimate
from .paced_simulation import Viewer
from .scheduler import Owner
from .snapshot import Snapshot
from .solver import Problem, Solver, Subscription
from .theory_curves import TheoryCurves, tabulate_closed_form, tabulate_pair_equation

MOST_SOLVED_SITES = 2000
APPROXIMATION = "annealed approximation"
_NO_MEMORY = "The server has no memory to spare for the exact curves. Restart to try again."
_PAINTED = f"After painting, the exact curves are solved up to L = {MOST_SOLVED_SITES}."
_DRAG_SECONDS = 0.25  # strokes closer than this belong to one drag
_MOST_SEGMENTS = 8
_LISTED_PAIR_BYTES = 12 * 10**6


class Segment(NamedTuple):
    """The curves that hold from `start` until the next brush stroke, at `end`. Their own time is 0 at `start`."""

    curves: TheoryCurves
    is_exact: bool  # or else the annealed approximation
    start: float
    end: float
    painted: bool  # whether it starts with a stroke

    @property
    def kind(self) -> str:
        return self.curves.kind if self.is_exact else APPROXIMATION


class _Pending:
    """A segment whose curves may still grow."""

    def __init__(self, subscription: Subscription | None, is_exact: bool, painted_at: float | None = None) -> None:
        self.subscription, self._is_exact, self._painted = subscription, is_exact, painted_at is not None
        self._start, self.end = painted_at or 0.0, math.inf
        self.ended_by = math.inf  # the number of the stroke at `end`
        self.segment: Segment | None = None

    def refresh(self) -> None:
        if self.subscription and (curves := self.subscription.solving.curves):
            self.segment = Segment(curves, self._is_exact, self._start, self.end, self._painted)
            if self._start + curves.times[-1] >= self.end:
                self.stop()

    def stop(self) -> None:
        if self.subscription:
            self.subscription.release()
        self.subscription = None


class RunTheory:
    def __init__(self, solver: Solver, owner: Owner, viewer: Viewer, model: Model, seed: int) -> None:
        self._subscribe = partial(solver.subscribe, owner=owner, viewer=viewer)
        self._model, self._seed, self._strokes_seen = model, seed, 0
        self._strokes: Sequence[tuple[float, Stroke]] = ()
        self.why_not_exact = ""  # at present
        self._pending = [self._from_start()]
        self._estimating: Subscription | None = None
        if not has_closed_form(model) and why_unsolved(model, MOST_SOLVED_SITES) and not why_no_estimate(model):
            key, size = (
                (SAMPLED_WALKS, tuple(settings(model).values()), seed),
                simulation.footprint(model) + 30 * model.L,
            )
            self._estimating = self._subscribe(Problem(key, partial(estimate, model, seed), size))
        self.estimates: Estimates | None = None  # they hold until the first brush stroke

    @property
    def segments(self) -> list[Segment]:
        return [pending.segment for pending in self._pending if pending.segment]

    @property
    def present(self) -> Segment | None:
        return self._pending[-1].segment

    @property
    def at_rest(self) -> bool:
        return all(subscription.solving.done or subscription.solving.error for subscription in self._subscriptions)

    def refresh(self, snapshot: Snapshot | None) -> None:
        if snapshot:
            self._follow(snapshot)
        for pending in self._pending:
            pending.refresh()
        self.estimates = self._estimating.solving.curves if self._estimating else None
        if (subscription := self._pending[-1].subscription) and (error := subscription.solving.error):
            self.why_not_exact = f"The theory's curves could not be finished ({type(error).__name__}: {error})."

    def wake(self) -> None:
        for subscription in self._subscriptions:
            subscription.solving.wake()

    def close(self) -> None:
        for pending in self._pending:
            pending.stop()
        if self._estimating:
            self._estimating.release()
        self._estimating = None

    @property
    def _subscriptions(self) -> list[Subscription]:
        return list(filter(None, (self._estimating, *(pending.subscription for pending in self._pending))))

    def _from_start(self) -> _Pending:
        model, seed, setup = self._model, self._seed, tuple(settings(self._model).values())
        self.why_not_exact = ""
        if not has_closed_form(model):
            self.why_not_exact = why_unsolved(model, MOST_SOLVED_SITES) or ""
            if not self.why_not_exact:
                steps = partial(tabulate_pair_equation, model, partial(exact.equation_from_start, model, seed, 0))
                key = exact.PAIR_EQUATION, setup, seed if exact.differs_by_word(model) else None
                if subscription := self._subscribe(Problem(key, steps, bytes_to_solve(model))):
                    return _Pending(subscription, True)
                self.why_not_exact = _NO_MEMORY
        if not (solved := model if has_closed_form(model) else scales.annealed(model)):
            return _Pending(None, False)
        subscription = self._subscribe(
            Problem((exact.CLOSED_FORM, setup), partial(tabulate_closed_form, solved, model))
        )
        return _Pending(subscription, has_closed_form(model))

    def _follow(self, snapshot: Snapshot) -> None:
        strokes, count = snapshot.all_strokes, snapshot.stroke_count
        standing = min(count, self._strokes_seen)
        if strokes is not self._strokes:  # the past was painted over
            standing = next((n for n in range(standing) if strokes[n] is not self._strokes[n]), standing)
        if rewound := standing < self._strokes_seen:
            self._rewind(standing)
        if count > standing or (rewound and count):
            self._follow_strokes(snapshot)
        self._strokes, self._strokes_seen = strokes, count

    def _rewind(self, standing: int) -> None:
        """Keep the segments that were ended by one of the strokes that still stand."""
        earlier, self._strokes_seen = self._pending, standing
        self._pending = [pending for pending in earlier if pending.ended_by < standing] or [self._from_start()]
        for pending in earlier:
            if pending not in self._pending:
                pending.stop()

    def _follow_strokes(self, snapshot: Snapshot) -> None:
        """The latest segment ends at the first new stroke, and another begins at the last."""
        latest = self._pending[-1]
        if latest.end == math.inf:
            latest.end, latest.ended_by = snapshot.all_strokes[self._strokes_seen][0], self._strokes_seen
        latest.refresh()
        if len(self._pending) > 1:  # only the start's goes on being solved, so that painting cannot pile up work
            latest.stop()
        lasted = [each for each in self._pending[1:] if each.segment and each.segment.start < each.end]
        self._pending = [self._pending[0], *lasted[2 - _MOST_SEGMENTS :], self._from_state(snapshot)]

    def _from_state(self, snapshot: Snapshot) -> _Pending:
        model, subscription = self._model, None
        self.why_not_exact = _PAINTED if model.L > MOST_SOLVED_SITES else why_unsolved(model) or ""
        if not self.why_not_exact:
            set_up = partial(
                exact.equation_from_state,
                model,
                rates_of(model, snapshot.wiring, snapshot.rule.zealots),
                snapshot.painted_spins,
            )
            problem = Problem(
                object(), partial(tabulate_pair_equation, model, set_up), bytes_to_solve(model), _DRAG_SECONDS
            )
            subscription = self._subscribe(problem)
            self.why_not_exact = "" if subscription else _NO_MEMORY
        return _Pending(subscription, True, snapshot.strokes[-1][0])


def bytes_to_solve(model: Model) -> int:
    """Off the ring, the pairs at each distance are listed too. The complete graph has a closed form."""
    if model.kind.is_complete:
        return 0
    return footprint(model.L) + min(12 * model.L**2, _LISTED_PAIR_BYTES) * model.kind.along_links

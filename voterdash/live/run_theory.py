"""Which curves hold for a live run: those of its start, and after painting those of the painted state."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from functools import partial
from typing import NamedTuple

from ..analysis import exact, scales
from ..analysis.estimating import SAMPLED_WALKS
from ..engine import simulation
from ..engine.simulation import Stroke
from ..model import Model, replace, settings
from ..population import rates_of, zealot_counts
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
    """With `of_origins`, its n_A is half the share of links between different origins.

    Two voters share an origin as often as they are correlated in a run that starts with fair coins for all, zealots
    included. Without zealots that run is an ordinary one, often the very one on screen, and the two share its solution.
    """

    def __init__(
        self, solver: Solver, owner: Owner, viewer: Viewer, model: Model, seed: int, of_origins: bool = False
    ) -> None:
        model = replace(model, start="random", up_fraction=0.5, opinions={}) if of_origins else model
        self._has_fair_zealots = of_origins and any(zealot_counts(model))
        self._subscribe = partial(solver.subscribe, owner=owner, viewer=viewer)
        self._model, self._seed, self._strokes_seen = model, seed, 0
        self._setup = tuple(settings(model).values())
        self._strokes: Sequence[tuple[float, Stroke]] = ()
        self.why_not_exact = ""  # at present
        self._pending = [self._from_start()]
        self._estimating: Subscription | None = None
        is_out_of_reach = why_unsolved(model, MOST_SOLVED_SITES) and not has_closed_form(model)
        if is_out_of_reach and not of_origins and not why_no_estimate(model):
            key, size = (SAMPLED_WALKS, self._setup, seed), simulation.footprint(model) + 30 * model.L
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
        model, seed, self.why_not_exact = self._model, self._seed, ""
        if not has_closed_form(model):
            if self._has_fair_zealots:
                set_up = partial(exact.equation_of_origins, model, seed)
            else:
                set_up = partial(exact.equation_from_start, model, seed, 0)
            key = set_up.func, self._setup, seed if exact.differs_by_word(model) else None
            if subscription := self._solve(key, set_up, why_unsolved(model, MOST_SOLVED_SITES)):
                return _Pending(subscription, True)
        if not (solved := model if has_closed_form(model) else scales.annealed(model)):
            return _Pending(None, False)
        problem = Problem((exact.CLOSED_FORM, self._setup), partial(tabulate_closed_form, solved, model))
        return _Pending(self._subscribe(problem), has_closed_form(model))

    def _solve(
        self, key: Hashable, set_up: partial[exact.Equation], why_not: str | None, delay: float = 0
    ) -> Subscription | None:
        """The pair equation, or else `why_not_exact` says why not."""
        steps = partial(tabulate_pair_equation, self._model, set_up)
        subscription = None if why_not else self._subscribe(Problem(key, steps, bytes_to_solve(self._model), delay))
        self.why_not_exact = why_not or ("" if subscription else _NO_MEMORY)
        return subscription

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
        model, rates = self._model, rates_of(self._model, snapshot.wiring, snapshot.rule.zealots)
        set_up = partial(exact.equation_from_state, model, rates, snapshot.painted_spins)
        why_not = _PAINTED if model.L > MOST_SOLVED_SITES else why_unsolved(model)
        return _Pending(self._solve(object(), set_up, why_not, _DRAG_SECONDS), True, snapshot.strokes[-1][0])


def bytes_to_solve(model: Model) -> int:
    """Off the ring, the pairs at each distance are listed too. The complete graph has a closed form."""
    if model.kind.is_complete:
        return 0
    return footprint(model.L) + min(12 * model.L**2, _LISTED_PAIR_BYTES) * model.kind.along_links

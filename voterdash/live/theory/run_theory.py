"""Which curves hold for a live run: those of its start, and after painting those of the painted state."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from functools import partial
from typing import NamedTuple

from ...analysis.exact import case_of_origins, case_of_start, case_of_state
from ...engine import simulation
from ...engine.simulation import Stroke
from ...model import Model, replace, settings
from ...model.population import rates_of, zealot_counts
from ...theory.choice import EXACT, EXACT_PER_WORD, SAMPLED, Budget, find_theory
from ...theory.theory import Case, Theory
from ..scheduling.scheduler import Owner
from ..scheduling.viewer import Viewer
from ..snapshot import Snapshot
from .curves import TheoryCurves, tabulate
from .estimates import Estimates, estimate
from .solver import Problem, Solver, Subscription

MOST_SOLVED_SITES = 2000
ON_THE_PAGE = Budget(EXACT.accepts, MOST_SOLVED_SITES)
_ANY_LINES = Budget(lambda theory: not theory.is_sampled, MOST_SOLVED_SITES)
_INEXACT_LINES = Budget(lambda theory: not (theory.is_exact or theory.is_sampled))
_NO_MEMORY = "The server has no memory to spare for the exact curves. Restart to try again."
_PAINTED = f"After painting, the exact curves are solved up to L = {MOST_SOLVED_SITES}."
_DRAG_SECONDS = 0.25  # strokes closer than this belong to one drag
_MOST_SEGMENTS = 8


class Segment(NamedTuple):
    """The curves that hold from `start` until the next brush stroke, at `end`. Their own time is 0 at `start`."""

    curves: TheoryCurves
    start: float
    end: float
    painted: bool  # whether it starts with a stroke

    @property
    def kind(self) -> str:
        return self.curves.theory.name

    @property
    def is_exact(self) -> bool:
        return self.curves.theory.is_exact


class _Pending:
    """A segment whose curves may still grow."""

    def __init__(self, subscription: Subscription | None, painted_at: float | None = None) -> None:
        self.subscription, self._painted = subscription, painted_at is not None
        self._start, self.end = painted_at or 0.0, math.inf
        self.ended_by = math.inf  # the number of the stroke at `end`
        self.segment: Segment | None = None

    @property
    def is_current(self) -> bool:
        """Whether `segment` has the latest curves."""
        return not self.subscription or self.subscription.solving.curves is (self.segment and self.segment.curves)

    def refresh(self) -> None:
        if self.subscription and (curves := self.subscription.solving.curves):
            self.segment = Segment(curves, self._start, self.end, self._painted)
            if self._start + curves.times[-1] >= self.end:
                self.stop()

    def stop(self) -> None:
        if self.subscription:
            self.subscription.release()
        self.subscription = None


class RunTheory:
    """The theory's curves of one live run: a segment for its start, and one more after each drag of the brush.

    With `of_origins`, its n_A is half the share of links between different origins.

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
        self._obstacle = ""  # to exact curves at present
        self._pending = [self._from_start()]
        self._estimating: Subscription | None = None
        is_out_of_reach = not find_theory(model, budget=ON_THE_PAGE).theory
        if is_out_of_reach and not of_origins and (sampled := find_theory(model, budget=SAMPLED).theory):
            key, size = (sampled, self._setup, seed), simulation.footprint(model) + 30 * model.L
            self._estimating = self._subscribe(Problem(key, partial(estimate, sampled, model, seed), size))
        self.estimates: Estimates | None = None  # they hold until the first brush stroke

    @property
    def segments(self) -> list[Segment]:
        return [pending.segment for pending in self._pending if pending.segment]

    @property
    def present(self) -> Segment | None:
        return self._pending[-1].segment

    @property
    def at_rest(self) -> bool:
        """Whether all solving is over, and `refresh` has taken its last curves."""
        is_over = all(subscription.solving.done or subscription.solving.error for subscription in self._subscriptions)
        is_estimate_current = not self._estimating or self.estimates is self._estimating.solving.curves
        return is_over and is_estimate_current and all(pending.is_current for pending in self._pending)

    @property
    def why_not_exact(self) -> str:
        """A sentence on why the present has no exact curves, or nothing."""
        if (subscription := self._pending[-1].subscription) and (error := subscription.solving.error):
            return f"The theory's curves could not be finished ({type(error).__name__}: {error})."
        return self._obstacle

    def refresh(self, snapshot: Snapshot | None) -> None:
        if snapshot:
            self._follow(snapshot)
        for pending in self._pending:
            pending.refresh()
        self.estimates = self._estimating.solving.curves if self._estimating else None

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
        """The exact curves of the start if the page can afford them, or else the best that are not exact."""
        model, seed = self._model, self._seed
        if self._has_fair_zealots:
            case_at = partial(case_of_origins, model, seed)
        else:
            case_at = partial(case_of_start, model, seed, 0)

        def solve(theory: Theory | None) -> Subscription | None:
            drawn = seed if theory and theory.differs_by_word(model) else None
            return self._solve((theory, case_at.func, self._setup, drawn), theory, case_at)

        exact, why_not = find_theory(model, budget=ON_THE_PAGE)
        subscription = solve(exact)
        self._obstacle = (
            find_theory(model, budget=_ANY_LINES).why_not or why_not or ("" if subscription else _NO_MEMORY)
        )
        return _Pending(subscription or solve(find_theory(model, budget=_INEXACT_LINES).theory))

    def _solve(
        self, key: Hashable, theory: Theory | None, case_at: partial[Case], delay: float = 0
    ) -> Subscription | None:
        """Subscribe to a theory's curves. None if there is no theory, or no memory for it."""
        if not theory:
            return None
        steps = partial(tabulate, theory, case_at, self._model)
        return self._subscribe(Problem(key, steps, bytes_to_solve(theory, self._model), delay))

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
        model, rates = self._model, rates_of(self._model, snapshot.wiring, snapshot.zealots)
        case_at = partial(case_of_state, model, rates, snapshot.painted_spins)
        theory, why_not = find_theory(model, budget=EXACT_PER_WORD)
        if model.L > MOST_SOLVED_SITES and (theory or model.dynamics.is_voter_law):
            theory, why_not = None, _PAINTED
        subscription = self._solve(object(), theory, case_at, _DRAG_SECONDS)
        self._obstacle = why_not or ("" if subscription else _NO_MEMORY)
        return _Pending(subscription, snapshot.strokes[-1][0])


class OriginTheory:
    """The `RunTheory` of a run's origins, which is solved only while it is wanted."""

    def __init__(self, solver: Solver, owner: Owner, viewer: Viewer, model: Model, seed: int) -> None:
        self._solve = partial(RunTheory, solver, owner, viewer, model, seed, of_origins=True)
        self._theory: RunTheory | None = None

    @property
    def present(self) -> Segment | None:
        return self._theory.present if self._theory else None

    @property
    def at_rest(self) -> bool:
        return not self._theory or self._theory.at_rest

    def refresh(self, is_wanted: bool) -> None:
        if is_wanted:
            self._theory = self._theory or self._solve()
            self._theory.refresh(None)
        else:
            self.close()

    def wake(self) -> None:
        if self._theory:
            self._theory.wake()

    def close(self) -> None:
        if self._theory:
            self._theory.close()
        self._theory = None


def bytes_to_solve(theory: Theory, model: Model) -> int:
    """The memory that solving takes. On a word's own graph, the pairs at each distance are listed too."""
    return theory.footprint(model) + (12 * model.kind.listed_pair_count if theory.per_word else 0)

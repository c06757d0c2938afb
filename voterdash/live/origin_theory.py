"""The exact share of links between different origins.

Two voters share an origin as often as they are correlated in a run that starts with fair coins for all, zealots
included. So the share is twice the n_A of such a run.
"""

from __future__ import annotations

import math
from functools import partial

from ..analysis import exact
from ..model import Model, replace, settings
from ..population import zealot_counts
from ..theory.validity import why_unsolved
from .paced_simulation import Viewer
from .run_theory import MOST_SOLVED_SITES, RunTheory, Segment, bytes_to_solve
from .scheduler import Owner
from .solver import Problem, Solver
from .theory_curves import tabulate_pair_equation


class OriginTheory:
    """Without zealots that run is an ordinary one, often the very one on screen, and the two share its solution."""

    def __init__(self, solver: Solver, owner: Owner, viewer: Viewer, model: Model, seed: int) -> None:
        model = replace(model, start="random", up_fraction=0.5, opinions={})
        has_zealots = any(zealot_counts(model))
        self._plain = None if has_zealots else RunTheory(solver, owner, viewer, model, seed)
        self._subscription = None
        if has_zealots and not why_unsolved(model, MOST_SOLVED_SITES):
            steps = partial(tabulate_pair_equation, model, partial(exact.equation_of_origins, model, seed))
            problem = Problem((OriginTheory, tuple(settings(model).values()), seed), steps, bytes_to_solve(model))
            self._subscription = solver.subscribe(problem, owner, viewer)

    @property
    def at_rest(self) -> bool:
        if self._subscription:
            return bool(self._subscription.solving.done or self._subscription.solving.error)
        return not self._plain or self._plain.at_rest

    def latest(self) -> Segment | None:
        if self._plain:
            self._plain.refresh(None)
            return self._plain.present
        curves = self._subscription.solving.curves if self._subscription else None
        return Segment(curves, True, 0, math.inf, False) if curves else None

    def wake(self) -> None:
        if self._plain:
            self._plain.wake()
        if self._subscription:
            self._subscription.solving.wake()

    def close(self) -> None:
        if self._plain:
            self._plain.close()
        if self._subscription:
            self._subscription.release()

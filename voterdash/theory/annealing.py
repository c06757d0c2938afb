"""The paper's comparison: beside a ring with fixed shortcuts, the theory of the ring that redraws them."""

from __future__ import annotations

import dataclasses
from collections.abc import Generator

import numpy as np

from ..model import Model, replace
from ..topologies import Annealed
from .closed_form import why_voters_differ
from .theory import Case, Curves, Predicted, Theory

ANNEALED = "annealed approximation"


class Annealing(Theory):
    """A theory of the annealed ring, offered for a quenched one. Only under the voter rule is it an approximation."""

    is_exact, is_comparison = False, True

    def __init__(self, annealed: Theory) -> None:
        self._annealed, self.gives = annealed, annealed.gives
        self.deed = f"are those of the annealed ring, for comparison: they {annealed.deed}"
        self.name = self.legend = ANNEALED
        if not annealed.is_exact:
            self.name, self.legend = "comparison: infinite annealed ring", "annealed ring"
            self.caveat = "The dashes are for redrawn shortcuts."

    def out_of_scope(self, model: Model) -> str:
        if not model.kind.is_quenched_ring:
            return "Only a ring with fixed shortcuts is compared with the annealed one."
        return why_voters_differ(model) or self._annealed.out_of_scope(annealed_ring(model))

    def obstacle(self, model: Model) -> str:
        return self._annealed.obstacle(annealed_ring(model))

    def footprint(self, model: Model) -> int:
        return self._annealed.footprint(annealed_ring(model))

    def curves(self, case: Case) -> Curves:
        return self._annealed.curves(_annealed_case(case))

    def means(self, case: Case, t: np.ndarray) -> Generator[None, None, Predicted]:
        return self._annealed.means(_annealed_case(case), t)

    def landmarks(self, case: Case) -> Generator[None, None, dict[str, float]]:
        return self._annealed.landmarks(_annealed_case(case))


def annealed_ring(model: Model) -> Model:
    return replace(model, topology=Annealed.name)


def _annealed_case(case: Case) -> Case:
    return dataclasses.replace(case, model=annealed_ring(case.model))

"""The list of theories, and the choice among them. Every prediction asks `find_theory` first."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ..model import Model
from .annealing import Annealing
from .chain import BirthDeathChain
from .closed_form import ClosedForm
from .complete import CompleteGraph
from .infinite.linear_ring import LinearRing
from .infinite.master_equations import MasterEquations
from .infinite.windows import Windows
from .pair_equation import MAX_SITES, AllPairs
from .single_voters import SingleVoters
from .theory import NotApplicable, Theory, unknown_parameter
from .walks import SampledWalks

NO_THEORY = "none."  # how a `theory_is` begins that goes on to say why

# In order of preference.
THEORIES: tuple[Theory, ...] = (
    ClosedForm(),
    CompleteGraph(),
    AllPairs(),
    SingleVoters(),
    BirthDeathChain(),
    LinearRing(),
    Windows(),
    SampledWalks(),
    Annealing(ClosedForm()),
    Annealing(LinearRing()),
    Annealing(Windows()),
    MasterEquations(),
)


@dataclass(frozen=True)
class Budget:
    """What sort of theory a caller can use, and how much it can spend."""

    accepts: Callable[[Theory], bool]
    most_sites: int = MAX_SITES  # whose pairs are all followed
    why_too_dear: Callable[[Theory], str] = lambda _theory: ""  # a further objection, such as to the CPU time


EXACT = Budget(lambda theory: theory.is_exact)
EXACT_FOR_ALL_WORDS = Budget(lambda theory: theory.is_exact and not theory.per_word)
EXACT_PER_WORD = Budget(lambda theory: theory.is_exact and theory.per_word)
ESTIMATE = Budget(lambda theory: not (theory.is_exact or theory.is_comparison))
UNSAMPLED = Budget(lambda theory: not (theory.is_sampled or theory.is_comparison))
SAMPLED = Budget(lambda theory: theory.is_sampled)


class Finding(NamedTuple):
    """The theory that applies, or else a sentence on why none does."""

    theory: Theory | None
    why_not: str = ""

    def require(self) -> Theory:
        """The theory. Raises `NotApplicable` if there is none."""
        if self.theory is None:
            raise NotApplicable(self.why_not)
        return self.theory


def find_theory(model: Model, wanted: str = "n_a", budget: Budget = EXACT) -> Finding:
    """The first theory that gives what is `wanted`, covers the model, and is within the budget.

    If there is none, the reason is that of the last theory which was meant for the model's rule and network.
    """
    if reason := unknown_parameter(model):
        return Finding(None, reason)
    elsewhere, obstacle = f"No such theory gives {wanted}.", ""
    for theory in THEORIES:
        if wanted not in theory.gives or not budget.accepts(theory):
            continue
        if reason := theory.out_of_scope(model):
            elsewhere = reason
            continue
        obstacle = theory.why_too_large(model, budget.most_sites) or theory.obstacle(model)
        if not (obstacle := obstacle or budget.why_too_dear(theory)):
            return Finding(theory)
    return Finding(None, obstacle or elsewhere)

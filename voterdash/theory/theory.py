"""What every theory answers. The list of theories is in `choice.py`."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from ..model import Model
from ..networks.distances import PairList
from ..rates import UPDATES, Rates
from ..text.parsing import show
from ..text.wording import sentences

FOR_EVER = 1e30  # stands for an infinite time
PAIR_MEANS = frozenset(("n_a", "correlation", "magnetization", "magnetization_squared"))

# The values that the theories account for, or None for all. Any other parameter must be at its default.
_KNOWN: dict[str, tuple[str, ...] | None] = {
    "start": ("random", "block", "alternating"),
    "update": UPDATES,
    **dict.fromkeys(("name", "topology", "network", "L", "p", "nu", "up_fraction", "noise", "rule")),
    **dict.fromkeys(("group", "a", "b")),
    **dict.fromkeys(("zealots_up", "zealots_down", "zealots", "opinions")),
}


class NotApplicable(ValueError):
    """No theory of the kind that was asked for covers this set-up."""


@dataclass(frozen=True, eq=False)
class Draw:
    """What one word of the engine has drawn by chance, and the state from which its runs go on."""

    rates: Rates  # of its graph and its zealots
    states: np.ndarray  # (K, L): the runs are a mixture of these, and each holds the means of independent spins
    pairs_at: Callable[[np.ndarray], PairList | None]  # the pairs at some distances, unless they lie around a ring
    key: np.uint64 = np.uint64(0)  # noqa: RUF009  # for a theory's own random numbers


@dataclass(frozen=True, eq=False)
class Case:
    """What a theory is asked about. Only a theory that is solved `per_word` calls `draw`, which builds the graph."""

    model: Model
    distances: np.ndarray  # (R,)
    draw: Callable[[], Draw]
    discrete: bool = False  # follow single updates, in place of continuous time
    per_node: bool = False  # each voter's mean opinion is wanted too
    effort: np.ndarray | float = 0.0  # the steps that a sampled theory may take at each distance


class Predicted(NamedTuple):
    """A theory's means at T times. They are NaN where it has no value."""

    disagreement: np.ndarray  # (T, R): (1 − C)/2, which keeps its digits where C has rounded to 1. n_A at r = 1
    magnetization: np.ndarray
    magnetization_squared: np.ndarray
    further: Mapping[str, np.ndarray] = {}  # by name
    errors: Mapping[str, np.ndarray] = {}  # by the name of a field. Exact values have none
    remark: str = ""  # a sentence on why the values at some times are NaN

    @property
    def correlation(self) -> np.ndarray:
        return 1 - 2 * self.disagreement

    def rows(self, chosen: np.ndarray) -> Predicted:
        """The means at some of the times, by their indices."""
        further, errors = (
            {name: each[chosen] for name, each in named.items()} for named in (self.further, self.errors)
        )
        apart, m, squares = (each[chosen] for each in self[:3])
        return Predicted(apart, m, squares, further, errors, self.remark)

    def followed_by(self, later: Predicted) -> Predicted:
        """These means, continued by those at later times."""

        def joined(first: Mapping[str, np.ndarray], second: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
            return {name: np.concatenate((values, second[name])) for name, values in first.items()}

        apart, m, squares = map(np.concatenate, zip(self[:3], later[:3], strict=True))
        further, errors = joined(self.further, later.further), joined(self.errors, later.errors)
        return Predicted(apart, m, squares, further, errors, sentences(self.remark, later.remark))


class Cost(NamedTuple):
    """Roughly what one solution takes."""

    seconds: float = 0.0  # of CPU time
    steps: float = 0.0  # of one sample, if the theory is sampled


class Solution(Protocol):
    """Curves as far as they are known, which other threads may read while they grow."""

    @property
    def reach(self) -> float:
        """The latest time that is known."""

    def at(self, t: np.ndarray, discrete: bool = False) -> Predicted:
        """The means at the times t, or NaN beyond the reach. `discrete` follows single updates."""


class Curves(ABC):
    """A theory's curves for one case, which are worked out early times first."""

    tau = math.nan  # the relaxation time, if it is known without solving
    end = math.inf  # after which the curves are NaN, once `extend` has found that they no longer hold
    settled_time = math.inf  # from which the means no longer change, if that is known without solving

    @property
    @abstractmethod
    def solution(self) -> Solution:
        """What is known so far."""

    def extend(self, t: float = math.inf) -> Iterator[None]:
        """Work until the `solution` reaches t, and yield every few milliseconds. A closed form needs no work."""
        yield from ()

    def relaxation_time(self) -> Generator[None, None, float]:
        """The τ with which n_A and C(r) settle as exp(−t/τ), or NaN if no one time constant describes them."""
        yield from ()
        return self.tau


class Theory(ABC):
    """One way to predict what runs do, such as the pair equation.

    A caller tells `find_theory` what it wants to know and what it can spend. That goes down the list `THEORIES`, and
    asks each theory that `gives` what is wanted:

    1. `why_not(model)`, which is `out_of_scope` for the rule and the network, and then `obstacle` for all else.
    2. `cost` and `footprint`, if the caller has a budget for them.

    The caller then builds a `Case` for each word, or just one unless the theory is solved `per_word`, and calls:

    3. `means(case, t)`, in `solve`, `plot` and sweeps, or `curves(case)` on the page, which draws them as they grow.
    4. The methods named after the single numbers that the theory `gives`, such as `exit_probability(case)`.

    A new theory sets `name`, `gives` and `deed`, and overrides `out_of_scope` and `curves`. One that can answer only
    for given times overrides `means` in place of `curves`. No caller asks which theory it has got.
    """

    name: str  # the `theory_is` of results and files
    gives: frozenset[str]  # the names of its means, as `simulate` has them, and of its single numbers
    deed: str  # what it does, to follow "The dashed lines"
    legend = "exact theory"
    caveat = ""  # a sentence to go with its lines, if it is not exact
    is_exact: ClassVar[bool] = True  # at this L
    is_sampled: ClassVar[bool] = False  # its values have statistical errors, which shrink with a case's `effort`
    is_comparison: ClassVar[bool] = False  # it is the theory of a related set-up, and predicts nothing of this one
    per_word: ClassVar[bool] = False  # it follows a word's own graph, zealots and state, a painted one too

    def why_not(self, model: Model) -> str:
        """A sentence on why it does not cover the model. Empty if it does."""
        return unknown_parameter(model) or self.out_of_scope(model) or self.obstacle(model)

    @abstractmethod
    def out_of_scope(self, model: Model) -> str:
        """A sentence on why it is no theory for this rule on this kind of network, or nothing."""

    def obstacle(self, model: Model) -> str:
        """A sentence on what keeps it from a model within its scope, such as the size or the start, or nothing."""
        return ""

    def why_too_large(self, model: Model, most_sites: int) -> str:
        """A sentence on why it is not for a caller who follows all pairs of at most so many voters, or nothing."""
        return ""

    def differs_by_word(self, model: Model) -> bool:
        """Whether each word has curves of its own."""
        return self.per_word and draws_by_word(model)

    def cost(self, model: Model, t: float, speed: float) -> Cost:
        """What it takes to reach the time t, where the busiest voter is updated at the rate `speed`."""
        return Cost()

    def footprint(self, model: Model) -> int:
        """About how many bytes one solution takes."""
        return 0

    def curves(self, case: Case) -> Curves:
        """The curves of a case, before any long work."""
        raise NotImplementedError

    def means(self, case: Case, t: np.ndarray) -> Generator[None, None, Predicted]:
        """The means at the times t, of which `FOR_EVER` gives the steady state. It yields every few milliseconds."""
        curves = self.curves(case)
        yield from curves.extend(t.max())
        return curves.solution.at(t, case.discrete)

    def landmarks(self, case: Case) -> Generator[None, None, dict[str, float]]:
        """Numbers by name, which the page shows once the curves are complete."""
        yield from ()
        return {}

    def relaxation_time(self, case: Case) -> float:
        """The time constant of the slowest mean."""
        raise NotImplementedError

    def exit_probability(self, case: Case) -> float:
        """The chance that all come to hold +1 for good."""
        raise NotImplementedError

    def mean_consensus_time(self, case: Case) -> float:
        """The mean time to a lasting consensus. Infinite unless every run comes to one."""
        raise NotImplementedError


def draws_by_word(model: Model) -> bool:
    """Whether each word draws a graph or zealots of its own."""
    return bool(model.kind.is_drawn or model.zealots_up or model.zealots_down)


def unknown_parameter(model: Model) -> str:
    """A sentence that names a parameter which no theory accounts for, or nothing."""
    for name, parameter in model.param.objects(instance=False).items():
        value, known = getattr(model, name), _KNOWN.get(name, (parameter.default,))
        if known is not None and value not in known:
            return f"The theory does not take {name} = {show(value)} into account."
    return ""


def why_not_voter_law(model: Model) -> str:
    """A sentence on why the voter model's theories do not hold under the model's rule, or nothing."""
    if model.dynamics.is_voter_law:
        return ""
    rule = model.dynamics.in_words()
    return f"Under the {rule} nobody copies one neighbour, so the voter model’s theory does not hold."

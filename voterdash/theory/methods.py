"""Which theory applies to a set-up. Every prediction asks `find_method` first, with the budget that it has."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from ..model import Model
from ..model.population import has_plain_rates, zealot_counts
from ..rates import UPDATES
from ..rules import Offer
from ..text.parsing import show
from .chain import MAX_SITES as MAX_CHAIN_SITES
from .pair_equation import MAX_DIRECTED_SITES, MAX_SITES

NO_THEORY = "none."  # how a `theory_is` begins that goes on to say why

# The values that the theory accounts for, or None for all. Any other parameter must be at its default.
_KNOWN: dict[str, tuple[str, ...] | None] = {
    "start": ("random", "block", "alternating"),
    "update": UPDATES,
    **dict.fromkeys(("name", "topology", "network", "L", "p", "nu", "up_fraction", "noise", "rule", "group", "a", "b")),
    **dict.fromkeys(("zealots_up", "zealots_down", "zealots", "opinions")),
}


class NotApplicable(ValueError):
    """No theory of the kind that was asked for covers this set-up."""


class Method(StrEnum):
    """A way to predict. Its value is what results and files call it."""

    CLOSED_FORM = "exact: closed form"  # from the network's Fourier modes
    COMPLETE_GRAPH = "exact: complete graph"  # the pair equation where it has a closed form, at any size
    CHAIN = "exact: birth and death chain"  # the complete graph, under a rule that has no pair equation
    PAIR_EQUATION = "exact: pair equation"
    SINGLE_VOTERS = "exact: single voters"  # mean opinions and influence, with no pairs
    RING_FORMULAS = "exact: annealed ring"  # ξ, the plateau and τ
    SAMPLED_WALKS = "estimate: sampled walks"
    ANNEALED = "annealed approximation"  # the ring's formulas, for a quenched ring too

    @property
    def label(self) -> str:
        """The `theory_is` of a result."""
        return Method.CLOSED_FORM.value if self is Method.COMPLETE_GRAPH else self.value

    @property
    def solves_pairs(self) -> bool:
        """Whether it solves an equation for each graph and each placing of the zealots."""
        return self in (Method.COMPLETE_GRAPH, Method.PAIR_EQUATION, Method.CHAIN)


@dataclass(frozen=True)
class Budget:
    """What a caller can use: its methods in order of preference, and how much it can spend on them."""

    methods: tuple[Method, ...]
    most_sites: int = MAX_SITES  # of the pair equation
    why_too_dear: Callable[[Method], str] = lambda _method: ""  # a further objection, such as to the CPU time

    def sites_for(self, model: Model) -> int:
        """The largest L at which the pair equation is solved for a network like this one."""
        return self.most_sites if model.kind.is_mutual else min(self.most_sites, MAX_DIRECTED_SITES)


EQUATIONS = Method.CHAIN, Method.COMPLETE_GRAPH, Method.PAIR_EQUATION
EXACT = Budget((Method.CLOSED_FORM, *EQUATIONS))
CLOSED_FORM = Budget((Method.CLOSED_FORM,))
COMPLETE_GRAPH = Budget((Method.COMPLETE_GRAPH,))
CHAIN = Budget((Method.CHAIN,))
EACH_VOTER = Budget((Method.SINGLE_VOTERS,))
RING_FORMULAS = Budget((Method.RING_FORMULAS,))
ESTIMATE = Budget((Method.SAMPLED_WALKS,))
APPROXIMATION = Budget((Method.RING_FORMULAS, Method.ANNEALED))


class Finding(NamedTuple):
    """The method that applies, or else a sentence on why the last one that was tried does not."""

    method: Method | None
    why_not: str = ""

    def require(self) -> Method:
        """The method. Raises `NotApplicable` if there is none."""
        if self.method is None:
            raise NotApplicable(self.why_not)
        return self.method


def find_method(model: Model, budget: Budget) -> Finding:
    """The first of the budget's methods that covers `model` and is affordable, or the reason that there is none."""
    if reason := _unknown_parameter(model):
        return Finding(None, reason)
    is_voter = model.dynamics.offers(Offer.PAIR_EQUATION)
    methods = [method for method in budget.methods if is_voter != (method is Method.CHAIN)]
    reason = (
        f"Under the {model.dynamics.in_words()} nobody copies one neighbour, so the voter model’s theory does not hold."
    )
    if is_voter:
        reason = "The voter rule needs no chain."
    for method in methods:
        if not (reason := _OBJECTIONS[method](model, budget) or budget.why_too_dear(method)):
            return Finding(method)
    return Finding(None, reason)


def _unknown_parameter(model: Model) -> str:
    for name, parameter in model.param.objects(instance=False).items():
        value, known = getattr(model, name), _KNOWN.get(name, (parameter.default,))
        if known is not None and value not in known:
            return f"The theory does not take {name} = {show(value)} into account."
    return ""


def _against_chain(model: Model, _budget: Budget) -> str:
    if not model.kind.is_complete:
        return (
            f"Under the {model.dynamics.in_words()} pairs have no closed equation: only the complete graph is solved."
        )
    return (
        f"The {model.dynamics.in_words()} is solved up to L = {MAX_CHAIN_SITES}." if model.L > MAX_CHAIN_SITES else ""
    )


def _against_closed_form(model: Model, _budget: Budget) -> str:
    return "This network has no closed form." if model.kind.modes is None else _why_voters_differ(model)


def _against_complete_graph(model: Model, _budget: Budget) -> str:
    return "" if model.kind.is_complete else "This network is not the complete graph."


def _against_pair_equation(model: Model, budget: Budget) -> str:
    if model.kind.is_complete:
        return budget.why_too_dear(Method.COMPLETE_GRAPH) or "The complete graph has a method of its own."
    if (most_sites := budget.sites_for(model)) < model.L:
        return f"The exact curves of this set-up follow all pairs of voters, which is done up to L = {most_sites}."
    return ""


def _against_ring_formulas(model: Model, budget: Budget) -> str:
    if reason := _against_annealing(model, budget):
        return reason
    if model.kind.is_drawn:
        return (
            "A quenched graph has no closed form. `solve` is exact for it. "
            'For the annealed approximation, give the same model with topology="annealed".'
        )
    return ""


def _against_annealing(model: Model, _budget: Budget) -> str:
    if not model.kind.has_ring_formulas:
        return f"The closed forms are those of the ring, not of a {model.topology} network. `solve` is exact for any."
    return _why_voters_differ(model)


def _against_sampled_walks(model: Model, _budget: Budget) -> str:
    if model.start != "random":
        return f"Sampled walks need a random start: too few of them would find the edges of the {model.start} start."
    return ""


def _why_voters_differ(model: Model) -> str:
    if any(zealot_counts(model)):
        return "The closed form treats all voters alike, and zealots break that."
    if model.opinions:
        return "The closed form treats all voters alike, and chosen opinions break that."
    if not has_plain_rates(model):
        return f"The closed form lets all voters copy equally often, and {model.update} update breaks that."
    if model.start != "random":
        return f"The closed form begins with uncorrelated opinions, and the {model.start} start is correlated."
    return ""


_OBJECTIONS: dict[Method, Callable[[Model, Budget], str]] = {
    Method.CLOSED_FORM: _against_closed_form,
    Method.COMPLETE_GRAPH: _against_complete_graph,
    Method.CHAIN: _against_chain,
    Method.PAIR_EQUATION: _against_pair_equation,
    Method.SINGLE_VOTERS: lambda _model, _budget: "",
    Method.RING_FORMULAS: _against_ring_formulas,
    Method.SAMPLED_WALKS: _against_sampled_walks,
    Method.ANNEALED: _against_annealing,
}

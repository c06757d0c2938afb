"""Rules that are nothing but a formula: those with a name, and any that a user types."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import ClassVar

from ..parameters.kinds import Quantity
from .classic import group_size
from .formula import parse
from .rule import Rule


def _steps(low: float, high: float, step: float) -> Sequence[float]:
    return [round(low + count * step, 10) for count in range(round((high - low) / step) + 1)]


class Nonlinear(Rule):
    name, formula = "nonlinear", "x**a"
    deed = "flips with a power of the share of its neighbours against it"
    parameters: ClassVar = {
        "a": Quantity(
            1.5,
            bounds=(0.01, 20),
            label="Exponent a",
            doc="1 is the voter rule; above it majorities weigh more.",
            stops=(*_steps(0.1, 3, 0.1), 4, 5),
            sweep="0.6 0.8 1 1.2 1.5 2",
        )
    }


class Biased(Rule):
    name, formula = "biased", "x*min(1, 1 - a*s)"
    deed = "copies a random neighbour, but is slower to give up the favoured opinion"
    parameters: ClassVar = {
        "a": Quantity(
            0.05,
            bounds=(-1, 1),
            label="Bias a",
            doc="The chance to cling to +1, or to −1 if negative.",
            stops=(-1, -0.5, -0.2, *_steps(-0.1, 0.1, 0.01), 0.2, 0.5, 1),
            sweep="0 0.005 0.01 0.02 0.05",
        )
    }


class Threshold(Rule):
    name, formula = "threshold", "x >= a"
    deed = "flips as soon as a certain share of its neighbours is against it"
    parameters: ClassVar = {
        "a": Quantity(
            0.5,
            bounds=(0, 1),
            label="Threshold a",
            doc="The share against a voter that makes it flip.",
            stops=_steps(0, 1, 0.05),
            sweep="0.2 0.3 0.4 0.5 0.6 0.7",
        )
    }


class Ising(Rule):
    name, formula, phrase = "ising", "1/(1 + exp(2*(k - 2*n + b*s)/a))", "Ising rule"
    deed = "leans to the opinion of most of its neighbours, and the less so the hotter it is"
    parameters: ClassVar = {
        "a": Quantity(
            2.0,
            bounds=(0.01, 1000),
            label="Temperature a",
            doc="The square lattice orders below 2.269.",
            stops=(*_steps(0.1, 4, 0.1), 5, 6, 8, 10, 20),
            sweep="1.8 2 2.2 2.4 2.6 3",
        ),
        "b": Quantity(
            0.0,
            bounds=(-1000, 1000),
            label="Field b",
            doc="A pull towards +1, as of so many neighbours.",
            stops=(-2, -1, *_steps(-0.5, 0.5, 0.05), 1, 2),
            sweep="-0.2 -0.1 0 0.1 0.2",
        ),
    }


class DistinctQVoter(Rule):
    name, formula = "distinct-q-voter", "comb(n, q)/max(1, comb(k, q))"
    deed = "asks a group of different neighbours, and follows them if they all agree"
    parameters: ClassVar = {"group": group_size("How many different neighbours a voter asks.")}


def free_parameter(name: str, default: float) -> Quantity:
    """`a` or `b`, where a typed formula gives it its meaning."""
    return Quantity(
        default,
        bounds=(-(10**6), 10**6),
        step=0.01,
        label=f"Parameter {name}",
        doc="A number in the rule’s formula.",
        stops=(-2, -1, -0.5, -0.2, -0.1, *_steps(0, 1, 0.05), *_steps(1.1, 3, 0.1), 4, 5, 10),
        sweep="0.2 0.4 0.6 0.8 1",
    )


@lru_cache(maxsize=256)
def typed_rule(text: str) -> type[Rule]:
    """The rule that a formula states. Raises ValueError if the text is none."""
    declared = {
        "a": ("a", free_parameter("a", 1.0)),
        "b": ("b", free_parameter("b", 0.0)),
        "q": ("group", group_size("The q of the rule’s formula.")),
    }

    class Typed(Rule):
        name = formula = text
        deed, phrase = f"flips with the chance {text}", "rule {}"
        parameters: ClassVar = dict(entry for variable, entry in declared.items() if parse(text).uses(variable))

    return Typed

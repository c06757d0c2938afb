"""Maps that are ready to run, beside the paper's figures. Which are offered depends on the present set-up."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ...analysis.measures import MEASURES
from ...model import SYMBOLS, Model, describe_values
from ...model.outcome import what_divides
from ...rules import Offer
from ...rules.classic import Majority
from ...topologies import Annealed
from .form import STRONG_NOISE, suggested_for_map

MOST_OFFERED = 4
# A larger set-up is mapped at these sizes, which takes seconds. Off the annealed ring a cell may solve for all pairs.
_MOST_SITES, _MOST_ANNEALED_SITES = 400, 1000
_REALIZATIONS = "256"


class ReadyMap(NamedTuple):
    question: str
    form: dict[str, str]
    changes: dict[str, str]  # to the present set-up
    sketch: str  # the shape of its card's picture

    @property
    def title(self) -> str:
        first, second = (SYMBOLS.get(self.form[key], self.form[key]) for key in ("vary", "second"))
        symbol = MEASURES[self.form["measure"]].symbol
        return f"{symbol[0].upper() + symbol[1:] if symbol.isascii() else symbol} over {first}, {second}"

    @property
    def method(self) -> str:
        conditions = f", with {describe_values({'L': int(self.changes['L'])})}" if "L" in self.changes else ""
        rule = f"the {self.changes['rule']} rule" if "rule" in self.changes else "the present set-up"
        return f"Maps the {MEASURES[self.form['measure']].label} for {rule}{conditions}."


def ready_maps(model: Model) -> list[ReadyMap]:
    kind = model.kind
    most_sites = _MOST_ANNEALED_SITES if isinstance(kind, Annealed) else _MOST_SITES
    smaller = {"L": str(kind.nearest_size(most_sites))} if most_sites < model.L and kind.applies("L") else {}
    maps = [
        each if each.form["vary"] == "L" else each._replace(changes=each.changes | smaller)
        for each in _candidates(model)
    ]
    return maps[:MOST_OFFERED]


def _candidates(model: Model) -> Iterator[ReadyMap]:
    kind, rule = model.kind, model.dynamics

    def ready(question: str, measure: str, first: str, second: str, sketch: str, **values: str) -> ReadyMap:
        form = {"measure": measure, "vary": first, "second": second, "realizations": _REALIZATIONS}
        for key, name in ("values", first), ("second_values", second):
            form[key] = values.get(name) or suggested_for_map(name, model)
        return ReadyMap(question, form, {}, sketch)

    shape = "p" if kind.has_domains else "L" if kind.applies("L") else "zealots_up"
    if rule.offers(Offer.PLATEAU) and kind.has_ring_formulas and not what_divides(model):
        reach = {"p": "0.05 0.07 0.1 0.15 0.2 0.3 0.5 0.7 1 1.5", "nu": "1..6"}
        yield ready("What sets the size of domains?", "xi", "p", "nu", "slope", **reach)
        shortcuts = "0.02 0.03 0.05 0.1 0.2 0.3 0.5 1 2 3 5 10"
        yield ready("Do shortcuts act like noise?", "plateau", "p", "noise", "corner", p=shortcuts)
    yield ready("How much noise can order stand?", "order", shape, "noise", "fade" if rule.is_voter_law else "edge")
    if rule.is_voter_law and model.update == "node":
        majority = ready("Where does a majority keep order?", "order", shape, "noise", "edge", noise=STRONG_NOISE)
        yield majority._replace(changes={"rule": Majority.name})
    own = [name for name in ("a", "group") if name in rule.parameters]
    for name in own[:1]:
        yield ready(f"What does {SYMBOLS.get(name, name)} do to order?", "order", name, "noise", "edge")
    if "a" in own and "b" in rule.parameters:
        yield ready("Which side leads?", "magnetization", "a", "b", "halves")
    if not rule.is_voter_law:
        yield ready("Where do neighbours disagree?", "steady", shape, "noise", "corner")
    yield ready("Who wins a tug of war?", "magnetization", "zealots_up", "zealots_down", "halves")

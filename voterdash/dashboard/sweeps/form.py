"""The form for a viewer's own sweep."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from ...analysis.costs import cpu_seconds, duration, forecast
from ...analysis.measures import MEASURES
from ...experiments import paper
from ...experiments.simulate import MAX_REALIZATIONS
from ...experiments.sweep_plan import VARIABLES, Sweep, parse_values
from ...model import PARAMETERS, SYMBOLS, Model, rebuild
from ...model.outcome import consensus_is_final, what_prevents_consensus, what_upsets
from ...rates import UPDATES
from ...rules import CLASSIC_RULES
from ...text.parsing import parse_choice, parse_number
from ...text.typed_lists import show_list
from ...topologies import RINGS
from ..options import MAX_PAGE_SITES

MOST_CPU_SECONDS = 300
MOST_VALUES = 12

_NOTHING, _CHOSEN = "nothing", "chosen"
_LONGEST_FIELD = 1000
BLANK = {
    "vary": "L",
    "values": PARAMETERS["L"].sweep,
    "topologies": _CHOSEN,
    "updates": _CHOSEN,
    "rules": _CHOSEN,
    "measure": "tau",
    "realizations": "1024",
    "independent": "0",
}


class Proposal(NamedTuple):
    experiment: paper.Experiment | None
    verdict: str  # how long it will take, or why the page does not run it


def edited(form: Mapping[str, str], name: str, text: str, model: Model) -> dict[str, str]:
    """The form with one field changed. Choosing what to vary also suggests values, and a measure that suits it."""
    changes = {parse_choice("field", name, BLANK): text}
    if len(text) > _LONGEST_FIELD:
        raise ValueError(f"A field of the form takes up to {_LONGEST_FIELD} characters.")
    if name == "vary" and text in VARIABLES:
        changes["values"] = suggested = PARAMETERS[text].sweep
        if suggested and not consensus_is_final(rebuild({text: parse_values(text, suggested)[-1]})):
            changes["measure"] = "steady"
        elif text == "up_fraction" and not what_upsets(model):
            changes["measure"] = "exit"
    elif name == "vary":
        changes |= {"values": "", "measure": "consensus" if consensus_is_final(model) else "steady"}
    return {**form, **changes}


def suited(form: Mapping[str, str], model: Model) -> Mapping[str, str]:
    """The form without what the set-up lacks: a fixed network has no L to vary, and only the voter rule a usual τ."""
    if form["vary"] in VARIABLES and not model.kind.applies(form["vary"]):
        return edited(form, "vary", _NOTHING, model)
    if form["measure"] == "tau" and (form["rules"] != _CHOSEN or not model.dynamics.is_voter_law):
        return {**form, "measure": "steady" if what_prevents_consensus(model) else "consensus"}
    return form


def propose(form: Mapping[str, str], model: Model, seed: int, cores: int) -> Proposal:
    """The sweep that the form describes, with its cost or the reason that the page does not run it.

    It needs the theory of every point, so it belongs in the background.
    """
    try:
        sweep = _read(form, model, seed)
        for point in sweep.points:
            sweep.measure.require_offered(point.model)
    except ValueError as error:
        return Proposal(None, str(error))
    seconds = cpu_seconds(sweep.points)
    largest = max(point.model.L for point in sweep.points)
    if seconds > MOST_CPU_SECONDS or len(sweep.values) > MOST_VALUES or largest > MAX_PAGE_SITES:
        return Proposal(
            None,
            f"This sweep needs {duration(seconds)} of CPU time. The page runs up to {MOST_CPU_SECONDS} s, "
            f"{MOST_VALUES} values and L = {MAX_PAGE_SITES}. This command runs it: {sweep.command()}",
        )
    symbol = SYMBOLS.get(sweep.vary, sweep.vary)
    takes = forecast(sweep.points, cores)
    return Proposal(paper.custom(sweep), f"Takes {takes}, for {show_list(symbol, sweep.values)}.")


def _read(form: Mapping[str, str], model: Model, seed: int) -> Sweep:
    vary = parse_choice("vary", form["vary"], (*VARIABLES, _NOTHING))
    vary, values = ("L", (model.L,)) if vary == _NOTHING else (vary, parse_values(vary, form["values"]))
    if len(values) > 4 * MOST_VALUES:
        raise ValueError(f"The page runs up to {MOST_VALUES} values. For more, use voterdash sweep.")
    topology = parse_choice("topologies", form["topologies"], (_CHOSEN, *RINGS, "both"))
    if topology == _CHOSEN or not model.kind.has_ring_formulas:
        topology = model.topology
    if vary == "L" and model.kind.grid:
        values = tuple(dict.fromkeys(map(model.kind.nearest_size, values)))
    return Sweep(
        model,
        vary,
        values,
        RINGS if topology == "both" else (topology,),
        parse_choice("measure", form["measure"], MEASURES),
        parse_number("realizations", form["realizations"], 1, MAX_REALIZATIONS, whole=True),
        seed,
        independent=parse_choice("independent", form["independent"], ("0", "1")) == "1",
        updates=UPDATES if parse_choice("updates", form["updates"], (_CHOSEN, "all")) == "all" else (),
        rules=CLASSIC_RULES if parse_choice("rules", form["rules"], (_CHOSEN, "all")) == "all" else (),
    )

"""The form for a viewer's own sweep. With a second parameter it is a map."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...analysis.costs import cpu_seconds, duration, forecast
from ...analysis.ensemble import Ensemble
from ...analysis.measures import MEASURES
from ...experiments import paper
from ...experiments.simulate import MAX_REALIZATIONS
from ...experiments.sweep_plan import VARIABLES, Sweep, parse_values
from ...model import PARAMETERS, RULE_PARAMETERS, SYMBOLS, Model, rebuild
from ...model.outcome import consensus_is_final, what_prevents_consensus, what_upsets
from ...rates import UPDATES
from ...rules import CLASSIC_RULES
from ...text.parsing import parse_choice, parse_number
from ...text.typed_lists import show_list
from ...topologies import RINGS
from ..options import MAX_PAGE_SITES

MOST_CPU_SECONDS = 300
MOST_VALUES = 12
MOST_MAP_VALUES = 32  # along each side
STRONG_NOISE = "0.02..0.57 step 0.05"  # for a rule that restores order

_NOTHING, _CHOSEN = "nothing", "chosen"
_LONGEST_FIELD = 1000
_SAMPLED_VALUES = 3  # along each side of a map, whose cells are planned to judge it
_CELL_SECONDS = 0.025  # to plan and evaluate one
_VALUES_OF = {"vary": "values", "second": "second_values"}
_MAP_REALIZATIONS = "256"
_FOR_MAPS = {
    "L": "50 70 100 150 200 300 500 700 1000",
    "p": "0.1 0.15 0.2 0.3 0.5 0.7 1 1.5 2 3 5 7",
    "nu": "1..6",
    "group": "2..8",
    "noise": "0.001 0.002 0.003 0.005 0.01 0.02 0.03 0.05 0.1 0.2",
    "up_fraction": "0.1..0.9 step 0.1",
    "zealots_up": "1..8",
    "zealots_down": "1..8",
}
BLANK = {
    "vary": "L",
    "values": PARAMETERS["L"].sweep,
    "second": _NOTHING,
    "second_values": "",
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


def is_map(form: Mapping[str, str]) -> bool:
    return form["second"] != _NOTHING


def edited(form: Mapping[str, str], name: str, text: str, model: Model) -> dict[str, str]:
    """The form with one field changed. Choosing what to vary also suggests values, and a measure that suits it."""
    changed = {**form, parse_choice("field", name, BLANK): text}
    if len(text) > _LONGEST_FIELD:
        raise ValueError(f"A field of the form takes up to {_LONGEST_FIELD} characters.")
    if name not in _VALUES_OF:
        return changed
    for key, values_key in _VALUES_OF.items():  # values that the viewer has typed stay
        if key == name or form[values_key] == _suggested(form, key, model):
            changed[values_key] = _suggested(changed, key, model)
    if is_map(changed) and not is_map(form):
        changed |= dict.fromkeys(("topologies", "updates", "rules"), _CHOSEN)
        changed |= {"realizations": _MAP_REALIZATIONS} if form["realizations"] == BLANK["realizations"] else {}
    if text in VARIABLES and text not in RULE_PARAMETERS:
        if not consensus_is_final(rebuild({text: parse_values(text, changed[_VALUES_OF[name]] or "0")[-1]})):
            changed["measure"] = "steady" if form["measure"] in ("tau", "consensus", "exit") else form["measure"]
        elif text == "up_fraction" and not what_upsets(model):
            changed["measure"] = "exit"
    elif (name, text) == ("vary", _NOTHING):
        changed["measure"] = "consensus" if consensus_is_final(model) else "steady"
    return changed


def suggested_for_map(name: str, model: Model) -> str:
    """Values of a parameter that suit a side of a map. For a rule's own, they are the stops of its slider."""
    if name == "noise" and not model.dynamics.is_voter_law:
        return STRONG_NOISE
    if name in _FOR_MAPS:
        return _FOR_MAPS[name]
    declared = model.dynamics.parameters.get(name, PARAMETERS[name])
    usual = parse_values(name, declared.sweep)
    stops = [stop for stop in declared.stops if min(usual) <= float(stop) <= max(usual)]
    return " ".join(stops[:: 1 + len(stops) // 14]) if len(stops) > len(usual) else declared.sweep


def suited(form: Mapping[str, str], model: Model) -> Mapping[str, str]:
    """The form without what the set-up lacks: a fixed network has no L to vary, and only the voter rule a usual τ."""
    for key in reversed(_VALUES_OF):
        is_of_another_rule = form[key] in RULE_PARAMETERS and form[key] not in model.dynamics.parameters
        if form[key] in VARIABLES and (is_of_another_rule or not model.kind.applies(form[key])):
            form = edited(form, key, _NOTHING, model)
    if form["measure"] == "tau" and (form["rules"] != _CHOSEN or not model.dynamics.is_voter_law):
        return {**form, "measure": "steady" if what_prevents_consensus(model) else "consensus"}
    return form


def propose(form: Mapping[str, str], model: Model, seed: int, cores: int) -> Proposal:
    """The sweep that the form describes, with its cost or the reason that the page does not run it.

    It needs the theory of every typical point, so it belongs in the background.
    """
    try:
        sweep = _read(form, model, seed)
        for point in (points := typical_points(sweep)):
            sweep.measure.require_offered(point.model)
            if not model.kind.shortfall:  # a set-up that has one comes from an older link or lesson
                point.model.kind.refuse_shortfall()
    except ValueError as error:
        return Proposal(None, str(error))
    seconds, most_values = estimated_seconds(sweep), MOST_MAP_VALUES if sweep.second else MOST_VALUES
    largest = max(point.model.L for point in points)
    if seconds > MOST_CPU_SECONDS or len(sweep.values) > most_values or largest > MAX_PAGE_SITES:
        return Proposal(
            None,
            f"This sweep needs {duration(seconds)} of CPU time. The page runs up to {MOST_CPU_SECONDS} s, "
            f"{most_values} values and L = {MAX_PAGE_SITES}. This command runs it: {sweep.command()}",
        )
    takes = duration(seconds / cores) if sweep.second else forecast(points, cores)
    lists = " by ".join(show_list(SYMBOLS.get(name, name), values) for name, values in sweep.varied.items())
    return Proposal(paper.custom(sweep), f"Takes {takes}, for {lists}.")


def typical_points(sweep: Sweep) -> list[Ensemble]:
    """All points of a curve. Of a map, its corners and a few between them: planning each takes a millisecond."""
    if not sweep.second:
        return sweep.points
    columns, rows = (np.linspace(0, len(each) - 1, _SAMPLED_VALUES).astype(int) for each in sweep.varied.values())
    return [sweep.point_at(index) for index in np.unique(np.add.outer(len(sweep.values) * rows, columns)).tolist()]


def estimated_seconds(sweep: Sweep) -> float:
    """The CPU time that the page needs for a sweep."""
    points = typical_points(sweep)
    overhead = _CELL_SECONDS * sweep.size if sweep.second else 0
    return cpu_seconds(points) * sweep.size / len(points) + overhead


def _suggested(form: Mapping[str, str], key: str, model: Model) -> str:
    if (name := form[key]) not in VARIABLES:
        return ""
    return (
        suggested_for_map(name, model) if is_map(form) else model.dynamics.parameters.get(name, PARAMETERS[name]).sweep
    )


def _read(form: Mapping[str, str], model: Model, seed: int) -> Sweep:
    first, second = (_varied(form, key, model) for key in _VALUES_OF)
    vary, values = first or ("L", (model.L,))
    if len(values) > 4 * MOST_VALUES and not second:
        raise ValueError(f"The page runs up to {MOST_VALUES} values. For more, use voterdash sweep.")
    topology = parse_choice("topologies", form["topologies"], (_CHOSEN, *RINGS, "both"))
    if topology == _CHOSEN or not model.kind.has_ring_formulas:
        topology = model.topology
    if second:
        _check_map(form, model, topology, len(values), len(second[1]))
    return Sweep(
        model,
        vary,
        values,
        RINGS if topology == "both" else (topology,),
        parse_choice("measure", form["measure"], MEASURES),
        parse_number("realizations", form["realizations"], 1, MAX_REALIZATIONS, whole=True),
        seed,
        second=second,
        independent=parse_choice("independent", form["independent"], ("0", "1")) == "1",
        updates=UPDATES if parse_choice("updates", form["updates"], (_CHOSEN, "all")) == "all" else (),
        rules=CLASSIC_RULES if parse_choice("rules", form["rules"], (_CHOSEN, "all")) == "all" else (),
        is_lazy=bool(second),
    )


def _varied(form: Mapping[str, str], key: str, model: Model) -> tuple[str, tuple[Any, ...]] | None:
    """The parameter that a field of the form names, with its values. Those of a map rise."""
    if (name := parse_choice(key, form[key], (*VARIABLES, _NOTHING))) == _NOTHING:
        return None
    values = parse_values(name, form[_VALUES_OF[key]])
    if name == "L" and model.kind.grid:
        values = tuple(dict.fromkeys(map(model.kind.nearest_size, values)))
    return name, tuple(sorted(values)) if is_map(form) else values


def _check_map(form: Mapping[str, str], model: Model, topology: str, columns: int, rows: int) -> None:
    if min(columns, rows) < 2:
        raise ValueError("A map needs two parameters, with at least two values of each.")
    if max(columns, rows) > MOST_MAP_VALUES:
        raise ValueError(
            f"A map on the page has up to {MOST_MAP_VALUES} × {MOST_MAP_VALUES} cells, and this one has "
            f"{columns} × {rows}. For more, use voterdash sweep."
        )
    if (topology, form["updates"], form["rules"]) != (model.topology, _CHOSEN, _CHOSEN):
        raise ValueError("A map has the set-up's own topology, rule and update scheme.")

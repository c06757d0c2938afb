"""Python's limits, labels, sentences and constants, as the data that the explorer's scripts work from."""

from __future__ import annotations

import json
from dataclasses import asdict
from functools import cache, lru_cache
from typing import Any

from ...analysis import decay
from ...analysis.histograms import MOST_BINS
from ...engine import start, stuck, update_table
from ...engine.observables import WORD
from ...experiments.storage.files import CURVE_COLUMNS, STAMP
from ...live import picture
from ...live.distances import PASSED_SAMPLES
from ...live.past.history import MOST_WALK_SAMPLES, PER_DECADE
from ...live.past.rasters import MOST_ROWS
from ...live.playback import FLAT_OUT, Speed
from ...model import CORE, PARAMETERS, Model, outcome, rebuild, recorded, replace
from ...networks import distances, layout, ring_modes, torus_modes
from ...networks.wiring import Wiring
from ...parameters.kinds import Choice, Placed, Quantity
from ...parameters.placement import FORM, OPINIONS
from ...plots import live_cases
from ...plots.live_vocabulary import FEWEST_RUNS, Axes, Layers, Says
from ...rules import RULES, Offer, rule_of
from ...rules.formula import parse
from ...rules.kernels import far, program
from ...streams import Keys
from ...text.parsing import describe_range, refusal, show
from ...theory.annealing import ANNEALED
from ...theory.choice import find_theory
from ...theory.closed_form import why_voters_differ
from ...theory.theory import Theory, why_not_voter_law
from ...topologies import KINDS, Annealed, Complete, Lattice
from .. import assets
from ..address import MOST_PLACED, plain_key
from ..networks.known import sample
from ..options import LATEST_MOMENT, OPTIONS, STROKE_KEYS, Switch, Versus
from ..views.pictures.graph import BRUSH_SHARE
from .cargo import Cargo, declare_kind, is_generated
from .coverage import COVERED_OPTIONS, COVERED_PARAMETERS, LEFT_OUT, MOST_SITES, TABS

_ELSEWHERE = " For that, use the served page: voterdash serve."
_LACKING = {
    "left_out": "The explorer has no {}.",
    "no_such_network": "This explorer has only the networks that it lists, and cannot change a fixed graph.",
    "no_such_update": "The explorer has no {} update on this network under the {}.",
}
_SENTENCES = {
    "refusal": str(refusal("{}", "{}", "{}")),
    "room_for_neighbours": "at least {} when nu = {} (2·nu + 2)",
    "room_for_shortcuts": "a number from 0 to {} when L = {}",
    "room_for_zealots": "a whole number from 0 to {}: there cannot be more zealots than sites",
    "no_such_voter": "In {}, there is no voter {}: they are numbered from 0 to {}.",
    "no_weights": "The {} counts neighbours, and this network has weights.",
    "no_chance": "With these values the formula “{}” gives no chance from 0 to 1.",
    "no_second_run": "This link does not say how its second run differs.",
    "unreadable_strokes": "The brush strokes in this link cannot be read, so nothing is painted.",
    "too_long": "A link cannot hold so many brush strokes. The run goes on with them.",
    "cleared": "That has cleared {}.",
    "fixed_graph": "The graph stays that of seed {}.",
    "painted_run": "This run was painted.",
    "framed_download": "If nothing was saved, the site around this page blocks downloads. Open it in a tab of its own.",
    "no_webassembly": "the site's content policy or this browser forbids WebAssembly",
    "no_styles": "the site's content policy forbids its inline styles",
    "restless_rule": outcome.RESTLESS_RULE,
    "restless_zealots": outcome.RESTLESS_ZEALOTS,
    "sampled_pairs": Lattice(10**4, 0, 1).correlation_remark,
}
_SIZES = {
    "far_counts": far.MOST_FAR + 1,
    "digits": start.DIGITS,
    "first_parameter": program.VARIABLES.index("a"),
    "table_row": update_table.ROW,
    "links_per_slice": stuck.LINKS_PER_SLICE,
    "tolerated_weight": stuck.TOLERATED_WEIGHT,
    "most_unsampled": distances.MOST_UNSAMPLED,
    "sample": distances.SAMPLE,
    "small_ring": ring_modes.SMALL_RING,
    "torus_work_rows": torus_modes.WORK_ROWS,
    "distances": decay.MOST_DISTANCES,
    "most_bend": decay.MOST_BEND,
    "shortest_ring": decay.SHORTEST_RING,
    "fewest_runs": FEWEST_RUNS,
    "passed_samples": PASSED_SAMPLES,
    "per_decade": PER_DECADE,
    "walk_samples": MOST_WALK_SAMPLES,
    "rows": MOST_ROWS,
    "bins": MOST_BINS,
    "widest_lattice": picture.WIDEST_LATTICE,
    "most_nodes": layout.MOST_NODES,
    "part": layout.PART,
    "most_in_a_circle": layout.MOST_IN_A_CIRCLE,
    "brush_share": BRUSH_SHARE,
    "most_placed": MOST_PLACED,
}


def declarations(cargo: Cargo, is_in_lecture: bool) -> dict[str, Any]:
    """The `Declared` of `static/js/explorer/setup.js`. In a lecture it names no command."""
    known, elsewhere = PARAMETERS | OPTIONS, "" if is_in_lecture else _ELSEWHERE
    fields = {name: _field(known[name]) for name in (*COVERED_PARAMETERS, *COVERED_OPTIONS)}
    fields["L"]["allowed"] += f". The explorer has no larger network.{elsewhere}".removesuffix(".")
    later: dict[str, Any] = {"t": _numbers("number", 0, LATEST_MOMENT) | {"default": "0"}}
    return {
        "fields": {"network": {}} | fields | later | {key: {} for key in STROKE_KEYS},
        "parameters": COVERED_PARAMETERS,
        "left_out": {name: {"usual": _text(OPTIONS[name].default), "words": words} for name, words in LEFT_OUT.items()},
        "kinds": {name: _kind(name) for name in generated_topologies()},
        "networks": cargo.networks,
        "rules": {name: _rule(name) for name in (*RULES, *cargo.formulas)},
        "objections": _objections(),
        "streams": Keys._fields,
        "work_arrays": json.loads(assets.read("engine.json"))["work_arrays"],
        "sizes": _SIZES,
        "says": _members(Says) | picture.NOTES | _SENTENCES | {key: text + elsewhere for key, text in _LACKING.items()},
        "cases": {name: cases for name, cases in _members(live_cases).items() if isinstance(cases, tuple)},
        "layers": _members(Layers),
        "axes": {name: asdict(axis) for name, axis in _members(Axes).items()},
        "csv": _csv(),
    }


def generated_topologies() -> list[str]:
    return [name for name, kind in KINDS.items() if not kind.is_given and is_generated(_large(name))]


@cache
def _large(topology: str) -> Model:
    return rebuild({"topology": topology, "L": KINDS[topology].nearest_size(MOST_SITES)})


def _kind(topology: str) -> dict[str, Any]:
    kind = _large(topology).kind
    remark = {"correlation_remark": "" if kind.samples_pairs else kind.correlation_remark}
    return declare_kind(kind) | remark | {"is_annealed": topology == Annealed.name, "dimensions": len(kind.grid)}


def _field(parameter: Any) -> dict[str, Any]:
    """How to read a parameter or an option, and how to name its value."""
    name = parameter.name
    field: dict[str, Any] = {"default": _text(parameter.default), "is_core": name in CORE, "phrase": f"{name} {{}}"}
    if isinstance(parameter, Placed):
        return field | {"kind": "voters", "opinions": OPINIONS, "allowed": FORM}
    if isinstance(parameter, Versus):
        return field
    if isinstance(parameter, Switch):
        words = {"": True, "1": True, "true": True, "0": False, "false": False}
        return field | {"kind": "word", "words": words, "allowed": "1 or 0"}
    if isinstance(parameter, Choice):
        # Another tab of the served page shows the same run.
        chosen = {plain_key(each): each if name != "tab" or each in TABS else TABS[0] for each in parameter.objects}
        return field | {
            "kind": "word",
            "phrase": parameter.phrase,
            "words": chosen,
            "allowed": " or ".join(parameter.objects),
        }
    if isinstance(parameter, Speed):
        field |= _numbers("number", *parameter.limits)
        speeds = {"auto": "auto"} | dict.fromkeys(map(plain_key, FLAT_OUT), "max")
        return field | {"words": speeds, "allowed": f"{field['allowed']}, auto or max"}
    assert isinstance(parameter, Quantity), f"The explorer cannot read {name}."
    low, high = parameter.limits
    if name == "seed":
        return field | _numbers("seed", low, high)
    field |= _numbers("count" if parameter.whole else "number", low, min(high, MOST_SITES) if parameter.whole else high)
    return field | {"phrase": f"{parameter.symbol or name} = {{}}"}


def _numbers(kind: str, low: float, high: float) -> dict[str, str]:
    """The limits are text, as JSON's numbers lose a seed's last digits."""
    return {"kind": kind, "low": show(low), "high": show(high), "allowed": describe_range(low, high, kind != "number")}


@lru_cache(maxsize=64)
def _rule(name: str) -> dict[str, Any]:
    rule, weighted = rule_of(name), rebuild({"network": sample(weights=True)})
    on = {"ring": Model().kind, "graph": weighted.kind, "complete": Complete(10, 0, 1)}
    steps, numbers, _ = parse(rule.formula).program(0, 0, 1)
    takes_weights = Offer.WEIGHTS in rule.kernel_offers
    if takes_weights:
        inputs = list(rule(weighted.kind, 0, 0, 1).kernel_inputs(Wiring(weighted.L, 0, 0, weighted.network), 0))
    else:
        inputs = ["chances", "far_counts"]
    slider = {
        each: {"label": own.label, "help": own.doc, "stops": " ".join(own.stops)}
        for each, own in rule.parameters.items()
    }
    brought = replace(Model(rule="x*(a > b)", a=2), rule=name) if name in RULES else None
    return {
        "is_named": name in RULES,
        "formula": rule.formula,
        "in_words": rule.in_words(),
        "deed": Says.deed.format(rule.deed),
        "help": f"A voter {rule.deed}.",
        "steps": steps.tolist(),
        "numbers": numbers.tolist(),
        "parameters": {each: _field(own) | slider[each] for each, own in rule.parameters.items()},
        "brings": {"a": brought.a, "b": brought.b} if brought else {},
        "kernels": {where: kernel_name(rule(kind, 0, 0, 1).kernel) for where, kind in on.items()},
        "inputs": inputs,
        "takes_weights": takes_weights,
        "takes_updates": Offer.UPDATE_SCHEMES in rule.kernel_offers,
        "sticks_with_weights": takes_weights and rule(weighted.kind, 0, 0, 2).can_stick(has_zealots=False),
    }


def kernel_name(kernel: Any) -> str:
    """The name under which a rule's update loop is compiled, such as `voter_advance`."""
    return f"{kernel.__module__.rpartition('.')[2]}_{kernel.__name__}"


def _closed_form() -> Theory:
    """The one theory that the explorer has."""
    return find_theory(Model()).require()


def _objections() -> dict[str, str]:
    """Why the closed form does not hold: for these voters, for a start by its name, on a network, or under a rule."""
    other_rule = Model(rule="majority")
    return {
        "zealots": why_voters_differ(Model(zealots_up=1)),
        "opinions": why_voters_differ(Model(opinions="0:1")),
        **{start: why_voters_differ(Model(start=start)) for start in PARAMETERS["start"].objects},
        "network": _closed_form().out_of_scope(rebuild({"network": sample(weights=False)})),
        "rule": why_not_voter_law(other_rule).replace(other_rule.dynamics.in_words(), "{}"),
    }


def _csv() -> dict[str, Any]:
    setup = {name: show(value) for name, value in recorded(Model()).items()} | {"network": "", "seed": ""}
    return {
        "columns": [
            "quantity",
            *CURVE_COLUMNS,
            *setup,
            "realizations",
            "theory_is",
            "note",
            "displayed_run",
            "x",
            *STAMP,
        ],
        "constants": {"realizations": WORD} | STAMP,
        "exact": _closed_form().name,
        "approximation": ANNEALED,
    }


def _text(value: Any) -> str:
    return show(int(value) if isinstance(value, bool) else value)


def _members(namespace: object) -> dict[str, Any]:
    return {name: value for name, value in vars(namespace).items() if not name.startswith("_")}

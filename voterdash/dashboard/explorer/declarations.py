"""Python's limits, labels, sentences and constants, as the data that the explorer's scripts work from."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from ...analysis import profile
from ...engine.observables import WORD
from ...experiments.storage.files import CURVE_COLUMNS, STAMP
from ...live.past.history import PER_DECADE
from ...live.past.rasters import MOST_ROWS
from ...live.playback import FLAT_OUT, Speed
from ...model import CORE, PARAMETERS, Model, recorded, replace
from ...networks.ring_modes import SMALL_RING, dispersion
from ...parameters.kinds import Choice, Placed, Quantity
from ...parameters.placement import FORM, OPINIONS
from ...plots.live_vocabulary import FEWEST_RUNS, Axes, Layers, Says
from ...rules import CLASSIC_RULES
from ...streams import Keys, keys_for
from ...text.parsing import describe_range, refusal, show
from ...theory.annealed import why_no_counterpart
from ...theory.annealing import ANNEALED
from ...theory.choice import find_theory
from ...theory.laplace import CONTOUR, WEIGHTS
from ...topologies import RINGS, Quenched
from .. import assets
from ..address import plain_key
from ..options import LATEST_MOMENT, OPTIONS, TABS, Switch
from .coverage import COVERED_OPTIONS, COVERED_PARAMETERS, DECLINED_OPTIONS, DECLINED_SETUP, MOST_SITES

_SERVED = "the served page, voterdash serve"
_OWN_SENTENCES = {
    "refusal": str(refusal("{}", "{}", "{}")),
    "room_for_neighbours": "at least {} when nu = {} (2·nu + 2)",
    "room_for_shortcuts": "a number from 0 to {} when L = {}",
    "room_for_zealots": "a whole number from 0 to {}: there cannot be more zealots than sites",
    "no_such_voter": "In {}, there is no voter {}: they are numbered from 0 to {}.",
    "both_opinions": "In {}, voter {} is given both opinions.",
    "another_run": f"This is another run than the address means, as the explorer has no {{}}. Use {_SERVED}.",
    "left_out": f"The explorer leaves out {{}}. For that, use {_SERVED}.",
    "framed_download": "If nothing was saved, the site around this page blocks downloads. Open it in a tab of its own.",
    "no_webassembly": "the site's content policy or this browser forbids WebAssembly",
    "no_styles": "the site's content policy forbids its inline styles",
}


def declarations() -> dict[str, Any]:
    """The `Declared` of `static/js/explorer/setup.js`."""
    known = PARAMETERS | OPTIONS
    fields = {name: _field(known[name]) for name in (*COVERED_PARAMETERS, *COVERED_OPTIONS)}
    return {
        "fields": fields | {"t": _numbers("number", 0, LATEST_MOMENT) | {"default": "0"}},
        "parameters": COVERED_PARAMETERS,
        "declined": {
            name: {"allowed": ["", *_harmless_values(name)], "ends_setup": ends_setup}
            for names, ends_setup in ((DECLINED_SETUP, True), (DECLINED_OPTIONS, False))
            for name in names
        },
        "rules": {name: _rule(name) for name in CLASSIC_RULES},
        "objections": _objections(),
        "streams": Keys._fields,
        "sizes": json.loads(assets.read("engine.json"))["sizes"] | {"per_decade": PER_DECADE, "rows": MOST_ROWS},
        "closed_form": {
            "dispersions": [dispersion(nu)[0].coef.tolist() for nu in _all_values("nu")],
            "contour": np.column_stack((CONTOUR.real, CONTOUR.imag, WEIGHTS.real, WEIGHTS.imag)).tolist(),
            "small_ring": SMALL_RING,
        },
        "fit": {
            "near_points": profile.NEAR_POINTS,
            "far_points": profile.FAR_POINTS,
            "floor": profile.FIT_FLOOR,
            "fewest": profile.FEWEST_FITTED,
            "most_bend": profile.MOST_BEND,
            "shortest_ring": profile.SHORTEST_RING,
            "fewest_runs": FEWEST_RUNS,
        },
        "says": _members(Says) | _OWN_SENTENCES | {"coarsening": Model().kind.early_phase},
        "layers": _members(Layers),
        "axes": {name: asdict(axis) for name, axis in _members(Axes).items()},
        "csv": _csv(),
    }


def _harmless_values(name: str) -> Sequence[str]:
    """The values of a declined key that need no word to the viewer. Another tab shows the same run."""
    if name == "tab":
        return TABS
    return [_text(parameter.default)] if (parameter := (PARAMETERS | OPTIONS).get(name)) else []


def _field(parameter: Any) -> dict[str, Any]:
    """How to read a parameter or an option, and how to name its value."""
    name = parameter.name
    field: dict[str, Any] = {"default": _text(parameter.default), "is_core": name in CORE, "phrase": f"{name} {{}}"}
    if isinstance(parameter, Placed):
        return field | {"kind": "voters", "opinions": OPINIONS, "allowed": FORM}
    if isinstance(parameter, Switch):
        words = {"": True, "1": True, "true": True, "0": False, "false": False}
        return field | {"kind": "word", "words": words, "allowed": "1 or 0"}
    if isinstance(parameter, Choice):
        choices = _choices(parameter)
        allowed = " or ".join(choices) + (f". Other networks need {_SERVED}" if name == "topology" else "")
        field |= {"kind": "word", "phrase": parameter.phrase}
        return field | {"words": {plain_key(choice): choice for choice in choices}, "allowed": allowed}
    if isinstance(parameter, Speed):
        field |= _numbers("number", *parameter.limits)
        speeds = {"auto": "auto"} | dict.fromkeys(map(plain_key, FLAT_OUT), "max")
        return field | {"words": speeds, "allowed": f"{field['allowed']}, auto or max"}
    assert isinstance(parameter, Quantity), f"The explorer cannot read {name}."
    low, high = parameter.limits
    if name == "seed":
        return field | _numbers("seed", low, high)
    field |= _numbers("count" if parameter.whole else "number", low, min(high, MOST_SITES))
    larger = f". Larger rings need {_SERVED}" if name == "L" else ""
    return field | {"phrase": f"{parameter.symbol or name} = {{}}", "allowed": field["allowed"] + larger}


def _numbers(kind: str, low: float, high: float) -> dict[str, str]:
    """The limits are text, as JSON's numbers lose a seed's last digits."""
    return {"kind": kind, "low": show(low), "high": show(high), "allowed": describe_range(low, high, kind != "number")}


def _choices(parameter: Choice) -> Sequence[str]:
    return {"topology": RINGS, "rule": CLASSIC_RULES}.get(str(parameter.name), parameter.objects)


def _rule(name: str) -> dict[str, Any]:
    usual = Model(rule=name).dynamics
    by_group = [replace(Model(), rule=name, group=group).dynamics for group in _all_values("group")]
    on_plain_ring = [replace(Model(), rule=name, p=0, nu=nu).dynamics for nu in _all_values("nu")]
    wiring = usual.kind.wire(keys_for(0, 0))
    return {
        "deed": Says.deed.format(usual.deed),
        "takes_group": "group" in usual.parameters,
        "hears_all": "far_counts" in usual.kernel_inputs(wiring, noise=0),
        "can_stick": Model(rule=name, topology=Quenched.name).dynamics.can_stick(has_zealots=False),
        "has_voter_times": [each.is_voter_law for each in by_group],
        "is_voter_on_plain_ring": [each.is_voter_law for each in on_plain_ring],
        "slowness": [each.slowness for each in by_group],
    }


def _objections() -> dict[str, str]:
    """Why the closed form fails where one parameter is not at its default, under `name` or `name=value`."""
    examples: dict[str, dict[str, Any]] = {}
    for name in COVERED_PARAMETERS:
        if isinstance(parameter := PARAMETERS[name], Choice):
            examples |= {f"{name}={each}": {name: each} for each in _choices(parameter) if name != "topology"}
        else:
            examples[name] = {name: "0:1" if isinstance(parameter, Placed) else parameter.default or 1}
    reasons = {key: why_no_counterpart(replace(Model(), **each)) for key, each in examples.items()}
    return {key: reason for key, reason in reasons.items() if reason}


def _csv() -> dict[str, Any]:
    setup = {name: show(value) for name, value in recorded(Model()).items()} | {"seed": "", "realizations": WORD}
    return {
        "columns": ["quantity", *CURVE_COLUMNS, *setup, "theory_is", "note", "displayed_run", *STAMP],
        "constants": setup | STAMP,
        "exact": find_theory(Model()).require().name,
        "approximation": ANNEALED,
    }


def _all_values(name: str) -> range:
    low, high = PARAMETERS[name].limits
    return range(low, high + 1)


def _text(value: Any) -> str:
    return show(int(value) if isinstance(value, bool) else value)


def _members(namespace: type) -> dict[str, Any]:
    return {name: value for name, value in vars(namespace).items() if not name.startswith("_")}

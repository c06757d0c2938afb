"""Which set-ups the explorer covers. Every key of an address is either covered or left out here."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

from ...engine.strokes import write_strokes
from ...model import PARAMETERS, PLACEMENTS, Model, describe_values
from .. import address
from ..options import OPTIONS, STROKE_KEYS, Options, setups_of
from .cargo import is_generated, why_too_large

MOST_SITES = 10**5
COVERED_PARAMETERS = (
    *("L", "p", "nu", "topology", "rule", "group", "a", "b", "start", "up_fraction", "noise"),
    *("zealots_up", "zealots_down", "zealots", "opinions", "update"),
)
COVERED_OPTIONS = ("seed", "speed", "raw", "run", "versus", "tab", "brush", "theme", "projector", "embed", "theory")
LEFT_OUT = {
    "whole_run": "raster of the whole run",
    "color": "colours by origin or mean",
    "size": "sizes by influence",
    "trace": "lineages",
}
TABS = ("live", "magnetization", "compare")
COVERED_CHARTS = ("activity", "correlation", "fan", "histogram", "undecided")


def why_declined(model: Model, versus: str = "") -> str:
    """A sentence on why the explorer cannot repeat this set-up, or the second run beside it. Empty if it can."""
    return next(filter(None, (_why_declined(each) for each, _ in setups_of(model, 0, versus))), "")


def _why_declined(model: Model) -> str:
    for name, parameter in PARAMETERS.items():
        if name not in COVERED_PARAMETERS and (value := getattr(model, name)) != parameter.default:
            return f"The explorer has no {describe_values({name: value})}."
    if not is_generated(model):
        return why_too_large(model)
    if model.update != PARAMETERS["update"].default and not model.kind.is_regular:
        return f"The explorer has no {describe_values({'update': model.update})} on a quenched ring."
    return f"The explorer goes up to L = {MOST_SITES}." if model.L > MOST_SITES else ""


def explorer_query(model: Model, options: Mapping[str, Any], is_link: bool = True) -> str:
    """The query that opens a covered set-up in the explorer, with its strokes and those of the options that it has.

    A link has room for only so many chosen voters and strokes. The query inside a file has them all.
    """
    kept = {name: value for name, value in options.items() if name in COVERED_OPTIONS}
    if kept.get("tab", TABS[0]) not in TABS:
        kept["tab"] = "compare" if kept.get("versus") else OPTIONS["tab"].default
    strokes = {key: options[key] for key in STROKE_KEYS if options.get(key)}
    query = dict(parse_qsl(address.write(model, Options(**kept), strokes)[1:]))
    if not is_link:
        query |= {name: text for name in PLACEMENTS if (text := getattr(model, name).text)}
        runs = zip(STROKE_KEYS, setups_of(model, 0, kept.get("versus", "")), strict=False)
        query |= {key: write_strokes(strokes[key], each.L) for key, (each, _) in runs if key in strokes}
    return urlencode({key: text for key, text in query.items() if key != "seed" or key in kept}, safe=":,@/")

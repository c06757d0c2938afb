"""Which set-ups the explorer covers. Every key of an address is either covered or declined here."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from ...model import PARAMETERS, Model, describe_values, essentials
from ...rules import CLASSIC_RULES
from ...text.parsing import show
from ...topologies import RINGS

MOST_SITES = 10**5
COVERED_PARAMETERS = (
    *("L", "p", "nu", "topology", "rule", "group", "start", "up_fraction", "noise"),
    *("zealots_up", "zealots_down", "zealots", "opinions"),
)
COVERED_OPTIONS = ("seed", "speed", "raw", "run", "theme", "projector", "embed", "theory")
DECLINED_SETUP = ("a", "b", "update", "network", "strokes")  # without these it would be another run
DECLINED_OPTIONS = ("whole_run", "color", "size", "trace", "versus", "rival_strokes", "tab", "brush")


def why_declined(model: Model, is_painted: bool = False) -> str:
    """A sentence on why the explorer cannot repeat this set-up. Empty if it can."""
    if model.topology not in RINGS:
        return "The explorer has only the two rings."
    if model.rule not in CLASSIC_RULES:
        return f"The explorer has no {model.dynamics.in_words()}."
    if model.L > MOST_SITES:
        return f"The explorer goes up to L = {MOST_SITES}."
    for name, parameter in PARAMETERS.items():
        if name not in COVERED_PARAMETERS and (value := getattr(model, name)) != parameter.default:
            return f"The explorer has no {describe_values({name: value})}."
    return "The explorer has no brush." if is_painted else ""


def explorer_query(model: Model, options: Mapping[str, Any]) -> str:
    """The query that opens a covered set-up in the explorer, with those of the options that it has."""
    kept = {name: int(value) if isinstance(value, bool) else value for name, value in options.items()}
    values = essentials(model) | {name: kept[name] for name in COVERED_OPTIONS if name in kept}
    return urlencode({name: show(value) for name, value in values.items()}, safe=":,")

"""When two stored set-ups are the same: they are compared by what their numbers depend on, in any format."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..analysis.measures import MEASURES
from ..migrations import OLDER_READING, UNNAMED, chosen_voters, defaults_of, holds_sites
from ..model import PARAMETERS, PLACEMENTS, Model, unused_parameters
from ..parameters.placement import Placement
from ..text.parsing import as_typed, show
from ..topologies import KINDS

GRAPHS = "graphs"  # the key of the digests of a generator's graphs
SITES = {name: f"{name}_sites" for name in PLACEMENTS}


def chosen_sites(model: Model) -> dict[str, str]:
    """The sites that the names of the chosen voters stand for. Another file with the same links may differ in these."""
    chosen = [name for name in PLACEMENTS if model.kind.names and getattr(model, name)]
    return {SITES[name]: _sites(getattr(model, name), model) for name in chosen}


def flatten(setup: Mapping[str, Any]) -> dict[str, Any]:
    """A set-up with the model's parameters among its other keys."""
    return {name: value for name, value in setup.items() if name != "model"} | setup["model"]


def upgraded(setup: Mapping[str, Any], stored_format: int, model: Model) -> dict[str, Any]:
    """A flat set-up in the present format. Older ones did not hold their voters' sites: `model` supplies the names."""
    missing = {name: value for name, value in defaults_of(stored_format).items() if name not in OLDER_READING}
    setup = missing | dict(setup)
    if not holds_sites(stored_format) and model.kind.names and setup.get("network") == model.network.digest:
        for name in PLACEMENTS:
            try:
                setup[SITES[name]] = _sites(chosen_voters(Placement.of(setup[name]), stored_format, model), model)
            except ValueError:  # its voters have other names now
                setup[SITES[name]] = "unknown"
    return setup


def identity(setup: Mapping[str, Any]) -> dict[str, Any]:
    """All of a flat set-up that makes a difference: chosen voters by their sites, and no value that is not used."""
    kept = {name: as_typed(value) for name, value in setup.items()}
    for name, key in SITES.items():
        if key in kept:
            kept[name] = kept.pop(key)
    topologies = kept.get("topologies") or [kept["topology"]]
    rules = [rule for rule in kept.get("rules") or [kept.get("rule", UNNAMED["rule"])] if _is_rule(rule)]
    setups = (kept | {"topology": each, "rule": rule} for each in topologies for rule in rules if each in KINDS)
    unused = list(map(unused_parameters, setups))
    kept |= {name: UNNAMED[name] for name in UNNAMED if unused and all(name in each for each in unused)}
    if measure := MEASURES.get(kept.get("measure", "")):
        kept["measure"] = measure.saved_as or kept["measure"]
        kept["threshold"] = kept.get("threshold") if measure.takes_threshold else None
    return {name: value for name, value in kept.items() if show(value) != show(_unnamed(name))}


def digest(setup: Mapping[str, Any]) -> str:
    """A short name for the identity of a flat set-up."""
    texts = {name: show(value) for name, value in identity(setup).items()}
    return hashlib.sha256(json.dumps(texts, sort_keys=True).encode()).hexdigest()[:16]


def differences(stored: Mapping[str, Any], ours: Mapping[str, Any]) -> dict[str, str]:
    """How two flat set-ups differ, in words. A list may grow, as the results then keep every point that they had."""
    if stored["vary"] != ours["vary"]:
        return {"vary": f"vary was {stored['vary']}, now {ours['vary']}"}
    changes, old, new = {}, identity(stored), identity(ours)
    if ("p" in stored) != ("p" in ours) and stored.get("second") == ours.get("second"):
        changes["p"] = f"p was {show(stored.get('p', 'not given'))}, now {show(ours.get('p', 'not given'))}"
    for name in new | old:
        was, now = (setup.get(name, _unnamed(name)) for setup in (old, new))
        if isinstance(was, list) and isinstance(now, list):
            if dropped := [show(item) for item in was if item not in now]:
                changes[name] = f"{name} had {' '.join(dropped)}, now left out"
        elif was != now and name in SITES and SITES[name] in ours:
            changes[name] = f"{name} were at the sites {was or 'nobody'}, now at {now}"
        elif was != now:
            changes.setdefault(name, f"{name} was {show(was)}, now {show(now)}")
    if changes.pop(GRAPHS, None) and not changes:  # any other change is the cause of other graphs
        changes[GRAPHS] = "the generator gave other graphs"
    return changes


def _sites(placement: Placement, model: Model) -> str:
    sites, opinions = placement.locate(model.L, model.kind.names)
    return Placement(np.column_stack((sites, sites, opinions))).text


def _is_rule(text: Any) -> bool:
    try:
        return bool(PARAMETERS["rule"].check(text))
    except ValueError:
        return False


def _unnamed(name: str) -> Any:
    """The value of a key that a set-up's identity lacks. For a parameter newer than the table, that is its default."""
    return UNNAMED.get(name, PARAMETERS[name].default if name in PARAMETERS else None)

"""What other code does with a model and its seed: record, describe, change and check them."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np

from ..parameters.placement import Placement
from ..text.parsing import check_number, parse_number
from ..topologies import KINDS
from .model import PARAMETERS, Model, rebuild, settings, with_new_rule

MAX_SEED = 2**64 - 1


def recorded(model: Model) -> dict[str, Any]:
    """The settings as files hold them, where a digest stands for a custom network, and text for chosen voters."""
    values = {name: value.text if isinstance(value, Placement) else value for name, value in settings(model).items()}
    return values | ({"network": model.network.digest} if model.kind.is_given else {})


def describe_values(values: Mapping[str, Any], p: float = 0) -> str:
    """Parameters' values in words, such as `L = 800, ν = 2, annealed`. `p` is for the label of a lattice."""
    words = {name: PARAMETERS[name].describe(value) for name, value in values.items()}
    if "topology" in values:
        words["topology"] = KINDS[values["topology"]].label(values.get("p", p))
    return ", ".join(words.values())


def replace(model: Model, **changes: Any) -> Model:
    """A copy with some changes. Parameters that its topology has no use for are kept, for another that has."""
    values = settings(model)
    if not model._p_is_given and model.p == model.kind.usual_p:
        del values["p"]
    return rebuild(values | with_new_rule(changes, model.rule))


def check_model(model: Any) -> None:
    if not isinstance(model, Model):
        raise TypeError(f"model must be a voterdash.Model, not {type(model).__name__}.")


def check_seed(seed: Any) -> int:
    """The seed as an int; a fresh, short one in place of None. A result holds a large one as text."""
    if isinstance(seed, str) and seed.isdecimal():
        return parse_number("seed", seed, 0, MAX_SEED, whole=True)
    if seed is None:
        return int(np.random.default_rng().integers(1, 10**6))
    return check_number("seed", int(seed) if isinstance(seed, Integral) else seed, 0, MAX_SEED, whole=True)

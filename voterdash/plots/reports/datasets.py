"""What the charts of all results read from their datasets, which a user may have changed since."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray

from ...analysis.provenance import is_changed
from ...model import PARAMETERS
from ...text.wording import sentences
from ...topologies import KINDS, SHAPING


def label_of(data: xarray.Dataset, name: str, usual: str) -> str:
    """The `usual` label of a variable, unless its values are no longer those that were computed."""
    return f"{name} (changed)" if is_changed(data, name) else usual


def without_what_is_outdated(
    data: xarray.Dataset, name: str, companions: Sequence[str]
) -> tuple[xarray.Dataset, list[str]]:
    """The data with NaN for those `companions` that were not changed together with `name`, and a line that says so."""
    if not is_changed(data, name):
        return data, []
    outdated = [each for each in companions if each in data and not is_changed(data, each)]
    missed = " and ".join(each for each in outdated if (data[each] > 0).any())
    lines = [f"Left out, as not changed together with {name}: {missed}."] if missed else []
    return data.assign({each: data[each] * np.nan for each in outdated}), lines


def topologies_of(result: xarray.Dataset | xarray.DataArray) -> list[str]:
    return np.ravel(result.coords.get("topology", result.attrs.get("topology"))).tolist()


def network_note(setup: Mapping[Any, Any]) -> str:
    """A stored set-up's `network_is`, with any caution about its network that was not known when it was stored."""
    stored, kind = setup.get("network_is", ""), KINDS[setup["topology"]]
    shape = (np.asarray(setup.get(name, PARAMETERS[name].default)).item() for name in SHAPING)
    caution = "" if kind.is_given else kind(*shape).caution
    return stored if caution in stored else sentences(caution, stored)

"""One finished point of a sweep as a file, which names the set-up that it belongs to."""

from __future__ import annotations

import dataclasses
import io
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...analysis.ensemble import Ensemble, Tally
from ...migrations import FORMAT, upgraded_grid
from ...model import Model
from ..identity import digest, flatten, upgraded

_GRID = ("updates", "distances", "averaged")


def file_name(setup: Mapping[str, Any]) -> str:
    """The name of the point with this set-up."""
    return f"point-{digest(flatten(setup))}.npz"


def present_name(path: Path, model: Model) -> str | None:
    """The name that a stored point has in the present format. None if it is damaged, or does not name its set-up."""
    try:
        with np.load(path) as saved:
            return _name_of(saved, model)
    except Exception:  # as in `read`
        return None


def encode(tally: Tally, setup: Mapping[str, Any]) -> bytes:
    arrays: dict[str, Any] = {name: getattr(tally.ensemble, name) for name in _GRID} | tally.groups
    content = io.BytesIO()
    np.savez_compressed(content, format=FORMAT, setup=json.dumps(setup), sums=list(tally.groups), **arrays)
    return content.getvalue()


def read(path: Path, planned: Ensemble, setup: Mapping[str, Any] | None) -> Tally | None:
    """The tally in a point's file.

    None if it is damaged or not of `setup`. A point of format 1 names no set-up, and is read with None.
    """
    content = path.read_bytes()
    try:
        with np.load(io.BytesIO(content)) as saved:
            arrays = dict(saved)
        if (stored_format := int(arrays["format"])) <= FORMAT:
            return _tally(arrays, planned, setup)
    except Exception:  # zipfile, zlib and NumPy have a dozen errors between them for damaged bytes
        return None
    raise ValueError(
        f"{path} is in format {stored_format}, from a newer voterdash. Choose another --out, or add --overwrite."
    )


def _name_of(arrays: Mapping[str, np.ndarray], model: Model) -> str:
    setup = upgraded(flatten(json.loads(arrays["setup"].item())), int(arrays["format"]), model)
    return f"point-{digest(setup)}.npz"


def _tally(arrays: dict[str, np.ndarray], planned: Ensemble, setup: Mapping[str, Any] | None) -> Tally | None:
    # The saved grid stands, so that a point stays valid if a later version samples differently.
    grid = upgraded_grid({name: arrays.pop(name) for name in _GRID if name in arrays})
    if setup is not None:
        if _name_of(arrays, planned.model) != file_name(setup):
            return None
        arrays = {name: arrays[name] for name in arrays["sums"].tolist()}
    arrays.pop("format", None)
    tally = Tally(dataclasses.replace(planned, **grid), arrays)
    return tally if tally.complete else None

"""One finished point of a sweep as a file, which names the set-up that it belongs to."""

from __future__ import annotations

import dataclasses
import hashlib
import io
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...analysis.ensemble import Ensemble, Tally
from ...model import Model, recorded
from ...parsing import show
from .files import FORMAT

_GRID = ("updates", "distances")


def flatten(setup: Mapping[str, Any]) -> dict[str, Any]:
    """A set-up with the model's parameters among its other keys."""
    return {name: value for name, value in setup.items() if name != "model"} | setup["model"]


def file_name(setup: Mapping[str, Any]) -> str:
    """Defaults are left out, so that a new parameter or option renames no point."""
    defaults = recorded(Model())
    chosen = {name: show(value) for name, value in flatten(setup).items() if value != defaults.get(name)}
    return f"point-{hashlib.sha256(json.dumps(chosen, sort_keys=True).encode()).hexdigest()[:16]}.npz"


def encode(tally: Tally, setup: Mapping[str, Any]) -> bytes:
    arrays: dict[str, Any] = {name: getattr(tally.ensemble, name) for name in _GRID} | tally.groups
    content = io.BytesIO()
    np.savez_compressed(content, format=FORMAT, setup=json.dumps(setup), sums=list(tally.groups), **arrays)
    return content.getvalue()


def read(path: Path, planned: Ensemble, setup: Mapping[str, Any] | None) -> Tally | None:
    """None if the file is damaged or not of `setup`. A point of format 1 names none, and is read with None."""
    content = path.read_bytes()
    try:
        with np.load(io.BytesIO(content)) as saved:
            arrays = dict(saved)
        if (stored_format := int(arrays.pop("format"))) <= FORMAT:
            return _tally(arrays, planned, setup)
    except Exception:  # zipfile, zlib and NumPy have a dozen errors between them for damaged bytes
        return None
    raise ValueError(
        f"{path} is in format {stored_format}, from a newer voterdash. Choose another --out, or add --overwrite."
    )


def _tally(arrays: dict[str, np.ndarray], planned: Ensemble, setup: Mapping[str, Any] | None) -> Tally | None:
    # The saved grid stands, so that a point stays valid if a later version samples differently.
    grid: dict[str, Any] = {name: arrays.pop(name) for name in _GRID}
    if setup is not None:
        if file_name(json.loads(arrays["setup"].item())) != file_name(setup):
            return None
        arrays = {name: arrays[name] for name in arrays["sums"].tolist()}
    tally = Tally(dataclasses.replace(planned, **grid), arrays)
    return tally if tally.complete else None

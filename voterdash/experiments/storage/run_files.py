"""One ensemble as a CSV or NetCDF file."""

from __future__ import annotations

import csv
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import theory
from ...analysis.measures import exact_model
from ...model import PARAMETERS, Model
from ...parsing import show
from .files import STAMP, curve_rows, to_csv

if TYPE_CHECKING:
    import xarray

_SETUP = (*PARAMETERS, "seed", "realizations")


def encode(data: xarray.Dataset, suffix: str) -> bytes:
    """The dataset, with the exact theory where there is one."""
    t, r = data.t.values, data.r.values
    if exact := exact_model(Model(**{name: data.attrs[name] for name in PARAMETERS})):
        data = data.assign(
            n_a_theory=("t", theory.active_bonds(exact, t)),
            correlation_theory=(("t", "r"), theory.correlation(exact, r, t)),
        )
    if suffix == ".nc":
        seed = data.attrs["seed"]  # the classic NetCDF format has no 64-bit integers
        return bytes(data.assign_attrs(STAMP, seed=seed if seed < 2**31 else str(seed)).to_netcdf(engine="scipy"))
    setup = {name: data.attrs[name] for name in _SETUP}
    rows: list[dict[str, Any]] = []
    for name, where in ("n_a", {"t": t}), ("magnetization", {"t": t}), ("correlation", {"t": t[:, None], "r": r}):
        columns = {"value": data[name], "error": data[f"{name}_err"], "theory": data.get(f"{name}_theory", np.nan)}
        rows += curve_rows(name, setup, **where, **columns)
    return to_csv(rows).encode()


def holds(path: Path, setup: dict[str, Any], times: list[float], distances: int) -> bool:
    """Whether the file at `path` is this same run, so that writing it again loses nothing."""
    import xarray

    try:
        if path.suffix.lower() == ".nc":
            data = xarray.load_dataset(path, engine="scipy")
            stored, t, r_count = {k: np.asarray(v).item() for k, v in data.attrs.items()}, data.t.values, data.r.size
        else:
            with path.open(encoding="utf-8", newline="") as file:
                rows = list(csv.DictReader(file))
            stored, t = rows[0], np.array([float(row["t"]) for row in rows if row["quantity"] == "n_a"])
            r_count = len({row["r"] for row in rows if row["r"]})
        same_setup = all(show(stored[name]) == show(setup[name]) for name in _SETUP)
    except (ValueError, TypeError, LookupError, AttributeError, csv.Error):
        return False
    return same_setup and t.tolist() == times and r_count == distances

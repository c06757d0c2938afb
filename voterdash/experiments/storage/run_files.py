"""One ensemble as a CSV or NetCDF file."""

from __future__ import annotations

import csv
import io
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...analysis.ensemble import Ensemble
from ...analysis.provenance import CHECKSUM
from ...migrations import FORMAT, defaults_of
from ...model import PARAMETERS, recorded, unused_parameters
from ...text.parsing import show
from ...writing import free_name, write_atomically
from .files import CURVE_COLUMNS, STAMP, curve_rows, to_csv

if TYPE_CHECKING:
    import xarray

_SETUP = (*PARAMETERS, "network", "seed", "realizations", "independent")
_NOTE = "network_is"  # it names the file, which may have been renamed since
_MOST_CSV_VALUES = 2 * 10**6
_UNREADABLE = (ValueError, TypeError, LookupError, AttributeError, csv.Error)


def encode(data: xarray.Dataset, suffix: str) -> bytes:
    if suffix == ".nc":
        return bytes(data.assign_attrs(STAMP).to_netcdf(engine="scipy"))
    return to_csv(_rows(data)).encode()


def _rows(data: xarray.Dataset) -> Iterator[dict[str, Any]]:
    t, r = data.t.values, data.r.values
    problems = dict(zip(t.tolist(), data.problem.values, strict=True))
    setup = {name: data.attrs[name] for name in (*_SETUP, _NOTE) if name in data.attrs}
    for name in (str(name) for name in data if f"{name}_err" in data):
        where = {"t": t[:, None], "r": r} if "r" in data[name].dims else {"t": t}
        kind = {"theory_is": data.theory_is if f"{name}_theory" in data else ""}
        columns = {"value": data[name], "error": data[f"{name}_err"], "theory": data.get(f"{name}_theory", np.nan)}
        for row in curve_rows(name, setup | kind, **where, **columns):
            yield row | {"problem": problems[row["t"]]}


def prepare(path: Path, ensemble: Ensemble, times: list[float], distances: int, overwrite: bool) -> None:
    """Refuse before the run what would be refused after it."""
    if path.suffix.lower() not in (".csv", ".nc"):
        raise ValueError(f"--out {path} must end in .csv or .nc.")
    if path.is_dir():
        raise ValueError(f"--out {path} is a folder, and must be a file.")
    if path.suffix.lower() == ".csv" and (values := len(times) * distances) > _MOST_CSV_VALUES:
        raise ValueError(f"A .csv file takes up to {_MOST_CSV_VALUES} values of C(r, t), not {values}: use .nc.")
    setup = recorded(ensemble.model) | {"seed": ensemble.seed, "realizations": ensemble.realizations}
    setup["independent"] = int(ensemble.independent)
    if path.exists() and not overwrite and not _holds(path, setup, times, distances):
        raise ValueError(
            f"{path} exists, and is not this run as voterdash wrote it. Choose another --out, or add --overwrite."
        )
    path.parent.mkdir(parents=True, exist_ok=True)


def save(path: Path, data: xarray.Dataset, overwrite: bool) -> None:
    """Write a result.

    If `path` cannot be written, or holds something that would be lost, the error says where the result went.
    """
    content = encode(data, path.suffix.lower())
    try:
        if overwrite or not path.exists() or _is_contained(path, content):
            write_atomically(path, content)
            return
    except OSError as error:
        cause = error.strerror or error
        raise OSError(f"{path} could not be written ({cause}). The result is in {_rescue(path, content)}.") from None
    raise ValueError(
        f"{path} differs from this run's result, and is left as it is. The result is in {_rescue(path, content)}."
    )


def _rescue(path: Path, content: bytes) -> Path:
    with suppress(OSError):
        write_atomically(beside := free_name(path, "new"), content)
        return beside
    write_atomically(elsewhere := Path(tempfile.mkdtemp(prefix="voterdash-")) / path.name, content)
    return elsewhere


def _holds(path: Path, setup: dict[str, Any], times: list[float], distances: int) -> bool:
    """Whether the file at `path` has this set-up and grid, and no column that someone has added."""
    try:
        if path.suffix.lower() == ".nc":
            data = _dataset(path.read_bytes())
            stored, t, r_count = {k: np.asarray(v).item() for k, v in data.attrs.items()}, data.t.values, data.r.size
        else:
            rows = _table(path.read_bytes())
            stored, t = rows[0], np.array([float(row["t"]) for row in rows if row["quantity"] == "n_a"])
            r_count = len({row["r"] for row in rows if row["r"]})
            if stored.keys() - {"quantity", "theory_is", "problem", _NOTE, *CURVE_COLUMNS, *_SETUP, *STAMP}:
                return False
        stored = defaults_of(int(stored["format"])) | {"independent": 0} | stored
        used = setup.keys() - unused_parameters(setup).keys()
        same_setup = int(stored["format"]) <= FORMAT and all(show(stored[n]) == show(setup[n]) for n in used)
    except _UNREADABLE:
        return False
    return same_setup and t.tolist() == times and r_count == distances


def _is_contained(path: Path, content: bytes) -> bool:
    """Whether `content` has all that the file has, but for rounding and another release's theory and errors."""
    if (stored := path.read_bytes()) == content:
        return True
    try:
        if path.suffix.lower() == ".nc":
            return _dataset_is_contained(_dataset(stored), _dataset(content))
        return _table_is_contained(_table(stored), _table(content))
    except _UNREADABLE:
        return False


def _dataset_is_contained(old: xarray.Dataset, new: xarray.Dataset) -> bool:
    renewed = _renewed(old.attrs, [name for name in map(str, old) if name.endswith(("_theory", "_err"))])
    return all(np.array_equal(old.attrs[name], new.attrs[name]) for name in old.attrs.keys() - renewed) and all(
        old[name].attrs == new[name].attrs and _are_close(old[name], new[name])
        for name in old.variables.keys() - renewed
    )


def _table_is_contained(old: list[dict[str, str]], new: list[dict[str, str]]) -> bool:
    renewed, place = _renewed(old[0], ["theory", "error"]), itemgetter("quantity", "t", "r")
    twins = {place(row): row for row in new}
    cells = ((name, text, twins[place(row)][name]) for row in old for name, text in row.items() if name not in renewed)
    return all(a == b or (name in CURVE_COLUMNS and _are_close(float(a), float(b))) for name, a, b in cells)


def _are_close(a: Any, b: Any) -> bool:
    if np.asarray(a).dtype.kind in "OSU":
        return np.array_equal(a, b)
    return np.allclose(a, b, rtol=1e-12, atol=1e-9, equal_nan=True)  # the pair equation is good to about that


def _renewed(stamp: dict[Any, Any], derived: list[str]) -> set[str]:
    is_current = all(str(stamp[name]) == str(STAMP[name]) for name in STAMP)
    if is_current:
        return {_NOTE, CHECKSUM}
    return {_NOTE, CHECKSUM, *STAMP, *derived, "theory_is", "problem", *unused_parameters(stamp)}


def _table(content: bytes) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def _dataset(content: bytes) -> xarray.Dataset:
    import xarray

    return xarray.load_dataset(io.BytesIO(content), engine="scipy")

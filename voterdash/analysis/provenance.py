"""Whether a dataset still holds what was computed, so that a plot may draw its model's theory and labels.

Attributes survive rescaling, so they alone cannot tell.
"""

from __future__ import annotations

import base64
import zlib
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import xarray

CHECKSUM = "checksum"
_POINT_CHECKSUMS = "point_checksums"
_ORIGINAL = "original"
_WITH_THEORY = ("n_a", "magnetization", "magnetization_squared", "correlation", "opinion")


def mark_as_computed(data: xarray.Dataset) -> xarray.Dataset:
    """Add a checksum, which a file keeps, and a copy in memory, against which any selection can be checked."""
    data.attrs[CHECKSUM] = _checksum(data)
    return _with_copy(data)


def mark_sweep_as_computed(data: xarray.Dataset) -> xarray.Dataset:
    """Add a checksum of each variable at each point, so that a selection of points can be checked even from a file."""
    checksums = np.unique(np.concatenate([_point_checksums(data, name) for name in _numbers(data)]))
    data.attrs[_POINT_CHECKSUMS] = base64.b64encode(checksums.tobytes()).decode()
    return _with_copy(data)


def is_changed(data: xarray.Dataset, name: str) -> bool:
    """Whether a variable or a coordinate is known to hold values other than its computed ones, as after rescaling."""
    if name not in _numbers(data):
        return False
    if (original := data.encoding.get(_ORIGINAL, {}).get(name)) is not None:
        values = np.ravel(data[name].values)
        return not np.isin(values[~np.isnan(values)], original.values).all()
    if stored := data.attrs.get(_POINT_CHECKSUMS):
        return not np.isin(_point_checksums(data, name), np.frombuffer(base64.b64decode(stored), "<u4")).all()
    # What was read from a file has an encoding, which selections keep and arithmetic drops.
    return "dtype" not in data[name].encoding and any("dtype" in each.encoding for each in data.data_vars.values())


def is_as_computed(data: xarray.Dataset, name: str) -> bool:
    """Whether the variable `name` has its computed values, at their own times, distances and nodes."""
    if data.attrs.get(CHECKSUM) == _checksum(data):
        return True
    if (original := data.encoding.get(_ORIGINAL, {}).get(name)) is None:
        return False
    try:
        chosen = original.drop_duplicates("t").sel({axis: data[axis].values for axis in original.dims})
    except (KeyError, TypeError, ValueError):
        return False
    return np.array_equal(chosen.values, data[name].transpose(*chosen.dims, ...).values, equal_nan=True)


def _with_copy(data: xarray.Dataset) -> xarray.Dataset:
    names = [name for name in _numbers(data) if "run" not in data[name].dims]  # single runs may fill the memory
    data.encoding[_ORIGINAL] = {name: data[name].copy() for name in names}
    return data


def _numbers(data: xarray.Dataset) -> list[str]:
    return [str(name) for name, variable in data.variables.items() if variable.dtype.kind in "fiu"]


def _point_checksums(data: xarray.Dataset, name: str) -> np.ndarray:
    """A checksum of the variable's value or curve at each point that has one."""
    values = data[name].transpose(..., "sample", missing_dims="ignore").values.astype("<f4")
    rows = values.reshape(-1, data[name].sizes.get("sample", 1) or 1)
    known = (row[~np.isnan(row)] for row in rows)
    return np.array([zlib.crc32(name.encode() + row.tobytes()) for row in known if len(row)], "<u4")


def _checksum(data: xarray.Dataset) -> str:
    checksum = 0
    for name in "t", "r", *_WITH_THEORY:
        if name in data.variables:
            checksum = zlib.crc32(np.nan_to_num(data[name].values, posinf=np.inf).astype("<f4").tobytes(), checksum)
    return f"crc32:{checksum:08x}"

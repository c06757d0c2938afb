"""Whether a dataset still holds what was computed, so that a plot may draw its model's theory over it.

Attributes survive rescaling, so they alone cannot tell.
"""

from __future__ import annotations

import zlib
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import xarray

CHECKSUM = "checksum"
_ORIGINAL = "original"
_WITH_THEORY = ("n_a", "magnetization", "magnetization_squared", "correlation", "opinion")


def mark_as_computed(data: xarray.Dataset) -> xarray.Dataset:
    """Add a checksum, which a file keeps, and a copy in memory, against which any selection can be checked."""
    data.attrs[CHECKSUM] = _checksum(data)
    data.encoding[_ORIGINAL] = {name: data[name].copy() for name in _WITH_THEORY if name in data}
    return data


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


def _checksum(data: xarray.Dataset) -> str:
    checksum = 0
    for name in "t", "r", *_WITH_THEORY:
        if name in data.variables:
            checksum = zlib.crc32(np.nan_to_num(data[name].values, posinf=np.inf).astype("<f4").tobytes(), checksum)
    return f"crc32:{checksum:08x}"

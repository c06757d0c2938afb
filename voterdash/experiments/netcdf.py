"""Results in a form that `to_netcdf` can write with SciPy alone, whose classic format has no 64-bit integers."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    import xarray

_LARGEST_INTEGER = 2**31 - 1

Result = TypeVar("Result", "xarray.Dataset", "xarray.DataArray")


def writable(result: Result) -> Result:
    """The result with a large seed as text, and with large numbers of nodes marked to be stored as floats."""
    if result.attrs["seed"] > _LARGEST_INTEGER:
        result.attrs["seed"] = str(result.attrs["seed"])
    if "node" in result.coords and result.node.dtype.kind == "i" and result.node.max() > _LARGEST_INTEGER:
        result["node"].encoding |= {"dtype": "float64", "_FillValue": None}  # exact, as they have 15 digits at most
    if not all(str(name).isascii() and str(name).isidentifier() for name in getattr(result, "data_vars", ())):
        from .spelled_names import SpelledOnWriting  # imports xarray

        return SpelledOnWriting(result.data_vars, result.coords, result.attrs)  # type: ignore[return-value]
    return result

"""What each plot shows, and the ways to draw it. `Live` and `plot` are public, and load HoloViews when first used."""

from importlib import import_module
from typing import Any

_HOMES = {"Live": ".streaming.dynamic_maps", "plot": ".reports.results"}
__all__ = ["Live", "plot"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)

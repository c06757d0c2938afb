"""Curves mostly grow at their ends, so followers and recordings get only those. `static/js/chart.js` joins them on."""

from __future__ import annotations

import base64

import numpy as np

from .frames import Values, kind_of

_FEWEST_KEPT = 8


def tails_only(values: Values, shown: Values) -> Values:
    """`values`, cut down for a player that has `shown`.

    A series with `keep` continues that many points of the one in its place.
    """
    cut = dict(values)
    for key in values.keys() & shown.keys():
        if kind_of(key) == "chart":
            series, before = values[key]["series"], shown[key]["series"]
            cut[key] = values[key] | {"series": [*map(_tail, series, before), *series[len(before) :]]}
    return cut


def _tail(series: Values | None, before: Values | None) -> Values | None:
    if not (series and before and series["x"] and before["x"]) or "error" in series:
        return series
    new, old = _table(series), _table(before)
    if len(new) != len(old):
        return series
    shared = min(new.shape[1], old.shape[1])
    keep = int(np.cumprod((new[:, :shared] == old[:, :shared]).all(axis=0)).sum())
    if keep < _FEWEST_KEPT:
        return series
    return series | {"keep": keep, "x": _pack(new[0, keep:]), "y": _pack(new[1:, keep:])}


def _pack(numbers: np.ndarray) -> str:
    return base64.b64encode(numbers.tobytes()).decode()


def _table(series: Values) -> np.ndarray:
    """A series' x, and below it each line's y. They are read as whole numbers, so that NaN equals itself."""
    x, y = (np.frombuffer(base64.b64decode(series[name]), "<u4") for name in "xy")
    return np.vstack((x, y.reshape(-1, len(x))))

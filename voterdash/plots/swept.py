"""The charts of what `sweep` returns."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray

from ..analysis.measures import MEASURES, Curve, Measure
from ..analysis.trend import Trend
from ..model import PARAMETERS, SYMBOLS, describe_values
from ..parameters.kinds import Quantity
from ..parameters.placement import Placement
from ..text.parsing import parse_choice, show
from ..topologies import KINDS
from .chart import Chart, Series, palette
from .heat_map import HeatMap
from .sweeps import curve_series, curves_chart, scaling_chart


def sweep_chart(data: xarray.Dataset, quantity: str | None, with_theory: bool) -> Chart:
    """The measure against the first parameter, or with the quantity "curve", the curves behind the points."""
    if not with_theory:
        data = data.drop_vars(["theory", "theory_error", "annealed_limit", "curve_theory"], errors="ignore")
    offered = ["value", data.measure, *(["curve"] if "curve" in data else [])]
    if parse_choice("quantity", quantity or "value", offered) == "curve":
        return _curves(data)
    data, measure = data.drop_dims("sample", errors="ignore"), _measure_of(data)
    numeric = _numeric_axes(data)
    variable = data.vary if data.vary in numeric or not numeric else numeric[0]
    if variable not in data.dims:
        data = data.expand_dims(variable if variable in data.coords else {variable: [data.attrs[variable]]})
    trends = []
    for name, group in _groups(data, [str(name) for name in data.value.dims if name != variable]):
        table = group.to_dataframe()
        trends.append(Trend.of(name, table.index, table.to_dict("records"), variable in measure.power_laws))
    return scaling_chart(SYMBOLS.get(variable, variable), measure.label, trends, with_exponents=True)


def sweep_heat_map(data: xarray.Dataset, quantity: str | None) -> HeatMap:
    if data.value.ndim != 2:
        raise ValueError(f"A heat map needs a sweep over two parameters, and this has {data.value.ndim}.")
    name = parse_choice("quantity", quantity or "value", ["value", "error", "theory", "undecided"])
    values, label = data[name].sortby(_numeric_axes(data)).T, _measure_of(data).label
    y, x = ((SYMBOLS.get(str(axis), str(axis)), list(map(show, values[axis].values.tolist()))) for axis in values.dims)
    labels = {"value": label, "error": f"error of the {label}", "theory": f"exact {label}"}
    return HeatMap(*x, *y, labels.get(name, "share of runs undecided"), values.values)


def _curves(data: xarray.Dataset) -> Chart:
    series: list[Series] = []
    for index, (name, point) in enumerate(_groups(data, list(map(str, data.value.dims)))):
        point = point.isel(sample=np.isfinite(point.curve_x.values))
        x, y, error = point.curve_x.values, point.curve.values, point.curve_err.values
        is_histogram = point.curve.attrs.get("long_name") == "probability density"
        series.append(Series("line" if is_histogram else "points", palette(index), x, y, name, error))
        if "curve_theory" in point and np.isfinite(point.curve_theory).any():
            series += curve_series(Curve("exact", x, point.curve_theory.values), "ink", "")
    return curves_chart(_measure_of(data)(), series)


def _groups(data: xarray.Dataset, axes: list[str]) -> Iterator[tuple[str, xarray.Dataset]]:
    """The selection for each combination of values along these axes, with its name."""
    shortcuts = float(np.max(data.attrs.get("p", data.coords.get("p", 0))))
    for values in itertools.product(*(data[name].values.tolist() for name in axes)):
        group = dict(zip(axes, values, strict=True))
        yield describe_values(group, shortcuts) or "measured", data.sel(group)


def _numeric_axes(data: xarray.Dataset) -> list[str]:
    return [str(name) for name in data.value.dims if isinstance(PARAMETERS[str(name)], Quantity)]


def _measure_of(data: xarray.Dataset) -> type[Measure]:
    """The measure of a result. Before version 0.4, a "plateau" could be the steady n_A."""
    is_older_plateau = data.measure == "plateau" and data.version.startswith(("0.1.", "0.2.", "0.3."))
    return MEASURES["steady" if is_older_plateau and _was_steady(data) else data.measure]


def _was_steady(data: xarray.Dataset) -> bool:
    def values(name: str) -> Any:
        return np.ravel(data.coords.get(name, data.attrs.get(name, PARAMETERS[name].default)))

    chosen = Placement.of(data.attrs.get("zealots", ""))
    up, down = values("zealots_up").min() + chosen.count(1), values("zealots_down").min() + chosen.count(-1)
    is_on_ring = any(KINDS[name].has_ring_formulas for name in values("topology"))
    return bool((up and down) or (values("noise").min() and (up or down or not is_on_ring)))

"""The public way to plot a result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np
import xarray
from matplotlib.axes import Axes

from ..model import PARAMETERS, describe_values, essential_values
from ..text.wording import clauses
from . import column
from .chart import Axis, Chart, Series, axis_around, palette
from .ensembles import ensemble_chart
from .heat_map import HeatMap
from .overlay import overlay
from .swept import sweep_chart, sweep_heat_map

Result = xarray.Dataset | xarray.DataArray

_MOST_POINTS = 200
_UNTELLING = ("mean of ", "measured")  # labels that the name of a result replaces


def plot(
    result: Result | Sequence[Result],
    quantity: str | None = None,
    *,
    theory: bool | None = None,
    heat_map: bool = False,
    ax: Axes | None = None,
    out: str | PathLike[str] | None = None,
) -> Any:
    """A labelled plot of a result, with its error bars and its theory.

    Args:
        result: What `simulate`, `solve`, `sweep` or `influence` returned, or a selection from it. A sweep shows its
            measure against its first parameter. A list of results is overlaid, each labelled by what sets it apart.
        quantity: The variable to draw. By default that is `opinion` if it is there, or else `n_a`, or `correlation` if
            there is only one time. `consensus_time` draws its distribution, and `run_n_a` each run against its m.
            For a sweep, `curve` draws the curves behind the points.
        theory: False leaves the theory out. By default the exact curves are added where they are affordable, and the
            data are known to be as they were computed: not rescaled, and in memory or a whole file. True adds them
            without that check.
        heat_map: Draw a sweep over two parameters as coloured cells.
        ax: Matplotlib axes to draw into, in the style for print.
        out: A .png, .svg or .pdf file to write, in the style for print and at the width of a journal's column.

    Returns:
        `ax` if it is given. Otherwise a HoloViews plot, which looks alike under Bokeh and Matplotlib.

    Raises:
        TypeError: `result` is no such result.
        ValueError: It has no such `quantity`, or the results cannot share their axes.
    """
    results: list[Any] = list(result) if isinstance(result, list | tuple) else [result]
    if not results or not all(map(_is_result, results)):
        raise TypeError("plot takes the whole dataset that simulate, solve or sweep returned, with its attributes.")
    title, names = _title_and_names(results)
    drawing: Chart | HeatMap
    if heat_map and (len(results) > 1 or "measure" not in results[0].attrs):
        raise ValueError("A heat map is drawn of one sweep over two parameters.")
    if heat_map:
        drawing = sweep_heat_map(results[0], quantity)
    else:
        charts = [_chart(each, quantity, theory) for each in results]
        drawing = _overlaid(charts, names) if len(charts) > 1 else charts[0]
    if out is not None:
        column.save(drawing, title, out)
    if ax is not None:
        column.draw(drawing, title, ax)
        return ax
    return drawing.element(title) if isinstance(drawing, HeatMap) else overlay(drawing, title)


def _is_result(result: Any) -> bool:
    if isinstance(result, xarray.DataArray):
        return result.name == "influence"
    return isinstance(result, xarray.Dataset) and bool({"measure", "realizations"} & set(result.attrs))


def _chart(result: Any, quantity: str | None, theory: bool | None) -> Chart:
    if isinstance(result, xarray.DataArray):
        if quantity not in (None, "influence"):
            raise ValueError(f"An influence has no quantity “{quantity}”.")
        return _influence_chart(result)
    if "measure" in result.attrs:
        return sweep_chart(result, quantity, with_theory=theory is not False)
    return ensemble_chart(result, quantity, theory)


def _influence_chart(influence: xarray.DataArray) -> Chart:
    values = np.sort(np.atleast_1d(influence.values))[::-1]
    ranks, is_large = np.arange(1, len(values) + 1), len(values) > _MOST_POINTS
    equal = Series("dashed", "muted", ranks[[0, -1]], [1 / influence.attrs["L"]] * 2, "if all were equal")
    series = [Series("line" if is_large else "points", palette(0), ranks, values, "exact"), equal]
    y = axis_around("influence", [values, equal.y, 0], is_large)
    return Chart(axis_around("voters, by rank", [ranks], is_large), y, series)


def _title_and_names(results: Sequence[Result]) -> tuple[str, list[str]]:
    """What all the results share, and what sets each apart: its parameters, or else its seed, or else its place."""
    setups = [_setup_of(each) for each in results]
    essentials = [essential_values(setup) for setup in setups]
    named = dict.fromkeys(name for each in essentials for name in each)
    differing = [name for name in named if len({str(setup[name]) for setup in setups if name in setup}) > 1]
    shared = {name: value for name, value in essentials[0].items() if name not in differing}
    title = describe_values(shared, float(np.max(results[0].coords.get("p", 0))))
    names = [describe_values({n: setup[n] for n in differing if n in setup}, setup.get("p", 0)) for setup in setups]
    for further in [f"seed {each.attrs['seed']}" for each in results], [f"result {n + 1}" for n in range(len(names))]:
        if len(set(names)) < len(names) and len(set(further)) > 1:
            names = list(map(clauses, names, further))
    return title, names


def _setup_of(result: Result) -> dict[str, Any]:
    """The parameters that are fixed in a result, among them those that were selected from a sweep."""
    selected = {name: value.item() for name, value in result.coords.items() if not value.ndim}
    values = dict(result.attrs) | selected
    return {name: np.asarray(values[name]).item() for name in PARAMETERS if name in values}


def _overlaid(charts: Sequence[Chart], names: Sequence[str]) -> Chart:
    """The charts on shared axes. Each series that had a colour of the palette gets one of its own."""
    series, colors = [], dict[tuple[int, str], str]()
    for index, (chart, name) in enumerate(zip(charts, names, strict=True)):
        for each in chart.series:
            if each.color in map(palette, range(len(chart.series))):
                label = each.label and clauses(name, "" if each.label.startswith(_UNTELLING) else each.label)
                each = replace(each, color=colors.setdefault((index, each.color), palette(len(colors))), label=label)
            series.append(each)
    return Chart(_joined([chart.x for chart in charts]), _joined([chart.y for chart in charts]), series)


def _joined(axes: Sequence[Axis]) -> Axis:
    if len(labels := dict.fromkeys(axis.label for axis in axes)) > 1:
        raise ValueError(f"These results cannot share an axis: it would show {' and '.join(labels)}.")
    low, high = min(axis.low for axis in axes), max(axis.high for axis in axes)
    return Axis(axes[0].label, low, high, all(axis.log for axis in axes))

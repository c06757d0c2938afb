"""The public way to plot a result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np
import xarray
from matplotlib.axes import Axes

from ...model import PARAMETERS, describe_values, essential_values
from ...text.wording import clauses, counted
from ..chart import Axis, Chart, Series, axis_around, palette
from ..heat_map import HeatMap
from ..overlay import overlay
from . import column
from .datasets import network_note, topologies_of
from .ensembles import ensemble_chart
from .notes import definition, gathered
from .swept import measure_of, sweep_chart, sweep_heat_map

Result = xarray.Dataset | xarray.DataArray

_MOST_POINTS = 200
_UNTELLING = ("mean of ", "measured")  # labels that the name of a result replaces


def plot(
    result: Result | Sequence[Result],
    quantity: str | None = None,
    *,
    theory: bool | None = None,
    heat_map: bool = False,
    labels: Mapping[str, str] | Sequence[str] | None = None,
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
            data are known to be as they were computed. True adds them without that check. Rescaled data also lose
            their axis's usual label, and any error bars that were not rescaled with them.
        heat_map: Draw a sweep over two parameters as coloured cells.
        labels: Your own words, as in `{"x": "t / L", "y": "T / L"}`. The keys are "x", "y", "title", "note" (the lines
            under the plot, with the result's problems and remarks), a heat map's "color", and any entry of the legend.
            An empty text removes one. A list in place of the dictionary names each of several results.
        ax: Matplotlib axes to draw into, in the style for print.
        out: A .png, .svg or .pdf file to write, in the style for print and at the width of a journal's column.

    Returns:
        `ax` if it is given. Otherwise a HoloViews plot, which looks alike under Bokeh and Matplotlib.

    Raises:
        TypeError: `result` is no such result.
        ValueError: It has no such `quantity` or label, or the results cannot share their axes.
    """
    results: list[Any] = list(result) if isinstance(result, list | tuple) else [result]
    if not results or not all(map(_is_result, results)):
        raise TypeError("plot takes the whole dataset that simulate, solve or sweep returned, with its attributes.")
    title, names = _title_and_names(results)
    if labels is not None and not isinstance(labels, Mapping):
        names, labels = _checked_names(labels, len(results)), None
    elif len(results) == 1:
        names = []
    words = dict(labels or {})
    title = words.pop("title", title)
    drawing: Chart | HeatMap
    if heat_map and (len(results) > 1 or "measure" not in results[0].attrs):
        raise ValueError("A heat map is drawn of one sweep over two parameters.")
    if heat_map:
        drawing = _relabelled_heat_map(sweep_heat_map(results[0], quantity), words)
    else:
        charts = [_chart(each, quantity, theory) for each in results]
        if names:
            names = list(map(clauses, names, _definitions(results, charts)))
            charts = [_with_axis_labels(chart, words) for chart in charts]
        drawing = _relabelled(_overlaid(charts, names) if names else charts[0], words)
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
        return sweep_chart(result, quantity, theory)
    return ensemble_chart(result, quantity, theory)


def _influence_chart(influence: xarray.DataArray) -> Chart:
    values = np.sort(np.atleast_1d(influence.values))[::-1]
    ranks, is_large = np.arange(1, len(values) + 1), len(values) > _MOST_POINTS
    equal = Series("dashed", "muted", ranks[[0, -1]], [1 / influence.attrs["L"]] * 2, "if all were equal")
    series = [Series("line" if is_large else "points", palette(0), ranks, values, "exact"), equal]
    y = axis_around("influence", [values, equal.y, 0], is_large)
    return Chart(axis_around("voters, by rank", [ranks], is_large), y, series, _influence_note(influence.attrs))


def _influence_note(attributes: Mapping[Any, Any]) -> str:
    return "\n".join(filter(None, [attributes.get("problem"), network_note(attributes)]))


def _checked_names(labels: Sequence[str], count: int) -> list[str]:
    if isinstance(labels, str) or len(labels) != count:
        raise ValueError(
            f"labels must be a list of {counted(count, 'name')}, one for each result, "
            'or a dictionary such as {"x": "t / L", "y": "n_A"}.'
        )
    return list(map(str, labels))


def _with_axis_labels(chart: Chart, labels: Mapping[str, str]) -> Chart:
    x, y = (replace(axis, label=labels.get(key, axis.label)) for key, axis in (("x", chart.x), ("y", chart.y)))
    return replace(chart, x=x, y=y)


def _relabelled(chart: Chart, labels: Mapping[str, str]) -> Chart:
    _check_labels(labels, ["x", "y", "note", *(each.label for each in chart.series if each.label)])
    series = [replace(each, label=labels.get(each.label, each.label)) for each in chart.series]
    return replace(_with_axis_labels(chart, labels), series=series, note=labels.get("note", chart.note))


def _relabelled_heat_map(heat_map: HeatMap, labels: Mapping[str, str]) -> HeatMap:
    fields = {"x": "x_label", "y": "y_label", "color": "label", "note": "note"}
    _check_labels(labels, list(fields))
    changes: dict[str, Any] = {fields[key]: text for key, text in labels.items()}
    return heat_map._replace(**changes)


def _check_labels(labels: Mapping[str, str], known: Sequence[str]) -> None:
    for key in labels.keys() - known:
        listed = ", ".join(f"“{each}”" for each in dict.fromkeys(["title", *known]))
        raise ValueError(f"This plot has no label “{key}”. It has {listed}.")


def _definitions(results: Sequence[Any], charts: Sequence[Chart]) -> list[str]:
    """How each result defines n_A or r, where they differ in that."""
    among = [name for each in results for name in topologies_of(each)]
    measured = measure_of(results[0]).scales[1].label if "measure" in results[0].attrs else charts[0].y.label
    return [definition(measured, topologies_of(each), among) for each in results]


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
    note = "\n".join(gathered([(name, chart.note) for name, chart in zip(names, charts, strict=True)]))
    return Chart(_joined([chart.x for chart in charts]), _joined([chart.y for chart in charts]), series, note)


def _joined(axes: Sequence[Axis]) -> Axis:
    if len(labels := dict.fromkeys(axis.label for axis in axes)) > 1:
        raise ValueError(f"These results cannot share an axis: it would show {' and '.join(labels)}.")
    low, high = min(axis.low for axis in axes), max(axis.high for axis in axes)
    return Axis(axes[0].label, low, high, all(axis.log for axis in axes))

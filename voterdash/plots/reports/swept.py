"""The charts of what `sweep` returns."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray

from ...analysis.measures import FUNCTION, MEASURES, Branches, Curve, Measure, SteadyFunction
from ...analysis.provenance import is_changed
from ...analysis.trend import Critical, Trend
from ...migrations import UNNAMED, measure_of_dataset, upgraded_sweep
from ...model import PARAMETERS, SYMBOLS, describe_values, rebuild
from ...parameters.kinds import Quantity
from ...text.parsing import parse_choice, show
from ...text.wording import as_sentence, clauses
from ...theory.choice import NO_THEORY
from ...topologies import KINDS
from ..chart import Chart, Series, axis_around, palette
from ..heat_map import HeatMap
from ..sweeps import HAS_PROBLEM, curve_series, curves_chart, scaling_chart, with_crossings
from .datasets import label_of, network_note, topologies_of, without_what_is_outdated
from .notes import definition, gathered

_SPLIT = "Runs from different starts keep different values, which are in upper_branch and lower_branch."
_THEORIES = {"value": ["theory", "theory_error", "annealed_limit"], "curve": ["curve_theory"]}
_COMPANIONS = {"value": ["error", "lower_bound", *Branches._fields], "curve": ["curve_err"]}  # in the same units


def sweep_chart(data: xarray.Dataset, quantity: str | None, theory: bool | None) -> Chart:
    """The measure against the first parameter, or with the quantity "curve", the curves behind the points."""
    data = upgraded_sweep(data)
    offered = ["value", data.measure, *(["curve"] if "curve" in data else [])]
    name = "curve" if parse_choice("quantity", quantity or "value", offered) == "curve" else "value"
    with_theory = not (theory is False or (theory is None and is_changed(data, name)))
    if not with_theory:
        data = data.drop_vars(_THEORIES[name], errors="ignore")
    has_range = name == "value" and measure_of(data).draws_undecided
    data, left_out = without_what_is_outdated(data, name, [*_COMPANIONS[name], *(["undecided"] if has_range else [])])
    chart = _curves(data) if name == "curve" else _trends(data, with_theory)
    return replace(chart, note="\n".join([*left_out, *_notes(data)]))


def sweep_heat_map(data: xarray.Dataset, quantity: str | None) -> HeatMap:
    if data.value.ndim != 2:
        raise ValueError(f"A heat map needs a sweep over two parameters, and this has {data.value.ndim}.")
    data = upgraded_sweep(data)
    name = parse_choice("quantity", quantity or "value", ["value", "error", "theory", "undecided"])
    measure = measure_of(data)
    label, among = measure.label, topologies_of(data)
    labels = {"value": label, "error": f"error of the {label}", "theory": f"exact {label}"}
    colors = label_of(data, name, labels.get(name, "share of runs undecided"))
    definitions = [(each, as_sentence(definition(measure.scales[1].label, [each], among))) for each in among]
    cells = data.sortby(_numeric_axes(data)).transpose(*data.value.dims[::-1], ...)
    y, x = ((_axis_label(data, str(axis)), list(map(show, cells[axis].values.tolist()))) for axis in cells.value.dims)
    marked = None if name == "theory" else cells.problem.values != ""
    return HeatMap(*x, *y, colors, cells[name].values, marked, "\n".join([*_notes(data), *gathered(definitions)]))


def measure_of(data: xarray.Dataset) -> type[Measure]:
    name = measure_of_dataset(data.attrs | {name: each.values for name, each in data.coords.items()})
    return SteadyFunction if name == FUNCTION else MEASURES[name]


def _trends(data: xarray.Dataset, with_theory: bool) -> Chart:
    measure, numeric = measure_of(data), _numeric_axes(data)
    if measure.finds_transition and len(numeric) > 1:  # each size gets a curve, so that their crossing shows
        numeric = [name for name in numeric if name != "L"]
    variable = data.vary if data.vary in numeric or not numeric else numeric[0]
    x_label, y_label = _axis_label(data, variable), label_of(data, "value", measure.label)
    data = data.drop_dims("sample", errors="ignore")
    if variable not in data.dims:
        data = data.expand_dims(variable if variable in data.coords else {variable: [data.attrs[variable]]})
    trends = []
    for name, group in _groups(data, [str(name) for name in data.value.dims if name != variable]):
        table = group.to_dataframe()
        critical = _critical(group, variable) if with_theory else None
        trends.append(Trend.of(name, table.index, table.to_dict("records"), _is_fitted(group, variable), critical))
    chart = scaling_chart(x_label, y_label, trends, with_exponents=True, with_undecided=measure.draws_undecided)
    if "critical" not in data or variable == "L" or is_changed(data, variable):
        return chart
    return with_crossings(chart, x_label, zip(np.ravel(data.critical), np.ravel(data.critical_err), strict=True))


def _is_fitted(group: xarray.Dataset, variable: str) -> bool:
    """Whether a power law is expected. The sweep has judged that only for its first parameter."""
    rule, noise = (group.coords.get(name, group.attrs.get(name, UNNAMED[name])) for name in ("rule", "noise"))
    was_fitted = "exponent" in group and np.isfinite(group.exponent).any()
    is_plain = rule == UNNAMED["rule"] and not np.any(noise)
    return variable in measure_of(group).power_laws and bool(was_fitted or is_plain)


def _critical(group: xarray.Dataset, variable: str) -> Critical | None:
    """The known critical value of the one parameter that varies in a selection."""
    fixed = dict(group.attrs) | {name: each.item() for name, each in group.coords.items() if not each.ndim}
    if variable != "noise" or is_changed(group, variable) or not KINDS[fixed["topology"]].has_ring_formulas:
        return None
    return Critical.of(
        rebuild({name: np.asarray(fixed[name]).item() for name in PARAMETERS if name in fixed}), variable
    )


def _curves(data: xarray.Dataset) -> Chart:
    series: list[Series] = []
    measure = measure_of(data)
    is_histogram = measure.scales[1].label == "probability density"
    for index, (name, point) in enumerate(_groups(data, list(map(str, data.value.dims)))):
        point = point.isel(sample=np.isfinite(point.curve_x.values))
        x, error = point.curve_x.values, point.curve_err.values if "curve_err" in point else None
        label = clauses(name, HAS_PROBLEM if point.problem.item() else "")
        series.append(Series("line" if is_histogram else "points", palette(index), x, point.curve.values, label, error))
        if "curve_theory" in point and np.isfinite(point.curve_theory).any():
            series += curve_series(Curve("exact", x, point.curve_theory.values), "ink", "")
    chart = curves_chart(measure(), series)
    for side, name in ("x", "curve_x"), ("y", "curve"):
        if is_changed(data, name):  # the measure's label and range no longer hold
            axis = axis_around(label_of(data, name, ""), [data[name].values], getattr(chart, side).log)
            changes: dict[str, Any] = {side: axis}
            chart = replace(chart, **changes)
    return chart


def _notes(data: xarray.Dataset) -> list[str]:
    """Each point's problem and remark, and what is to be said of the networks."""
    texts = data[[name for name in ("problem", "remark", "network_is") if name in data]]
    axes = list(map(str, data.problem.dims))
    points = [{name: texts[name].item() for name in texts}] if not axes else _records(texts, axes)
    fixed = dict(data.attrs) | {name: each.item() for name, each in data.coords.items() if not each.ndim}
    named = [(_name(data, {axis: point[axis] for axis in axes}), point) for point in points]
    is_split = data.get("upper_branch", data.value * np.nan).notnull().transpose(*axes).values.ravel()
    said = [_SPLIT if split else as_sentence(point["problem"]) for point, split in zip(points, is_split, strict=True)]
    problems = [(name, problem) for (name, _), problem in zip(named, said, strict=True)]
    remarks = [(name, point.get("remark", "")) for name, point in named]
    networks = [(name, network_note(fixed | point)) for name, point in named]
    if "topology" in axes:  # which names a network more briefly, if that is all that its note depends on
        by_topology = dict.fromkeys(
            (point["topology"], note) for point, (_, note) in zip(points, networks, strict=True)
        )
        networks = list(by_topology) if len(by_topology) == data.sizes["topology"] else networks
    crossings = [_crossing_note(each) for each in np.ravel(data.get("critical_is", [])) if data.value.ndim > 1]
    return [
        *dict.fromkeys(crossings),
        *gathered(problems, "problem"),
        *gathered(remarks, "remark"),
        *gathered(networks, "network_is"),
    ]


def _records(data: xarray.Dataset, axes: list[str]) -> list[dict[Any, Any]]:
    return data.to_dataframe(axes).reset_index().to_dict("records")


def _crossing_note(critical_is: str) -> str:
    reason = critical_is.removeprefix(NO_THEORY)
    return f"The critical value is {critical_is}." if reason == critical_is else f"There is no critical value.{reason}"


def _groups(data: xarray.Dataset, axes: list[str]) -> Iterator[tuple[str, xarray.Dataset]]:
    """The selection for each combination of values along these axes, with its label."""
    measured, among = measure_of(data).scales[1].label, topologies_of(data)
    for values in itertools.product(*(data[name].values.tolist() for name in axes)):
        selection = data.sel(group := dict(zip(axes, values, strict=True)))
        label = clauses(_name(data, group), definition(measured, topologies_of(selection), among))
        yield label or "measured", selection


def _name(data: xarray.Dataset, values: Mapping[str, Any]) -> str:
    return describe_values(values, float(np.max(data.attrs.get("p", data.coords.get("p", 0)))))


def _axis_label(data: xarray.Dataset, name: str) -> str:
    return label_of(data, name, SYMBOLS.get(name, name))


def _numeric_axes(data: xarray.Dataset) -> list[str]:
    return [str(name) for name in data.value.dims if isinstance(PARAMETERS[str(name)], Quantity)]

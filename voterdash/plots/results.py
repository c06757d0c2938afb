"""The plots of what `simulate`, `solve` and `sweep` return."""

from __future__ import annotations

import itertools
from typing import Any

import holoviews as hv
import numpy as np
import xarray

from ..analysis.ensemble import Ensemble
from ..analysis.measures import ACTIVE_BONDS, MEASURES, TIME, Curve
from ..analysis.solving import exact_means, why_left_out
from ..analysis.trend import Trend
from ..model import PARAMETERS, SYMBOLS, Model, describe_values, essential_values
from ..parsing import parse_choice
from .chart import Chart, Series, axis_around, palette
from .overlay import overlay
from .sweeps import curve_series, scaling_chart

_LABELS = {
    "n_a": ACTIVE_BONDS,
    "correlation": "correlation C(r)",
    "magnetization": "magnetization m",
    "magnetization_squared": "⟨m²⟩",
    "undecided": "share of runs undecided",
    "n_a_undecided": "n_A of the undecided runs",
    "won_up": "share of runs won by +1",
}
_LOGARITHMIC = ("n_a", "n_a_undecided")
_MOST_PROFILES = 6
_DOUBTED = "error not to be trusted"


def plot(result: xarray.Dataset, quantity: str | None = None) -> hv.Overlay:
    """A labelled plot with error bars and theory, of a result or of a selection from it.

    A sweep shows its measure against its first parameter. For `simulate` and `solve`, `quantity` names a variable:
    by default `n_a`, or `correlation` if there is only one time. The exact curves are added where they are affordable.
    """
    if not isinstance(result, xarray.Dataset) or not ({"measure", "realizations"} & set(result.attrs)):
        raise TypeError("plot takes the whole dataset that simulate, solve or sweep returned, with its attributes.")
    chart = _sweep_chart(result) if "measure" in result.attrs else _ensemble_chart(result, quantity)
    fixed = {name: result.attrs[name] for name in PARAMETERS if name in result.attrs}
    return overlay(chart, describe_values(essential_values(fixed)))


def _sweep_chart(data: xarray.Dataset) -> Chart:
    numeric = [str(name) for name in data.value.dims if name != "topology"]
    variable = data.vary if data.vary in numeric or not numeric else numeric[0]
    if variable not in data.dims:
        data = data.expand_dims(variable if variable in data.coords else {variable: [data.attrs[variable]]})
    others = [str(name) for name in data.value.dims if name != variable]
    trends = []
    for values in itertools.product(*(data[name].values.tolist() for name in others)):
        group = dict(zip(others, values, strict=True))
        table = data.sel(group).to_dataframe()
        trends.append(Trend.of(describe_values(group) or "measured", table.index, table.to_dict("records")))
    return scaling_chart(SYMBOLS.get(variable, variable), MEASURES[data.measure].label, trends)


def _ensemble_chart(data: xarray.Dataset, quantity: str | None) -> Chart:
    default = "n_a" if data.t.size > 1 or "correlation" not in data else "correlation"
    name = parse_choice("quantity", quantity or default, [each for each in _LABELS if each in data])
    selected = [axis for axis in (("t", "r") if name == "correlation" else ("t",)) if axis not in data.dims]
    data = data.expand_dims(selected).sortby("t").transpose("t", ...)
    if name == "correlation":
        data = data.isel(t=np.unique(np.linspace(data.t.size - 1, 0, _MOST_PROFILES).round().astype(int)))
    t, value, error = data.t.values, data[name].values, data[f"{name}_err"].values
    doubted = data.problem.values != "" if "problem" in data else np.zeros(len(t), bool)
    series: list[Series] = []
    if name == "correlation":
        exact, r = _exact(data, name, t), data.r.values
        for row, time in enumerate(t):
            series += _layers(
                data,
                Curve("measured", r, value[row], error[row]),
                row,
                f"t = {time:g}" + f", {_DOUBTED}" * bool(doubted[row]),
            )
            series += [] if exact is None else curve_series(Curve("exact", r, exact[row]), "ink", "")
        x_axis = axis_around("distance r", [r], log=False)
    else:
        is_log = bool(t[0] > 0 or (len(t) > 2 and t[-1] > 100 * t[1] > 0))
        smooth = np.geomspace(t[t > 0][0], t[-1], 200) if is_log else np.linspace(t[0], t[-1], 200)
        series += _layers(
            data, Curve("measured", t[~doubted], value[~doubted], error[~doubted]), 0, f"mean of {data.realizations}"
        )
        series += [Series("points", "muted", t[doubted], value[doubted], _DOUBTED)] * bool(doubted.any())
        if (exact := _exact(data, name, smooth)) is not None:
            series += curve_series(Curve("exact", smooth, exact), "ink", "")
        x_axis = axis_around(TIME, [t], is_log)
    heights = [np.where(np.asarray(each.y) > 1e-9, each.y, np.nan) for each in series]
    is_log = name in _LOGARITHMIC
    return Chart(x_axis, axis_around(_LABELS[name], heights if is_log else [each.y for each in series], is_log), series)


def _layers(data: xarray.Dataset, curve: Curve, index: int, label: str) -> list[Series]:
    """What `solve` gives is a line, and has no error."""
    if not _is_solved(data):
        return curve_series(curve, palette(index), label)
    style: Any = "line" if len(curve.x) > 1 else "points"
    return [Series(style, palette(index), curve.x, curve.y, "exact" if label.startswith("mean") else f"exact, {label}")]


def _exact(data: xarray.Dataset, name: str, t: np.ndarray) -> np.ndarray | None:
    network = data.encoding.get("network")
    if _is_solved(data) or ("network" in data.attrs and not network):  # a file has only the network's digest
        return None
    values = {key: np.asarray(data.attrs[key]).item() for key in PARAMETERS if key in data.attrs}
    model = Model(**values, network=network)
    distances = np.append(data.r.values if name == "correlation" else [], 1).astype(int)
    ensemble = Ensemble(
        model,
        int(data.seed),
        int(data.realizations),
        np.rint(t * model.L),
        distances,
        independent="independent" in data.attrs,
    )
    means = None if why_left_out(ensemble) else exact_means(ensemble, t, workers=1)[0].get(name)
    return means[:, :-1] if means is not None and name == "correlation" else means


def _is_solved(data: xarray.Dataset) -> bool:
    """A file from `voterdash run` has `theory_is` too, but also what only runs can show."""
    return "theory_is" in data.attrs and "undecided" not in data

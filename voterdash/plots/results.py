"""The plots of what `simulate`, `solve` and `sweep` return."""

from __future__ import annotations

import itertools
from typing import Any

import holoviews as hv
import numpy as np
import xarray

from ..analysis.ensemble import Ensemble
from ..analysis.measures import ACTIVE_BONDS, MEASURES, TIME, Curve
from ..analysis.solving import exact_means, exact_opinions, why_left_out
from ..analysis.trend import Trend
from ..model import PARAMETERS, SYMBOLS, Model, describe_values, essential_values
from ..parameters import Quantity
from ..parsing import parse_choice
from ..population import nodes
from ..theory.validity import why_unknown
from ..topologies import KINDS
from .chart import Axis, Chart, Series, axis_around, palette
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
    "opinion": "mean opinion",
    "run_magnetization": "magnetization m",
}
_LOGARITHMIC = ("n_a", "n_a_undecided")
_PROFILES = {"correlation": "r", "opinion": "node"}  # drawn along this, for a few times
_MOST_PROFILES, _MOST_POINTS, _MOST_WALKS = 6, 200, 64
_DOUBTED = "error not to be trusted"


def plot(result: xarray.Dataset | xarray.DataArray, quantity: str | None = None) -> hv.Overlay:
    """A labelled plot with error bars and theory, of a result or of a selection from it.

    A sweep shows its measure against its first parameter. For `simulate` and `solve`, `quantity` names a variable:
    by default `opinion` if it is there, or else `n_a`, or `correlation` if there is only one time. The exact curves are
    added where they are affordable. It also draws what `influence` returns.
    """
    if isinstance(result, xarray.DataArray) and result.name == "influence":
        return overlay(_influence_chart(result), _title(result))
    if not isinstance(result, xarray.Dataset) or not ({"measure", "realizations"} & set(result.attrs)):
        raise TypeError("plot takes the whole dataset that simulate, solve or sweep returned, with its attributes.")
    chart = _sweep_chart(result) if "measure" in result.attrs else _ensemble_chart(result, quantity)
    return overlay(chart, _title(result))


def _title(result: xarray.Dataset | xarray.DataArray) -> str:
    return describe_values(essential_values({name: result.attrs[name] for name in PARAMETERS if name in result.attrs}))


def _influence_chart(influence: xarray.DataArray) -> Chart:
    values = np.sort(np.atleast_1d(influence.values))[::-1]
    ranks, is_large = np.arange(1, len(values) + 1), len(values) > _MOST_POINTS
    equal = Series("dashed", "muted", ranks[[0, -1]], [1 / influence.attrs["L"]] * 2, "if all were equal")
    series = [Series("line" if is_large else "points", palette(0), ranks, values, "exact"), equal]
    y = axis_around("influence", [values, equal.y, 0], is_large)
    return Chart(axis_around("voters, by rank", [ranks], is_large), y, series)


def _sweep_chart(data: xarray.Dataset) -> Chart:
    numeric = [str(name) for name in data.value.dims if isinstance(PARAMETERS[str(name)], Quantity)]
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
    offered = [each for each in _LABELS if each in data]
    default = next(each for each in ("opinion", "n_a" if data.t.size > 1 else "correlation", *offered) if each in data)
    name = parse_choice("quantity", quantity or default, offered)
    selected = [axis for axis in ("t", _PROFILES.get(name)) if axis and axis not in data.dims]
    data = data.expand_dims(selected).sortby("t").transpose("t", ...)
    draw = _profiles if name in _PROFILES else _walks if name == "run_magnetization" else _over_time
    x_axis, series = draw(data, name)
    heights = [np.where(np.asarray(each.y) > 1e-9, each.y, np.nan) for each in series]
    is_log = name in _LOGARITHMIC
    return Chart(x_axis, axis_around(_LABELS[name], heights if is_log else [each.y for each in series], is_log), series)


def _profiles(data: xarray.Dataset, name: str) -> tuple[Axis, list[Series]]:
    data = data.isel(t=np.unique(np.linspace(data.t.size - 1, 0, _MOST_PROFILES).round().astype(int)))
    t, value, error, doubted = data.t.values, data[name].values, data[f"{name}_err"].values, _doubted(data)
    exact, x, series = _exact(data, name, t), data[_PROFILES[name]].values, []
    label = "distance r" if name == "correlation" else "voter"
    if name == "opinion" and not KINDS[data.topology].has_domains:  # their numbers mean nothing
        order = np.argsort((value if exact is None else exact)[-1], kind="stable")
        value, error, exact = value[:, order], error[:, order], None if exact is None else exact[:, order]
        x, label = np.arange(1, len(x) + 1), "voters, in the order of their last mean opinion"
    for row, time in enumerate(t):
        when = f"t = {time:g}".replace("inf", "∞") + f", {_DOUBTED}" * bool(doubted[row])
        series += _layers(data, Curve("measured", x, value[row], error[row]), row, when)
        series += [] if exact is None else curve_series(Curve("exact", x, exact[row]), "ink", "")
    return axis_around(label, [x], log=False), series


def _over_time(data: xarray.Dataset, name: str) -> tuple[Axis, list[Series]]:
    final, data = data[name].values[np.isinf(data.t.values)], data.isel(t=np.isfinite(data.t.values))
    t, value, error, doubted = data.t.values, data[name].values, data[f"{name}_err"].values, _doubted(data)
    if not len(t):
        raise ValueError(f"There is no finite time to draw {name} against.")
    axis = _time_axis(t)
    smooth = np.geomspace(t[t > 0][0], t[-1], 200) if axis.log else np.linspace(t[0], t[-1], 200)
    measured = Curve("measured", t[~doubted], value[~doubted], error[~doubted])
    series = _layers(data, measured, 0, f"mean of {data.realizations}")
    series += [Series("points", "muted", t[doubted], value[doubted], _DOUBTED)] * bool(doubted.any())
    series += [Series("dotted", "ink", smooth[[0, -1]], [level] * 2, "steady state") for level in final[:1]]
    if (exact := _exact(data, name, smooth)) is not None:
        series += curve_series(Curve("exact", smooth, exact), "ink", "")
    return axis, series


def _walks(data: xarray.Dataset, name: str) -> tuple[Axis, list[Series]]:
    """Runs from all over the ensemble, as those of one word are alike."""
    walks = data[name].values.reshape(data.t.size, -1).T
    walks = walks[:: -(-len(walks) // _MOST_WALKS)]
    axis, mean = _over_time(data, "magnetization")
    return axis, [Series("thin", "faint", data.t.values, walks, "single runs"), *mean]


def _time_axis(t: np.ndarray) -> Axis:
    return axis_around(TIME, [t], log=bool(t[0] > 0 or (len(t) > 2 and t[-1] > 100 * t[1] > 0)))


def _doubted(data: xarray.Dataset) -> np.ndarray:
    return data.problem.values != "" if "problem" in data else np.zeros(data.t.size, bool)


def _layers(data: xarray.Dataset, curve: Curve, index: int, label: str) -> list[Series]:
    """What `solve` gives is a line, unless it is an estimate with errors."""
    if not _is_solved(data):
        return curve_series(curve, palette(index), label)
    kind = data.theory_is.partition(":")[0]
    label = kind if label.startswith("mean") else f"{kind}, {label}"
    if kind != "exact":
        return curve_series(curve, palette(index), label)
    style: Any = "line" if len(curve.x) > 1 else "points"
    return [Series(style, palette(index), curve.x, curve.y, label)]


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
    if name == "opinion":
        sites = xarray.DataArray(np.arange(model.L), {"node": nodes(model)}).sel(node=data.node).values
        return None if why_unknown(model) else exact_opinions(ensemble, t)[:, sites]
    means = None if why_left_out(ensemble) else exact_means(ensemble, t, workers=1)[0].get(name)
    return means[:, :-1] if means is not None and name == "correlation" else means


def _is_solved(data: xarray.Dataset) -> bool:
    """A file from `voterdash run` has `theory_is` too, but also what only runs can show."""
    return "theory_is" in data.attrs and "undecided" not in data

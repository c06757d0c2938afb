"""The charts of what `simulate` and `solve` return."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import xarray

from ...analysis.costs import budget_beside
from ...analysis.ensemble import Ensemble
from ...analysis.measures import ACTIVE_BONDS, TIME, Curve
from ...analysis.provenance import is_as_computed
from ...analysis.solving import solve_means
from ...model import PARAMETERS, rebuild
from ...model.population import nodes
from ...text.parsing import parse_choice
from ...text.wording import clauses
from ...theory.choice import UNSAMPLED, find_theory
from ...theory.theory import Theory
from ...topologies import KINDS
from ..chart import Axis, Chart, Series, axis_around, histogram, palette
from ..sweeps import curve_series
from .datasets import label_of, network_note, without_what_is_outdated

_LABELS = {
    "t": TIME,
    "r": "distance r",
    "node": "voter",
    "consensus_time": "time to consensus",
    "n_a": ACTIVE_BONDS,
    "run_n_a": ACTIVE_BONDS,
    "correlation": "correlation C(r)",
    "magnetization": "magnetization m",
    "magnetization_squared": "⟨m²⟩",
    "undecided": "share of runs undecided",
    "n_a_undecided": "n_A of the undecided runs",
    "won_up": "share of runs won by +1",
    "opinion": "mean opinion",
    "persistence": "share of voters who never flipped",
    "run_magnetization": "magnetization m",
}
_LOGARITHMIC = ("n_a", "n_a_undecided", "persistence")
_OF_RUNS = ("run_magnetization", "run_n_a", "consensus_time")
_MOST_PROFILES, _MOST_WALKS, _MOST_SCATTERED, _MOST_BINS = 6, 64, 2000, 40
_LEAST_ON_LOG_AXIS = 1e-9  # below it lies the rounding of an exact curve
_DOUBTED = "error not to be trusted"


def ensemble_chart(data: xarray.Dataset, quantity: str | None, theory: bool | None) -> Chart:
    """The chart of one variable. The arguments are those of `plot`."""
    offered = [name for name in map(str, data) if f"{name}_err" in data or name in _OF_RUNS]
    default = next(each for each in ("opinion", "n_a" if data.t.size > 1 else "correlation", *offered) if each in data)
    quantity = {data[name].attrs.get("long_name", name): name for name in offered}.get(quantity, quantity)
    name = quantity if quantity in offered else parse_choice("quantity", quantity or default, offered)
    data, left_out = without_what_is_outdated(data, name, [f"{name}_err", f"{name}_theory"])
    notes = *left_out, data.attrs.get("remark"), network_note(data.attrs)
    return replace(_chart(data, name, theory), note="\n".join(filter(None, notes)))


def _chart(data: xarray.Dataset, name: str, theory: bool | None) -> Chart:
    if name == "consensus_time":
        return _consensus_times(data)
    if name == "run_n_a":
        return _against_magnetization(data)
    if theory is False:
        data = data.drop_vars([name for name in map(str, data) if name.endswith("_theory")], errors="ignore")
    elif theory is None:
        theory = is_as_computed(data, "magnetization" if name == "run_magnetization" else name)
    solves = bool(theory) and not _is_solved(data)
    selected = [axis for axis in ("t", _axis_of(name)) if axis in data.coords and axis not in data.dims]
    data = data.expand_dims(selected).sortby("t").transpose("t", ...)
    if data[name].ndim > 2:
        raise ValueError(f"{name} has {data[name].ndim - 1} axes besides t. Select from it until one is left.")
    draw = _walks if name == "run_magnetization" else _profiles if data[name].ndim == 2 else _over_time
    x_axis, series = draw(data, name, solves)
    if is_log := name in _LOGARITHMIC and any(np.any(np.asarray(each.y) > _LEAST_ON_LOG_AXIS) for each in series):
        series = [replace(each, y=np.where(np.asarray(each.y) > _LEAST_ON_LOG_AXIS, each.y, np.nan)) for each in series]
    measured = [each.y for each in series if each.style == "points"]  # an exact tail may fall far below them
    heights = [*measured, *(np.divide(y, 3) for y in measured)] if is_log and measured else [each.y for each in series]
    return Chart(x_axis, axis_around(_label(data, name), heights, is_log), series)


def _label(data: xarray.Dataset, name: str) -> str:
    return label_of(data, name, _LABELS.get(name, data[name].attrs.get("long_name", name)))


def _axis_of(name: str) -> str:
    """The axis along which a variable is drawn for a few times, if it has one."""
    return {"correlation": "r", "opinion": "node"}.get(name, f"{name}_0")


def _consensus_times(data: xarray.Dataset) -> Chart:
    """Their distribution. Its area is the share of runs that have agreed."""
    times = np.atleast_1d(data.consensus_time.values)
    if not len(ended := times[np.isfinite(times)]):
        raise ValueError("No run has agreed for good, so there is no consensus_time to draw. Simulate for longer.")
    counts, edges = np.histogram(ended, min(_MOST_BINS, round(len(ended) ** 0.5)), (0, ended.max() or 1))
    label = f"{len(ended)} of {len(times)} runs have agreed" if len(ended) < len(times) else f"{len(times)} runs"
    density = counts / len(times) / np.diff(edges)
    x = axis_around(_label(data, "consensus_time"), [edges], log=False)
    y = axis_around("probability density", [density, 0], log=False)
    return Chart(x, y, histogram(palette(0), edges, density, label))


def _against_magnetization(data: xarray.Dataset) -> Chart:
    m, n_a = data.run_magnetization.values.ravel(), data.run_n_a.values.ravel()
    stride = -(-len(m) // _MOST_SCATTERED)
    points = Series("points", palette(0), m[::stride], n_a[::stride], "single runs")
    x = axis_around(_label(data, "run_magnetization"), [m, -1, 1], log=False)
    return Chart(x, axis_around(_label(data, "run_n_a"), [n_a, 0], log=False), [points])


def _profiles(data: xarray.Dataset, name: str, solves: bool) -> tuple[Axis, list[Series]]:
    data = data.isel(t=np.unique(np.linspace(data.t.size - 1, 0, _MOST_PROFILES).round().astype(int)))
    t, value, error, doubted = data.t.values, data[name].values, data[f"{name}_err"].values, _doubted(data)
    exact, found = _predicted(data, name, t) if solves else (_stored_theory(data, name), None)
    x, series = data[data[name].dims[1]].values, []
    label = _label(data, str(data[name].dims[1]))
    if name == "opinion" and not KINDS[data.topology].has_domains:  # their numbers mean nothing
        order = np.argsort((value if exact is None else exact)[-1], kind="stable")
        value, error, exact = value[:, order], error[:, order], None if exact is None else exact[:, order]
        x, label = np.arange(1, len(x) + 1), "voters, in the order of their last mean opinion"
    for row, time in enumerate(t):
        when = clauses(f"{label_of(data, 't', 't')} = {time:g}".replace("inf", "∞"), _DOUBTED if doubted[row] else "")
        series += _layers(data, Curve("measured", x, value[row], error[row]), row, when)
        series += [] if exact is None else _theory_series(found, x, exact[row])
    return axis_around(label, [x], log=False), series


def _over_time(data: xarray.Dataset, name: str, solves: bool) -> tuple[Axis, list[Series]]:
    final, data = data[name].values[np.isinf(data.t.values)], data.isel(t=np.isfinite(data.t.values))
    t, value, error, doubted = data.t.values, data[name].values, data[f"{name}_err"].values, _doubted(data)
    if not len(t):
        raise ValueError(f"There is no finite time to draw {name} against.")
    axis = _time_axis(_label(data, "t"), t)
    smooth = np.geomspace(t[t > 0][0], t[-1], 200) if axis.log else np.linspace(t[0], t[-1], 200)
    measured = Curve("measured", t[~doubted], value[~doubted], error[~doubted])
    series = _layers(data, measured, 0, f"mean of {data.realizations}")
    if doubted.any():
        series.append(Series("points", "muted", t[doubted], value[doubted], _DOUBTED))
    series += [Series("dotted", "ink", smooth[[0, -1]], [level] * 2, "steady state") for level in final[:1]]
    exact, found = _predicted(data, name, smooth) if solves else (_stored_theory(data, name), None)
    if exact is not None:
        series += _theory_series(found, smooth if solves else t, exact)
    return axis, series


def _walks(data: xarray.Dataset, name: str, solves: bool) -> tuple[Axis, list[Series]]:
    """The magnetizations of single runs from all over the ensemble, as those of one word are alike."""
    walks = data[name].values.reshape(data.t.size, -1).T
    walks = walks[:: -(-len(walks) // _MOST_WALKS)]
    axis, mean = _over_time(data, "magnetization", solves)
    return axis, [Series("thin", "faint", data.t.values, walks, "single runs"), *mean]


def _time_axis(label: str, t: np.ndarray) -> Axis:
    return axis_around(label, [t], log=bool(t[0] > 0 or (len(t) > 2 and t[-1] > 100 * t[1] > 0)))


def _doubted(data: xarray.Dataset) -> np.ndarray:
    return data.problem.values != "" if "problem" in data else np.zeros(data.t.size, bool)


def _layers(data: xarray.Dataset, curve: Curve, index: int, label: str) -> list[Series]:
    """The series for a result's curve. What `solve` gives is a line, unless it is an estimate with errors."""
    if not _is_solved(data):
        return curve_series(curve, palette(index), label)
    kind = data.theory_is.partition(":")[0]
    label = kind if label.startswith("mean") else f"{kind}, {label}"
    if kind != "exact":
        return curve_series(curve, palette(index), label)
    style: Any = "line" if len(curve.x) > 1 else "points"
    return [Series(style, palette(index), curve.x, curve.y, label)]


def _stored_theory(data: xarray.Dataset, name: str) -> np.ndarray | None:
    """The exact values that `voterdash run` saved beside the data. They move with the data's coordinates."""
    stored = data.get(f"{name}_theory")
    return stored.values if stored is not None and stored.notnull().any() else None


def _theory_series(theory: Theory | None, x: np.ndarray, y: np.ndarray) -> list[Series]:
    """The line of a theory, or of the exact values that were stored with the data."""
    if not theory or theory.is_exact:
        return curve_series(Curve("exact", x, y), "ink", "")
    return [Series("dashed", "ink", x, y, theory.legend)] if np.isfinite(y).any() else []


def _predicted(data: xarray.Dataset, name: str, t: np.ndarray) -> tuple[np.ndarray | None, Theory | None]:
    """The values at the times t for the data's own graphs, and their theory. None where that is not affordable."""
    network = data.encoding.get("network")
    if "network" in data.attrs and not network:  # a file has only the network's digest
        return None, None
    values = {key: np.asarray(data.attrs[key]).item() for key in PARAMETERS if key in data.attrs}
    model = rebuild(values | {"network": network})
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
        found = find_theory(model, name).theory
        return solve_means(ensemble, found, t).values[name][:, sites] if found else None, found
    found = find_theory(model, budget=budget_beside(ensemble, UNSAMPLED)).theory
    if not (found and name in found.gives):
        return None, None
    means = solve_means(ensemble, found, t).values[name]
    return means[:, :-1] if name == "correlation" else means, found


def _is_solved(data: xarray.Dataset) -> bool:
    """Whether `solve` made the data.

    A file from `voterdash run` has `theory_is` too, but also what only runs can show.
    """
    return "theory_is" in data.attrs and "n_a_undecided" not in data

"""The public way to run a sweep."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..analysis.ensemble import Observable
from ..analysis.measures import FUNCTION, MEASURES, Curve
from ..analysis.provenance import mark_sweep_as_computed
from ..model import (
    PARAMETERS,
    Model,
    check_model,
    check_seed,
    recorded,
    refuse_unused,
    replace,
    settings,
    unused_parameters,
)
from ..text.parsing import check_number, parse_choice
from . import paper
from .netcdf import writable
from .progress import notify, progress_bar
from .report import Report
from .running import Runner, run_experiment
from .simulate import REALIZATIONS
from .storage.files import STAMP
from .sweep_plan import VARIABLES, Sweep

if TYPE_CHECKING:
    import xarray


def sweep(
    model: Model,
    vary: str | Mapping[str, Iterable[Any]] | None = None,
    values: Iterable[Any] | None = None,
    measure: str | Observable | None = None,
    realizations: int = REALIZATIONS,
    seed: int | None = 1,
    *,
    threshold: float | None = None,
    t_max: float | None = None,
    independent: bool = False,
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> xarray.Dataset:
    """Take a measure while one or two parameters vary, with the same numbers as `voterdash sweep`.

    Args:
        model: The set-up, of which all but the varied parameters stay fixed.
        vary: One parameter's name, with its `values`. For two, a dictionary such as `{"L": [200, 400], "p": [0.1, 1]}`,
            in which `topology`, `rule` and `update` may vary as well. Without it, `model` alone is measured.
        measure: "plateau", "xi", "tau" (when n_A drops below `threshold`), "consensus" (the mean time to it), "exit"
            (the chance that +1 wins), or in the steady state "steady" (n_A), "order" (⟨m²⟩), "magnetization",
            "abs_magnetization", "susceptibility" or "binder". By default "tau", or "consensus" if nothing varies. A
            `function(spins, links)`, as for `observe` in `simulate`, gives one number for each run, and is averaged in
            the steady state.
        realizations, independent, workers: As for `simulate`, at each point.
        seed: Gives each point a seed of its own, which stays the same when other points are added.
        threshold: The n_A that defines "tau". By default a tenth of the plateau.
        t_max: When the runs stop. By default that is chosen from the set-up.
        out: A folder for the points and the results. The same call then carries on where it stopped. "order" and the
            four measures after it share their points. A function cannot have a folder.
        overwrite: Replace the results of another set-up in that folder.
        scheduler: The address of a Dask scheduler.
        progress: False silences the bar and the notices.

    Returns:
        Over the varied parameters: `value` and `error`, which are NaN where there is a `problem`, and then perhaps a
        `lower_bound`; `theory`, `theory_is` (its kind, or why there is none), `theory_error` and `annealed_limit`; and
        `undecided`, the share of runs that had not agreed in the end. `remark` has what else must be known of a value.
        `network_is` describes any graph but the paper's ring, and is an attribute if all points share it.
        Where runs from different starts give different steady values, as in a hysteresis, the highest is in
        `upper_branch` and the lowest in `lower_branch`, each with its `_err`.

        Over those parameters and `sample`, padded with NaN: the curve behind each point, as `curve_x`, `curve`,
        `curve_err` and `curve_theory`, whose `long_name` says what they are. Over all but the first parameter: the
        power law in that one where it is expected, as `exponent`, `exponent_err` and `theory_exponent`. "binder" over L
        and another parameter adds where the curves of the sizes cross: `critical`, `critical_err`, and `critical_is`,
        which names the sizes or says why there is no value.

    Raises:
        ValueError: A value is outside its limits, a point has no such measure, or `out` holds another set-up.
    """
    check_model(model)
    if callable(measure) and out is not None:
        raise ValueError(
            "out cannot go with a function as the measure: nothing tells if saved points are of the same function. "
            "Save the result with to_netcdf."
        )
    is_single = vary is None and values is None
    axes = {"L": (model.L,)} if is_single else _axes(vary, values)
    first, *second = [(name, listed) for name, listed in axes.items() if name in VARIABLES] or [("L", (model.L,))]
    if len(second) > 1:
        raise ValueError("vary names more than two parameters, besides the topology, the rule and the update.")
    _refuse_what_all_ignore(model, {} if is_single else axes)
    usual = "consensus" if is_single else "tau"
    plan = Sweep(
        replace(model, **{name: listed[0] for name, listed in axes.items()}),
        *first,
        axes.get("topology", (model.topology,)),
        FUNCTION if callable(measure) else parse_choice("measure", measure or usual, MEASURES),
        check_number("realizations", realizations, 1, math.inf, whole=True),
        check_seed(seed),
        None if threshold is None else check_number("threshold", threshold, 1e-9, 0.5),
        None if t_max is None else check_number("t_max", t_max, 1e-3, 1e11),
        second[0] if second else None,
        bool(independent),
        axes.get("update", ()),
        axes.get("rule", ()),
        function=measure if callable(measure) else None,
    )
    with progress_bar() as bar:
        runner = Runner(workers, scheduler, bar, notify) if progress else Runner(workers, scheduler)
        report, _ = run_experiment(paper.custom(plan), runner, None if out is None else Path(out), overwrite)
    data = _dataset(report, axes)
    return mark_sweep_as_computed(data.squeeze("L", drop=True).assign_attrs(L=model.L) if is_single else data)


def _axes(vary: Any, values: Any) -> dict[str, tuple[Any, ...]]:
    """The checked values of each varied parameter."""
    lists = {vary: values} if isinstance(vary, str) and values is not None else vary
    if not isinstance(lists, Mapping) or (lists is vary and values is not None):
        raise ValueError('Give vary="L" with values=[200, 400], or vary={"L": [200, 400]} without values.')
    if not (lists and all(np.ndim(each) == 1 and len(each) for each in map(_listed, lists.values()))):
        raise ValueError("values must be a list of at least one value, for each name in vary.")
    names = [parse_choice("vary", name, (*VARIABLES, "topology", "update", "rule")) for name in lists]
    axes = {
        name: tuple(map(PARAMETERS[name].check, _listed(each)))
        for name, each in zip(names, lists.values(), strict=True)
    }
    if len(axes) < len(names) or any(len(set(each)) < len(each) for each in axes.values()):
        raise ValueError("vary must name each parameter once, and its values must all differ.")
    return axes


def _refuse_what_all_ignore(model: Model, axes: dict[str, tuple[Any, ...]]) -> None:
    """Raise ValueError for a parameter that makes no difference to any of the topologies and rules."""
    values = settings(model) | {name: listed[0] for name, listed in axes.items()}
    topologies, rules = (axes.get(name, (values[name],)) for name in ("topology", "rule"))
    setups = [values | {"topology": topology, "rule": rule} for topology in topologies for rule in rules]
    given = [name for name in values if name in axes or name not in unused_parameters(settings(model))]
    refuse_unused(setups[0], [name for name in given if all(name in unused_parameters(each) for each in setups)])


def _listed(values: Any) -> Any:
    return np.asarray(values, object).tolist()


def _dataset(report: Report, axes: dict[str, tuple[Any, ...]]) -> xarray.Dataset:
    import pandas  # slow to import, like xarray, which needs it

    plan = report.sweep
    rows = [settings(p.model) | p.result for p in report.points]
    table = pandas.DataFrame(rows).set_index(list(axes))
    results = [name for name in table if name not in (*PARAMETERS, "network")]
    data = table[results].to_xarray().reindex({name: list(values) for name, values in axes.items()})
    data = data.assign(_curves(report, axes))
    exponents = [(group, trend.exponents) for group, trend in report.trends]
    data = data.assign(_by_group(exponents, [name for name in axes if name != plan.vary]))
    if transitions := [(group, transition._asdict()) for group, transition in report.transitions]:
        data = data.assign(_by_group(transitions, [name for name in axes if name not in plan.varied]))
    options = {"measure": plan.quantity, "realizations": plan.realizations, "seed": plan.seed, **STAMP}
    options |= {"vary": plan.vary, "threshold": plan.threshold, "t_max": plan.t_max}
    options["independent"] = 1 if plan.independent else None
    if table.network_is.nunique() == 1:
        data, options["network_is"] = data.drop_vars("network_is"), table.network_is.iloc[0] or None
    fixed = {name: value for name, value in recorded(plan.model).items() if name not in axes}
    if "p" not in plan.fixed_parameters:
        fixed.pop("p", None)
    return writable(data.assign_attrs({name: value for name, value in (fixed | options).items() if value is not None}))


def _by_group(found: list[tuple[dict[str, Any], dict[str, Any]]], axes: list[str]) -> dict[str, Any]:
    """Variables over `axes`, from the values that each group of points has along them and what was found for it."""
    import pandas

    table = pandas.DataFrame(group | results for group, results in found)
    variables = table.set_index(axes).to_xarray() if axes else table.iloc[0]
    return {name: variables[name] for name in found[0][1]}


def _curves(report: Report, axes: dict[str, tuple[Any, ...]]) -> dict[str, tuple[Any, ...]]:
    """The variables with the curve behind each point."""
    tables = [_curve_table(report.measure.curves(point.tally)) for point in report.points]
    values = np.full((*map(len, axes.values()), 4, max(table.shape[1] for table in tables)), np.nan)
    for point, table in zip(report.points, tables, strict=True):
        place = tuple(listed.index(getattr(point.model, name)) for name, listed in axes.items())
        values[place][:, : table.shape[1]] = table
    x, y = (scale.label for scale in report.measure.scales)
    names = {"curve_x": x, "curve": y, "curve_err": f"error of {y}", "curve_theory": f"exact {y}"}
    return {
        name: ((*axes, "sample"), each, {"long_name": label})
        for (name, label), each in zip(names.items(), np.moveaxis(values, -2, 0), strict=True)
    }


def _curve_table(curves: list[Curve]) -> np.ndarray:
    """(4, samples): x, the measured values, their errors and the exact values. A histogram has its bins' centres."""
    if not curves:
        return np.empty((4, 0))
    kind, x, y, error = curves[0]
    exact = next((curve.y for curve in curves if curve.kind == "exact"), np.nan)
    x = (x[1:] + x[:-1]) / 2 if kind == "histogram" else x
    return np.array(np.broadcast_arrays(x, y, np.nan if error is None else error, exact))

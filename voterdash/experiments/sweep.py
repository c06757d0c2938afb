"""The public way to run a sweep."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..analysis.measures import MEASURES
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
from ..parsing import check_number, parse_choice
from ..version import VERSION
from . import paper
from .progress import notify, progress_bar
from .report import Report
from .running import Runner, run_experiment
from .sweep_plan import VARIABLES, Sweep

if TYPE_CHECKING:
    import xarray


def sweep(
    model: Model,
    vary: str | Sequence[str] | Mapping[str, Iterable[Any]],
    values: Iterable[Any] | None = None,
    measure: str = "tau",
    realizations: int = 1024,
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

    `vary="L", values=[200, 400]` varies one. For two, give a list of each, or `vary={"L": [...], "p": [...]}`.
    `topology` and `update` may vary as well. `measure` is "plateau", "xi", "tau" or "consensus".

    Returns `value`, `error`, `theory`, `theory_is`, `theory_error`, `annealed_limit`, `problem` and `lower_bound` over
    the varied parameters, and the power law in the first of them as `exponent`, `exponent_err` and
    `theory_exponent`. A point with a `problem` has no value. `independent` is as for `simulate`.

    With `out`, points and results are saved in that folder, and the same call carries on where it stopped.
    `scheduler` is the address of a Dask scheduler.
    """
    check_model(model)
    axes = _axes(vary, values)
    first, *second = [(name, listed) for name, listed in axes.items() if name in VARIABLES] or [("L", (model.L,))]
    if len(second) > 1:
        raise ValueError("vary names more than two parameters, besides the topology and the update rule.")
    _refuse_what_all_ignore(model, axes)
    plan = Sweep(
        replace(model, **{name: listed[0] for name, listed in axes.items()}),
        *first,
        axes.get("topology", (model.topology,)),
        parse_choice("measure", measure, MEASURES),
        check_number("realizations", realizations, 1, math.inf, whole=True),
        check_seed(seed),
        None if threshold is None else check_number("threshold", threshold, 1e-9, 0.5),
        None if t_max is None else check_number("t_max", t_max, 1e-3, 1e11),
        second[0] if second else None,
        bool(independent),
        axes.get("update", ()),
    )
    with progress_bar() as bar:
        runner = Runner(workers, scheduler, bar, notify) if progress else Runner(workers, scheduler)
        report, _ = run_experiment(paper.custom(plan), runner, None if out is None else Path(out), overwrite)
    return _dataset(report, axes)


def _axes(vary: Any, values: Any) -> dict[str, tuple[Any, ...]]:
    """The checked values of each varied parameter."""
    if isinstance(vary, Mapping) != (values is None):
        raise ValueError('Give vary="L" with values=[200, 400], or vary={"L": [200, 400]} without values.')
    if isinstance(vary, Mapping):
        vary, values = list(vary), list(vary.values())
    names, lists = ([vary], [values]) if isinstance(vary, str) else (list(vary), list(values))
    are_lists = all(np.ndim(each) == 1 and len(each) for each in map(_listed, lists))
    if not (names and len(names) == len(lists) and are_lists):
        raise ValueError("values must be a list of at least one value, or one such list for each name in vary.")
    names = [parse_choice("vary", name, (*VARIABLES, "topology", "update")) for name in names]
    axes = {name: tuple(map(PARAMETERS[name].check, _listed(each))) for name, each in zip(names, lists, strict=True)}
    if len(axes) < len(names) or any(len(set(each)) < len(each) for each in axes.values()):
        raise ValueError("vary must name each parameter once, and its values must all differ.")
    return axes


def _refuse_what_all_ignore(model: Model, axes: dict[str, tuple[Any, ...]]) -> None:
    """Raise ValueError for a parameter that makes no difference to any of the topologies."""
    values = settings(model) | {name: listed[0] for name, listed in axes.items()}
    setups = [values | {"topology": each} for each in axes.get("topology", (model.topology,))]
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
    others = [name for name in axes if name != plan.vary]
    fits = pandas.DataFrame(group | trend.exponents for group, trend in report.trends)
    fitted = fits.set_index(others).to_xarray() if others else fits.iloc[0]
    data = data.assign({name: fitted[name] for name in report.trends[0][1].exponents})
    options = {"measure": plan.quantity, "realizations": plan.realizations, "seed": plan.seed, "version": VERSION}
    options |= {"vary": plan.vary, "threshold": plan.threshold, "t_max": plan.t_max}
    options["independent"] = 1 if plan.independent else None
    fixed = {name: value for name, value in recorded(plan.model).items() if name not in axes}
    if "p" not in plan.fixed_parameters:
        fixed.pop("p", None)
    return data.assign_attrs({name: value for name, value in (fixed | options).items() if value is not None})

"""The public way to run an ensemble."""

from __future__ import annotations

import dataclasses
import warnings
from collections import deque
from collections.abc import Mapping
from operator import attrgetter, methodcaller
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..analysis import error_checks
from ..analysis.ensemble import MAX_UPDATES, Ensemble, Observable, Tally
from ..analysis.observing import MOST_NUMBERS, check_size, most_values
from ..analysis.provenance import mark_as_computed
from ..engine.strokes import parse_strokes, write_strokes
from ..model import Model, check_model, check_seed, recorded, replace
from ..model.population import nodes
from ..text.parsing import check_number
from ..text.wording import counted, sentences
from ..version import VERSION
from .netcdf import writable
from .workers import fill

if TYPE_CHECKING:
    import xarray

REALIZATIONS, MAX_REALIZATIONS = 1024, 10**9
_OBSERVABLES = ("n_a", "magnetization", "correlation", "magnetization_squared", "undecided", "n_a_undecided", "won_up")
_OPTIONAL = ("persistence", "opinion", "run_magnetization", "run_n_a", "consensus_time", "winner")
_TAKEN = (*_OBSERVABLES, *_OPTIONAL, "problem", "t", "r", "node", "run", "word")
_AXES = {"correlation": ["r"], "opinion": ["node"]}
_MOST_NAMED = 5
_USE_INDEPENDENT = "Give each run a word of its own with independent=True or --independent."


class UntrustedErrors(UserWarning):
    """Some error bars of a result cannot be trusted. Its `problem` says which, and why."""


def simulate(
    model: Model,
    times: ArrayLike,
    realizations: int = REALIZATIONS,
    seed: int | None = None,
    r_max: int | None = None,
    workers: int | None = None,
    per_run: bool = False,
    *,
    independent: bool = False,
    per_node: bool = False,
    strokes: str = "",
    persistence: bool = False,
    observe: Mapping[str, Observable] | None = None,
) -> xarray.Dataset:
    """Simulate many runs, and average them at each of `times`. Means include the runs that have reached consensus.

    Args:
        model: The set-up.
        times: One time or a list, in any order. They are rounded to whole updates, of which L make a unit of time.
        realizations: How many runs. They are simulated in words of up to 64, which share their order of updates, their
            graph and their zealots. With 64 they are the page's.
        seed: Fixes every random choice. Without one, a seed is drawn and recorded in the attributes.
        r_max: The largest distance of C(r). By default 50, or half the ring, or the first graph's diameter.
        workers: How many cores to use, by default all. Neither this nor the other times change a number.
        per_run: Add `run_magnetization` and `run_n_a` over t and run, and each run's `consensus_time` and `winner`,
            NaN and 0 until it has agreed for good. The coordinate `word` says which runs share their order of updates.
        independent: Give each run a word of its own. That is slower, and the usual cure for untrusted errors.
        per_node: Add each voter's mean `opinion` over t and node.
        strokes: Brush strokes to repeat in every run, as the page writes them: `12.5@100..115:up,30@7:zealot_down`.
            Each has a time, sites, and `up`, `down`, `zealot_up` or `zealot_down`. `plot` then draws no theory.
        persistence: Add `persistence` over t: the share of voters who have never flipped.
        observe: Functions by name, each of which adds its mean under that name. `function(spins, links)` is called for
            each word at each time, from several threads. `spins` is (runs, L), of ±1 along `node`, and `links` is
            (n, 2): the pairs that n_A counts on those runs' graph. It returns one number or array for each run. An
            array's axes become `<name>_0` and so on. `to_netcdf` spells out a name such as χ, and keeps that
            as its `long_name`.

    Returns:
        Over t: `n_a`, the share of adjacent pairs that disagree; `magnetization` and `magnetization_squared`;
        `undecided`, the share of runs in which both opinions are held; `n_a_undecided`, which is n_A over those alone;
        and `won_up`, the share in which everyone holds +1. Over t and r: `correlation`. Off the ring, n_A is over all
        links, r is the distance along links, and C(r) is NaN where no pair is that far apart.

        Each has a standard error in `<name>_err`, from the spread between words. The error is NaN for 64 realizations
        or fewer, and widened up to 896. Where it cannot be trusted, `problem` over t says why, and there is an
        `UntrustedErrors` warning. The attributes hold the parameters, `seed`, `realizations`, `independent_words` and
        `version`, and off the ring a description of the graph in `network_is`.

    Raises:
        ValueError: An argument is outside its limits, or the result would take over 800 MB to compute.
    """
    ensemble = plan_ensemble(model, times, realizations, seed, r_max, independent, per_node)
    ensemble = dataclasses.replace(ensemble, strokes=parse_strokes(strokes, model.L), persistence=bool(persistence))
    if observe is not None:
        ensemble = dataclasses.replace(ensemble, observe=_checked_observables(observe, ensemble))
    if per_run:
        check_number(
            "realizations, with per_run,", realizations, 1, MOST_NUMBERS // max(10, 3 * np.size(times)), whole=True
        )
        ensemble = dataclasses.replace(ensemble, dated=True, per_run=True)
    tally = Tally(ensemble)
    deque(fill([tally], workers), maxlen=0)
    data = to_dataset(tally, times, r_max)
    if warning := warning_of(data):
        warnings.warn(warning, UntrustedErrors, stacklevel=2)
    return data


def warning_of(data: xarray.Dataset) -> str:
    """All of a result's problems, in one text."""
    if not len(rows := np.flatnonzero(data.problem != "")):
        return ""
    times = ", ".join(f"{t:g}" for t in data.t.values[rows[:_MOST_NAMED]])
    if len(rows) > _MOST_NAMED:
        times += ", …"
    causes = dict.fromkeys(str(problem).partition(":")[0] for problem in data.problem.values[rows])
    more_help = all(error_checks.MORE_RUNS in problem for problem in data.problem.values[rows])
    return sentences(
        f"The error bars at t = {times} cannot be trusted: {'; '.join(causes)}.",
        "" if "independent" in data.attrs else _USE_INDEPENDENT,
        "More realizations help." if more_help else "",
    )


def plan_ensemble(
    model: Model,
    times: ArrayLike,
    realizations: int,
    seed: int | None,
    r_max: int | None,
    independent: bool = False,
    per_node: bool = False,
) -> Ensemble:
    check_model(model)
    ensemble = Ensemble(
        replace(model),
        seed := check_seed(seed),
        check_number("realizations", realizations, 1, MAX_REALIZATIONS, whole=True),
        np.zeros(1, np.int64),  # the times are read last, so that too many are refused at once
        np.arange(max(_reach(model, seed, r_max), 1) + 1),
        independent=bool(independent),
        per_node=bool(per_node),
    )
    _check_size(ensemble, np.size(times))
    return dataclasses.replace(ensemble, updates=np.unique(_updates(model, times)))


def to_dataset(tally: Tally, times: ArrayLike, r_max: int | None) -> xarray.Dataset:
    ensemble = tally.ensemble
    rows = np.searchsorted(ensemble.updates, _updates(ensemble.model, times))
    estimates = {name: tally.estimate(attrgetter(name)) for name in _OBSERVABLES}
    (n_a, n_a_err), (correlation, correlation_err) = estimates["n_a"], estimates["correlation"]
    estimates["n_a"] = n_a, error_checks.widened(tally, n_a[:, None], n_a_err[:, None], np.ones(1))[:, 0]
    apart_err = error_checks.widened(tally, (1 - correlation) / 2, correlation_err / 2, ensemble.distances)
    estimates["correlation"] = correlation, 2 * apart_err
    for name in "magnetization", "won_up", "magnetization_squared", "undecided":
        value, error = estimates[name]
        estimates[name] = value, np.maximum(error, error_checks.least_error(tally, name in ("magnetization", "won_up")))
    if ensemble.per_node:
        opinion, opinion_err = tally.estimate(attrgetter("opinion"))
        estimates["opinion"] = opinion, error_checks.opinion_errors(tally, opinion, opinion_err)
    if ensemble.persistence:
        estimates["persistence"] = tally.estimate(attrgetter("persistence"))
    for name in ensemble.observe:
        value, error = tally.estimate(methodcaller("observed", name))
        estimates[name] = value, error_checks.observed_errors(tally, name, error, n_a_err, estimates["n_a"][1])
    data = assemble(ensemble, times, r_max, {name: [each[rows] for each in pair] for name, pair in estimates.items()})
    data["problem"] = "t", np.array(error_checks.about_means(tally), object)[rows]
    if ensemble.per_run:
        outcomes = np.concatenate([tally.outcomes[word] for word in range(ensemble.words)]).T
        dates, winners, (magnetizations, active) = outcomes[0], outcomes[1], np.split(outcomes[2:], 2)
        data["run_magnetization"] = ("t", "run"), magnetizations[rows]
        data["run_n_a"] = ("t", "run"), active[rows]
        data.coords["word"] = "run", ensemble.word_of_each_run.astype(np.int32)
        data["consensus_time"] = "run", np.where(dates < 0, np.nan, dates / ensemble.model.L)
        data["winner"] = "run", winners.astype(np.int8)
    if ensemble.strokes:  # the model's theory does not hold
        return data.assign_attrs(strokes=write_strokes(ensemble.strokes, ensemble.model.L))
    return mark_as_computed(data)


def assemble(ensemble: Ensemble, times: ArrayLike, r_max: int | None, estimates: dict[str, Any]) -> xarray.Dataset:
    """The dataset of `simulate` and `solve`, from each observable's values and errors at `times`."""
    import xarray  # slow to import, and the page does not need it

    variables: dict[str, Any] = {}
    for name, (value, error) in estimates.items():
        dimensions = ["t", *(_AXES.get(name) or (f"{name}_{axis}" for axis in range(value.ndim - 1)))]
        variables |= {name: (dimensions, value), f"{name}_err": (dimensions, error)}
    attributes = attributes_of(ensemble) | {"independent_words": ensemble.words}
    coordinates = {"r": ensemble.distances} if "correlation" in estimates else {}
    coordinates["t"] = np.array(times, float, ndmin=1)
    coordinates |= {"node": nodes(ensemble.model)} if ensemble.per_node else {}
    data = writable(xarray.Dataset(variables, coordinates, attributes))
    if ensemble.model.kind.is_given:
        data.encoding["network"] = ensemble.model.network  # for `plot`. Unlike an attribute, it stays out of files
    return data.isel(r=[0], missing_dims="ignore") if r_max == 0 else data


def attributes_of(ensemble: Ensemble) -> dict[str, Any]:
    setup = recorded(ensemble.model) | {"seed": ensemble.seed, "realizations": ensemble.realizations}
    if network_is := ensemble.model.kind.describe(ensemble.distances[-1] > 1):
        setup["network_is"] = network_is
    return setup | {"version": VERSION} | ({"independent": 1} if ensemble.independent else {})  # NetCDF has no booleans


def _checked_observables(observe: Any, ensemble: Ensemble) -> dict[str, Observable]:
    if not (isinstance(observe, Mapping) and all(map(callable, observe.values()))):
        raise ValueError('observe must be functions by name, as in {"ups": lambda spins, links: (spins > 0).sum(1)}.')
    for name in observe:
        if not isinstance(name, str) or name in _TAKEN or name.endswith(("_err", "_theory")):
            raise ValueError(f"An observable cannot be named {name!r}: give it a text that the result has no use for.")
    if observe:
        check_size(ensemble)
    return dict(observe)


def _check_size(ensemble: Ensemble, times: int) -> None:
    most = most_values(ensemble)
    if (values := times * len(ensemble.distances)) > most:
        raise ValueError(
            f"r_max = {ensemble.distances[-1]} at {counted(times, 'time')} makes {values} values of C(r, t), "
            f"and the limit is {most} for {ensemble.realizations} realizations. Ask for a smaller r_max or fewer times."
        )
    if ensemble.per_node and (values := times * ensemble.model.L) > most:
        raise ValueError(
            f"per_node at {counted(times, 'time')} makes {values} mean opinions, and the limit is {most} for "
            f"{ensemble.realizations} realizations. Ask for fewer times."
        )


def _updates(model: Model, times: ArrayLike) -> np.ndarray:
    listed = np.atleast_1d(np.asarray(times))
    if listed.ndim != 1 or not listed.size:
        raise ValueError("times must be one time, or a flat list of at least one.")
    checked = [check_number("t", t, 0, MAX_UPDATES // model.L) for t in listed.tolist()]
    return np.rint(np.array(checked) * model.L).astype(np.int64)


def _reach(model: Model, seed: int, r_max: int | None) -> int:
    if r_max is None:
        return model.kind.usual_distance(seed)
    return check_number("r_max", r_max, 0, model.kind.largest_distance, whole=True)

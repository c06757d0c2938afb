"""The theory's curves of one set-up. They are tabulated in the background, so that a frame only interpolates."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ...analysis import exact, scales
from ...model import Model, rebuild, settings
from ...theory import closed_form
from ...theory.methods import Method
from ...theory.pair_equation import ExactMeans
from ..distances import all_distances

_PER_DECADE = 30  # interpolating between them is good to about a thousandth
_TIMES = np.append(0, 10 ** (np.arange(-2 * _PER_DECADE, 15 * _PER_DECADE + 1) / _PER_DECADE))
_TIMES_PER_SLICE = 15
_SETTLED = 40  # relaxation times, after which nothing changes


@dataclass(frozen=True, eq=False)
class TheoryCurves:
    """A set-up's exact curves, as far as they are known. Immutable, so that other threads may read it."""

    method: Method
    distances: np.ndarray
    times: np.ndarray  # from 0
    table: ExactMeans  # at those times and distances
    at: Callable[[np.ndarray], ExactMeans]  # at any times, to full precision: too slow for every frame
    tau: float = math.nan  # the pair equation finds it last

    @property
    def n_a(self) -> np.ndarray:
        return self.table.disagreement[:, 1]

    def mean_correlation(self, times: np.ndarray, distances: np.ndarray) -> np.ndarray | None:
        """C(r) averaged over `times`, or None if they are not all known yet."""
        if times.max() > self.times[-1]:
            return None
        place = np.interp(times, self.times, np.arange(len(self.times)))
        before = np.minimum(place.astype(int), len(self.times) - 2)
        weights = np.bincount(np.append(before, before + 1), np.append(before + 1 - place, place - before))
        first = before.min()
        rows = self.table.disagreement[first : len(weights), np.searchsorted(self.distances, distances)]
        return 1 - 2 * weights[first:] @ rows / len(times)


def tabulate_closed_form(model: Model, shown: Model) -> Iterator[TheoryCurves]:
    """Yield the growing curves of `model` after each slice of work, at the distances that a run of `shown` measures."""
    distances, tau = (
        all_distances(shown, scales.length(shown)),
        closed_form.relaxation_time(model, closed_form.modes_of(model)),
    )
    times = np.append(_TIMES[min(_SETTLED * closed_form.slowest_time(model), _TIMES[-1]) > _TIMES], _TIMES[-1])

    def at(t: np.ndarray) -> ExactMeans:
        if len(t) > _TIMES_PER_SLICE:  # as for an export
            return closed_form.means(model, distances, t)
        return _closed_form(tuple(distances), tuple(t), **settings(model))

    curves = TheoryCurves(Method.CLOSED_FORM, distances, times[:2], at(times[:2]), at, tau)
    yield from _tabulate(curves, times)


def tabulate_pair_equation(
    model: Model, method: Method, set_up: Callable[[np.ndarray], exact.Equation]
) -> Iterator[TheoryCurves | None]:
    """Yield the growing curves after each slice of work, early times first.

    `set_up` makes the equation for some distances.
    """
    distances = all_distances(model, scales.length(model))
    equation = set_up(distances)
    yield None
    yield from equation.extend(_TIMES[1])
    at = equation.solution.at
    curves = TheoryCurves(method, distances, _TIMES[:2], at(_TIMES[:2]), at)
    for _ in equation.extend():
        yield curves
        curves = yield from _catch_up(curves, equation)
    curves = yield from _catch_up(curves, equation)
    yield replace(curves, tau=(yield from equation.relaxation_time()))


@lru_cache(maxsize=200)
def _closed_form(distances: tuple[int, ...], times: tuple[float, ...], **values: Any) -> ExactMeans:
    """One slice of a table. Viewers keep coming back to a few set-ups."""
    return closed_form.means(rebuild(values), np.array(distances), np.array(times))


def _catch_up(curves: TheoryCurves, equation: exact.Equation) -> Generator[TheoryCurves, None, TheoryCurves]:
    solution = equation.solution
    return _tabulate(replace(curves, at=solution.at), _TIMES[solution.reach >= _TIMES])


def _tabulate(curves: TheoryCurves, times: np.ndarray) -> Generator[TheoryCurves, None, TheoryCurves]:
    """Extend the table to all of `times`, which begin with its own."""
    while (known := len(curves.times)) < len(times):
        rows = curves.at(times[known : known + _TIMES_PER_SLICE])
        table = ExactMeans(*map(np.concatenate, zip(curves.table, rows, strict=True)))
        curves = replace(curves, times=times[: known + _TIMES_PER_SLICE], table=table)
        yield curves
    return curves

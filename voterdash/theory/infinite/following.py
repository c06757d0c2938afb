"""Follows an infinite population's equations in time, for as long as their curves can be trusted at this L."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...model import Model
from ..theory import Curves, Predicted
from .closure import FINE, SETTLED, Closure
from .finite_size import MOST_DEPARTURE, Departure, Spread, escape_rate, why_runs_leave
from .readings import MOST_GAP, NO_GAP, UNKNOWN_GAP, Gap, Reading, predicted_from, row_of
from .stepping import Stepper

LATEST = 1e15
_LONGEST = 3e4  # the time up to which a curve that has not settled is followed
_ROWS_AT_REST = 8  # over which the time grows by half
_SPARE_TIME = 1.3  # a curve is followed this much further than is asked, so that its spline's end makes no difference


def next_time(t: float) -> float:
    """The time of the row after that of t. Rows are 5% apart, and evenly spaced at first."""
    return 1.05 * t + 0.025


@dataclass(frozen=True, eq=False)
class _Table:
    times: np.ndarray
    rows: np.ndarray  # (T, 2, 2 + R), as from `row_of`
    why_ended: str = ""

    @property
    def reach(self) -> float:
        return math.inf if self.why_ended or self.times[-1] >= LATEST else max(self.times[-1] - 0.2, 0) / _SPARE_TIME

    def at(self, t: np.ndarray, discrete: bool = False) -> Predicted:
        """The errors allow for single updates, so `discrete` changes nothing."""
        is_known = (t <= self.times[-1]) & (t <= self.reach)
        rows = np.where(np.isnan(self.rows[:1]), np.nan, self._spline(np.where(is_known, t, np.nan)))
        return predicted_from(rows, "" if is_known.all() else self.why_ended)

    @cached_property
    def _spline(self) -> Callable[[np.ndarray], np.ndarray]:
        from scipy.interpolate import CubicSpline  # slow to import

        if len(self.times) == 1:
            return lambda t: self.rows + t[:, None, None]
        spline = CubicSpline(np.log1p(self.times), np.nan_to_num(self.rows))
        return lambda t: spline(np.log1p(t))


class _Path:
    """One stepper's way through the rows. It stops working once the `watched` values have come to rest."""

    def __init__(self, stepper: Stepper, watched: Callable[[np.ndarray], Any], within: float) -> None:
        self.stepper, self._watched, self._within = stepper, watched, within
        self._recent: deque[np.ndarray] = deque(maxlen=_ROWS_AT_REST + 1)
        self.is_at_rest = False

    def advance(self, t: float) -> Iterator[None]:
        if not self.is_at_rest:
            yield from self.stepper.advance(t)
            self._recent.append(self._watched(self.stepper.state))
            self.is_at_rest = t > 4 and len(self._recent) > _ROWS_AT_REST and self._has_rested()

    def _has_rested(self) -> bool:
        return bool(np.ptp(self._recent, axis=0).max() < self._within)


class _ClosurePath(_Path):
    def __init__(self, closure: Closure, share: float, distances: np.ndarray) -> None:
        super().__init__(
            Stepper(closure.change, closure.start(share), closure.stiffness, FINE), closure.summary, SETTLED
        )
        self._closure, self._distances = closure, distances
        self.reading = Reading.of(closure, self.stepper.state, distances)

    def advance(self, t: float) -> Iterator[None]:
        if not self.is_at_rest:
            self.stepper.tolerance = FINE * min(max(20 * self.reading.n_a, 1e-3), 1)  # n_A is drawn on a log axis
            yield from super().advance(t)
            self.reading = Reading.of(self._closure, self.stepper.state, self._distances)


class Following(Curves):
    """The curves of ever finer `closures`, of which the first also shows how finite runs spread.

    Two closures are followed at a time. Once they differ noticeably, the next one is solved from the start, and takes
    over from the coarser of the two. A single closure has curves without an error.
    """

    def __init__(self, model: Model, closures: Sequence[Closure], distances: np.ndarray) -> None:
        self._model, self._distances = model, distances
        self._coarsest, *self._waiting = closures
        first_two = self._waiting[:2] or [self._coarsest]
        self._paths, self._waiting = [self._path_of(closure) for closure in first_two], self._waiting[2:]
        self._spread = Spread.from_start(self._coarsest, model.L, model.up_fraction)
        self._spreading = _Path(self._spread.stepper, self._spread.log_departure, 1e-3)
        self._escape_rate = math.nan
        self._gap = NO_GAP if len(self._paths) > 1 else UNKNOWN_GAP
        self._times, self._rows = [0.0], [row_of(self._paths[-1].reading, self._gap, self._spread.departure)]
        self._table = _Table(np.array(self._times), np.array(self._rows))

    @property
    def solution(self) -> _Table:
        return self._table

    def extend(self, t: float = math.inf) -> Iterator[None]:
        if math.isnan(self._escape_rate):
            steady = yield from self._coarsest.steady(self._coarsest.start(self._model.up_fraction))
            self._escape_rate = yield from escape_rate(self._coarsest, self._model.L, steady)
        while self._table.reach < t:
            why_ended = ""
            for _ in range(_ROWS_AT_REST):
                if why_ended := (yield from self._add_row()):
                    break
            self._table = _Table(np.array(self._times), np.array(self._rows), why_ended)
            self.end = self._times[-1] if why_ended else math.inf
            yield

    def _add_row(self) -> Generator[None, None, str]:
        """Go on to the next time. Returns a sentence on why the curves end before it, or nothing."""
        last, paths = self._times[-1], [self._spreading, *self._paths]
        is_at_rest = all(path.is_at_rest for path in paths)
        if last > _LONGEST and not is_at_rest:
            return f"The theory is followed up to t = {last:.3g}."
        t = 1.5 * last if is_at_rest else next_time(last)
        for path in paths:
            yield from path.advance(t)
        departure = self._spread.departure.with_escapes(self._escape_rate * t)
        if not max(departure.pairs, departure.magnetization) <= MOST_DEPARTURE:
            return why_runs_leave(self._model.L, last)
        if len(self._paths) > 1:
            yield from self._compare_closures(t, departure)
        if self._gap.size > MOST_GAP:
            return f"At t = {last:.3g} domains outgrow the theory’s window."
        self._times.append(t)
        self._rows.append(row_of(self._paths[-1].reading, self._gap, departure))
        return ""

    def _compare_closures(self, t: float, departure: Departure) -> Iterator[None]:
        """Note the gap at the time t. That of m and n_A never shrinks, as two curves can cross by accident."""
        while (gap := Gap.between(*(path.reading for path in self._paths))).is_worth_closing(departure):
            if not self._waiting:
                break
            finer = self._path_of(self._waiting.pop(0))
            yield from finer.advance(t)
            self._paths, self._gap = [self._paths[1], finer], NO_GAP
        self._gap = Gap(max(gap.magnetization, self._gap.magnetization), max(gap.n_a, self._gap.n_a), gap.disagreement)

    def _path_of(self, closure: Closure) -> _ClosurePath:
        return _ClosurePath(closure, self._model.up_fraction, self._distances)

"""The theory's curves of one set-up. They are tabulated in the background, so that a frame only interpolates."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ...analysis import scales
from ...model import Model
from ...theory.theory import FOR_EVER, Case, Curves, Predicted, Theory
from ..distances import all_distances

_PER_DECADE = 30  # interpolating between them is good to about a thousandth
_TIMES = np.append(0, 10 ** (np.arange(-2 * _PER_DECADE, 15 * _PER_DECADE + 1) / _PER_DECADE))
_TIMES_PER_SLICE = 15
_MOST_SHAPE_ERROR = 0.03  # of (1 − C)/2. Two windows then differ by 1% in C(r)


@dataclass(frozen=True, eq=False)
class TheoryCurves:
    """A theory's curves, as far as they are known. Immutable, so that other threads may read it."""

    theory: Theory
    distances: np.ndarray
    times: np.ndarray  # from 0
    table: Predicted  # at those times and distances
    at: Callable[[np.ndarray], Predicted]  # at any times, to full precision: too slow for every frame
    tau: float = math.nan  # the pair equation finds it last
    why_ended: str = ""  # a sentence, if the theory does not hold beyond the last time
    steady: Predicted | None = None  # of a theory that is not exact. It comes when the curves are complete
    landmarks: Mapping[str, float] = field(default_factory=dict)  # and so do these

    @property
    def n_a(self) -> np.ndarray:
        return self.table.disagreement[:, 1]

    @property
    def steady_n_a(self) -> float:
        return self.steady.disagreement[0, 1] if self.steady else math.nan

    def mean_correlation(self, times: np.ndarray, distances: np.ndarray) -> np.ndarray | None:
        """C(r) averaged over `times`, or None if they are not all known, or not well enough to be drawn."""
        if times.max() > self.times[-1] or "correlation" not in self.theory.gives or np.isnan(self.n_a[-1]):
            return None
        place = np.interp(times, self.times, np.arange(len(self.times)))
        before = np.minimum(place.astype(int), len(self.times) - 2)
        weights = np.bincount(np.append(before, before + 1), np.append(before + 1 - place, place - before))
        first = before.min()
        if self._is_shape_in_doubt(before.max()):
            return None
        rows = self.table.disagreement[first : len(weights), np.searchsorted(self.distances, distances)]
        return 1 - 2 * weights[first:] @ rows / len(times)

    def _is_shape_in_doubt(self, row: int) -> bool:
        """Whether C(r) is much less certain than n_A, as it is far beyond a window that domains have outgrown."""
        if (errors := self.table.errors.get("disagreement")) is None:
            return False
        apart, error = self.table.disagreement[row], errors[row]
        return bool(np.any((error - _MOST_SHAPE_ERROR) * apart[1] > error[1] * apart))


def tabulate(theory: Theory, case_at: Callable[[np.ndarray], Case], model: Model) -> Iterator[TheoryCurves | None]:
    """Yield the growing curves after each slice of work, early times first.

    `case_at` makes the case for some distances: those that a run of `model` measures.
    """
    distances = all_distances(model, scales.length(model))
    curves = theory.curves(case := case_at(distances))
    times = np.append(_TIMES[min(curves.settled_time, _TIMES[-1]) > _TIMES], _TIMES[-1])
    yield None
    yield from curves.extend(times[1])
    at = curves.solution.at
    known = TheoryCurves(theory, distances, times[:2], at(times[:2]), at, curves.tau)
    for _ in curves.extend():
        yield known
        known = yield from _catch_up(known, curves, times)
    known = yield from _catch_up(known, curves, times)
    yield (known := replace(known, why_ended=known.at(times[-1:]).remark if math.isfinite(curves.end) else ""))
    yield (known := replace(known, tau=(yield from curves.relaxation_time())))
    if not theory.is_exact:
        yield (known := replace(known, steady=(yield from theory.means(case, np.array([FOR_EVER])))))
    yield replace(known, landmarks=(yield from theory.landmarks(case)))


def _catch_up(known: TheoryCurves, curves: Curves, times: np.ndarray) -> Generator[TheoryCurves, None, TheoryCurves]:
    """Extend the table to all of `times` that the curves have reached. They begin with the table's own."""
    solution = curves.solution
    known, times = replace(known, at=solution.at), times[times <= solution.reach]
    if math.isfinite(curves.end):
        times = np.append(times[times < curves.end], curves.end)
    while (count := len(known.times)) < len(times):
        rows = solution.at(times[count : count + _TIMES_PER_SLICE])
        known = replace(known, times=times[: count + _TIMES_PER_SLICE], table=known.table.followed_by(rows))
        yield known
    return known

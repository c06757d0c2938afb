"""The prediction from sampled walks that a run gets where exact curves are not affordable.

It comes in stages, each ten times further in time than the one before, and ends when a stage has too few steps.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...analysis import scales
from ...analysis.exact import case_of_start
from ...model import Model
from ...theory.theory import Theory
from ..distances import distances_at

STEPS_FOR_LINKS, STEPS_FOR_PROFILE = 5 * 10**7, 15 * 10**7  # in a stage
_FEWEST_PAIRS = 400  # that a stage must afford to follow to its end, at each distance
_PER_DECADE = 20
_STAGES = 3 * 10.0 ** np.arange(1, 7)


class Sampled(NamedTuple):
    disagreement: np.ndarray  # (T, R): (1 − C)/2, or NaN where no pair is that far apart
    error: np.ndarray


class Curves(NamedTuple):
    times: np.ndarray
    distances: np.ndarray
    values: Sampled

    def at(self, times: np.ndarray) -> Sampled | None:
        """The values (R,) as a mean over `times`, or None beyond the last time that is known."""
        if times.max() > self.times[-1]:
            return None
        return Sampled(*(np.array([np.interp(times, self.times, y).mean() for y in each.T]) for each in self.values))


class Estimates(NamedTuple):
    """The curves that sampled walks have given so far. Immutable, so that other threads may read it."""

    theory_is: str
    links: Curves  # n_A
    profiles: tuple[Curves, ...] = ()  # one for each stage, as the distances of interest grow with time

    def profile(self, times: np.ndarray) -> tuple[np.ndarray, Sampled] | None:
        """The distances, and the mean over `times`."""
        known = ((stage.distances, stage.at(times)) for stage in self.profiles)
        return next(((distances, values) for distances, values in known if values), None)


def estimate(theory: Theory, model: Model, seed: int) -> Iterator[Estimates | None]:
    """Yield the estimates of a sampled theory as they grow, or None, after each slice of work."""
    case, known = case_of_start(model, seed), None
    speed = case.draw().rates.speed

    def sample(times: np.ndarray, distances: np.ndarray, effort: float) -> Generator[None, None, Curves]:
        means = yield from theory.means(replace(case, distances=distances, effort=effort), times)
        return Curves(times, distances, Sampled(means.disagreement, means.errors["disagreement"]))

    yield None
    for last in _STAGES:
        if (least_effort := theory.cost(model, last, speed).steps * _FEWEST_PAIRS) > STEPS_FOR_LINKS:
            return
        times = np.append(0, np.geomspace(0.03, last, 1 + round(_PER_DECADE * np.log10(last / 0.03))))
        links = yield from sample(times, np.array([1]), STEPS_FOR_LINKS)
        yield (known := known._replace(links=_joined(known.links, links)) if known else Estimates(theory.name, links))
        distances = _thinned(distances_at(model, scales.length(model), last), model)
        if least_effort <= (effort := STEPS_FOR_PROFILE / len(distances)):
            profile = yield from sample(times, distances, effort)
            yield (known := known._replace(profiles=(*known.profiles, profile)))
        if last > 20 * scales.relaxation_time(model):
            return


def _joined(early: Curves, late: Curves) -> Curves:
    """The early curves, continued by the late ones. An earlier stage has followed more pairs, so it is kept."""
    new = late.times > 1.01 * early.times[-1]
    values = (np.concatenate((old, later[new])) for old, later in zip(early.values, late.values, strict=True))
    return Curves(np.append(early.times, late.times[new]), early.distances, Sampled(*values))


def _thinned(distances: np.ndarray, model: Model) -> np.ndarray:
    """Fewer of the distances, as each costs steps of its own and the curve is smooth."""
    if model.kind.along_links:
        return distances
    near = distances[8 * distances < 3 * model.L]
    return np.unique(np.concatenate((near[:: max(1, len(near) // 12)], [1], distances[-2:])))

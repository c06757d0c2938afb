"""Gleeson's approximate master equations (Phys. Rev. X 3, 021004), for random graphs under any rule.

They follow the share of voters with each opinion, degree k and number of neighbours for +1. A voter's own flips are
exact. Each of its neighbours flips at the mean rate of all who hold that opinion beside a voter like this one. That
suits a graph which looks like a tree from any voter, and is badly wrong where there are short loops.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ...jit import kernel
from ...model import Model
from ...topologies import Kind
from ..theory import Cost
from .closure import Closure
from .limit import Limit

_MOST_SINGLE = 40  # the highest degree that has equations of its own. Hubs are pooled in classes
_CLASS_RATIO = 1.5
_MOST_FOLLOWED = 100  # of a hub's neighbours, which stand for all of them
_SAMPLED_VOTERS, _MOST_GRAPHS = 50_000, 20


class MasterEquations(Limit):
    name, legend = "approximation: master equations", "approximation"
    deed = "solve the approximate master equations, which know only how many voters have each degree"
    caveat = "Approximated from the degrees alone."
    gives = frozenset(("n_a", "magnetization", "magnetization_squared", "abs_magnetization"))

    def out_of_scope(self, model: Model) -> str:
        if model.dynamics.is_voter_law:
            return "The voter rule has exact curves."
        if model.kind.is_treelike:
            return ""
        return f"The {model.dynamics.in_words()} has no theory on this network."

    def cost(self, model: Model, t: float, speed: float) -> Cost:
        return Cost(0.3)

    def footprint(self, model: Model) -> int:
        return 100 * model.nu * _SAMPLED_VOTERS

    def closures(self, model: Model) -> Sequence[Closure]:
        return [DegreeEquation(model, _degree_counts(model.kind))]


@lru_cache(maxsize=32)
def _degree_counts(kind: Kind) -> np.ndarray:
    """How many voters have each degree, in a sample of graphs of this kind."""
    sampled = dataclasses.replace(kind, L=min(kind.L, _SAMPLED_VOTERS))
    graphs = (sampled.graph(seed) for seed in range(min(_SAMPLED_VOTERS // sampled.L, _MOST_GRAPHS)))
    return np.bincount(np.concatenate([graph.degrees for graph in graphs if graph]))


class DegreeEquation(Closure):
    """A state lists, for −1 and then for +1, each class of degrees with each number of neighbours for +1."""

    def __init__(self, model: Model, degree_counts: np.ndarray) -> None:
        degrees, shares = _classes(degree_counts)
        followed = np.minimum(np.rint(degrees), _MOST_FOLLOWED).astype(np.int64)
        self._ups = np.concatenate([np.arange(count + 1) for count in followed])
        degrees, self._shares, self._followed = (np.repeat(each, followed + 1) for each in (degrees, shares, followed))
        self._links = degrees / self._followed  # for which each followed neighbour stands
        own, against = np.array([[-1], [1]]), np.array([self._ups, self._followed - self._ups])
        whole = np.rint(degrees).astype(np.int64)
        chances = model.dynamics.flip_chance(own, whole, np.rint(against * whole / self._followed).astype(np.int64))
        self._rates = np.ascontiguousarray((1 - model.noise) * chances + model.noise / 2)
        self.spins = np.repeat([-1.0, 1.0], len(degrees))
        self.borders = (against * self._links).ravel() / (self._shares @ (degrees / (self._followed + 1)))
        self.stiffness = 2 * (followed.max() + 1) * self._rates.max() + 4

    def start(self, share: float) -> np.ndarray:
        from scipy.special import binom

        ups, followed = self._ups, self._followed
        neighbourhoods = self._shares * binom(followed, ups) * share**ups * (1 - share) ** (followed - ups)
        return np.outer([1 - share, share], neighbourhoods).ravel()

    def change(self, state: np.ndarray, tilt: float = 0.0) -> np.ndarray:
        return _change(state.reshape(2, -1), self._rates, self._ups, self._followed, self._links, float(tilt)).ravel()


def _classes(degree_counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean degree of each class of voters, and its share of them."""
    degrees = np.arange(len(degree_counts))
    above = np.log(np.maximum(degrees / _MOST_SINGLE, 1)) / math.log(_CLASS_RATIO)
    classes = np.minimum(degrees, _MOST_SINGLE) + np.ceil(above).astype(np.int64)
    voters, links = np.bincount(classes, degree_counts), np.bincount(classes, degrees * degree_counts)
    return links[links > 0] / voters[links > 0], voters[links > 0] / voters.sum()


@kernel
def _change(
    state: np.ndarray, rates: np.ndarray, ups: np.ndarray, followed: np.ndarray, links: np.ndarray, tilt: float
) -> np.ndarray:
    change, size = np.empty_like(state), state.shape[1]
    ends, flips = np.full((2, 2), 1e-150), np.zeros((2, 2))  # by a voter's own opinion, and by its neighbour's
    for own in range(2):
        tilted = 1 - tilt if own else 1 + tilt
        to_down = to_up = flips_beside_down = flips_beside_up = 0.0
        for k in range(size):
            voters = abs(state[own, k]) * links[k]  # rounding can take a share below zero
            down, up = voters * (followed[k] - ups[k]), voters * ups[k]
            to_down, to_up = to_down + down, to_up + up
            flips_beside_down += down * rates[own, k]
            flips_beside_up += up * rates[own, k]
        ends[own, 0], ends[own, 1] = ends[own, 0] + to_down, ends[own, 1] + to_up
        flips[own, 0], flips[own, 1] = tilted * flips_beside_down, tilted * flips_beside_up
    for k in range(size):
        rising = (1 + tilt) * rates[0, k] * state[0, k] - (1 - tilt) * rates[1, k] * state[1, k]
        change[0, k], change[1, k] = -rising, rising
    for own in range(2):
        rise, fall, arriving = flips[0, own] / ends[0, own], flips[1, own] / ends[1, own], 0.0
        for k in range(size - 1):  # nothing flows from one class to the next, as both factors are zero there
            leaving = rise * (followed[k] - ups[k]) * state[own, k] - fall * ups[k + 1] * state[own, k + 1]
            change[own, k] += arriving - leaving
            arriving = leaving
        change[own, size - 1] += arriving
    return change

"""How often two voters disagree, estimated by tracing their opinions back in time. The cost does not grow with L.

Each opinion is a random walk with the rates W, which stays on a zealot and ends in a coin toss. Two walks that have
met agree. Otherwise σ_i σ_j has the mean m_x m_y of the places x and y that they reach at t = 0. A pair takes its steps
at the even rate 2Λ, some of them idle. So a sample after n steps estimates the moment Bⁿ C(0) of `Powers`, and one pair
serves all times.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy import uint32, uint64

from ..jit import helper, kernel
from ..model import Model
from ..networks.distances import ANY_PAIR
from ..networks.graph import starts_of
from ..rates import Rates
from ..streams import below, draw
from .powers import Powers
from .theory import Case, Cost, Draw, Predicted, Theory, why_not_voter_law

MOST_STEPS = 2 * 10**6  # of one pair
_TOGETHER = 128  # pairs that step in turn, so that the processor can overlap their work
_STEPS_PER_SLICE = 10**6
_FIRST_CHECK = 4096  # pairs
_PRECISION = 0.009  # of n_A, and of 1 − C(r), at which sampling stops
_NO_LIST = np.empty((0, 2), uint32)
_walks: WeakKeyDictionary[Draw, Walks] = WeakKeyDictionary()  # so that a later request gets fresh random numbers


class SampledWalks(Theory):
    name, deed = "estimate: sampled walks", "are an estimate: pairs of opinions are traced back, to see if they meet"
    gives = frozenset(("n_a", "correlation"))
    is_exact, is_sampled, per_word = False, True, True

    def out_of_scope(self, model: Model) -> str:
        return why_not_voter_law(model)

    def obstacle(self, model: Model) -> str:
        if model.start == "random":
            return ""
        return f"Sampled walks need a random start: too few of them would find the edges of the {model.start} start."

    def cost(self, model: Model, t: float, speed: float) -> Cost:
        """The steps of a pair that never meets. The time is whatever the caller grants."""
        return Cost(steps=Powers(speed).terms_for(t))

    def means(self, case: Case, t: np.ndarray) -> Generator[None, None, Predicted]:
        kind, distances, drawn = case.model.kind, case.distances, case.draw()
        if drawn not in _walks:
            _walks[drawn] = Walks(drawn.rates, drawn.states.mean(axis=0), drawn.key)
        walks, listed = _walks[drawn], drawn.pairs_at(distances)
        if t.max() > (reach := walks.series.reach(MOST_STEPS)):
            raise ValueError(f"t = {t.max():g} is not allowed: sampled walks reach t = {reach:.3g} here.")
        sampled, efforts = np.zeros((2, len(t), len(distances))), np.broadcast_to(case.effort, len(distances))
        for column, r in enumerate(distances.tolist()):
            pairs = listed.nodes[listed.starts[column] : listed.starts[column + 1]] if listed else _NO_LIST
            if kind.is_complete and r == 1:
                r = ANY_PAIR
            if kind.along_links and r > 0 and not len(pairs):
                sampled[:, :, column] = np.nan
            elif len(pairs) or r % kind.L:
                sampled[:, :, column] = yield from walks.disagreement(r, pairs, t, efforts[column], _PRECISION)
        unknown = np.full(len(t), np.nan)
        return Predicted(sampled[0], unknown, unknown, errors={"disagreement": sampled[1]})


class Moves(NamedTuple):
    """The steps that a walk can take.

    By 31 random bits and these odds, one is a coin toss, a jump to anyone, along a link, or idle.
    """

    L: int
    nu: int
    toss_odds: int
    jump_odds: int
    offsets: np.ndarray
    ends: np.ndarray
    link_odds: np.ndarray  # rising along each site's links. Empty if they are all alike, and no step is idle
    zealots: np.ndarray  # (L + 1,), like the next
    means: np.ndarray


class Walks:
    """Samples pairs of walks back to a start with the independent mean spins `means` (L,)."""

    def __init__(self, rates: Rates, means: np.ndarray, key: uint64) -> None:
        wiring, speed = rates.wiring, 1.0 if rates.is_plain else max(1.0, float(rates.activity.max()))
        unit, (nu, offsets, ends, odds) = 2**31 / speed, (wiring.nu, wiring.offsets, wiring.ends, np.empty(0))
        toss, copying = rates.noise * unit, (1 - rates.noise) * unit
        if not rates.is_plain:
            nu, (offsets, ends, values) = 0, rates.links
            sums = np.cumsum(values)
            odds = toss + copying * (sums - (sums - values)[offsets[starts_of(offsets)]])
        jump = toss + copying * rates.anyone * (rates.L - 1)
        places = np.append(rates.zealots, False).view(np.uint8), np.append(means, 0)
        self._moves = Moves(rates.L, nu, round(toss), round(jump), offsets, ends, odds, *places)
        self._key, self._draws, self.series = key, 0, Powers(speed)

    def disagreement(
        self, r: int, listed: np.ndarray, t: np.ndarray, effort: float, precision: float
    ) -> Generator[None, None, tuple[np.ndarray, np.ndarray]]:
        """(1 − C)/2 at the times t, and its standard error, of the `listed` pairs (K, 2) or those r sites apart.

        It samples until the error is the share `precision` of the last value, or `effort` steps are spent. The error
        leaves out that the number of steps is averaged exactly, so at times below about 10 it is a little too large.
        """
        changes = np.zeros((int(self.series.terms_for(t.max(), ample=True)), 2))
        pairs, first, check = 0, self._draws, _FIRST_CHECK
        while not pairs or self._draws - first < effort:
            budget = int(min(_STEPS_PER_SLICE, effort))
            self._draws, added = _sample(self._moves, r, listed, self._key, self._draws, budget, changes)
            pairs += added
            yield
            if pairs >= check:
                mean, error = _mean_and_error(changes.sum(axis=0) / pairs, pairs)
                if error <= precision * mean:
                    break
                check = 1.05 * pairs
        return _mean_and_error(self.series.sum(changes.cumsum(axis=0) / pairs, t, None).T, pairs)


def _mean_and_error(moments: np.ndarray, pairs: int) -> tuple[np.ndarray, np.ndarray]:
    """A sample's mean and its error, from its first two moments.

    The error allows for one more pair that differed from all.
    """
    mean, square = moments
    return np.maximum(mean, 0), np.sqrt(np.maximum(square - mean**2, 0) / pairs + (0.5 / pairs) ** 2)


@kernel
def _sample(
    moves: Moves, r: int, listed: np.ndarray, key: uint64, draws: int, budget: int, changes: np.ndarray
) -> tuple[int, int]:
    """Add to changes[n] what step n does to the pairs' disagreement and to its square. Returns draws and pairs."""
    L, zealots, means = moves.L, moves.zealots, moves.means
    first, second, values = np.empty(_TOGETHER, uint32), np.empty(_TOGETHER, uint32), np.empty(_TOGETHER)
    stop, pairs, lucks = draws + max(budget, 1), 0, np.empty(_TOGETHER, uint64)
    while draws < stop:
        for k in range(_TOGETHER):
            first[k], second[k] = _draw_pair(L, r, listed, draw(key, draws + k))
            values[k] = 0
        draws, pairs, left = draws + _TOGETHER, pairs + _TOGETHER, uint64(_TOGETHER)
        for n in range(len(changes)):
            kept = uint64(0)
            for k in range(left):
                x, y = first[k], second[k]
                value = 0.0 if x == y else (1 - means[x] * means[y]) / 2
                if value != values[k]:
                    changes[n, 0] += value - values[k]
                    changes[n, 1] += value**2 - values[k] ** 2
                first[kept], second[kept], values[kept] = x, y, value
                kept += uint64((x != y) & (x != L) & (zealots[x] & zealots[y] == 0))
            if not (left := kept):
                break
            _step(moves, first, second, lucks, left, key, draws)
            draws += np.int64(left)  # type: ignore[assignment]
    return draws, pairs


@helper
def _step(
    moves: Moves, first: np.ndarray, second: np.ndarray, lucks: np.ndarray, count: uint64, key: uint64, draws: int
) -> None:
    """One of each pair steps, and becomes its first. A coin toss leads to the place L."""
    L, nu, toss_odds, jump_odds, offsets, ends, link_odds, zealots, _ = moves
    for k in range(count):
        bits = draw(key, uint64(draws) + k)
        swap = (first[k] ^ second[k]) * (bits & uint64(1))  # a branch on it could not be predicted
        first[k], second[k], lucks[k] = first[k] ^ swap, second[k] ^ swap, bits
    for k in range(count):
        site, luck, slot = first[k], np.int64(uint32(lucks[k]) >> uint32(1)), uint32(lucks[k] >> uint64(32))
        low, high = np.int64(offsets[site]), np.int64(offsets[site + uint64(1)])
        link = np.int64(below(slot, uint32(2 * nu + high - low))) - 2 * nu
        if zealots[site]:
            first[k] = site
        elif luck < jump_odds:
            far = below(slot, uint32(L - 1))
            first[k] = L if luck < toss_odds else far + (far >= site)
        elif len(link_odds):
            last = high
            while low < high:
                middle = (low + high) // 2
                low, high = (low, middle) if luck < link_odds[middle] else (middle + 1, high)
            first[k] = ends[low] if low < last else site
        elif link >= 0:
            first[k] = ends[uint64(low + link)]
        else:
            beside = site + link + nu + 1 + ((link + nu) >> 63)  # −ν to ν, but for 0
            first[k] = beside if 0 <= beside < L else beside % L


@helper
def _draw_pair(L: int, r: int, listed: np.ndarray, bits: uint64) -> tuple[np.int64, np.int64]:
    if len(listed):
        row = bits % uint64(len(listed))
        return np.int64(listed[row, 0]), np.int64(listed[row, 1])
    first = np.int64(below(uint32(bits), uint32(L)))
    ahead = 1 + np.int64(below(uint32(bits >> uint64(32)), uint32(L - 1))) if r == ANY_PAIR else r
    return first, (first + ahead) % L

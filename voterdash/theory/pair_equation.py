"""The exact means of any set-up.

Let P_ij be the chance that site i, when it updates, copies j. Then C_ij = ⟨σ_i σ_j⟩ and m_i = ⟨σ_i⟩ obey

    dC/dt = PC + CPᵀ − 2C  off the diagonal,    C_ii = 1,    dm/dt = (P − 1)m.

Noise ε multiplies P by 1 − ε, and a zealot copies itself. Both equations are solved for all times at once by a
Chebyshev expansion, early times first. It keeps two half matrices, and of each term only the observables.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..networks.distances import ANY_PAIR, PairList
from ..rates import Rates
from . import pair_kernels
from .chebyshev import Expansion, decay_rate, terms_for

MAX_SITES = 6000
_SLICE_SECONDS = 0.005


class ExactMeans(NamedTuple):
    """Exact means at T times."""

    disagreement: np.ndarray  # (T, R): (1 − C)/2, which keeps its digits where C has rounded to 1. n_A at r = 1
    magnetization: np.ndarray
    magnetization_squared: np.ndarray

    @property
    def correlation(self) -> np.ndarray:
        return 1 - 2 * self.disagreement


@dataclass(frozen=True, eq=False)
class Solution:
    """The curves as far as they are known. Immutable, so that other threads may read it."""

    L: int
    scale: np.ndarray  # (R,): 0 at r = 0, NaN at a distance that no pair has, and otherwise 1
    pairs: Expansion  # of C − baseline: at each distance, and last its mean over all pairs
    baseline: float
    spins: Expansion  # of the mean spin, less the part below
    conserved: float  # the part of the mean spin that only noise wears down
    noise: float

    @property
    def reach(self) -> float:
        return self.pairs.reach

    def at(self, t: np.ndarray, discrete: bool = False) -> ExactMeans:
        """NaN beyond the reach. `discrete` follows single updates in place of continuous time."""
        steps = self.L if discrete else None
        apart = np.clip((1 - self.baseline - self.pairs.at(t, steps)) / 2, 0, 1)
        apart[:, :-1] *= self.scale
        spins = self.spins.at(t, steps)[:, 0] + self.conserved * np.exp(-decay_rate(self.noise, steps) * t)
        return ExactMeans(apart[:, :-1], np.clip(spins, -1, 1), np.maximum(1 - 2 * apart[:, -1], 0))


class PairEquation:
    """Solves onwards from the mean of `states` (K, L), each of which holds the means of independent spins.

    `distances` are steps around the ring, unless `listed` has the pairs at each of them.
    """

    def __init__(self, rates: Rates, states: np.ndarray, distances: np.ndarray, listed: PairList | None = None) -> None:
        L, nu, P = rates.L, rates.wiring.nu, _weights(rates)
        if listed:
            self._columns, self._takes_all = L // 2 + 1 + np.arange(len(distances)), distances == ANY_PAIR
            scale = np.where((listed.sizes > 0) | (distances < 1), distances != 0, np.nan)
        else:
            self._columns, self._takes_all = np.minimum(distances % L, -distances % L), np.zeros(len(distances), bool)
            scale, listed = 1.0 * (self._columns > 0), PairList(np.empty((0, 2), np.uint32), np.zeros(1, np.int64))
        self._rates, self._weights = rates, P
        self._listed = pair_kernels.PairPlaces(pair_kernels.places_of(L, nu, listed.nodes), listed.starts)
        self._width = L // 2 + 1 + len(listed.starts)  # of a row of `expand`'s means
        self._pairs_at = np.bincount(np.minimum(np.arange(L), L - np.arange(L))) / L
        # Without noise C = 1 is at rest. Taking it off keeps a small n_A free of rounding.
        baseline = float(not rates.noise)
        pairs = np.zeros((2, L * pair_kernels.row_length(L, nu)))
        pair_kernels.fill_pairs(P, np.tile(states.astype(float), 2), baseline, pairs[0])
        spins = states.mean(axis=0)
        self._free = not rates.zealots.any()
        conserved = rates.share(spins) * self._free
        self._ends_in_consensus = not rates.noise and len(np.unique(spins[rates.zealots])) < 2
        self._terms = [pairs, np.array([spins - conserved, np.zeros(L)])]
        means = np.full(self._width, spins.mean() - conserved)
        means[: L // 2 + 1] = pairs[0].reshape(L, -1)[:, nu : nu + L // 2 + 1].mean(axis=0)
        pair_kernels.average_listed(pairs[0], self._listed, means[L // 2 + 1 :])
        first = self._observe(means[None])
        self.solution = Solution(
            L, scale, Expansion(first[:, :-1]), baseline, Expansion(first[:, -1:]), conserved, rates.noise
        )

    def extend(self, t: float = math.inf) -> Iterator[None]:
        """Work until `solution` reaches t, yielding every few milliseconds."""
        L, wiring = self._rates.L, self._rates.wiring
        per_slice = math.ceil(_SLICE_SECONDS / term_seconds(L, wiring.nu, len(wiring.ends) / L))
        # In a short job, looking for the tail costs more than it saves. A small ring's would be lost in rounding.
        growth = 3 if terms_for(t) < 4 * per_slice and L >= 100 else 1.1
        while self.solution.reach < t:
            known = len(self.solution.pairs.moments)
            wanted, moments = int(min(terms_for(t), growth * known + 24)), []
            for first in range(known, wanted, per_slice):
                means = np.zeros((min(per_slice, wanted - first), self._width))
                pair_kernels.expand(self._weights, self._listed, *self._terms, first, means)
                moments.append(self._observe(means))
                yield
            self._publish(np.concatenate(moments))
            yield

    def relaxation_time(self) -> Generator[None, None, float]:
        """τ of the slowest mode: the means settle as exp(−t/τ). It first solves for all times, and yields likewise."""
        yield from self.extend()
        rates, tail = self._rates, self.solution.pairs.tail
        if not self._free:
            return 1 / _absorption_rate(rates)
        if rates.noise or not tail or np.abs(tail.amplitude).max() < 1e-6:  # the slowest mode is hidden
            plain = PairEquation(replace(rates, noise=0), np.zeros((1, rates.L)), np.arange(2))
            yield from plain.extend()
            tail = plain.solution.pairs.tail
        assert tail
        return 1 / (2 * rates.noise + (1 - rates.noise) * tail.rate)

    def _observe(self, means: np.ndarray) -> np.ndarray:
        overall, L = np.einsum("nr,r->n", means[:, : len(self._pairs_at)], self._pairs_at), self._rates.L
        chosen = means[:, self._columns]
        chosen[:, self._takes_all] = ((L * overall - means[:, 0]) / (L - 1))[:, None]
        return np.column_stack((chosen, overall, means[:, -1]))

    def _publish(self, moments: np.ndarray) -> None:
        pairs = Expansion(np.vstack((self.solution.pairs.moments, moments[:, :-1])))
        spins = Expansion(np.vstack((self.solution.spins.moments, moments[:, -1:])))
        # The mean spin can stand still for long before a zealot is felt, so it settles only with the pairs.
        if (tail := pairs.find_tail(self._ends_in_consensus)) and (spin_tail := spins.find_tail(self._free)):
            pairs, spins, self._terms = replace(pairs, tail=tail), replace(spins, tail=spin_tail), []
        self.solution = replace(self.solution, pairs=pairs, spins=spins)


def footprint(L: int) -> int:
    """The bytes of the two half matrices."""
    return 8 * L * (L + 42)


def term_seconds(L: int, nu: int, shortcuts: float) -> float:
    """Roughly the CPU time of one term, with this many fixed shortcuts per site."""
    return 1e-5 + 1e-10 * L**2 * (2 + nu + 20 * shortcuts) * (1 + min(L / 3000, 1))


def _weights(rates: Rates) -> pair_kernels.Weights:
    wiring, copies = rates.wiring, (1 - rates.noise) * ~rates.zealots
    anyone, shortcuts = copies * rates.anyone, np.tile(np.diff(wiring.offsets), 2)
    return pair_kernels.Weights(
        rates.L,
        wiring.nu,
        np.tile(copies * rates.per_neighbour, 2),
        np.tile(rates.zealots - anyone, 2),
        np.tile(anyone, 2),
        np.append(0, np.cumsum(shortcuts)).astype(np.uint32),
        np.repeat(np.arange(2 * rates.L, dtype=np.uint32), shortcuts),
        np.tile(wiring.ends, 2),
    )


def _absorption_rate(rates: Rates) -> float:
    """The slowest rate at which an opinion, traced back in time, ends on a zealot or in noise."""
    from scipy.sparse.linalg import LinearOperator, eigsh

    free = np.flatnonzero(~rates.zealots)
    scale, P = np.sqrt(rates.influence[free]), _weights(replace(rates, noise=0))

    def lazy_walk(vector: np.ndarray) -> np.ndarray:
        """(1 + P)/2 between the free sites, made symmetric."""
        spins, result = np.zeros((2, rates.L))
        spins[free] = vector.ravel() / scale
        pair_kernels.step_spins(P, spins, result, 1)
        return result[free] * scale

    operator = LinearOperator((len(free),) * 2, lazy_walk, dtype=float)
    if len(free) <= 100:
        largest = np.linalg.eigvalsh(operator @ np.eye(len(free)))[-1] if len(free) else 0.5
    else:
        largest = eigsh(operator, 1, which="LA", v0=scale, ncv=60, tol=1e-10, return_eigenvectors=False)[0]
    return rates.noise + (1 - rates.noise) * 2 * (1 - largest)

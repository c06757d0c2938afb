"""The exact means of any set-up.

With Q = (1 − ε)(W − diag(W1)) − ε, and zero rows for zealots, C_ij = ⟨σ_i σ_j⟩ and m_i = ⟨σ_i⟩ obey

    dC/dt = QC + CQᵀ  off the diagonal,    C_ii = 1,    dm/dt = Qm.

Both are solved for all times at once by a series in P = 1 + Q/Λ, early times first. It keeps two half matrices, and of
each term only the observables.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..model import Model
from ..networks.distances import ANY_PAIR, PairList
from ..networks.graph import starts_of
from ..rates import Rates
from ..slices import finish
from . import pair_kernels, single_voters
from .chebyshev import Chebyshev, decay_rate
from .expansion import Expansion, series_for
from .powers import Powers
from .theory import PAIR_MEANS, Case, Cost, Curves, Predicted, Theory, why_not_voter_law

MAX_SITES, MAX_DIRECTED_SITES = 6000, 1000
_MOST_TERMS = 10**6
_SLICE_SECONDS = 0.005


class AllPairs(Theory):
    name, deed = "exact: pair equation", "solve the pair equation"
    gives = PAIR_MEANS | {"relaxation_time"}
    per_word = True

    def out_of_scope(self, model: Model) -> str:
        if model.kind.is_complete:
            return "The complete graph has theories of its own."
        return why_not_voter_law(model)

    def obstacle(self, model: Model) -> str:
        return self.why_too_large(model, MAX_SITES)

    def why_too_large(self, model: Model, most_sites: int) -> str:
        if (most_sites := largest_size(model, most_sites)) >= model.L:
            return ""
        return f"The exact curves of this set-up follow all pairs of voters, which is done up to L = {most_sites}."

    def cost(self, model: Model, t: float, speed: float) -> Cost:
        series = (Chebyshev if model.kind.is_mutual else Powers)(speed)
        return Cost(0.003 + term_seconds(model.L, model.kind.ring_part[0], model.kind.degree) * series.terms_for(t))

    def footprint(self, model: Model) -> int:
        """The two half matrices."""
        return 8 * model.L * (model.L + 42)

    def curves(self, case: Case) -> Curves:
        draw = case.draw()
        return PairEquation(draw.rates, draw.states, case.distances, draw.pairs_at(case.distances))

    def relaxation_time(self, case: Case) -> float:
        return max(finish(self.curves(case).relaxation_time()), single_voters.slowest_time(case))


def largest_size(model: Model, most_sites: int) -> int:
    """The largest L at which the pair equation is solved for a network like this one, if the caller has this limit."""
    return most_sites if model.kind.is_mutual else min(most_sites, MAX_DIRECTED_SITES)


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

    def at(self, t: np.ndarray, discrete: bool = False) -> Predicted:
        """The means at the times t, or NaN beyond the reach.

        `discrete` follows single updates in place of continuous time.
        """
        steps = self.L if discrete else None
        apart = np.clip((1 - self.baseline - self.pairs.at(t, steps)) / 2, 0, 1)
        apart[:, :-1] *= self.scale
        spins = self.spins.at(t, steps)[:, 0] + self.conserved * np.exp(-decay_rate(self.noise, steps) * t)
        return Predicted(apart[:, :-1], np.clip(spins, -1, 1), np.maximum(1 - 2 * apart[:, -1], 0))


class PairEquation(Curves):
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
        conserved = rates.share(spins) if self._free else 0.0
        sources = len(np.unique(spins[rates.zealots])) + len(_free_groups(rates))
        self._ends_in_consensus = not rates.noise and sources == 1
        self._terms = [pairs, np.array([spins - conserved, np.zeros(L)])]
        means = np.full(self._width, spins.mean() - conserved)
        means[: L // 2 + 1] = pairs[0].reshape(L, -1)[:, nu : nu + L // 2 + 1].mean(axis=0)
        pair_kernels.average_listed(pairs[0], self._listed, means[L // 2 + 1 :])
        first, series = self._observe(means[None]), series_for(rates)
        of_pairs, of_spins = Expansion(series, first[:, :-1]), Expansion(series, first[:, -1:])
        self._solution = Solution(L, scale, of_pairs, baseline, of_spins, conserved, rates.noise)

    @property
    def solution(self) -> Solution:
        return self._solution

    def extend(self, t: float = math.inf) -> Iterator[None]:
        """Work until `solution` reaches t, yielding every few milliseconds."""
        P, L, terms_for = self._weights, self._rates.L, self.solution.pairs.series.terms_for
        per_slice = math.ceil(_SLICE_SECONDS / term_seconds(L, P.nu, len(P.ends) / (2 * L)))
        # In a short job, looking for the tail costs more than it saves. A small ring's would be lost in rounding.
        growth = 3 if terms_for(t) < 4 * per_slice and L >= 100 else 1.1
        while (reach := self.solution.reach) < t:
            if (known := len(self.solution.pairs.moments)) > _MOST_TERMS:
                raise ValueError(f"This set-up settles too slowly to be solved beyond t = {reach:.3g}.")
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
        rates, slowest = self._rates, []
        if not self._free or rates.groups().min() < 0:
            # Noise can strike both voters of a pair, unless one is a zealot.
            slowest.append((1 + self._free) * rates.noise + (1 - rates.noise) * single_voters.absorption_rate(rates))
        if _free_groups(rates).max(initial=0) > 1:
            slowest.append(2 * rates.noise + (1 - rates.noise) * (yield from self._meeting_rate()))
        return 1 / min(slowest)

    def _meeting_rate(self) -> Generator[None, None, float]:
        """The slowest rate at which two opinions, traced back without noise, meet."""
        tail = self.solution.pairs.tail
        if self._ends_in_consensus and tail and np.abs(tail.amplitude).max() > 1e-6:  # or else the mode is hidden
            return tail.rate
        plain = PairEquation(replace(self._rates, noise=0), np.zeros((1, self._rates.L)), np.arange(2))
        yield from plain.extend()
        return plain.solution.pairs.slowest_rate

    def _observe(self, means: np.ndarray) -> np.ndarray:
        overall, L = np.einsum("nr,r->n", means[:, : len(self._pairs_at)], self._pairs_at), self._rates.L
        chosen = means[:, self._columns]
        chosen[:, self._takes_all] = ((L * overall - means[:, 0]) / (L - 1))[:, None]
        return np.column_stack((chosen, overall, means[:, -1]))

    def _publish(self, moments: np.ndarray) -> None:
        pairs, spins = self.solution.pairs.extended(moments[:, :-1]), self.solution.spins.extended(moments[:, -1:])
        # The mean spin can stand still for long before a zealot is felt, so it settles only with the pairs.
        if (tail := pairs.find_tail(self._ends_in_consensus)) and (spin_tail := spins.find_tail(self._free)):
            pairs, spins, self._terms = replace(pairs, tail=tail), replace(spins, tail=spin_tail), []
        self._solution = replace(self.solution, pairs=pairs, spins=spins)


def term_seconds(L: int, nu: int, shortcuts: float) -> float:
    """Roughly the CPU time of one term, with this many fixed shortcuts per site."""
    return 1e-5 + 1e-10 * L**2 * (2 + nu + 20 * shortcuts) * (1 + min(L / 3000, 1))


def _free_groups(rates: Rates) -> np.ndarray:
    """The sizes of the groups, other than zealots, that listen to nobody outside."""
    groups = rates.groups()[~rates.zealots]
    return np.unique(groups[groups >= 0], return_counts=True)[1]


def _weights(rates: Rates) -> pair_kernels.Weights:
    (offsets, ends, values), L, nu = rates.links, rates.L, rates.wiring.nu
    sites, copies = starts_of(offsets), (1 - rates.noise) * ~rates.zealots / rates.speed
    far, on_ring = values * copies[sites], offsets[:-1, None] + np.arange(2 * nu)
    near = far[on_ring].max(axis=1) if nu else np.zeros(L)
    far[on_ring] -= near[:, None]
    sites, ends, far = sites[far != 0], ends[far != 0], far[far != 0]
    idle = np.where(rates.zealots, 1, 1 - 1 / rates.speed + copies * (1 - rates.activity))
    return pair_kernels.Weights(
        L,
        nu,
        np.tile(near, 2),
        np.tile(idle - copies * rates.anyone, 2),
        np.tile(copies * rates.anyone, 2),
        np.append(0, np.cumsum(np.tile(np.bincount(sites, minlength=L), 2))).astype(np.uint32),
        np.append(sites, sites + np.uint32(L)),
        np.tile(ends, 2),
        np.tile(far, 2),
        not rates.is_reversible,
    )

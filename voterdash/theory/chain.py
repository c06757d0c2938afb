"""Any rule on the complete graph, where the number n of +1 is a birth and death chain.

A voter flips at the rate (1 − ε) f + ε/2, where f is the rule's chance among the other L − 1. The distribution of n
obeys dP/dt = QP with a tridiagonal Q. It is advanced by a Padé approximant of the exponential, which is a sum of
resolvents (z − Q)⁻¹, and which is stable at any step. The limit t → ∞ is the resolvent at z → 0.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Generator, Iterator
from functools import cache, cached_property
from itertools import pairwise

import numpy as np
from numpy.polynomial import Polynomial

from ..jit import kernel
from ..model import Model
from ..rules import Rule
from .complete import MAX_CHAIN_SITES, NOT_COMPLETE, scale_of
from .theory import FOR_EVER, PAIR_MEANS, Case, Cost, Curves, Predicted, Theory

_ORDER = 6  # of the denominator. One step is then good to the eleventh order
_TOLERANCE = 1e-10  # of one step, summed over the distribution
_FURTHER_MEANS = "undecided", "won_up", "abs_magnetization", "magnetization_fourth"


class BirthDeathChain(Theory):
    name, deed = "exact: birth and death chain", "solve the birth and death chain"
    gives = PAIR_MEANS | {*_FURTHER_MEANS, "exit_probability", "mean_consensus_time"}
    per_word = True

    def out_of_scope(self, model: Model) -> str:
        if model.kind.is_complete:
            return ""
        if model.dynamics.is_voter_law:
            return NOT_COMPLETE
        return f"Under the {model.dynamics.in_words()} only the complete graph is solved exactly."

    def obstacle(self, model: Model) -> str:
        if model.L <= MAX_CHAIN_SITES:
            return ""
        return f"The {model.dynamics.in_words()} is solved up to L = {MAX_CHAIN_SITES}."

    def differs_by_word(self, model: Model) -> bool:
        """The zealots' places matter only if the voters whom they replace would have begun differently."""
        return super().differs_by_word(model) and bool(model.start != "random" or model.opinions)

    def cost(self, model: Model, t: float, speed: float) -> Cost:
        return Cost(0.02 + 1e-6 * model.L**1.5)

    def footprint(self, model: Model) -> int:
        return int(8 * model.L * (150 + 60 * math.sqrt(model.L)) / _spacing(model.L))

    def curves(self, case: Case) -> Chain:
        model, draw = case.model, case.draw()
        return Chain(model.dynamics, model.noise, draw.rates.zealots, draw.states, scale_of(case.distances))

    def means(self, case: Case, t: np.ndarray) -> Generator[None, None, Predicted]:
        """The steady state takes no steps."""
        chain = self.curves(case)
        yield from chain.extend(t[t < FOR_EVER].max(initial=0))
        return chain.at(t, case.discrete)

    def exit_probability(self, case: Case) -> float:
        return self.curves(case).exit_probability

    def mean_consensus_time(self, case: Case) -> float:
        return self.curves(case).consensus_time


def _spacing(L: int) -> int:
    """One step in so many is kept. Those between are taken again when they are asked for."""
    return 1 + L // 1000


class Chain(Curves):
    """The distribution of n in time. It has no one relaxation time: a lead grows quickly, and may then last for ages.

    Each of the `states` (K, L) holds the means of independent spins. `scale` comes from `scale_of`.
    """

    def __init__(self, rule: Rule, noise: float, zealots: np.ndarray, states: np.ndarray, scale: np.ndarray) -> None:
        self._L, self._scale, free = states.shape[1], scale, states[:, ~zealots]
        movers = np.arange(free.shape[1] + 1)  # the free voters who hold +1
        self._ups = ups = movers + np.count_nonzero(states[0, zealots] > 0)

        def flip_rate(own: int, against: np.ndarray) -> np.ndarray:
            return (1 - noise) * rule.flip_chance(own, self._L - 1, np.minimum(against, self._L - 1)) + noise / 2

        self._births, self._deaths = movers[::-1] * flip_rate(-1, ups), movers * flip_rate(1, self._L - ups)
        self._latest = np.mean([_distribution_of(each) for each in free], axis=0)
        self._times, self._steps = [0.0], [self._latest]
        self._stride, self.reach = 1 / self._L, 0.0

    @property
    def solution(self) -> Chain:
        return self

    def extend(self, t: float = math.inf) -> Iterator[None]:
        """Solve on until the `reach` is t, yielding after each step. A step is halved to see how good it is."""
        while self.reach < t:
            now, stride = self._latest, self._stride
            later = self._advanced(self._advanced(now, stride / 2), stride / 2)
            error = np.abs(later - self._advanced(now, stride)).sum()
            change = 0.8 * (_TOLERANCE / error) ** (1 / (2 * _ORDER)) if error > _TOLERANCE / 30 else 2
            self._stride *= max(change, 0.2)
            if error <= _TOLERANCE:
                self._latest = later / later.sum()
                if len(self._times) % _spacing(self._L) == 0:
                    self._steps.append(self._latest)
                self._times.append(self._times[-1] + stride)
                has_arrived = np.abs(self._latest - self._long_run[0]).sum() < 10 * _TOLERANCE
                self.reach = math.inf if has_arrived or self._times[-1] > FOR_EVER else self._times[-1]
            yield

    def at(self, t: np.ndarray, discrete: bool = False) -> Predicted:
        """The means at the times t. `discrete` takes out the spread in the number of updates, to order 1/L²."""
        L, ups = self._L, self._ups
        m = 2 * ups / L - 1
        values = m, (1 - m**2) / 2 * L / (L - 1), m**2, ups % L > 0, ups == L, np.abs(m), m**4
        magnetization, *others = self._means(np.column_stack(values), t, discrete).T
        n_a, squares, *further = np.clip(others, 0, 1)
        named = dict(zip(_FURTHER_MEANS, further, strict=True))
        return Predicted(np.outer(n_a, self._scale), magnetization, squares, named)

    @property
    def exit_probability(self) -> float:
        """The chance that all come to hold +1 for good."""
        return float(self._long_run[0][self._is_final & (self._ups == self._L)].sum())

    @property
    def consensus_time(self) -> float:
        """The mean time to a lasting consensus. Infinite unless every run comes to one."""
        return float(self._long_run[1][~self._is_final].sum())

    @property
    def _is_final(self) -> np.ndarray:
        """For each n, whether it is a consensus that nobody leaves."""
        return (self._ups % self._L == 0) & (self._births + self._deaths == 0)

    def _means(self, values: np.ndarray, t: np.ndarray, discrete: bool = False) -> np.ndarray:
        """(T, V): the means of the columns of `values`, which have a row for each n."""
        means = np.empty((len(t), values.shape[1]))
        for row, time in enumerate(t.tolist()):
            now = self._distribution_at(time)
            if discrete and time < 100:  # later, rounding would be more than the correction
                now = now - time / (2 * self._L) * self._change(self._change(now))
            means[row] = np.einsum("n,nv->v", now, values)
        return means

    def _distribution_at(self, t: float) -> np.ndarray:
        if t >= FOR_EVER or self._times[-1] < t <= self.reach:
            return self._long_run[0]
        if t > self.reach:
            return self._steps[0] * np.nan
        step, spacing = bisect_right(self._times, t) - 1, _spacing(self._L)
        distribution = self._steps[step // spacing]
        for earlier, later in pairwise([*self._times[step - step % spacing : step + 1], t]):
            distribution = self._advanced(distribution, later - earlier)
        return distribution

    def _change(self, distribution: np.ndarray) -> np.ndarray:
        rise = (self._births * distribution)[:-1] - (self._deaths * distribution)[1:]
        return -np.diff(rise, prepend=0, append=0)

    def _advanced(self, distribution: np.ndarray, t: float) -> np.ndarray:
        if not t:
            return distribution
        births, deaths = t * self._births, t * self._deaths
        return np.sum(
            [weight * _resolve(pole, births, deaths, distribution) for pole, weight in _fractions()], 0
        ).real.copy()

    @cached_property
    def _long_run(self) -> tuple[np.ndarray, np.ndarray]:
        """The final distribution, and the mean time spent at each n. A z far below every rate stands for zero."""
        with np.errstate(divide="ignore", over="ignore"):
            births, deaths, start = np.log([self._births, self._deaths, self._steps[0]])
            odds = np.append(births[:-1], deaths[1:])
            log_times = _resolve_in_logs(-2000 - np.abs(odds[np.isfinite(odds)]).sum(), births, deaths, start)
            final = np.exp(log_times - log_times.max())
            return final / final.sum(), np.exp(log_times)


def _distribution_of(means: np.ndarray) -> np.ndarray:
    """The distribution of the number of +1, among independent spins with these means."""
    from scipy.stats import binom  # slow to import

    distribution = np.ones(1)
    for mean, count in zip(*np.unique(means, return_counts=True), strict=True):
        distribution = np.convolve(distribution, binom.pmf(np.arange(count + 1), count, (1 + mean) / 2))
    return distribution


@cache
def _fractions() -> list[tuple[complex, complex]]:
    """Poles and weights, so that exp(x) is about the real part of Σ weight/(pole − x) for x ≤ 0."""

    def polynomial(degree: int, sign: int) -> Polynomial:
        return Polynomial([sign**k * math.comb(degree, k) / math.perm(2 * _ORDER - 1, k) for k in range(degree + 1)])

    above, below = polynomial(_ORDER - 1, 1), polynomial(_ORDER, -1)
    poles = below.roots()
    poles = poles - below(poles) / below.deriv()(poles)  # one Newton step gives the last digits
    return [(pole, -2 * above(pole) / below.deriv()(pole)) for pole in poles if pole.imag > 0]


@kernel
def _resolve(z: complex, births: np.ndarray, deaths: np.ndarray, start: np.ndarray) -> np.ndarray:
    """Solve (z − Q)x = start. The pivots are built without a subtraction, so rates far above z cost no digits."""
    x, inverses = np.empty(len(start), np.complex128), np.empty(len(start), np.complex128)
    leak, carried = 0j, 0j
    for n in range(len(start)):
        loss = z + deaths[n] * leak
        inverses[n] = 1 / (loss + births[n])
        x[n] = start[n] + carried
        leak, carried = loss * inverses[n], births[n] * inverses[n] * x[n]
        if abs(carried.real) + abs(carried.imag) < 1e-200:  # smaller numbers are slow
            carried = 0j
    returned = 0j
    for n in range(len(start) - 1, -1, -1):
        x[n] = (x[n] + returned) * inverses[n]
        returned = deaths[n] * x[n] if abs(x[n].real) + abs(x[n].imag) > 1e-200 else 0j
    return x


@kernel
def _resolve_in_logs(z: float, births: np.ndarray, deaths: np.ndarray, start: np.ndarray) -> np.ndarray:
    """As `_resolve`, with the logarithm of every number, since a chance to escape can be as small as exp(−L)."""
    x, pivots = np.empty(len(start)), np.empty(len(start))
    leak = carried = returned = -np.inf
    for n in range(len(start)):
        loss = np.logaddexp(z, deaths[n] + leak)
        pivots[n], x[n] = np.logaddexp(loss, births[n]), np.logaddexp(start[n], carried)
        leak, carried = loss - pivots[n], births[n] - pivots[n] + x[n]
    for n in range(len(start) - 1, -1, -1):
        x[n] = np.logaddexp(x[n], returned) - pivots[n]
        returned = deaths[n] + x[n]
    return x

"""Each voter's exact mean opinion. It needs no pairs, so its cost grows only as the number of links.

    dm/dt = Qm,    Q = (1 − ε)(W − diag(W1)) − ε,    with zero rows for zealots.

The steady state comes from sparse linear equations, and the way there from a series in 1 + Q/2Λ.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from dataclasses import replace

import numpy as np

from ..model import Model
from ..rates import Rates, long_run
from .expansion import series_for
from .powers import Powers
from .theory import FOR_EVER, Case, Predicted, Theory, why_not_voter_law

_SETTLED = 1e-11
_NEGLIGIBLE = 1e-9
_MOST_KRYLOV_VALUES = 4 * 10**7
_FIRST_STRIDE, _MOST_TERMS = 100, 20_000  # in time, and of one stride
_VALUES_PER_SLICE = 10**6


class SingleVoters(Theory):
    name, deed = "exact: single voters", "follow each voter’s mean opinion"
    gives = frozenset(("opinion", "magnetization", "exit_probability"))
    per_word = True

    def out_of_scope(self, model: Model) -> str:
        return why_not_voter_law(model)

    def means(self, case: Case, t: np.ndarray) -> Generator[None, None, Predicted]:
        draw, unknown = case.draw(), np.full((len(t), len(case.distances)), np.nan)
        opinions = yield from means_at(draw.rates, draw.states.mean(axis=0), np.where(t < FOR_EVER, t, math.inf))
        return Predicted(unknown, opinions.mean(axis=1), unknown[:, 0], {"opinion": opinions})

    def exit_probability(self, case: Case) -> float:
        """Each closed group must agree on +1. They do so independently, and in each a voter counts by its influence."""
        draw = case.draw()
        groups, chances = draw.rates.groups(), (1 + draw.states.mean(axis=0)) / 2
        shares = (draw.rates.influence_within(groups) * chances)[groups >= 0]
        return float(np.bincount(groups[groups >= 0], shares).prod())


def slowest_time(case: Case) -> float:
    """The time constant of the magnetization, or of each voter's mean. It is 0 where the pairs are at least as slow."""
    draw = case.draw()
    return 1 / slowest_rate(draw.rates, draw.states.mean(axis=0), case.per_node)


def means_at(rates: Rates, start: np.ndarray, times: np.ndarray) -> Generator[None, None, np.ndarray]:
    """(T, L): each voter's mean at the times, which may be infinite, from the means `start` (L,).

    It yields every few milliseconds.
    """
    final = steady_means(rates, start)
    means, away, now = np.empty((len(times), rates.L)), start - final, 0.0
    longest = series_for(rates).reach(_MOST_TERMS)
    for row in np.argsort(times):
        while now < times[row] < math.inf and np.abs(away).max() > _SETTLED:
            until = min(times[row], now + min(max(15 * now, _FIRST_STRIDE), longest))
            away, now = (yield from evolve(rates, away, until - now)), until
        means[row] = np.clip(final + away, -1, 1) if now == times[row] else final
    return means


def steady_means(rates: Rates, start: np.ndarray) -> np.ndarray:
    """(L,): each voter's mean as t → ∞. Without noise, each closed group keeps its conserved mean, and the others
    follow.
    """
    held, means = rates.zealots, start * rates.zealots
    if rates.noise == 1:
        return means
    if not (rates.noise or (rates.is_one_group and held.any())):
        groups = rates.groups()
        held = groups >= 0
        weights = rates.influence_within(groups)
        means[held] = np.bincount(groups[held], (weights * start)[held])[groups[held]]
    solve = long_run.solver(rates.copying, ~held, rates.anyone, leak=rates.noise / (1 - rates.noise))
    return np.clip(means + solve(rates.drift(means)), -1, 1)


def slowest_rate(rates: Rates, start: np.ndarray, of_each_voter: bool) -> float:
    """The slowest rate at which the magnetization settles from the means `start` (L,), or each voter's mean does.

    It is infinite where they stand still, and where the pairs are known to be at least as slow, as without noise.
    """
    if not rates.noise:
        return math.inf
    # Copying conserves the mean of each closed group, and only noise wears it down.
    kept = steady_means(replace(rates, noise=0), start * ~rates.zealots)
    is_kept = np.abs(kept).max() > _NEGLIGIBLE
    if is_kept and (of_each_voter or rates.zealots.any() or abs(kept.mean()) > _NEGLIGIBLE):
        return rates.noise
    slowest = 2 * rates.noise if is_kept else math.inf  # the groups' means cancel, and their products remain in ⟨m²⟩
    is_conserved = np.ptp(rates.influence) * rates.L < _NEGLIGIBLE  # the magnetization itself
    in_free_group = (rates.groups() >= 0) & ~rates.zealots  # the others settle no more slowly than their pairs
    if np.abs(start - kept)[in_free_group].max(initial=0) < _NEGLIGIBLE or (is_conserved and not of_each_voter):
        return slowest
    return min(slowest, rates.noise + (1 - rates.noise) * _mixing_rate(rates))


def _mixing_rate(rates: Rates) -> float:
    """The slowest rate at which copying evens the voters' means out: the spectral gap of W − diag(W1)."""
    groups = rates.groups(with_zealots=False)
    if not rates.is_reversible:
        decay_rates = np.sort(-np.linalg.eigvals(rates.copying.toarray()).real)
        return float(decay_rates[groups.max() + 1])  # each closed group has one mode that stands still
    scale, within = np.sqrt(rates.influence), rates.influence_within(groups)

    def lazy_walk(vector: np.ndarray) -> np.ndarray:
        """1 + Q/2Λ made symmetric, without the modes that stand still."""
        means = vector.ravel() / scale
        return scale * (means + rates.drift(means) / (2 * rates.speed) - np.bincount(groups, within * means)[groups])

    return _slowest_rate_of(lazy_walk, scale * np.cos(np.arange(rates.L) ** 2), rates.speed)


def _slowest_rate_of(lazy_walk: Callable[[np.ndarray], np.ndarray], guess: np.ndarray, speed: float) -> float:
    """The slowest rate of Q, from the largest eigenvalue of the symmetric `lazy_walk`, which is 1 + Q/2Λ."""
    from scipy.sparse.linalg import LinearOperator, eigsh

    size = len(guess)
    operator = LinearOperator((size, size), lazy_walk, dtype=float)
    if size <= 100:
        largest = np.linalg.eigvalsh(operator @ np.eye(size))[-1]
    else:
        vectors = int(np.clip(_MOST_KRYLOV_VALUES // size, 4, 60))
        largest = eigsh(operator, 1, which="LA", v0=guess, ncv=vectors, tol=1e-10, return_eigenvectors=False)[0]
    return float(2 * speed * (1 - largest))


def absorption_rate(rates: Rates) -> float:
    """The slowest rate at which an opinion, traced back without noise, reaches a zealot or a closed group."""
    from scipy.sparse.csgraph import connected_components

    free = np.flatnonzero(rates.groups() < 0)
    among = rates.copying[free][:, free]
    if not len(free):
        return 1.0
    if not rates.is_reversible:  # part by part, as rounding would scatter the equal eigenvalues of a chain of them
        count, parts = connected_components(among > 0, connection="strong")
        blocks = (among[parts == part][:, parts == part].toarray() for part in range(count))
        return float(-max(np.linalg.eigvals(block).real.max() for block in blocks))
    scale = np.sqrt(rates.influence[free])

    def lazy_walk(vector: np.ndarray) -> np.ndarray:
        """1 + Q/2Λ between the free sites, made symmetric."""
        means = vector.ravel() / scale
        return scale * (means + (among @ means + rates.anyone * means.sum()) / (2 * rates.speed))

    return _slowest_rate_of(lazy_walk, scale, rates.speed)


def evolve(rates: Rates, means: np.ndarray, t: float) -> Generator[None, None, np.ndarray]:
    """The means (L,) a time t later."""
    series, free = series_for(rates), ~rates.zealots / (2 * rates.speed)
    weights = series.weights(np.array([t]), int(series.terms_for(t, ample=True)))[0]
    copying, keeping = (1 - rates.noise) * free, 1 - rates.noise * free
    total, before = weights[0] * means, means
    for n, weight in enumerate(weights[1:], 1):
        stepped = keeping * means + copying * rates.drift(means)
        before, means = means, stepped if n == 1 or isinstance(series, Powers) else 2 * stepped - before
        total += weight * means
        if n % (1 + _VALUES_PER_SLICE // (rates.copying.nnz + 5000)) == 0:
            yield
    return total

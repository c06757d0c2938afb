"""Each voter's exact mean opinion. It needs no pairs, so its cost grows only as the number of links.

    dm/dt = Qm,    Q = (1 − ε)(W − diag(W1)) − ε,    with zero rows for zealots.

The steady state comes from sparse linear equations, and the way there from a series in 1 + Q/2Λ.
"""

from __future__ import annotations

import math
from collections.abc import Generator

import numpy as np

from ..rates import Rates, long_run
from .expansion import series_for
from .powers import Powers

_SETTLED = 1e-11
_FIRST_STRIDE, _MOST_TERMS = 100, 20_000  # in time, and of one stride
_VALUES_PER_SLICE = 10**6


def means_at(rates: Rates, start: np.ndarray, times: np.ndarray) -> Generator[None, None, np.ndarray]:
    """(T, L), from the means `start` (L,). A time may be infinite. It yields every few milliseconds."""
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
    """(L,) as t → ∞. Without noise, each closed group keeps its conserved mean, and the others follow them."""
    held, means = rates.zealots, start * rates.zealots
    if rates.noise == 1:
        return means
    if not (rates.noise or (rates.is_reversible and held.any())):
        groups = rates.groups()
        held = groups >= 0
        weights = rates.influence if rates.is_reversible else long_run.within_groups(rates.copying, groups)
        means[held] = np.bincount(groups[held], (weights * start)[held])[groups[held]]
    solve = long_run.solver(rates.copying, ~held, rates.anyone, leak=rates.noise / (1 - rates.noise))
    return np.clip(means + solve(rates.drift(means)), -1, 1)


def absorption_rate(rates: Rates) -> float:
    """The slowest rate at which an opinion, traced back without noise, reaches a zealot or a closed group."""
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import LinearOperator, eigsh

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

    operator = LinearOperator((len(free),) * 2, lazy_walk, dtype=float)
    if len(free) <= 100:
        largest = np.linalg.eigvalsh(operator @ np.eye(len(free)))[-1]
    else:
        largest = eigsh(operator, 1, which="LA", v0=scale, ncv=60, tol=1e-10, return_eigenvectors=False)[0]
    return float(2 * rates.speed * (1 - largest))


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

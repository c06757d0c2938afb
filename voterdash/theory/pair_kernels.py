"""The Chebyshev recurrence X ← 2B(X) − X_before of the pair equation, where B(X) = (PX + XPᵀ)/2 off the diagonal.

X is symmetric, so half of it is stored, by distance: row i holds X[i, i + r] for r from 0 to L/2, with ν more
entries on each side that mirror other rows. The ring's part of P is then a stencil on whole rows, which the
compiler vectorises, and the mean at each distance is the mean of a column. Rows lie end to end in a flat array.
Whatever the stencil leaves out counts as a shortcut, and so do all links of a graph with ν = 0.
The series of powers repeats the first step, X ← B(X).
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from ..jit import helper, kernel


class Weights(NamedTuple):
    """The matrix P, by what site i copies. Arrays go round the ring twice, so that no window has to wrap."""

    L: int
    nu: int
    near: np.ndarray  # each ring neighbour
    itself: np.ndarray
    anyone: np.ndarray  # each of the L sites, on top of the others
    offsets: np.ndarray  # site i's shortcuts are numbered offsets[i] to offsets[i + 1] − 1
    sites: np.ndarray  # where each shortcut starts
    ends: np.ndarray
    far: np.ndarray  # each shortcut's weight
    in_powers: bool


class PairPlaces(NamedTuple):
    """Classes of pairs to average over. Class n is stored at places[starts[n]:starts[n + 1]]."""

    places: np.ndarray
    starts: np.ndarray


@helper
def row_length(L: int, nu: int) -> int:
    return L // 2 + 1 + 2 * nu


@kernel
def fill_pairs(P: Weights, states: np.ndarray, baseline: float, pairs: np.ndarray) -> None:
    """Set the zeroed `pairs` to the mean of σ_i σ_j over `states` (K, 2L), less the baseline."""
    for i in range(P.L):
        row = uint64(_place(P.L, P.nu, i, i))
        for k in range(len(states)):
            weight = states[k, i] / len(states)
            for r in range(uint64(1), uint64(P.L // 2 + 1)):
                pairs[row + r] += weight * states[k, uint64(i) + r]
        pairs[row] = 1
        for r in range(uint64(P.L // 2 + 1)):
            pairs[row + r] -= baseline
    _mirror(P.L, P.nu, pairs)


@kernel
def places_of(L: int, nu: int, nodes: np.ndarray) -> np.ndarray:
    places = np.empty(len(nodes), np.uint32)
    for k in range(len(nodes)):
        places[k] = _place(L, nu, np.int64(nodes[k, 0]), np.int64(nodes[k, 1]))
    return places


@kernel
def average_listed(pairs: np.ndarray, listed: PairPlaces, means: np.ndarray) -> None:
    places, starts = listed
    for n in range(len(starts) - 1):
        total = 0.0
        for k in range(uint64(starts[n]), uint64(starts[n + 1])):
            total += pairs[places[k]]
        means[n] = total / max(starts[n + 1] - starts[n], 1)


@kernel
def expand(P: Weights, listed: PairPlaces, pairs: np.ndarray, spins: np.ndarray, first: int, means: np.ndarray) -> None:
    """Compute a term for each row of the zeroed `means`, from term `first` on. Term n is kept in row n mod 2.

    A row of `means` gets the mean of the pairs at each distance from 0 to L/2 around the ring, then the mean of each
    listed class, and last the mean spin.
    """
    has_mean = spins.any()  # an even start has none, ever
    for k in range(len(means)):
        n = first + k
        if P.in_powers:
            for place in range(pairs.shape[1]):
                pairs[n % 2, place] = 0
        _step_pairs(P, pairs[1 - n % 2], pairs[n % 2], n, means[k, : P.L // 2 + 1])
        average_listed(pairs[n % 2], listed, means[k, P.L // 2 + 1 :])
        if has_mean:
            means[k, -1] = _step_spins(P, spins[1 - n % 2], spins[n % 2], n)


@helper
def _step_pairs(P: Weights, now: np.ndarray, before: np.ndarray, n: int, means: np.ndarray) -> None:
    """Overwrite `before` with term n, and the zeroed `means` (L/2 + 1,) with its mean at each distance.

    Term 1 is B(X), and needs a zeroed `before`.
    """
    L, nu, near, itself, anyone, offsets, sites, ends, weights, in_powers = P
    first, stop = uint64(1), uint64(L // 2 + 1)
    has_dense_part = itself[:L].any()
    totals = _row_sums(L, nu, now) if has_dense_part and anyone.any() else anyone
    for turn in range(L):
        i = turn if n % 2 else L - 1 - turn  # to and fro, so that each term starts on rows that are still cached
        row, site = uint64(_place(L, nu, i, i)), uint64(i)
        # All else is taken off the earlier term, which the last pass subtracts from the nearest neighbours.
        for j in range(2, nu + 1):
            _take_neighbours(L, nu, now, before, near, i, j)
        if has_dense_part:
            own, spread, total = itself[i], anyone[i], totals[i]
            for r in range(first, stop):
                far = spread * totals[site + r] + anyone[site + r] * total
                before[row + r] -= (own + itself[site + r]) * now[row + r] + far
        for link in range(offsets[i], offsets[i + 1]):
            _add_far_site(L, nu, now, before, i, np.int64(ends[link]), -weights[link])
        for link in range(offsets[i + 1], offsets[i + L // 2 + 1]):
            source = now[uint64(_place(L, nu, i, np.int64(ends[link])))]
            before[row + uint64(sites[link]) - site] -= weights[link] * source
        _finish_row(L, nu, now, before, near, i, 0.5 if n == 1 or in_powers else 1.0, means)
    means /= L
    _mirror(L, nu, before)


@helper
def _step_spins(P: Weights, now: np.ndarray, before: np.ndarray, n: int) -> float:
    """Overwrite `before` with term n of the mean spins' recurrence, which has (1 + P)/2 for B. Returns its mean."""
    L, nu, near, itself, anyone, offsets, _, ends, weights, in_powers = P
    total = now.sum()
    for i in range(L):
        neighbours = 0.0
        for j in range(1, nu + 1):
            neighbours += now[i - j] + now[i + j - L]
        doubled = (1 + itself[i]) * now[i] + near[i] * neighbours + anyone[i] * total
        for link in range(offsets[i], offsets[i + 1]):
            doubled += weights[link] * now[ends[link]]
        before[i] = doubled / 2 if n == 1 or in_powers else doubled - before[i]
    return before.sum() / L


@helper
def _stencil(L: int, nu: int, i: int, j: int) -> tuple[uint64, uint64, uint64, uint64, uint64]:
    """Where row i begins, and where the rows begin that have one site of each pair moved by j along the ring."""
    back, ahead, width = i - j + L * (i < j), i + j - L * (i + j >= L), row_length(L, nu)
    row = i * width + nu
    return uint64(row), uint64(back * width + nu + j), uint64(ahead * width + nu - j), uint64(row - j), uint64(row + j)


@helper
def _take_neighbours(L: int, nu: int, now: np.ndarray, before: np.ndarray, near: np.ndarray, i: int, j: int) -> None:
    (row, back, ahead, left, right), weight = _stencil(L, nu, i, j), near[i]
    for r in range(uint64(1), uint64(L // 2 + 1)):
        theirs = near[uint64(i) + r] * (now[left + r] + now[right + r])
        before[row + r] -= weight * (now[back + r] + now[ahead + r]) + theirs


@helper
def _finish_row(
    L: int, nu: int, now: np.ndarray, before: np.ndarray, near: np.ndarray, i: int, scale: float, means: np.ndarray
) -> None:
    (row, back, ahead, left, right), weight = _stencil(L, nu, i, 1), near[i]
    before[row] = now[row]
    means[0] += now[row]
    if not nu:
        for r in range(uint64(1), uint64(L // 2 + 1)):
            before[row + r] *= -scale
            means[r] += before[row + r]
        return
    for r in range(uint64(1), uint64(L // 2 + 1)):
        theirs = near[uint64(i) + r] * (now[left + r] + now[right + r])
        value = scale * (weight * (now[back + r] + now[ahead + r]) + theirs - before[row + r])
        before[row + r] = value
        means[r] += value


@helper
def _add_far_site(L: int, nu: int, now: np.ndarray, before: np.ndarray, i: int, end: int, weight: float) -> None:
    """Add X[end, j] to row i. It lies in a few straight stretches: along the row of `end`, or down other rows."""
    r, row = 1, _place(L, nu, i, i)
    while r <= L // 2:
        j = i + r - L * (i + r >= L)
        ahead = j - end + L * (j < end)
        if ahead <= L // 2:
            source, stride, count = end * row_length(L, nu) + nu + ahead, 1, L // 2 + 1 - ahead
        else:
            source, stride, count = _place(L, nu, end, j), row_length(L, nu) - 1, min(L - ahead, L - j)
        count = min(count, L // 2 + 1 - r)
        for k in range(count):
            before[uint64(row + r + k)] += weight * now[uint64(source + k * stride)]
        r += count


@helper
def _place(L: int, nu: int, i: int, j: int) -> int:
    """Where X[i, j] is stored: in the row of whichever site has the other at most half a ring ahead."""
    ahead = j - i + L * (j < i)
    in_own_row = 2 * ahead + (i > j) <= L
    return nu + (i * row_length(L, nu) + ahead if in_own_row else j * row_length(L, nu) + L - ahead)


@helper
def _mirror(L: int, nu: int, pairs: np.ndarray) -> None:
    """Fill in the entries that are stored twice.

    X[i, i + r] is also X[j, j + back], where j = i + r and back = −r around the ring.
    """
    for r in range(1, nu + 1):
        _copy_column(L, nu, pairs, -r, r, L)
        _copy_column(L, nu, pairs, L // 2 + r, L - L // 2 - r, L)
    if L % 2 == 0:  # opposite sites are stored twice, and rounding must not let the two copies drift apart
        _copy_column(L, nu, pairs, L // 2, L // 2, L // 2)


@helper
def _copy_column(L: int, nu: int, pairs: np.ndarray, r: int, back: int, rows: int) -> None:
    """Fill column r in the last `rows` rows."""
    width, shift = row_length(L, nu), r % L
    for i in range(L - rows, L):
        j = i + shift - L * (i + shift >= L)
        pairs[uint64(i * width + nu + r)] = pairs[uint64(j * width + nu + back)]


@helper
def _row_sums(L: int, nu: int, pairs: np.ndarray) -> np.ndarray:
    """Σ_j X[i, j] for each i, twice round the ring."""
    sums = np.zeros(2 * L)
    for i in range(L):
        row = uint64(_place(L, nu, i, i))
        for r in range(uint64(1), uint64((L + 1) // 2)):
            sums[uint64(i) + r] += pairs[row + r]
        sums[i] += _sum(pairs[row : row + uint64(L // 2 + 1)])
    for i in range(L):
        sums[i] = sums[i + L] = sums[i] + sums[i + L]
    return sums


@helper
def _sum(values: np.ndarray) -> float:
    """The sum, taken in four chains, as the compiler may not reorder one to vectorise it."""
    a = b = c = d = 0.0
    whole = len(values) // 4 * 4
    for k in range(0, whole, 4):
        a, b, c, d = a + values[k], b + values[k + 1], c + values[k + 2], d + values[k + 3]
    for k in range(whole, len(values)):
        a += values[k]
    return a + b + c + d

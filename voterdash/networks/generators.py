"""Random graphs in about linear time. Each is connected, and depends on its key alone."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from numpy import uint32, uint64

from ..jit import helper, kernel
from ..streams import draw
from .graph import Graph, connected_parts


def shortcuts(L: int, p: float, nu: int, key: uint64) -> Graph:
    """Link each pair more than ν apart on a ring with probability p/L. These links alone are not connected."""
    log_miss = math.log1p(-p / L) if p < L else -math.inf
    # The same links are drawn twice, to count and then to file them, which saves holding a list of them.
    cursors = np.zeros(L + 2, uint32)
    _draw_shortcuts(nu, log_miss, key, cursors[2:], np.empty(0, uint32))
    np.cumsum(cursors, out=cursors)
    ends = np.empty(cursors[-1], uint32)
    _draw_shortcuts(nu, log_miss, key, cursors[1:-1], ends)
    return Graph(cursors[:-1], ends)


def lattice(L: int, p: float, key: uint64) -> Graph:
    """A square torus, numbered row by row, in which every other pair is linked with probability p/L."""
    side = math.isqrt(L)
    grid = np.arange(L, dtype=uint32).reshape(side, side)
    right, below = (np.roll(grid, -1, axis).ravel() for axis in (1, 0))
    links = [np.column_stack((grid.ravel(), neighbour)) for neighbour in (right, below)]
    if p / L:
        i, j = (extra := shortcuts(L, p, 0, key).links).T
        links.append(extra[(right[i] != j) & (right[j] != i) & (below[i] != j) & (below[j] != i)])
    return Graph.of(L, np.concatenate(links))


def rewired(L: int, p: float, nu: int, key: uint64) -> Graph:
    """Watts and Strogatz's graph: the far end of each ring link moves to a random node with probability p.

    With ν = 1 that nearly always cuts a few parts off. Drawing again until none is would take √(pL) attempts, so
    each is joined back by moving one more link. It has one to spare, as it has at least as many links as nodes.
    """
    links = np.empty((L * nu, 2), uint32)
    position = _rewire(L, nu, p, key, links)
    parts, closes = connected_parts(L, links)
    largest = np.bincount(parts).argmax()
    spare = np.flatnonzero(closes & (parts[links[:, 0]] != largest))
    moved = spare[np.unique(parts[links[spare, 0]], return_index=True)[1]]
    _move_into(links, moved, np.flatnonzero(parts == largest), key, position)
    count = len(moved)
    note = f"Rewiring cut off {count} part{'s' * (count > 1)}, so as many more links were moved to keep it connected."
    return replace(Graph.of(L, links), changes=(note,) * bool(count))


def scale_free(L: int, nu: int, key: uint64) -> Graph:
    """Barabási and Albert's graph. After ν + 1 nodes that are all linked, each new one picks ν others by degree."""
    founders = np.column_stack(np.triu_indices(nu + 1, 1))
    links = np.empty((len(founders) + nu * (L - nu - 1), 2), uint32)
    links[: len(founders)] = founders
    _attach(L, nu, key, links.ravel(), founders.size)
    return Graph.of(L, links)


@helper
def _uniform(key: uint64, position: int) -> float:
    return ((draw(key, position) >> uint64(11)) + 0.5) * 2.0**-53


@helper
def _pick(key: uint64, position: int, count: int) -> np.int64:
    return np.int64(draw(key, position) % uint64(count))


@kernel
def _draw_shortcuts(nu: int, log_miss: float, key: uint64, cursors: np.ndarray, ends: np.ndarray) -> None:
    """Jump from link to link by geometric gaps, moving each end's cursor, and filing it if `ends` has room."""
    L = len(cursors)
    position = 0
    for i in range(L):
        j, last = i + nu, min(L - 1, L - 1 - nu + i)
        while True:
            gap = math.log(_uniform(key, position)) / log_miss
            position += 1
            if gap >= last - j:
                break
            j += 1 + int(gap)
            if len(ends):
                ends[cursors[i]] = j
                ends[cursors[j]] = i
            cursors[i] += 1
            cursors[j] += 1


@kernel
def _rewire(L: int, nu: int, p: float, key: uint64, links: np.ndarray) -> int:
    """Node i keeps the near end of links iν to iν + ν − 1. Returns how many numbers were drawn."""
    for k in range(len(links)):
        links[k, 0], links[k, 1] = k // nu, (k // nu + k % nu + 1) % L
    degrees, position = np.full(L, 2 * nu), 0
    for lap in range(nu):
        for i in range(L):
            position += 1
            if _uniform(key, position - 1) > p or degrees[i] == L - 1:
                continue
            end, is_taken = np.int64(i), True
            while is_taken:
                end = _pick(key, position, L)
                position += 1
                is_taken = end == i
                for j in range(nu):
                    is_taken |= links[i * nu + j, 1] == end or links[end * nu + j, 1] == i
            degrees[links[i * nu + lap, 1]] -= 1
            degrees[end] += 1
            links[i * nu + lap, 1] = end
    return position


@kernel
def _move_into(links: np.ndarray, moved: np.ndarray, nodes: np.ndarray, key: uint64, position: int) -> None:
    for k in range(len(moved)):
        links[moved[k], 1] = nodes[_pick(key, position + k, len(nodes))]


@kernel
def _attach(L: int, nu: int, key: uint64, ends: np.ndarray, filled: int) -> None:
    """A node stands in the list of all links' ends as often as its degree, so a uniform pick from it is by degree."""
    position = 0
    for node in range(nu + 1, L):
        earlier = filled
        while filled < earlier + 2 * nu:
            end, is_new = ends[_pick(key, position, earlier)], True
            position += 1
            for k in range(earlier + 1, filled, 2):
                is_new &= ends[k] != end
            if is_new:
                ends[filled], ends[filled + 1] = node, end
                filled += 2

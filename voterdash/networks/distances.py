"""The pairs of nodes at each distance along links: all of them on a small graph, and a sample on a large one."""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy import uint32, uint64

from ..jit import helper, kernel
from ..slices import finish
from ..streams import draw
from .graph import Graph

ANY_PAIR = -1  # in a list of distances: all pairs of two different nodes, however far apart
MOST_UNSAMPLED = 1000  # nodes
FARTHEST = 1000
SAMPLE = 8192  # pairs at each distance

_FEWEST_SOURCES = 8
_EFFORT = 2**20  # links followed on the way to one distance, after which no further source is searched that far
_SLICE = 2**19  # links to follow in one call
_KEY = uint64(0x243F6A8885A308D3)  # any number: a graph's sample is always the same


class PairList(NamedTuple):
    """The pairs at the nth distance asked for are nodes[starts[n]:starts[n + 1]]. There may be none."""

    nodes: np.ndarray  # (K, 2)
    starts: np.ndarray  # (R + 1,)

    @property
    def sizes(self) -> np.ndarray:
        return np.diff(self.starts)


class Search(NamedTuple):
    """What `sample_pairs` keeps between its calls."""

    queue: np.ndarray
    marks: np.ndarray  # the latest source that has reached each node
    sources: np.ndarray
    efforts: np.ndarray  # the links followed on the way to each distance, from all sources
    place: np.ndarray  # its other variables


def pairs_at(graph: Graph, distances: np.ndarray) -> PairList:
    """The pairs of nodes at each of these distances.

    Distance 1 has every link, and those below it have no pair. A sample does not depend on the other distances.
    """
    return finish(search_pairs(graph, distances))


def search_pairs(graph: Graph, distances: np.ndarray) -> Generator[None, None, PairList]:
    """`pairs_at`, in slices."""
    reach, shells = min(int(distances.max()), FARTHEST), {}
    if reach > 1:
        shells = _all_pairs(graph, reach) if graph.L <= MOST_UNSAMPLED else (yield from _sampled_pairs(graph, reach))
    shells[1] = graph.links
    chosen = [shells.get(r, np.empty((0, 2), uint32)) for r in distances.tolist()]
    return PairList(np.concatenate(chosen), np.cumsum([0, *map(len, chosen)]))


def farthest(graph: Graph, reach: int) -> int:
    """The largest distance up to `reach` at which `pairs_at` has pairs."""
    return int(np.flatnonzero(pairs_at(graph, np.arange(reach + 1)).sizes)[-1])


def _all_pairs(graph: Graph, reach: int) -> dict[int, np.ndarray]:
    table = np.zeros((graph.L, graph.L), np.uint16)
    queue, marks = np.empty(graph.L + 1, uint32), np.full(graph.L, graph.L, uint32)
    fill_distance_table(graph.offsets, graph.ends, reach, queue, marks, table)
    starts = np.cumsum(np.bincount(table.ravel()))
    nodes = np.empty((starts[-1] - starts[0], 2), uint32)
    sort_pairs(table, starts - starts[0], nodes)
    return dict(enumerate(np.split(nodes, starts[1:-1] - starts[0]), start=1))


def _sampled_pairs(graph: Graph, reach: int) -> Generator[None, None, dict[int, np.ndarray]]:
    samples, seen = np.empty((reach + 1, SAMPLE, 2), uint32), np.zeros(reach + 1, np.int64)
    L, place = graph.L, np.array([0, reach, 0, 0, 0, 0, 0])
    search = Search(np.empty(L + 1, uint32), np.full(L, L, uint32), np.arange(L), np.zeros(reach + 1, np.int64), place)
    while sample_pairs(graph.offsets, graph.ends, search, samples, seen, _SLICE):
        yield
    return {r: samples[r, : seen[r]] for r in range(2, reach + 1)}


@helper
def _next_shell(
    offsets: np.ndarray, ends: np.ndarray, queue: np.ndarray, marks: np.ndarray, first: int, stop: int, length: int
) -> tuple[int, int]:
    """One step of a breadth-first search from queue[0]: append the new neighbours of queue[first:stop].

    Returns the queue's new length, and how many links were followed.
    """
    followed, mark = 0, queue[0]
    for k in range(first, stop):
        for link in range(offsets[queue[k]], offsets[queue[k] + 1]):
            queue[length] = ends[link]  # kept only if new: a branch on that could not be predicted
            length += marks[ends[link]] != mark
            marks[ends[link]] = mark
            followed += 1
    return length, followed


@kernel
def fill_distance_table(
    offsets: np.ndarray, ends: np.ndarray, reach: int, queue: np.ndarray, marks: np.ndarray, table: np.ndarray
) -> None:
    """Set table[i, j] to the distance, for i < j. `queue` and `marks` are as a new `Search` has them."""
    L = len(table)
    for source in range(L):
        queue[0] = marks[source] = source
        first, stop, r = 0, 1, 1
        while r <= reach and first < stop < L:
            length, _ = _next_shell(offsets, ends, queue, marks, first, stop, stop)
            first, stop = stop, length
            for k in range(first, stop):
                table[source, queue[k]] = r * (source < queue[k])
            r += 1


@kernel
def sort_pairs(table: np.ndarray, cursors: np.ndarray, nodes: np.ndarray) -> None:
    for i in range(len(table)):
        for j in range(i + 1, len(table)):
            if table[i, j]:
                place = cursors[table[i, j] - 1]
                nodes[place, 0], nodes[place, 1] = i, j
                cursors[table[i, j] - 1] = place + 1


@kernel
def sample_pairs(
    offsets: np.ndarray, ends: np.ndarray, search: Search, samples: np.ndarray, seen: np.ndarray, most_links: int
) -> bool:
    """Search from the nodes in random order, for about so many links. Returns whether more is left to do.

    How far a search goes is decided before it starts, as stopping by its own effort would leave out the hubs.
    """
    L, (queue, marks, sources, efforts, place) = len(offsets) - 1, search
    n, reach, r, first, stop, length, effort = place[0], place[1], place[2], place[3], place[4], place[5], place[6]
    while most_links > 0:
        if not 0 < r <= reach:
            while n >= _FEWEST_SOURCES and reach > 1 and efforts[reach] > _EFFORT:
                reach -= 1
            if reach < 2 or n == L:
                return False
            swap = n + np.int64(draw(_KEY, n) % uint64(L - n))
            source, sources[swap] = sources[swap], sources[n]
            queue[0] = marks[source] = source
            n, r, first, stop, length, effort = n + 1, 1, 0, 1, 1, 0
        known, last = length, min(first + 1024, stop)
        length, followed = _next_shell(offsets, ends, queue, marks, first, last, length)
        _keep_evenly(samples[r], seen, r, queue[0], queue[known:length])
        first, effort, most_links = last, effort + followed, most_links - followed - 1
        if first == stop:
            efforts[r] += effort
            r, stop = r + 1, length
    for index, value in enumerate((n, reach, r, first, stop, length, effort)):
        place[index] = value
    return True


@helper
def _keep_evenly(sample: np.ndarray, seen: np.ndarray, r: int, source: int, found: np.ndarray) -> None:
    """Keep an even sample of all pairs that were found at distance r (reservoir sampling)."""
    for node in found:
        seen[r] += 1
        place = seen[r] - 1
        if place >= SAMPLE:
            place = np.int64((draw(_KEY, (r << 40) + place) >> uint64(11)) * 2.0**-53 * seen[r])
        if place < SAMPLE:
            sample[place, 0], sample[place, 1] = source, node

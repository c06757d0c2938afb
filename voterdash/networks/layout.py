"""Where to draw a graph's nodes, and which of them if there are too many.

Nodes are placed so that distances on paper match distances along links: stress, minimised by stochastic gradient
descent (Zheng, Pawar and Goodman, arXiv 1710.04626).
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np

from ..jit import helper, kernel
from ..streams import uniforms
from .graph import Graph

MOST_NODES = 1000
MOST_LINKS = 3000
PART = 500  # nodes, of a graph that has too many
MOST_IN_A_CIRCLE = 40
_PASSES = 30
_GAP = 2  # links: by so much are separate parts further apart than the nodes of one part typically are
_ROWS_PER_SLICE = 50
_COMMUNITY_PITCH = 1.3  # from one community to the next, in their widths


@dataclass(frozen=True, eq=False)
class Layout:
    sites: np.ndarray  # (N,), the nodes that are drawn
    places: np.ndarray  # (N, 2), from 0 to 1, with the longer side across
    degrees: np.ndarray  # (N,), in the whole graph
    links: np.ndarray  # (M, 2), indices into `sites`
    link_count: int  # between these nodes, drawn or not


def lay_out(graph: Graph, communities: Sequence[range] = ()) -> Generator[None, None, Layout]:
    """Place a graph's nodes. Yields every few milliseconds. The same graph always gets the same layout.

    `communities` divide the nodes into connected groups. They stand side by side, each laid out by its own links.
    """
    groups, members = communities or [range(graph.L)], []
    for group in groups:
        is_whole = graph.L <= MOST_NODES
        members.append(np.array(group) if is_whole else (yield from _best_linked(graph, group, PART // len(groups))))
    sites = np.concatenate(members)
    linked, indices = np.zeros((len(sites), len(sites)), np.bool_), np.full(graph.L, -1, np.int16)
    indices[sites] = np.arange(len(sites))
    for index, site in enumerate(sites):
        neighbours = indices[graph.ends[graph.offsets[site] : graph.offsets[site + 1]]]
        linked[index, neighbours[neighbours >= 0]] = True
    yield
    links = np.argwhere(np.triu(linked))
    places = np.empty((len(sites), 2))
    for number, own in enumerate(indices[each] for each in members):
        distances = yield from _distances(linked[np.ix_(own, own)])
        framed = _framed(_levelled((yield from _minimise_stress(distances))))
        places[own] = framed - framed.max(axis=0) / 2 + (number * _COMMUNITY_PITCH, 0)
    drawn = links[np.sort(np.argsort(uniforms(0, len(links)))[:MOST_LINKS])]
    return Layout(sites, _framed(places), graph.degrees[sites], drawn, len(links))


def lay_out_complete(L: int) -> Layout:
    """A circle with all its links, or else a disc without any, as they would only fill it."""
    count = L if L <= MOST_NODES else PART
    sites = np.arange(count)
    links = np.column_stack(np.triu_indices(count if count <= MOST_IN_A_CIRCLE else 0, 1))
    places = _framed(np.array([place_in_crowd(site, count) for site in range(count)]))
    return Layout(sites, places, np.full(count, L - 1), links, count * (count - 1) // 2)


@helper
def place_in_crowd(site: int, count: int) -> tuple[float, float]:
    """A few voters stand in a circle, and many like a sunflower's seeds."""
    if count <= MOST_IN_A_CIRCLE:
        radius, angle = 1.0, 2 * math.pi * site / count
    else:
        radius, angle = math.sqrt(site + 0.5), math.pi * (3 - math.sqrt(5)) * site
    return radius * math.cos(angle), radius * math.sin(angle)


def _best_linked(graph: Graph, group: range, count: int) -> Generator[None, None, np.ndarray]:
    """The nodes to draw of a large group: grown from its largest hub, always by the best-linked neighbour."""
    degrees = graph.degrees
    hub = group.start + int(degrees[group.start : group.stop].argmax())
    frontier, seen = [(0, 0, hub)], {hub}
    part: list[int] = []
    while frontier and len(part) < count:
        part.append(node := heapq.heappop(frontier)[2])
        neighbours = graph.ends[graph.offsets[node] : graph.offsets[node + 1]]
        for neighbour in neighbours[np.argsort(-degrees[neighbours], kind="stable")[:PART]].tolist():
            if neighbour in group and neighbour not in seen:
                seen.add(neighbour)
                heapq.heappush(frontier, (-int(degrees[neighbour]), len(seen), neighbour))
        yield
    return np.sort(part)


def _distances(linked: np.ndarray) -> Generator[None, None, np.ndarray]:
    from scipy.sparse import csgraph, csr_array  # slow to import, and a ring does without

    links, distances = csr_array(linked, dtype=float), np.empty(linked.shape, np.uint16)
    rows = max(1, min(_ROWS_PER_SLICE, 10**6 // links.nnz))
    for first in range(0, len(linked), rows):
        sources = np.arange(first, min(first + rows, len(linked)))
        distances[sources] = np.nan_to_num(csgraph.dijkstra(links, indices=sources), posinf=0)
        yield
    unreachable = distances == 0
    distances[unreachable] = _GAP + math.ceil(distances[~unreachable].mean())
    return distances


def _minimise_stress(distances: np.ndarray) -> Generator[None, None, np.ndarray]:
    pairs = np.column_stack(np.triu_indices(len(distances), 1)).astype(np.uint16)
    yield
    pairs = pairs[np.argsort(uniforms(1, len(pairs)))]
    yield
    lengths, places = distances[pairs[:, 0], pairs[:, 1]], uniforms(2, 2 * len(distances)).reshape(-1, 2)
    for step in np.geomspace(float(lengths.max()) ** 2, 0.03, _PASSES):
        _relax(places, pairs, lengths, step)
        yield
    return places


@kernel
def _relax(places: np.ndarray, pairs: np.ndarray, lengths: np.ndarray, step: float) -> None:
    """Move each pair towards its proper distance, near pairs the most."""
    for k in range(len(pairs)):
        i, j, length = pairs[k, 0], pairs[k, 1], float(lengths[k])
        dx, dy = places[i, 0] - places[j, 0], places[i, 1] - places[j, 1]
        pull = min(step / length**2, 1.0) * (1 - length / (math.sqrt(dx * dx + dy * dy) + 1e-9)) / 2
        places[i, 0] -= pull * dx
        places[i, 1] -= pull * dy
        places[j, 0] += pull * dx
        places[j, 1] += pull * dy


def _levelled(places: np.ndarray) -> np.ndarray:
    points = places[:, 0] + 1j * places[:, 1]
    points -= points.mean()
    points *= np.exp(-0.5j * np.angle(np.sum(points**2)))
    return np.column_stack((points.real, points.imag))


def _framed(places: np.ndarray) -> np.ndarray:
    return (places - places.min(axis=0)) / np.ptp(places, axis=0).max()

"""Who hears whom in a graph that may have weights and directions."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from .graph import Graph, starts_of

Known = TypeVar("Known")


def _once(function: Callable[[Graph], Known]) -> Callable[[Graph], Known]:
    """Cache a result for as long as its graph lives."""
    known: WeakKeyDictionary[Graph, Known] = WeakKeyDictionary()

    @wraps(function)
    def cached(graph: Graph) -> Known:
        if graph not in known:
            known[graph] = function(graph)
        return known[graph]

    return cached


def heard_links(graph: Graph) -> tuple[np.ndarray, np.ndarray]:
    """`offsets` and `ends` of only those links along which a node listens."""
    if graph.weights is None:
        return graph.offsets, graph.ends
    is_heard = graph.weights > 0
    return np.append(0, np.cumsum(is_heard))[graph.offsets].astype(np.uint32), graph.ends[is_heard]


def heard_degrees(graph: Graph) -> np.ndarray:
    """(L,): to how many neighbours each node listens."""
    return np.diff(heard_links(graph)[0]).astype(np.int64)


@_once
def distinct_degrees(graph: Graph) -> tuple[int, ...]:
    """The values of `heard_degrees` above 0, in rising order."""
    return tuple((1 + np.flatnonzero(np.bincount(heard_degrees(graph))[1:])).tolist())


@_once
def has_weights(graph: Graph) -> bool:
    """Whether some links count for more than others. Directions alone are no weights."""
    return graph.weights is not None and bool(((graph.weights > 0) & (graph.weights < graph.weights.max())).any())


@_once
def reverse_links(graph: Graph) -> np.ndarray:
    """For each of the `ends`, the place at which the same link is listed from its other node."""
    starts, places = starts_of(graph.offsets), np.empty(len(graph.ends), np.uint32)
    places[np.lexsort((graph.ends, starts))] = np.lexsort((starts, graph.ends))
    return places

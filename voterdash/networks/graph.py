"""An immutable graph without loops or repeated links, which may have weights and directions."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy import uint32

from ..jit import kernel


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """Node i is linked to ends[offsets[i]:offsets[i + 1]]. Every link is listed from both of its nodes.

    `weights[k]` is the weight with which node i listens to ends[k]. It is 0 where only the other direction exists.
    """

    offsets: np.ndarray
    ends: np.ndarray
    names: tuple[str, ...] = ()  # empty where nodes have only their numbers
    source: str = ""  # such as the name of its file
    changes: tuple[str, ...] = ()  # sentences: how it differs from what was read or drawn
    weights: np.ndarray | None = None  # float64, one for each of `ends`; None for a plain graph
    options: tuple[tuple[str, object], ...] = ()  # those given to `read_network`, by name
    listed_sites: np.ndarray | None = None  # the site of each node of a networkx graph, in its order; −1 if left out
    listed_nodes: tuple[object, ...] = ()  # those nodes themselves, if some are tuples, which a name cannot be

    def __post_init__(self) -> None:
        for values in (self.offsets, self.ends, self.weights, self.listed_sites):
            if values is not None:
                values.flags.writeable = False

    @classmethod
    def of(cls, L: int, links: np.ndarray, weights: np.ndarray | None = None) -> Graph:
        """The graph of distinct links (M, 2), built in linear time.

        Neighbours are in the order of the links. `weights` (M, 2) has the weight with which each end of a link listens
        to the other.
        """
        offsets = np.zeros(L + 2, uint32)
        ends = np.empty(links.size, uint32)
        file_links(np.ascontiguousarray(links, uint32), offsets, ends)
        if weights is not None:
            weights = np.asarray(weights, np.float64).ravel()[np.argsort(np.ravel(links), kind="stable")]
        return cls(offsets[:-1], ends, weights=weights)

    @property
    def L(self) -> int:
        return len(self.offsets) - 1

    @property
    def link_count(self) -> int:
        return len(self.ends) // 2

    @property
    def degrees(self) -> np.ndarray:
        return np.diff(self.offsets).astype(np.int64)

    @property
    def links(self) -> np.ndarray:
        """(M, 2): the two ends of each link, listed once."""
        starts = starts_of(self.offsets)
        forward = starts < self.ends
        return np.column_stack((starts[forward], self.ends[forward]))

    @cached_property
    def directed(self) -> bool:
        """Whether some node listens to another with a different weight than it is listened to."""
        if self.weights is None:
            return False
        starts = starts_of(self.offsets)
        out, back = np.lexsort((self.ends, starts)), np.lexsort((starts, self.ends))
        return not np.array_equal(self.weights[out], self.weights[back])

    @cached_property
    def is_mutual(self) -> bool:
        """Whether the ends of every link listen to each other, and equally."""
        return self.weights is None or bool(not self.directed and self.weights.all())

    @cached_property
    def parts(self) -> np.ndarray:
        """(L,): the number of each node's connected part, from 0. Directions do not count."""
        lowest, _ = connected_parts(self.L, self.links)
        return (np.cumsum(lowest == np.arange(self.L), dtype=np.int32) - 1)[lowest]

    @cached_property
    def part_count(self) -> int:
        return int(self.parts.max()) + 1

    @cached_property
    def has_isolated_nodes(self) -> bool:
        return bool((self.offsets[1:] == self.offsets[:-1]).any())

    @cached_property
    def digest(self) -> str:
        """A name for all that results depend on: the links and their weights.

        It stands for the graph in stored files.
        """
        content = hashlib.sha256(self.offsets.astype("<u4").tobytes() + self.ends.astype("<u4").tobytes())
        if self.weights is not None:
            content.update(self.weights.astype("<f8").tobytes())
        return f"sha256:{content.hexdigest()[:32]}"

    @property
    def account(self) -> str:
        """Sentences on the graph's size and source, and on what was changed while it was read."""
        size = f"{self.L} nodes and {self.link_count} links."
        return " ".join([f"{self.source}: {size}" if self.source else size, *self.changes])

    def renumbered(self, new_sites: np.ndarray) -> Graph:
        """The bare graph with node i at new_sites[i]. Neighbours are sorted anew, so the old order leaves no trace."""
        offsets = np.append(0, np.cumsum(self.degrees[np.argsort(new_sites)]))
        links = np.lexsort((new_sites[self.ends], new_sites[starts_of(self.offsets)]))
        weights = None if self.weights is None else self.weights[links]
        return Graph(offsets.astype(uint32), new_sites[self.ends[links]].astype(uint32), weights=weights)

    def name_of(self, node: int) -> str:
        return self.names[node] if self.names else str(node)

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Graph) and (self.digest, self.names) == (other.digest, other.names))

    def __hash__(self) -> int:
        return hash(self.digest)

    def __reduce__(self) -> tuple[type[Graph], tuple[object, ...]]:
        """Build a copy anew, so that its arrays are read-only too."""
        return Graph, tuple(getattr(self, field.name) for field in fields(self))

    def __repr__(self) -> str:
        return f"<network of {self.L} nodes and {self.link_count} links, {self.digest}>"


def starts_of(offsets: np.ndarray) -> np.ndarray:
    """For each of the `ends` that go with these `offsets`, the node at which its link starts."""
    return np.repeat(np.arange(len(offsets) - 1, dtype=uint32), np.diff(offsets))


def connected_parts(L: int, links: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each node, the lowest node of its part. For each link, whether it closes a cycle of earlier links."""
    parts, closes = np.arange(L, dtype=uint32), np.zeros(len(links), np.bool_)
    _unite(np.ascontiguousarray(links, uint32), parts, closes)
    return parts, closes


@kernel
def file_links(links: np.ndarray, offsets: np.ndarray, ends: np.ndarray) -> None:
    """A counting sort. Node i's cursor is offsets[i + 1], which ends where the next node starts."""
    for k in range(len(links)):
        offsets[links[k, 0] + 2] += 1
        offsets[links[k, 1] + 2] += 1
    for i in range(1, len(offsets)):
        offsets[i] += offsets[i - 1]
    for k in range(len(links)):
        for side in range(2):
            ends[offsets[links[k, side] + 1]] = links[k, 1 - side]
            offsets[links[k, side] + 1] += 1


@kernel
def _unite(links: np.ndarray, parents: np.ndarray, closes: np.ndarray) -> None:
    """Union-find with path halving. A parent is never above its child, so one last pass reaches every root."""
    for k in range(len(links)):
        a, b = links[k, 0], links[k, 1]
        while parents[a] != a:
            parents[a] = parents[parents[a]]
            a = parents[a]
        while parents[b] != b:
            parents[b] = parents[parents[b]]
            b = parents[b]
        closes[k] = a == b
        parents[max(a, b)] = min(a, b)
    for i in range(len(parents)):
        parents[i] = parents[parents[i]]

"""Barabási and Albert's graph, which has hubs."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from numpy import uint32, uint64

from ..jit import kernel
from ..networks.graph import Graph
from ..streams import Keys, pick
from .degrees import with_hubs
from .kind import Kind


class ScaleFree(Kind):
    name = "scale-free"
    shaped_by = ("L", "nu")
    is_drawn = is_treelike = True
    words: ClassVar = Kind.words | {
        "topology_help": "Newcomers prefer hubs, which grow.",
        "nu_label": "New links ν",
        "nu_help": "Links that each newcomer makes.",
    }

    @property
    def degree(self) -> float:
        return 2 * self.nu

    @property
    def possible_degrees(self) -> Sequence[int]:
        """The largest hub has about ν√L links."""
        return with_hubs(self.nu, min(self.L - 1, round(20 * self.nu * self.L**0.5)))

    @property
    def has_plateau(self) -> bool:
        return self.nu > 1

    def links(self, keys: Keys) -> Graph:
        """After ν + 1 nodes that are all linked, each new one picks ν others by degree."""
        L, nu = self.L, self.nu
        founders = np.column_stack(np.triu_indices(nu + 1, 1))
        links = np.empty((len(founders) + nu * (L - nu - 1), 2), uint32)
        links[: len(founders)] = founders
        _attach(L, nu, keys.wiring, links.ravel(), founders.size)
        return Graph.of(L, links)


@kernel
def _attach(L: int, nu: int, key: uint64, ends: np.ndarray, filled: int) -> None:
    """A node stands in the list of all links' ends as often as its degree, so a uniform pick from it is by degree."""
    position = 0
    for node in range(nu + 1, L):
        earlier = filled
        while filled < earlier + 2 * nu:
            end, is_new = ends[pick(key, position, earlier)], True
            position += 1
            for k in range(earlier + 1, filled, 2):
                is_new &= ends[k] != end
            if is_new:
                ends[filled], ends[filled + 1] = node, end
                filled += 2

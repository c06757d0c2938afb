"""Erdős and Rényi's random graph, with its small parts joined on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np
from numpy import uint32, uint64

from ..jit import kernel
from ..networks.graph import Graph, connected_parts
from ..networks.shortcuts import shortcuts
from ..streams import Keys, pick
from ..text.wording import counted
from .degrees import with_chance_links
from .kind import Kind


class ErdosRenyi(Kind):
    name = "random"
    shaped_by: ClassVar[tuple[str, ...]] = ("L", "nu")
    is_drawn = is_treelike = True
    remark = "Each part that chance cuts off gets one further link, to a random node of the largest part."
    words: ClassVar = Kind.words | {
        "topology_help": "Any two voters are linked by chance.",
        "nu_label": "Links ν",
        "nu_help": "A voter has 2ν neighbours, on average.",
    }

    @property
    def degree(self) -> float:
        return 2 * self.nu

    @property
    def possible_degrees(self) -> Sequence[int]:
        return with_chance_links(1, self.degree, self.L)

    def links(self, keys: Keys) -> Graph:
        return self.connected(self.chance_links(self.degree, keys.wiring), [range(self.L)], keys.graph)

    def chance_links(self, degree: float, key: uint64) -> np.ndarray:
        """(M, 2): pairs that are each linked with the same probability, for this mean degree."""
        return shortcuts(self.L, degree * self.L / (self.L - 1), 0, key).links if degree else np.empty((0, 2), uint32)

    def connected(self, links: np.ndarray, regions: list[range], key: uint64) -> Graph:
        """The graph of `links`, in which every part is joined to the largest of each region in turn."""
        drawn = len(links)
        for region in regions:
            lowest = connected_parts(self.L, links)[0][region.start : region.stop]
            largest = np.bincount(lowest).argmax()
            parts, firsts = np.unique(lowest, return_index=True)
            further = np.zeros((len(parts) - 1, 2), uint32)
            further[:, 0] = region.start + firsts[parts != largest]
            _lead_into(further, region.start + np.flatnonzero(lowest == largest), key, len(links))
            links = np.concatenate((links, further))
        note = f"To keep it connected, it got {counted(len(links) - drawn, 'further link')}."
        return replace(Graph.of(self.L, links), changes=(note,) if len(links) > drawn else ())


@kernel
def _lead_into(links: np.ndarray, nodes: np.ndarray, key: uint64, position: int) -> None:
    for k in range(len(links)):
        links[k, 1] = nodes[pick(key, position + k, len(nodes))]

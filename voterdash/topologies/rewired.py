"""Watts and Strogatz's ring, whose links are moved by chance."""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np
from numpy import uint32, uint64

from ..jit import kernel
from ..networks.graph import Graph, connected_parts
from ..streams import Keys, pick, uniform
from ..text.parsing import refusal
from ..text.wording import counted
from .degrees import with_chance_links
from .kind import Kind

_NEARLY_A_TREE = "With ν = 1 it is nearly a tree: τ grows as L^1.7. For the paper's τ ∝ L, take ν = 2, or quenched."


class Rewired(Kind):
    name = "rewired"
    has_domains = True
    words: ClassVar = Kind.words | {
        "topology_help": "A ring whose links are moved by chance.",
        "p_label": "Rewiring p",
        "p_help": "The chance that a link is moved, up to 1.",
        "nu_help": "Neighbours on each side, before rewiring.",
    }

    def check(self) -> None:
        if self.p > 1:
            raise refusal("p", self.p, "from 0 to 1 on a rewired ring, where it is the chance that a link is moved")
        super().check()

    @property
    def degree(self) -> float:
        return 2 * self.nu

    @property
    def is_regular(self) -> bool:
        return not self.is_drawn

    @property
    def possible_degrees(self) -> Sequence[int]:
        """A voter keeps the near ends of its ν links."""
        most = with_chance_links(2 * self.nu, self.nu * self.p, self.L)[-1]
        return range(self.nu if self.p else most, most + 1)

    @property
    def has_plateau(self) -> bool:
        return self.p > 0 and self.nu > 1

    def links(self, keys: Keys) -> Graph:
        return _rewired(self.L, self.p, self.nu, keys.wiring)

    @property
    def reach(self) -> int:
        domain = min(self.L / self.nu / 10, 2 + 1 / (self.p * self.nu**2) if self.p else np.inf)
        return int(np.clip(5 * domain, 30, 60))

    @property
    def caution(self) -> str:
        return _NEARLY_A_TREE if self.nu == 1 and self.is_drawn else ""

    @property
    def remark(self) -> str:
        return "Any part that rewiring cuts off is joined back by moving one more link." if self.is_drawn else ""


def _rewired(L: int, p: float, nu: int, key: uint64) -> Graph:
    """The far end of each ring link moves to a random node with probability p.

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
    note = f"Rewiring cut off {counted(len(moved), 'part')}, so as many more links were moved to keep it connected."
    return replace(Graph.of(L, links), changes=(note,) if len(moved) else ())


@kernel
def _rewire(L: int, nu: int, p: float, key: uint64, links: np.ndarray) -> int:
    """Fill `links` with the rewired ring.

    Node i keeps the near end of links iν to iν + ν − 1. Returns how many numbers were drawn.
    """
    for k in range(len(links)):
        links[k, 0], links[k, 1] = k // nu, (k // nu + k % nu + 1) % L
    degrees, position = np.full(L, 2 * nu), 0
    for lap in range(nu):
        for i in range(L):
            position += 1
            if uniform(key, position - 1) > p or degrees[i] == L - 1:
                continue
            end, is_taken = np.int64(i), True
            while is_taken:
                end = pick(key, position, L)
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
        links[moved[k], 1] = nodes[pick(key, position + k, len(nodes))]

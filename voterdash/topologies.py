"""The kinds of network: which parameters shape each one, and the limits that it sets on them."""

from __future__ import annotations

import math
from typing import Any

from .networks.graph import Graph
from .parameters import Choice
from .parsing import refusal

RINGS = ("annealed", "quenched")
SHAPING = ("L", "p", "nu")
_SHAPED_BY = dict.fromkeys((*RINGS, "rewired"), SHAPING) | {
    "lattice": ("L", "p"),
    "complete": ("L",),
    "scale-free": ("L", "nu"),
    "custom": (),
}
_MOST_BUILT_LINKS = 25 * 10**6


class Topology(Choice):
    def __init__(self, **declaration: Any) -> None:
        super().__init__(default=RINGS[0], objects=list(_SHAPED_BY), **declaration)

    def get_range(self) -> dict[str, Any]:
        """What a widget offers. Without a network, `custom` could only be refused."""
        has_network = getattr(self.owner, "network", None) is not None
        return {name: name for name in _SHAPED_BY if name != "custom" or has_network}


def applies(name: str, topology: str) -> bool:
    """Whether a parameter can be chosen, and makes a difference, on this topology."""
    return name not in SHAPING or name in _SHAPED_BY[topology]


def nearest_square(L: int) -> int:
    """The nearest size that a lattice can have."""
    return max(3, round(math.sqrt(L))) ** 2


def check_network(topology: str, network: Any, L: int, p: float, nu: int) -> None:
    if (network is None and topology == "custom") or not (network is None or type(network) is Graph):
        raise ValueError("A custom network comes from Model.from_network, or from --network FILE in a command.")
    if topology == "custom" and network and L != network.L:
        raise refusal("L", L, f"{network.L}, the number of nodes in the network")
    if topology == "lattice" and nearest_square(L) != L:
        raise refusal("L", L, f"a square from 9 up on a lattice, and the nearest is {nearest_square(L)}")
    if topology == "rewired" and p > 1:
        raise refusal("p", p, "from 0 to 1 on a rewired ring, where it is the chance that a link is moved")
    links = {"lattice": (2 + p / 2) * L, "rewired": nu * L, "scale-free": nu * L}.get(topology, 0)
    if links > _MOST_BUILT_LINKS:
        raise refusal("L", L, f"smaller: a {topology} graph may have {_MOST_BUILT_LINKS} links, not {links:.0f}")

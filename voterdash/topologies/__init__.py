"""The kinds of network, one to a file. The rest of the code asks `model.kind`, and never compares its name."""

from __future__ import annotations

from typing import Any

from ..parameters.kinds import Choice
from .annealed import Annealed
from .communities import Communities
from .complete import Complete
from .cubic import Cubic
from .custom import Custom
from .erdos_renyi import ErdosRenyi
from .generated import Generated, GraphGenerator
from .kind import SHAPING, Kind
from .lattice import Lattice
from .quenched import Quenched
from .rewired import Rewired
from .scale_free import ScaleFree

KINDS: dict[str, type[Kind]] = {
    kind.name: kind
    for kind in (
        Annealed,
        Quenched,
        Rewired,
        Lattice,
        Cubic,
        Complete,
        ScaleFree,
        ErdosRenyi,
        Communities,
        Custom,
        Generated,
    )
}
RINGS = tuple(name for name, kind in KINDS.items() if kind.has_ring_formulas)  # the paper's
OTHERS = tuple(name for name, kind in KINDS.items() if not (kind.has_ring_formulas or kind.is_given))

__all__ = [
    "KINDS",
    "OTHERS",
    "RINGS",
    "SHAPING",
    "Annealed",
    "Custom",
    "Generated",
    "GraphGenerator",
    "Kind",
    "Quenched",
    "Topology",
]


class Topology(Choice):
    def __init__(self, **declaration: Any) -> None:
        super().__init__(default=Annealed.name, objects=list(KINDS), **declaration)

    def get_range(self) -> dict[str, Any]:
        """What a widget offers. Without a network, a given one could only be refused."""
        network = getattr(self.owner, "network", None)
        return {name: name for name, kind in KINDS.items() if isinstance(network, kind.given_as) or not kind.is_given}

"""The paper's ring with fixed shortcuts."""

from collections.abc import Sequence
from typing import ClassVar

from ..networks.graph import Graph
from ..networks.modes import Modes, modes_of_ring
from ..networks.shortcuts import shortcuts
from ..streams import Keys
from .degrees import with_chance_links
from .kind import Kind


class Quenched(Kind):
    name = "quenched"
    along_links = has_picture = False
    has_domains = has_ring_formulas = True
    words: ClassVar = {}

    @property
    def ring_part(self) -> tuple[int, float]:
        return self.nu, 0.0

    @property
    def degree(self) -> float:
        return self.p

    @property
    def is_regular(self) -> bool:
        return not self.is_drawn

    @property
    def possible_degrees(self) -> Sequence[int]:
        return with_chance_links(2 * self.nu, self.p, self.L)

    @property
    def has_plateau(self) -> bool:
        return self.p > 0

    def links(self, keys: Keys) -> Graph | None:
        return shortcuts(self.L, self.p, self.nu, keys.graph) if self.p / self.L else None

    @property
    def modes(self) -> Modes | None:
        return None if self.p else modes_of_ring(self.L, 0.0, self.nu)

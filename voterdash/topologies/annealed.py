"""The paper's ring, on which the shortcuts are drawn anew for every update."""

from collections.abc import Sequence
from typing import ClassVar

from ..networks.modes import Modes, modes_of_ring
from ..networks.ring_modes import shortcut_probability
from .degrees import with_chance_links
from .kind import Kind


class Annealed(Kind):
    name = "annealed"
    along_links = has_picture = is_drawn = False
    has_domains = has_ring_formulas = is_regular = True
    words: ClassVar = {}

    @property
    def ring_part(self) -> tuple[int, float]:
        return self.nu, shortcut_probability(self.L, self.p, self.nu)

    @property
    def fixed_link_count(self) -> float:
        if self.p:
            raise ValueError(
                'Annealed shortcuts are drawn anew for every update, so there is no graph: use topology="quenched".'
            )
        return self.link_count

    @property
    def possible_degrees(self) -> Sequence[int]:
        return (self.L - 1,) if self.p == self.L else with_chance_links(2 * self.nu, self.p, self.L)

    @property
    def has_plateau(self) -> bool:
        return self.p > 0

    @property
    def modes(self) -> Modes:
        return modes_of_ring(self.L, self.p, self.nu)

"""The complete graph, on which everyone is everyone's neighbour."""

from typing import ClassVar

from ..networks.ring_modes import shortcut_probability
from .kind import Kind


class Complete(Kind):
    name = "complete"
    shaped_by = ("L",)
    is_complete, reach = True, 1
    words: ClassVar = {"topology_help": "Everyone is everyone’s neighbour."}

    @property
    def ring_part(self) -> tuple[int, float]:
        """The ν and q of an annealed ring that has every shortcut."""
        return 1, shortcut_probability(self.L, self.L, 1)

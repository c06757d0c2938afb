"""The complete graph, on which everyone is everyone's neighbour."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from ..networks.ring_modes import shortcut_probability
from ..networks.wiring import Wiring
from .kind import Kind


class Complete(Kind):
    name = "complete"
    shaped_by = ("L",)
    is_complete = is_regular = True
    reach, samples_pairs, listed_pair_count = 1, False, 0
    correlation_remark, early_phase = "a complete graph has only r = 1", "drifting by chance"
    words: ClassVar = Kind.words | {"topology_help": "Everyone is everyone’s neighbour."}

    @property
    def ring_part(self) -> tuple[int, float]:
        """The ν and q of an annealed ring that has every shortcut."""
        return 1, shortcut_probability(self.L, self.L, 1)

    @property
    def possible_degrees(self) -> Sequence[int]:
        return (self.L - 1,)

    def fixed_links(self, wiring: Wiring) -> np.ndarray:
        return np.transpose(np.triu_indices(self.L, 1))

    @property
    def fixed_link_count(self) -> float:
        return self.L * (self.L - 1) / 2

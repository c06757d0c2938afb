"""Two random graphs with a chosen share of links between them. The first half of the voters is one community."""

from __future__ import annotations

from typing import ClassVar

import numpy as np

from ..networks.graph import Graph
from ..streams import Keys
from ..text.parsing import refusal
from .erdos_renyi import ErdosRenyi


class Communities(ErdosRenyi):
    name = "communities"
    shaped_by = ("L", "p", "nu")
    remark = "Each part that chance cuts off gets one further link, within its community where that can be."
    words: ClassVar = ErdosRenyi.words | {
        "topology_help": "Two random halves, with links between.",
        "p_label": "Share between p",
        "p_help": "The share of links that join the halves.",
    }

    def check(self) -> None:
        if self.p > 1:
            raise refusal("p", self.p, "from 0 to 1 for communities, where it is the share of links between them")
        super().check()

    def links(self, keys: Keys) -> Graph:
        L, half = self.L, self.L // 2
        pairs_between = half * (L - half) / (L * (L - 1) / 2)  # as a share of all pairs
        within = self.chance_links(self.degree * (1 - self.p) / (1 - pairs_between), keys.wiring)
        between = self.chance_links(self.degree * self.p / pairs_between, keys.bridges)
        links = np.concatenate((within[~_cross(within, half)], between[_cross(between, half)]))
        return self.connected(links, [range(half), range(half, L), range(L)], keys.graph)


def _cross(links: np.ndarray, half: int) -> np.ndarray:
    return (links[:, 0] < half) != (links[:, 1] < half)

"""Two random graphs with a chosen share of links between them. The first half of the voters is one community."""

from __future__ import annotations

from typing import ClassVar

import numpy as np

from ..networks.graph import Graph
from ..streams import Keys
from ..text.parsing import refusal, show
from ..text.wording import sentences
from .erdos_renyi import ErdosRenyi

_ROUNDING = 1e-9


class Communities(ErdosRenyi):
    name = "communities"
    is_treelike = False  # who is linked depends on the community too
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

    @property
    def shortfall(self) -> str:
        L, half = self.L, self.L // 2
        pairs_between = half * (L - half)
        pairs_within = L * (L - 1) // 2 - pairs_between
        asked_between, asked_within = self.nu * L * self.p, self.nu * L * (1 - self.p)
        between, within = min(asked_between, pairs_between), min(asked_within, pairs_within)
        faults = []
        if between + within < self.nu * L - _ROUNDING:
            faults.append(
                f"Two halves of {L} voters are too small for ν = {self.nu} at p = {show(self.p)}: the mean degree is "
                f"{2 * (between + within) / L:.3g} in place of {2 * self.nu}, and a share of "
                f"{between / (between + within):.2g} of the links joins the halves."
            )
        if between < 1 - _ROUNDING:
            faults.append(
                f"p = {show(self.p)} asks for {between:.2g} links between the halves, but they always get at least "
                f"one, which is a share of {1 / (within + 1):.2g}."
            )
        return sentences(*faults)

    def refuse_shortfall(self) -> None:
        if self.shortfall:
            advice = "Take a larger p or L." if self.nu * self.L * self.p < 1 else "Take a larger L, or a smaller nu."
            raise ValueError(f"There are no such communities. {self.shortfall} {advice}")

    @property
    def communities(self) -> list[range]:
        return [range(self.L // 2), range(self.L // 2, self.L)]

    def links(self, keys: Keys) -> Graph:
        L, half = self.L, self.L // 2
        pairs_between = half * (L - half) / (L * (L - 1) / 2)  # as a share of all pairs
        within = self.chance_links(self.degree * (1 - self.p) / (1 - pairs_between), keys.wiring)
        between = self.chance_links(self.degree * self.p / pairs_between, keys.bridges)
        links = np.concatenate((within[~_cross(within, half)], between[_cross(between, half)]))
        return self.connected(links, [*self.communities, range(L)], keys.graph)


def _cross(links: np.ndarray, half: int) -> np.ndarray:
    return (links[:, 0] < half) != (links[:, 1] < half)

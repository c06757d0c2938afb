"""A network of the user's own."""

from collections.abc import Sequence
from typing import ClassVar

from ..networks.graph import Graph
from ..networks.listening import distinct_degrees
from ..streams import Keys
from ..text.parsing import refusal
from .kind import Kind

HOW_TO_GIVE = "A custom network comes from Model.from_network, or from --network FILE in a command."


class Custom(Kind):
    name = "custom"
    shaped_by = ()
    is_given = True
    words: ClassVar = Kind.words | {"topology_help": "A given network, of its own size."}
    network: Graph

    def check(self) -> None:
        if self.network is None:
            raise ValueError(HOW_TO_GIVE)
        if self.L != self.network.L:
            raise refusal("L", self.L, f"{self.network.L}, the number of nodes in the network")
        super().check()

    @property
    def degree(self) -> float:
        return len(self.network.ends) / self.L

    @property
    def possible_degrees(self) -> Sequence[int]:
        return distinct_degrees(self.network) or (1,)

    def links(self, keys: Keys) -> Graph:
        return self.network

    @property
    def remark(self) -> str:
        return self.network.account

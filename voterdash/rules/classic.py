"""The three rules that have kernels of their own. Those are quicker than the table's, and they take weights."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..networks.wiring import Wiring
from ..parameters.kinds import Count
from .kernels import majority, q_voter, voter
from .rule import Kernel, Offer, Rule


def group_size(doc: str) -> Count:
    return Count(2, bounds=(1, 20), label="Group q", doc=doc, symbol="group", stops=range(1, 11), sweep="1 2 3 4")


class Voter(Rule):
    name, formula = "voter", "x"
    deed = "copies a random neighbour"
    kernel_offers = Offer.WEIGHTS | Offer.UPDATE_SCHEMES | Offer.LINEAGES
    is_voter_law, cost = True, 1.0

    @property
    def kernel(self) -> Kernel:
        return voter.advance

    def kernel_inputs(self, wiring: Wiring, noise: float) -> dict[str, Any]:
        return {}


class QVoter(Rule):
    name, formula = "q-voter", "x**q"
    deed = "asks a group of random neighbours, and follows them if they all agree"
    parameters: ClassVar = {"group": group_size("How many neighbours a q-voter asks.")}
    kernel_offers = Offer.WEIGHTS

    def mean_flip_chance(self, own: ArrayLike, degree: ArrayLike, against: ArrayLike, odds: ArrayLike) -> np.ndarray:
        """The shortcuts are drawn anew for each member of the group."""
        share, _ = np.broadcast_arrays(np.divide(against, degree) * odds, own)
        return share.sum(axis=-1) ** self.group

    @property
    def is_voter_law(self) -> bool:
        """A group of one is drawn by weight, as the voter rule's neighbour is."""
        return self.group == 1 or super().is_voter_law

    @property
    def kernel(self) -> Kernel:
        return q_voter.advance

    def kernel_inputs(self, wiring: Wiring, noise: float) -> dict[str, Any]:
        return {"group": self.group} | _weights(self, wiring)

    @property
    def cost(self) -> float:
        return 1.3 * self.group * (1 if self.kind.has_plain_links else 2 + self.kind.degree)


class Majority(Rule):
    name, formula = "majority", "(x > 0.5) + (x == 0.5)/2"
    deed = "adopts the opinion of most of its neighbours, and tosses a coin at a tie"
    kernel_offers = Offer.WEIGHTS

    def can_stick(self, has_zealots: bool) -> bool:
        """With weights, even one of two neighbours may be too few."""
        return self.kind.has_weights or super().can_stick(has_zealots)

    @property
    def kernel(self) -> Kernel:
        if self.kind.is_complete:
            return majority.advance_complete
        return majority.advance_ring if self.kind.ring_part[0] else majority.advance_graph

    def kernel_inputs(self, wiring: Wiring, noise: float) -> dict[str, Any]:
        return {"far_counts": self.far_counts} | _weights(self, wiring)

    @property
    def cost(self) -> float:
        return 1.5 + self._mean_degree * (0.4 if self.kind.has_plain_links else 6)


def _weights(rule: Rule, wiring: Wiring) -> dict[str, np.ndarray]:
    """The kernels' way with weights also serves directions, and voters who have no link."""
    if rule.kind.has_plain_links:
        return {}
    return {"weights": np.ones(len(wiring.ends)) if wiring.weights is None else wiring.weights.copy()}

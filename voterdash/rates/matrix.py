"""W_ij, how often per unit of time voter i copies voter j. With A_ij the weight with which i listens to j:

    node       a random voter copies someone it listens to             W_ij = A_ij / Σ_k A_ik
    link       a link is drawn by weight, and its listener copies      W_ij = L A_ij / Σ A
    invasion   a random voter is copied by one of its listeners        W_ij = A_ij / Σ_k A_kj

The engine samples it, and the pair equation solves it. The influence π, with πW = π·diag(W1), is conserved by
copying: Σ π_i m_i keeps its mean, and π_i is the chance that i's opinion ends up everywhere.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..networks.graph import starts_of
from ..networks.wiring import Wiring
from . import long_run

if TYPE_CHECKING:
    from scipy.sparse import csr_array

NODE, LINK, INVASION = UPDATES = ("node", "link", "invasion")


@dataclass(frozen=True, eq=False)
class Rates:
    """The matrix W of one graph, and what follows from it.

    W is that of copying alone: noise scales it by 1 − ε, and zealots copy nobody.
    """

    wiring: Wiring
    update: str = NODE
    noise: float = 0.0
    zealot_sites: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))

    @property
    def L(self) -> int:
        return self.wiring.L

    @property
    def is_plain(self) -> bool:
        """Whether every voter copies once per unit of time, and each of its fixed neighbours alike."""
        if (graph := self.wiring.graph) and graph.has_isolated_nodes:
            return False
        return self.wiring.weights is None and (self.update == NODE or not len(self.wiring.ends))

    @property
    def is_reversible(self) -> bool:
        """Whether π_i W_ij = π_j W_ji > 0 on every link. All modes then decay without oscillating."""
        return not self.wiring.stored or self.wiring.stored.is_mutual

    @property
    def is_one_group(self) -> bool:
        """Whether the network is reversible and connected, so that every opinion can reach every voter."""
        return self.is_reversible and (not self.wiring.graph or self.wiring.graph.part_count == 1)

    @cached_property
    def zealots(self) -> np.ndarray:
        """(L,): whether each voter is a zealot."""
        flags = np.zeros(self.L, np.bool_)
        flags[self.zealot_sites] = True
        return flags

    @property
    def strengths(self) -> np.ndarray:
        """(L,): Σ_j A_ij, the total weight with which each voter listens."""
        if self.wiring.weights is None:
            return 2.0 * self.wiring.nu + np.diff(self.wiring.offsets)
        return np.bincount(starts_of(self.wiring.offsets), self.wiring.weights, self.L)

    @property
    def anyone(self) -> float:
        """The part of W_ij that every j gets, by annealed shortcuts. It is never stored, as it is dense."""
        return self.wiring.q and self.wiring.q / (self.L - 1 - 2 * self.wiring.nu)

    @cached_property
    def links(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Offsets and ends as in a `Graph`, ring neighbours first, and W on each link, less `anyone`."""
        offsets, ends = self.wiring.all_links()
        listeners = starts_of(offsets)
        weights = np.ones(len(ends)) if self.wiring.weights is None else self.wiring.weights
        if self.is_plain:
            return offsets, ends, ((1 - self.wiring.q) / self.strengths - self.anyone)[listeners]
        # Sums are taken in order, so that every machine gets the same digits and with them the same trajectories.
        if self.update == LINK:
            return offsets, ends, weights / np.cumsum(weights)[-1] * self.L
        drawn_first = listeners if self.update == NODE else ends
        totals = np.bincount(drawn_first, weights, self.L)
        return offsets, ends, weights / np.where(totals, totals, 1)[drawn_first]

    @cached_property
    def activity(self) -> np.ndarray:
        """(L,): Σ_j W_ij, how often each voter copies."""
        if self.is_plain:
            return np.ones(self.L)
        offsets, _, rates = self.links
        return np.bincount(starts_of(offsets), rates, self.L)

    @property
    def speed(self) -> float:
        """Λ: any two voters together copy at most 2Λ times per unit of time."""
        return 1.0 if self.is_plain else float(np.clip(self.activity.max(), 1, self.L / 2))

    @cached_property
    def influence(self) -> np.ndarray:
        """(L,): π without zealots. Of several closed groups, each has the share of voters who end up following it."""
        if not self.is_reversible:
            groups = self.groups(with_zealots=False)
            return long_run.sources(self.copying, groups, self.influence_within(groups))
        strengths = self.strengths
        weights = np.where(strengths, strengths, 1) ** {NODE: 1, LINK: 0, INVASION: -1}[self.update]
        if not self.is_one_group:
            parts = self.groups(with_zealots=False)
            weights *= (np.bincount(parts) / np.bincount(parts, weights))[parts]
        return weights / weights.sum()

    def influence_within(self, groups: np.ndarray) -> np.ndarray:
        """(L,): each voter's influence within its closed group, or 0 outside them. `groups` comes from `groups()`."""
        if not self.is_reversible:
            return long_run.within_groups(self.copying, groups)
        weights, members = np.zeros(self.L), groups >= 0
        totals = np.bincount(groups[members], self.influence[members])
        weights[members] = self.influence[members] / totals[groups[members]]
        return weights

    @property
    def effective_size(self) -> float:
        """How many voters of equal influence would drift as fast."""
        return float(1 / np.square(self.influence).sum())

    def share(self, ups: np.ndarray) -> float:
        """The conserved share of +1, from each voter's chance (L,) to hold it: without zealots, its chance to win."""
        return float(np.average(ups, weights=self.influence))

    def groups(self, with_zealots: bool = True) -> np.ndarray:
        """(L,): the number of each voter's group that listens to nobody outside, or −1. A zealot is such a group."""
        zealots = self.zealots & with_zealots
        if not self.is_one_group:
            return long_run.closed_groups(self.copying, zealots)
        return np.where(zealots, np.cumsum(zealots) - 1, -1) if zealots.any() else np.zeros(self.L, np.int64)

    @cached_property
    def sources(self) -> np.ndarray:
        """(L,): π with the zealots: the share of all voters whose opinion comes in the end from each one."""
        if not len(self.zealot_sites):
            return self.influence
        groups = self.groups()
        return long_run.sources(self.copying, groups, self.influence_within(groups), self.anyone)

    @cached_property
    def copying(self) -> csr_array:
        """W − diag(W1), less `anyone` in every entry."""
        from scipy.sparse import csr_array, diags_array  # slow to import, and a plain run does without

        offsets, ends, rates = self.links
        matrix = csr_array((rates, ends, offsets), (self.L, self.L), copy=True)
        return matrix - diags_array(self.activity + self.anyone, format="csr")

    def drift(self, means: np.ndarray) -> np.ndarray:
        """dm/dt for the mean spins m (L,), by copying alone."""
        return self.copying @ means + self.anyone * means.sum()

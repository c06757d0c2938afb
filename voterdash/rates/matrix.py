"""W_ij, how often per unit of time voter i copies voter j.

The engine samples it, and the pair equation solves it. The influence π, with πW = π·diag(W1), is conserved by
copying: Σ π_i m_i keeps its mean, and π_i is the chance that i's opinion ends up everywhere.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..networks.wiring import Wiring

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True, eq=False)
class Rates:
    """W is that of plain copying. Noise scales it by 1 − ε, and zealots copy nobody."""

    wiring: Wiring
    noise: float = 0.0
    zealot_sites: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))

    @property
    def L(self) -> int:
        return self.wiring.L

    @cached_property
    def zealots(self) -> np.ndarray:
        """(L,) flags."""
        flags = np.zeros(self.L, np.bool_)
        flags[self.zealot_sites] = True
        return flags

    @property
    def strengths(self) -> np.ndarray:
        """(L,): how many neighbours each voter listens to."""
        return 2.0 * self.wiring.nu + np.diff(self.wiring.offsets)

    @property
    def anyone(self) -> float:
        """The part of W_ij that every j gets, by annealed shortcuts. It is never stored, as it is dense."""
        return self.wiring.q and self.wiring.q / (self.L - 1 - 2 * self.wiring.nu)

    @property
    def per_neighbour(self) -> np.ndarray:
        """(L,): what a neighbour gets on top of that."""
        return (1 - self.wiring.q) / self.strengths - self.anyone

    @property
    def influence(self) -> np.ndarray:
        """(L,): π."""
        return (strengths := self.strengths) / strengths.sum()

    @property
    def effective_size(self) -> float:
        """How many voters of equal influence would drift as fast."""
        return float(1 / np.square(self.influence).sum())

    def share(self, ups: np.ndarray) -> float:
        """The conserved share of +1, from each voter's chance (L,) to hold it: without zealots, its chance to win."""
        return float(np.average(ups, weights=self.influence))

    @cached_property
    def copying(self) -> csr_array:
        """W − diag(W1), less `anyone` in every entry."""
        from scipy.sparse import csr_array, diags_array  # slow to import, and a plain run does without

        wiring, L = self.wiring, self.L
        links = csr_array((np.ones(len(wiring.ends)), wiring.ends, wiring.offsets), (L, L))
        if steps := [step for j in range(1, wiring.nu + 1) for step in (j, -j, L - j, j - L)]:
            links += diags_array(np.ones(len(steps)), offsets=steps, shape=(L, L), format="csr")
        links.data *= np.repeat(self.per_neighbour, np.diff(links.indptr))
        return links - diags_array(np.full(L, 1 + self.anyone), format="csr")

    def drift(self, means: np.ndarray) -> np.ndarray:
        """dm/dt for the mean spins m (L,), by copying alone."""
        return self.copying @ means + self.anyone * means.sum()

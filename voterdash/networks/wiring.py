"""Who is linked to whom, as the engine and the theory hold it: a ring with shortcuts, or a list of all links."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .graph import Graph


@dataclass(frozen=True, eq=False)
class Wiring:
    """A network's links. Ring neighbours follow from a site's number, and only the other links are stored."""

    L: int
    nu: int  # ring neighbours on each side; 0 where there is no ring
    q: float  # the chance of a copy from anywhere beyond them
    stored: Graph | None

    @property
    def graph(self) -> Graph | None:
        """The whole network, if all its links are stored."""
        return None if self.nu else self.stored

    @property
    def offsets(self) -> np.ndarray:
        """(L + 1,): site i's stored links lead to ends[offsets[i]:offsets[i + 1]]."""
        return self.stored.offsets if self.stored else np.zeros(self.L + 1, np.uint32)

    @property
    def ends(self) -> np.ndarray:
        return self.stored.ends if self.stored else np.empty(0, np.uint32)

    @property
    def weights(self) -> np.ndarray | None:
        return self.stored.weights if self.stored else None

    def all_links(self) -> tuple[np.ndarray, np.ndarray]:
        """`offsets` and `ends`, with the ring neighbours listed too."""
        if not self.nu:
            return self.offsets, self.ends
        steps, sites = np.delete(np.arange(-self.nu, self.nu + 1), self.nu), np.arange(self.L + 1)
        neighbours = (sites[:-1, None] + steps) % self.L
        ends = np.insert(self.ends, np.repeat(self.offsets[:-1].astype(np.int64), len(steps)), neighbours.ravel())
        return (self.offsets + len(steps) * sites).astype(np.uint32), ends

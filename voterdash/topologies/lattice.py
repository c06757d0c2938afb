"""A square torus, which has fixed shortcuts if p is given. Sites are numbered row by row."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import ClassVar

import numpy as np
from numpy import uint32, uint64

from ..networks.graph import Graph
from ..networks.modes import Modes, modes_of_torus
from ..networks.shortcuts import shortcuts
from ..networks.torus_modes import Torus, list_torus_links
from ..streams import Keys
from ..text.parsing import refusal, show
from .degrees import with_chance_links
from .kind import Kind

_MOST_MODES = 10**6


class Lattice(Kind):
    name = "lattice"
    shaped_by = ("L", "p")
    usual_p = 0.0
    has_domains = True
    dimensions, power = 2, "square"
    words: ClassVar = Kind.words | {
        "topology_help": "A square grid, whose edges are joined.",
        "L_help": "It snaps to the nearest square.",
        "p_help": "Far links per voter; 0 is a plain lattice.",
    }

    @classmethod
    def nearest_size(cls, L: int) -> int:
        return max(3, round(L ** (1 / cls.dimensions))) ** cls.dimensions

    @classmethod
    def label(cls, p: float) -> str:
        return f"{cls.name} with shortcuts" if p else cls.name

    @property
    def remark(self) -> str:
        return f"The lattice has shortcuts, {show(self.p)} for each voter." if self.p else ""

    def check(self) -> None:
        if (nearest := self.nearest_size(self.L)) != self.L:
            sizes = f"a {self.power} from {3**self.dimensions} up"
            raise refusal("L", self.L, f"{sizes} on a lattice, and the nearest is {nearest}")
        super().check()

    @property
    def grid(self) -> tuple[int, ...]:
        return (round(self.L ** (1 / self.dimensions)),) * self.dimensions

    @property
    def degree(self) -> float:
        return 2 * self.dimensions + self.p

    @property
    def is_regular(self) -> bool:
        return not self.is_drawn

    @property
    def possible_degrees(self) -> Sequence[int]:
        return with_chance_links(2 * self.dimensions, self.p, self.L)

    @property
    def has_plateau(self) -> bool:
        return self.p > 0 or self.dimensions > 2

    def links(self, keys: Keys) -> Graph:
        return _torus(self.grid, self.p, keys.wiring) if self.p else _plain_torus(self.grid)

    @property
    def modes(self) -> Modes | None:
        return None if self.p or self.L > _MOST_MODES else modes_of_torus(Torus(self.grid[0], self.dimensions))

    @property
    def reach(self) -> int:
        """How many links far C(r) is measured. Beyond half a side, only the torus's corners would be left."""
        domain = min(self.grid[0] / 5, 2 + self.p**-0.5 if self.p else np.inf)
        return min(int(np.clip(5 * domain, 30, 60)), self.grid[0] // 2)


def _torus(grid: tuple[int, ...], p: float, key: uint64) -> Graph:
    """A torus, in which each pair that is not adjacent is linked with probability p/L."""
    L = math.prod(grid)
    links = np.empty((len(grid) * L, 2), uint32)
    list_torus_links(grid[0], L, links)
    if p / L:
        i, j = (extra := shortcuts(L, p, 0, key).links).T
        is_far = np.all([(ahead[i] != j) & (ahead[j] != i) for ahead in links[:, 1].reshape(-1, L)], axis=0)
        links = np.concatenate((links, extra[is_far]))
    return Graph.of(L, links)


@lru_cache(maxsize=1)
def _plain_torus(grid: tuple[int, ...]) -> Graph:
    """A torus without shortcuts. One serves all words, which then share its distances too."""
    return _torus(grid, 0, uint64(0))

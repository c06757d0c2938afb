"""What follows from a rule's chances to flip, in the neighbourhoods that a network has."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..text.parsing import show
from .formula import parse
from .kernels.facts import Facts, find_facts, find_tolerance
from .kernels.program import Program, fill_chances

OPINIONS = -1, 1
_MOST_COUNTS = 4096  # of opposed neighbours that are tried at one degree


class Law(NamedTuple):
    """A formula with the values of its parameters."""

    formula: str
    a: float
    b: float
    q: int

    @property
    def program(self) -> Program:
        return parse(self.formula).program(self.a, self.b, self.q)

    def __call__(self, own: ArrayLike, degree: ArrayLike, against: ArrayLike) -> np.ndarray:
        shape = np.broadcast_shapes(np.shape(own), np.shape(degree), np.shape(against))
        flat = (np.broadcast_to(each, shape).astype(np.int64).ravel() for each in (own, degree, against))
        chances = np.empty(shape)
        fill_chances(self.program, *flat, chances.reshape(-1))
        return chances

    def refusal(self, degree: np.ndarray, against: np.ndarray) -> str:
        """A sentence on the first of these neighbourhoods in which the formula gives no chance. Empty if none."""
        chances = self(np.array(OPINIONS), degree[:, None], against[:, None])
        if not len(faults := np.argwhere(~((chances >= 0) & (chances <= 1)))):
            return ""
        at, side = faults[0]
        value = "no number" if np.isnan(chances[at, side]) else f"{chances[at, side]:.6g}"
        values = {"s": OPINIONS[side], "k": degree[at], "n": against[at], "a": self.a, "b": self.b, "q": self.q}
        where = [f"{name} = {show(each)}" for name, each in values.items() if name in "kn" or self._uses(name)]
        return f"The formula “{self.formula}” gives {value} where {', '.join(where)}. A chance must be from 0 to 1."

    def _uses(self, variable: str) -> bool:
        return parse(self.formula).uses(variable)


@lru_cache(maxsize=512)
def facts_of(law: Law, degrees: Sequence[int]) -> Facts:
    return find_facts(law.program, *neighbourhoods(degrees))


@lru_cache(maxsize=4096)
def tolerance_of(law: Law, own: int, degree: int, most_far: int) -> int:
    return find_tolerance(law.program, own, degree, most_far)


def neighbourhoods(degrees: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
    """The degree, and the number of opposed neighbours, of each neighbourhood that is tried at these degrees."""
    counts = [_counts_at(each) for each in degrees]
    return np.repeat(degrees, list(map(len, counts))), np.concatenate(counts)


def _counts_at(degree: int) -> np.ndarray:
    """Every number of opposed neighbours, or at a vast degree an even sample, with the ends and the middle."""
    if degree <= _MOST_COUNTS:
        return np.arange(degree + 1)
    landmarks = np.add.outer([16, degree // 2, degree - 16], np.arange(-16, 17))
    return np.union1d(np.linspace(0, degree, _MOST_COUNTS + 1).astype(int), landmarks)

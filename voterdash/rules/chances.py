"""What follows from a rule's chances to flip, in the neighbourhoods that a network has."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..text.parsing import show
from .formula import parse
from .kernels.program import fill_chances

OPINIONS = -1, 1
_MOST_COUNTS = 4096  # of opposed neighbours that are tried at one degree
_ALIKE = 1e-12


class Law(NamedTuple):
    """A formula with the values of its parameters."""

    formula: str
    a: float
    b: float
    q: int

    def __call__(self, own: ArrayLike, degree: ArrayLike, against: ArrayLike) -> np.ndarray:
        shape = np.broadcast_shapes(np.shape(own), np.shape(degree), np.shape(against))
        flat = (np.broadcast_to(each, shape).astype(np.int64).ravel() for each in (own, degree, against))
        chances = np.empty(shape)
        fill_chances(parse(self.formula).program(self.a, self.b, self.q), *flat, chances.reshape(-1))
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


@dataclass(frozen=True)
class Facts:
    """What holds in all of some neighbourhoods. The dictionaries are by the voter's own opinion."""

    refusal: str  # on a value that is no chance, or empty
    is_linear: bool  # the chance is the share opposed
    is_symmetric: bool
    unopposed: dict[int, float]  # the greatest chance to flip with nobody against
    most_withstood: dict[int, int]  # the most opposed neighbours who may leave no chance to flip, or −1


@lru_cache(maxsize=512)
def facts_of(law: Law, degrees: Sequence[int]) -> Facts:
    counts = [_counts_at(each) for each in degrees]
    degree, against = np.repeat(degrees, list(map(len, counts))), np.concatenate(counts)
    chances = dict(zip(OPINIONS, law(np.array(OPINIONS)[:, None], degree, against), strict=True))
    is_valid = all(((each >= 0) & (each <= 1)).all() for each in chances.values())
    return Facts(
        "" if is_valid else law.refusal(degree, against),
        all(np.allclose(each, against / degree, rtol=_ALIKE, atol=0) for each in chances.values()),
        np.allclose(chances[-1], chances[1], rtol=_ALIKE, atol=0),
        {own: float(each[against == 0].max()) for own, each in chances.items()},
        {own: int(against[each == 0].max(initial=-1)) for own, each in chances.items()},
    )


@lru_cache(maxsize=4096)
def tolerance_of(law: Law, own: int, degree: int, most_far: int) -> int:
    """Up to how many of a voter's neighbours can oppose it with no chance of a flip, whatever further ones hold."""
    tolerated = degree
    for far in range(most_far + 1):
        if len(can_flip := np.flatnonzero(law(own, degree + far, np.arange(degree + far + 1)))):
            tolerated = min(tolerated, int(can_flip[0]) - far - 1)
    return max(tolerated, -1)


def _counts_at(degree: int) -> np.ndarray:
    """Every number of opposed neighbours, or at a vast degree an even sample, with the ends and the middle."""
    if degree <= _MOST_COUNTS:
        return np.arange(degree + 1)
    landmarks = np.add.outer([16, degree // 2, degree - 16], np.arange(-16, 17))
    return np.union1d(np.linspace(0, degree, _MOST_COUNTS + 1).astype(int), landmarks)

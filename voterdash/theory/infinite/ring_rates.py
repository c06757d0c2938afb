"""A rule on the infinite annealed ring, averaged over the far neighbours.

Their number is Poisson with the mean p, and each holds +1 with the chance (1 + m)/2. That leaves a voter's rate to flip
as a polynomial in m, for each of its own opinions and each number of ring neighbours against it.
"""

from __future__ import annotations

import dataclasses
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev

from ...model import Model
from ...rules import Rule
from ...topologies import Annealed

_LONG_RING = 10**6
_NEGLIGIBLE = 1e-15


@dataclasses.dataclass(frozen=True, eq=False)
class RingRates:
    series: np.ndarray  # (2, 2ν + 1, N): Chebyshev coefficients in m, for −1 and +1 and each number against

    @classmethod
    def of(cls, model: Model, noise: float | None = None) -> RingRates:
        """The rates of a model's rule, with its own noise or the one given."""
        return cls(_series_of(rule_on_long_ring(model))).with_noise(model.noise if noise is None else noise)

    def with_noise(self, noise: float) -> RingRates:
        series = (1 - noise) * self.series
        series[..., 0] += noise / 2
        return RingRates(series)

    @property
    def nu(self) -> int:
        return self.series.shape[1] // 2

    def at(self, m: float) -> np.ndarray:
        """(2, 2ν + 1): the rates where the far neighbours have this magnetization."""
        return np.asarray(chebyshev.chebval(m, np.moveaxis(self.series, -1, 0)))

    def slopes(self, m: float) -> np.ndarray:
        """Their derivatives in m."""
        return np.asarray(chebyshev.chebval(m, chebyshev.chebder(np.moveaxis(self.series, -1, 0))))

    @property
    def quickest(self) -> float:
        """The highest sum of the rates at which one voter flips there and back."""
        down, up = self.series @ chebyshev.chebvander(np.linspace(-1, 1, 21), self.series.shape[2] - 1).T
        return float((down + up[::-1]).max())


def rule_on_long_ring(model: Model) -> Rule:
    """The model's rule with its p and ν, on a ring that has room for any number of shortcuts."""
    return dataclasses.replace(model.dynamics, kind=Annealed(_LONG_RING, model.p, model.nu))


@lru_cache(maxsize=64)
def _series_of(rule: Rule) -> np.ndarray:
    from scipy.special import binom, factorial

    p, near = rule.kind.p, 2 * rule.kind.nu
    counts = np.arange(rule.kind.possible_degrees[-1] - near + 1)
    poisson = p**counts / factorial(counts)
    poisson = poisson[poisson / poisson.sum() > _NEGLIGIBLE]
    far, far_against = np.tril_indices(len(poisson))
    nodes = chebyshev.chebpts2(len(poisson) + 1)
    own = np.array([-1, 1])[:, None, None, None]
    share = (1 - own * nodes[:, None]) / 2  # of the far voters who are against
    odds = (
        poisson[far] / poisson.sum() * binom(far, far_against) * share**far_against * (1 - share) ** (far - far_against)
    )
    chances = rule.mean_flip_chance(own, near + far, np.arange(near + 1)[:, None, None] + far_against, odds)
    return np.ascontiguousarray(chances @ np.linalg.inv(chebyshev.chebvander(nodes, len(poisson))).T)

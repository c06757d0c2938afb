"""Which degrees a network can have, whatever the seed."""

import math
from collections.abc import Sequence
from functools import lru_cache

from ..jit import helper

_NEGLIGIBLE = 1e-15
_MOST_LISTED = 128


@lru_cache(maxsize=256)
def with_chance_links(fixed: int, mean: float, L: int) -> range:
    """The degrees of a voter who has some fixed links, and a Poisson number more with this mean."""
    return range(fixed, most_degree(fixed, mean, L) + 1)


@helper
def most_degree(fixed: int, mean: float, L: int) -> int:
    count, chance = 0, math.exp(-mean)
    while mean and (count <= mean or chance > _NEGLIGIBLE):
        count += 1
        chance *= mean / count
    return min(fixed + count, L - 1)


@lru_cache(maxsize=256)
def with_hubs(least: int, most: int) -> Sequence[int]:
    """All small degrees, and a sample of the large ones."""
    degrees = list(range(least, min(most, _MOST_LISTED) + 1))
    while degrees[-1] < most:
        degrees.append(min(most, round(1.3 * degrees[-1])))
    return tuple(degrees)

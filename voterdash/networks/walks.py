"""How long two random walkers take to meet, which is how long two opinions take to become one."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy import uint32, uint64

from ..jit import kernel
from ..streams import below, draw
from .graph import Graph

_MEETINGS = 400
_MOST_STEPS = 2 * 10**7


@lru_cache(maxsize=4)
def meeting_time(graph: Graph) -> float:
    """To about 5%, or a lower bound where it is above 10^7. Each walker takes one step per unit of time."""
    steps, meetings = _walk(graph.offsets, graph.ends, uint64(0x13198A2E03707344))
    return max(steps / 2 / max(meetings, 1), 1.0)


@kernel
def _walk(offsets: np.ndarray, ends: np.ndarray, key: uint64) -> tuple[int, int]:
    L, meetings, one, other = uint32(len(offsets) - 1), -1, uint32(0), uint32(0)
    for step in range(_MOST_STEPS):
        bits = draw(key, step)
        if one == other:
            meetings += 1
            if meetings == _MEETINGS:
                return step, meetings
            one = below(uint32(bits), L)
            other = uint32((one + 1 + below(uint32(bits >> uint64(32)), uint32(L - 1))) % L)
            continue
        if bits >> uint64(63):
            one, other = other, one
        one = ends[offsets[one] + below(uint32(bits), uint32(offsets[one + 1] - offsets[one]))]
    return _MOST_STEPS, meetings

"""The quenched graph. Only shortcuts are stored: ring neighbours follow from a site's number."""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint32, uint64

from ..jit import kernel
from ..model import Model
from .streams import draw


class Shortcuts(NamedTuple):
    """Site i is linked to ends[offsets[i]:offsets[i + 1]]. All are empty where no shortcut is fixed."""

    offsets: np.ndarray
    ends: np.ndarray
    linked: np.ndarray  # a byte per site: has it a shortcut? Quicker to ask than `offsets`


def build_shortcuts(model: Model, key: uint64) -> Shortcuts:
    """Link each pair beyond the ring neighbours with probability p/L, in time and memory linear in L."""
    empty = np.empty(0, uint32)
    if model.topology == "annealed" or model.p / model.L == 0:
        return Shortcuts(empty, empty, np.empty(0, np.uint8))
    log_miss = math.log1p(-model.p / model.L) if model.p < model.L else -math.inf
    # The same links are drawn twice, to count and then to file them, which saves holding a list of them.
    cursors = np.zeros(model.L + 2, uint32)
    _draw_links(model.nu, log_miss, key, cursors[2:], empty)
    np.cumsum(cursors, out=cursors)
    ends = np.empty(cursors[-1], uint32)
    _draw_links(model.nu, log_miss, key, cursors[1:-1], ends)
    return Shortcuts(cursors[:-1], ends, (cursors[1:-1] > cursors[:-2]).view(np.uint8))


@kernel
def _draw_links(nu: int, log_miss: float, key: uint64, cursors: np.ndarray, ends: np.ndarray) -> None:
    """Jump from link to link by geometric gaps, moving each end's cursor, and filing it if `ends` has room."""
    L = len(cursors)
    position = 0
    for i in range(L):
        j, last = i + nu, min(L - 1, L - 1 - nu + i)
        while True:
            uniform = ((draw(key, position) >> uint64(11)) + 0.5) * 2.0**-53
            position += 1
            gap = math.log(uniform) / log_miss
            if gap >= last - j:
                break
            j += 1 + int(gap)
            if len(ends):
                ends[cursors[i]] = j
                ends[cursors[j]] = i
            cursors[i] += 1
            cursors[j] += 1

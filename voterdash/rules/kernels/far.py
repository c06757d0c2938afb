"""A voter's shortcuts on a ring, for the rules that hear all neighbours at once.

On the annealed ring each site beyond ν is a neighbour with the chance p/L, drawn anew for every update.
"""

from __future__ import annotations

import numpy as np
from numpy import uint32, uint64

from ...jit import helper, inlined, loop
from ...streams import STRIDE, below, draw
from .plan import Contacts, Plan

MOST_FAR = 43  # shortcuts, for which the majority's `Counter` has room at ν = 10. At p = 10 more have a chance of 1e-15
_MULTIPLIER = uint64(0xD1342543DE82EF95)  # of Steele and Vigna's, for the few further numbers of one update


@loop
def fill_far_counts(L: int, p: float, nu: int, counts: np.ndarray) -> None:
    """Fill in the cumulative binomial chances of 0, 1, … shortcuts at a site, in units of 2^-32."""
    far_sites, total = L - 1 - 2 * nu, 0.0
    for is_summing in (True, False):
        weight, so_far = 1.0, 0.0
        for n in range(len(counts)):
            so_far += weight
            counts[n] = uint64(0 if is_summing else so_far / total * 2**32 + 0.5)
            weight *= max(far_sites - n, 0) / (n + 1) * p / max(L - p, 1e-20)
        total = so_far


@helper
def count_far(contacts: Contacts, plan: Plan, count: int, luck: np.ndarray) -> None:
    """Put each update's number of shortcuts into `plan.second`. Its 32 bits of `luck` draw annealed ones."""
    far = plan.second
    for k in range(count):
        far[k] = 0
    if len(contacts.linked):
        for k in range(count):
            far[k] = contacts.offsets[plan.site[k] + uint64(1)] - contacts.offsets[plan.site[k]]
    highest = uint32(0)
    for k in range(count):
        highest = max(highest, luck[k])
    for bound in contacts.far_counts:
        if bound > highest:
            break
        for k in range(count):
            far[k] += uint32(luck[k] >= uint32(bound))


@inlined
def draw_far(contacts: Contacts, listed: np.ndarray, site: uint32, count: uint32, update: int) -> None:
    """List `count` different sites beyond ν. One that is drawn twice is drawn again."""
    L, nearest = uint32(contacts.L), uint32(site + contacts.nu + 1)
    far_sites, state = uint32(contacts.L - 1 - 2 * contacts.nu), draw(contacts.keys.link, update)
    found, marks = uint64(0), uint64(0)
    while found < count:
        ahead = uint32(nearest + below(uint32(state >> uint64(32)), far_sites))
        far, state = min(ahead, uint32(ahead - L)), state * _MULTIPLIER + STRIDE
        mark, is_new = uint64(1) << uint64(far & 63), True
        if marks & mark:  # or else it is new, with no need to look
            for earlier in range(found):
                is_new &= listed[earlier] != far
        listed[found], marks = far, marks | mark
        found += uint64(is_new)

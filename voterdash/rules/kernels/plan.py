"""What the kernels of all rules share.

Site i holds one uint64, and each of its bits is one realization. Who is updated, and whom they hear, does not depend on
the opinions. So a block of updates is first planned, in loops that the compiler vectorises, and then applied.

To hear one neighbour, a site gets two candidates and a random 64-bit coin, which gives each realization the opinion of
one or the other. The candidate that a bit gets is distributed as the model's neighbour, so every bit follows the law.

Several words for each site would raise the count of updates, but their runs are so alike that an error bar costs more.
Prefetching loses as much on a small ring as it gains on a large one.

No kernel here allocates memory, as they are compiled for the browser too.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint32, uint64

from ...jit import has_wide_multiply, helper, inlined, popcount
from ...streams import STRIDE, Keys, below, draw, scramble

COUNTS = 2  # after the L sites come two constant cells, and then each run's number of +1, on the complete graph
SPARE_CELLS = COUNTS + 64
BLOCK = 1024  # a plan of this many updates stays in the first-level cache
# Without that instruction a coin is cheaper in the loop that applies it, which leaves the multiplier idle.
COINS_AHEAD = has_wide_multiply()


class Contacts(NamedTuple):
    """Everything that decides who is updated, and whom they hear."""

    L: int
    nu: int
    keys: Keys
    far_odds: int  # the annealed q, in units of 2^-32
    noise_odds: int  # in units of 2^-53
    offsets: np.ndarray  # as in `Wiring`, but empty if no link is stored
    ends: np.ndarray
    linked: np.ndarray  # on a ring, a byte per site: has it a shortcut? Quicker to ask than `offsets`
    zealots: np.ndarray  # (L,) flags, or empty
    table: np.ndarray  # empty for plain rates
    group: int  # how many neighbours a q-voter hears
    weights: np.ndarray  # one for each of `ends`. Empty for plain links, and where the `table` has them
    far_counts: np.ndarray  # [n]: the chance of at most n annealed shortcuts at a site, in units of 2^-32
    chances: np.ndarray  # the table of a rule that has no kernel of its own, as `table.py` lays it out
    rows: np.ndarray  # [k]: where the chances of degree k begin
    is_symmetric: int  # 1 if both opinions have the same chances, or else 0


class Plan(NamedTuple):
    """A block of planned updates.

    Update k sets site[k] to second[k] in the bits where coin[k] is set, and to first[k] in the others.
    """

    site: np.ndarray
    first: np.ndarray
    second: np.ndarray
    coin: np.ndarray
    scratch: np.ndarray
    planes: np.ndarray  # (64,) words, in which to count neighbours
    sums: np.ndarray  # (64,) floats, in which to weigh them
    heard: np.ndarray  # the neighbours of planned sites, where no graph lists them
    luck: np.ndarray  # words in which the kernel for a table of chances plans its updates


def empty_plan(size: int = BLOCK) -> Plan:
    site, first, second, scratch = np.empty((4, size + 16), uint32)  # with a spare cache line at the end
    coin, planes, luck = (np.empty(length, uint64) for length in (size, 64, 2 * size))
    return Plan(site, first, second, coin, scratch, planes, np.empty(64), np.empty(4 * size, uint32), luck)


class Flips(NamedTuple):
    """What is noted of the flips. Noting nothing costs nothing."""

    watched: uint64  # the bits whose latest flips are dated
    latest: np.ndarray  # (64,): the update of each
    ever: np.ndarray  # (L,): the bits in which each site has flipped. Empty if that is not wanted


@helper
def pick_sites(contacts: Contacts, plan: Plan, begin: int, count: int, choices: int) -> None:
    """Draw each update's site.

    Scale a 64-bit fraction. The whole part is the site; 32 bits of the rest are left in `scratch`.
    """
    L, half = uint64(uint32(choices)), uint64(32)
    position = uint64(begin) * STRIDE
    for k in range(count):
        bits = scramble(contacts.keys.site + position)
        scaled = (bits >> half) * L + ((uint64(uint32(bits)) * L) >> half)
        plan.site[k] = scaled >> half
        plan.scratch[k] = scaled
        if COINS_AHEAD:
            plan.coin[k] = scramble(contacts.keys.coin + position)
        position += STRIDE


@helper
def toss_coins(contacts: Contacts, plan: Plan, begin: int, count: int) -> None:
    """Draw each update's coin, unless `pick_sites` has."""
    if not COINS_AHEAD:
        position = contacts.keys.coin + uint64(begin) * STRIDE
        for k in range(count):
            plan.coin[k] = scramble(position)
            position += STRIDE


@inlined
def is_noisy(contacts: Contacts, update: int) -> bool:
    return draw(contacts.keys.noise, update) >> uint64(11) < uint64(contacts.noise_odds)


@inlined
def is_zealot(contacts: Contacts, site: int) -> bool:
    return len(contacts.zealots) > 0 and contacts.zealots[site]


@helper
def pick_candidates(contacts: Contacts, plan: Plan, begin: int, count: int) -> None:
    """Give each planned site two candidates among its neighbours, by the random bits in `scratch`."""
    if contacts.nu == 1 and not contacts.far_odds:
        _pick_next_door(contacts, plan, count)
    elif contacts.nu:
        _pick_left_and_right(contacts, plan, count)
    else:
        _pick_neighbours(contacts, plan, count)
    if len(contacts.linked):
        _follow_shortcuts(contacts, plan, begin, count)


@helper
def _pick_left_and_right(contacts: Contacts, plan: Plan, count: int) -> None:
    """A candidate on each side: within ν, or with probability q beyond it.

    The two go far at opposite ends of `scratch`, so that a long-range copy reaches only half of the bits.
    That makes the realizations less alike.
    """
    L, nu, far_odds = uint32(contacts.L), uint32(contacts.nu), uint32(contacts.far_odds)
    far_sites, next_door = uint32(L - 1 - 2 * nu), nu == 1
    for k in range(count):
        luck = plan.scratch[k]
        spread = uint32(luck * uint32(0x9E3779B9))  # multiples of the golden ratio: even in any range of luck
        near = uint32(1) if next_door else uint32(1 + below(spread, nu))
        far = uint32(nu + 1 + below(spread, far_sites))
        left = uint32(plan.site[k] - (far if luck < far_odds else near))
        right = uint32(plan.site[k] + (far if uint32(~luck) < far_odds else near))
        plan.first[k] = min(left, uint32(left + L))  # unsigned overflow makes the wrong one huge
        plan.second[k] = min(right, uint32(right - L))


@helper
def _pick_next_door(contacts: Contacts, plan: Plan, count: int) -> None:
    """Plan the two nearest neighbours as candidates.

    Knowing that there are no others saves the quenched ring a twelfth of its time.
    """
    L = uint32(contacts.L)
    for k in range(count):
        left, right = uint32(plan.site[k] - uint32(1)), uint32(plan.site[k] + uint32(1))
        plan.first[k] = min(left, uint32(left + L))
        plan.second[k] = min(right, uint32(right - L))


@helper
def _pick_neighbours(contacts: Contacts, plan: Plan, count: int) -> None:
    """Two candidates from half a list apart, so that they differ wherever a site has two neighbours.

    The arithmetic has a loop of its own, as a loop with look-ups is not vectorised.
    """
    offsets, ends = contacts.offsets, contacts.ends
    sites, first, second, luck = plan.site, plan.first, plan.second, plan.scratch
    for k in range(count):
        first[k], second[k] = offsets[sites[k]], offsets[sites[k] + uint64(1)]
    for k in range(count):
        offset, degree = first[k], uint32(second[k] - first[k])
        first[k] = offset + below(luck[k], degree)
        second[k] = offset + below(uint32(luck[k] ^ uint32(2**31)), degree)
    for k in range(count):
        first[k], second[k] = ends[first[k]], ends[second[k]]


@helper
def _follow_shortcuts(contacts: Contacts, plan: Plan, begin: int, count: int) -> None:
    """Let each candidate give way to a fixed shortcut, with the shortcuts' share of the site's degree.

    Both loops write to a place that depends on a condition, as a branch on it could not be predicted.
    """
    offsets, ends, linked = contacts.offsets, contacts.ends, contacts.linked
    sites, first, second, listed = plan.site, plan.first, plan.second, plan.scratch
    found, spare = uint64(0), uint32(count)
    for k in range(count):
        has_shortcut = uint64(linked[sites[k]])
        listed[found] = k
        found += has_shortcut
    for n in range(found):
        k = listed[n]
        offset = offsets[sites[k]]
        shortcuts = uint32(offsets[sites[k] + uint64(1)] - offset)
        luck = draw(contacts.keys.link, begin + np.int64(k))
        far = ends[offset + below(uint32(luck >> uint64(32)), shortcuts)]
        slot = below(uint32(luck), uint32(shortcuts + 2 * contacts.nu))
        first[k if slot < shortcuts else spare] = far
        second[k if slot >= 2 * contacts.nu else spare] = far


@helper
def note_flips(plan: Plan, begin: int, count: int, flips: Flips) -> None:
    """Note a block's flips, which have taken the place of its coins.

    Each watched bit's latest is searched for backwards. Consensus dates from the last flip of all.
    """
    watched, last_flip, ever = flips
    if len(ever):
        for k in range(count):
            ever[plan.site[k]] |= plan.coin[k]
    while watched and count:
        found = plan.coin[count - 1] & watched
        watched ^= found
        while found:
            rest = found & (found - uint64(1))
            last_flip[popcount((found ^ rest) - uint64(1))] = begin + count
            found = rest
        count -= 1

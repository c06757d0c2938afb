"""Any rule, from a table of its chances to flip.

The table has a row for each degree k that occurs: the chances of −1 with 0 to k against it, and then those of +1. They
include the noise. A block of updates is planned into one array, `plan.luck`, so that the loop which applies them needs
few registers. `selecting.py` works out in which runs a voter flips.
"""

from __future__ import annotations

import numpy as np
from numpy import int64, uint32, uint64

from ...jit import helper, inlined, loop
from ...streams import STRIDE, scramble
from .far import count_far, draw_far
from .plan import BLOCK, COUNTS, Contacts, Flips, Plan, is_zealot, note_flips, pick_sites, toss_coins
from .program import Program, chance_of
from .selecting import ALL, NONE, WORKSPACE, Voter, flips_of_few, flips_of_many, set_masks

FIRST_ROW = 1  # as a row at 0 stands for a degree that does not occur
_DIGITS = 34  # of a chance in the table: two for a run's own bits, and 32 for the word's
_BLOCK = 256
# Where the planned values of each kind begin. The flips take the place of the first.
_ONE, _OTHER, _SHARED, _SITE, _ORIGIN, _FIRST, _DEGREE = map(uint64, WORKSPACE + (_BLOCK + 8) * np.arange(7))
_IDLE = ALL  # in place of a degree: a zealot, or the block's end

Arrays = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]  # cells, lists, chances, rows, planned


@loop
def place_rows(rows: np.ndarray) -> int:
    """Turn each entry that is not 0 into the place of that degree's row. Returns the length of the table."""
    length = FIRST_ROW
    for degree in range(len(rows)):
        if rows[degree]:
            rows[degree] = length
            length += 2 * (degree + 1)
    return length + 8  # a hub's chances are read eight at a time


@loop
def fill_table(program: Program, noise: float, rows: np.ndarray, chances: np.ndarray) -> int:
    """Fill in the rows. Returns −1, or else the first degree at which the formula gives no chance."""
    for degree in range(len(rows)):
        if not rows[degree]:
            continue
        for side in range(2):
            for against in range(degree + 1):
                chance = chance_of(program, 2 * side - 1, degree, against)
                if not 0 <= chance <= 1:
                    return degree
                # Machines may differ in the last digit of exp and pow, and must agree on a trajectory.
                rounded = np.float64(np.float32((1 - noise) * chance + noise / 2))
                chances[rows[degree] + side * (degree + 1) + against] = int64(rounded * 2.0**_DIGITS + 0.5)
    return -1


@loop
def advance(cells: np.ndarray, contacts: Contacts, plan: Plan, start: int, stop: int, flips: Flips) -> None:
    """Apply updates start to stop − 1, on any network but the complete graph."""
    arrays = cells, plan.heard if contacts.nu else contacts.ends, contacts.chances, contacts.rows, plan.luck
    begin = start
    while begin < stop:
        count = _plan_block(contacts, plan, begin, min(_BLOCK, stop - begin))
        if contacts.is_symmetric:
            _apply(arrays, uint64(count), True)
        else:
            _apply(arrays, uint64(count), False)
        if flips.watched or len(flips.ever):
            for k in range(uint64(count)):
                plan.coin[k] = plan.luck[_ONE + k]
            note_flips(plan, begin, count, flips)
        begin += count


@helper
def _plan_block(contacts: Contacts, plan: Plan, begin: int, count: int) -> int:
    """Plan up to `count` updates, and return their number."""
    planned, nu = plan.luck, uint64(contacts.nu)
    pick_sites(contacts, plan, begin, count, contacts.L)
    toss_coins(contacts, plan, begin, count)
    if nu:
        count = _list_ring_neighbours(contacts, plan, begin, count)
    else:
        _find_neighbours(contacts, plan, count)
    position = contacts.keys.luck + uint64(begin) * STRIDE
    for k in range(uint64(count)):
        planned[_ONE + k], planned[_OTHER + k], planned[_SHARED + k] = plan.coin[k], scramble(position), plan.scratch[k]
        position += STRIDE
    for k in range(uint64(count)):
        planned[_SITE + k], planned[_FIRST + k], planned[_DEGREE + k] = plan.site[k], plan.first[k], plan.second[k]
        planned[_ORIGIN + k] = plan.site[k] - nu if (nu > 0) & (plan.first[k] == _BLOCK) else NONE
    if len(contacts.zealots):
        for k in range(uint64(count)):
            planned[_DEGREE + k] = _IDLE if contacts.zealots[plan.site[k]] else planned[_DEGREE + k]
    planned[_DEGREE + uint64(count)] = _IDLE
    return count


@helper
def _find_neighbours(contacts: Contacts, plan: Plan, count: int) -> None:
    """Put into `plan.first` where each site's neighbours are listed, and into `plan.second` their number."""
    for k in range(count):
        plan.first[k] = contacts.offsets[plan.site[k]]
        plan.second[k] = contacts.offsets[plan.site[k] + uint64(1)] - plan.first[k]


@helper
def _list_ring_neighbours(contacts: Contacts, plan: Plan, begin: int, count: int) -> int:
    """As `_find_neighbours`, with lists in `plan.heard`. Returns for how many updates they had room.

    Most updates share the first list, which counts from ν sites before their own.
    """
    L, nu, heard, sites, degrees = uint32(contacts.L), uint32(contacts.nu), plan.heard, plan.site, plan.second
    if len(contacts.far_counts):
        position = contacts.keys.far + uint64(begin) * STRIDE
        for k in range(count):
            plan.first[k] = scramble(position)
            position += STRIDE
    count_far(contacts, plan, count, plan.first)
    unusual, found = heard[:_BLOCK], uint64(0)
    for k in range(count):
        plan.first[k] = (degrees[k] > 0) | (uint32(sites[k] - nu) >= uint32(L - nu - nu))
    for k in range(count):
        unusual[found] = k
        found += plan.first[k]
    for k in range(count):
        plan.first[k], degrees[k] = _BLOCK, degrees[k] + nu + nu
    for step in range(nu):
        heard[_BLOCK + step], heard[_BLOCK + nu + step] = step, nu + 1 + step
    used = uint64(_BLOCK + nu + nu)
    for n in range(found):
        k = unusual[n]
        site, far = sites[k], uint32(degrees[k] - nu - nu)
        if used + degrees[k] > len(heard):
            return int(k)
        plan.first[k], left, right = used, site, site
        while used < plan.first[k] + nu + nu:
            left, right = uint32((left or L) - 1), uint32(0 if right + 1 == L else right + 1)
            heard[used], heard[used + uint64(1)] = left, right
            used += uint64(2)
        if len(contacts.far_counts):
            draw_far(contacts, heard[used:], site, far, begin + int64(k))
        else:
            for link in range(uint64(far)):
                heard[used + link] = contacts.ends[contacts.offsets[site] + link]
        used += far
    return count


@inlined
def _apply(arrays: Arrays, count: uint64, is_symmetric: bool) -> None:  # noqa: C901
    """Apply the planned updates. Each small degree gets a copy of the code, which is then free of loops and tests."""
    rows, planned, k = arrays[3], arrays[4], uint64(0)
    planned[0], planned[4] = NONE, ALL  # the two masks that never change
    while k < count:
        degree = planned[_DEGREE + k]
        if degree == 0:
            k = _apply_alike(arrays, k, uint64(0), is_symmetric)
        elif degree == 1:
            k = _apply_alike(arrays, k, uint64(1), is_symmetric)
        elif degree == 2:
            k = _apply_alike(arrays, k, uint64(2), is_symmetric)
        elif degree == 3:
            k = _apply_alike(arrays, k, uint64(3), is_symmetric)
        elif degree == 4:
            k = _apply_alike(arrays, k, uint64(4), is_symmetric)
        elif degree == 5:
            k = _apply_alike(arrays, k, uint64(5), is_symmetric)
        elif degree == 6:
            k = _apply_alike(arrays, k, uint64(6), is_symmetric)
        elif degree == 7:
            k = _apply_alike(arrays, k, uint64(7), is_symmetric)
        elif degree == 8:
            k = _apply_alike(arrays, k, uint64(8), is_symmetric)
        elif degree == 9:
            k = _apply_alike(arrays, k, uint64(9), is_symmetric)
        elif degree == 10:
            k = _apply_alike(arrays, k, uint64(10), is_symmetric)
        elif degree == 11:
            k = _apply_alike(arrays, k, uint64(11), is_symmetric)
        elif degree == _IDLE:
            planned[_ONE + k], k = NONE, k + uint64(1)
        else:
            voter = _voter_of(arrays, k, uint64(rows[degree]))
            k = _flip(arrays, k, voter.own, flips_of_many(voter, degree, is_symmetric))


@inlined
def _apply_alike(arrays: Arrays, k: uint64, degree: uint64, is_symmetric: bool) -> uint64:
    """Apply update k, and those that follow with the same degree. Returns the number of the next."""
    row, planned = uint64(arrays[3][degree]), arrays[4]
    while True:
        voter = _voter_of(arrays, k, row)
        k = _flip(arrays, k, voter.own, flips_of_few(voter, degree, is_symmetric))
        if planned[_DEGREE + k] != degree:
            return k


@inlined
def _voter_of(arrays: Arrays, k: uint64, row: uint64) -> Voter:
    cells, listed, chances, _, planned = arrays
    set_masks(planned, planned[_ONE + k], planned[_OTHER + k])
    own, origin, first = cells[planned[_SITE + k]], planned[_ORIGIN + k], planned[_FIRST + k]
    return Voter(own, cells, origin, listed, first, chances, row, planned[_SHARED + k], planned)


@inlined
def _flip(arrays: Arrays, k: uint64, own: uint64, flipped: uint64) -> uint64:
    cells, planned = arrays[0], arrays[4]
    cells[planned[_SITE + k]], planned[_ONE + k] = own ^ flipped, flipped
    return k + uint64(1)


@loop
def advance_complete(cells: np.ndarray, contacts: Contacts, plan: Plan, start: int, stop: int, flips: Flips) -> None:
    """Apply updates start to stop − 1 on the complete graph, where each run looks up its number of +1.

    Each run draws a number of its own, as that costs no more than the look-up.
    """
    L, ups, chances = uint64(contacts.L), cells[contacts.L + COUNTS :], contacts.chances
    for begin in range(start, stop, BLOCK):
        count = min(BLOCK, stop - begin)
        pick_sites(contacts, plan, begin, count, contacts.L)
        for k in range(count):
            site, flipped = plan.site[k], NONE
            if not is_zealot(contacts, site):
                own, position = cells[site], contacts.keys.luck + uint64(64 * (begin + k)) * STRIDE
                for run in range(uint64(64)):
                    at = L + L - ups[run] if own >> run & uint64(1) else ups[run]
                    plan.planes[run] = chances[uint64(FIRST_ROW) + at]
                for run in range(uint64(64)):
                    flip = uint64(scramble(position + run * STRIDE) >> uint64(64 - _DIGITS) < plan.planes[run])
                    ups[run] += NONE - flip if own >> run & uint64(1) else flip
                    flipped |= uint64(flip << run)
                cells[site] = own ^ flipped
            plan.coin[k] = flipped
        note_flips(plan, begin, count, flips)

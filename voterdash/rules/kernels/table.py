"""Any rule, from a table of its chances to flip.

Bitwise adders count the neighbours that are against a voter, in all 64 runs at once, and the count's digits select a
chance. Each run draws two bits j, and the whole word one v in [0, 1). A run flips if j + 1 − v is at most four times
its chance. So each run has the exact law, and a chance becomes one of five masks: the runs whose j is below its level,
⌊4 × chance + v⌋. With one number for the whole word its runs would merge, and 64 numbers would be slow.

The table has a row for each degree k that occurs: the chances of −1 with 0 to k against it, and then those of +1. They
include the noise.
"""

from __future__ import annotations

import numpy as np
from numpy import int64, uint32, uint64

from ...jit import helper, inlined, loop
from ...streams import STRIDE, draw, scramble
from .far import count_far, draw_far
from .plan import BLOCK, COUNTS, Contacts, Flips, Plan, is_zealot, note_flips, pick_sites, toss_coins
from .program import Program, chance_of

FIRST_ROW = 1  # as a row at 0 stands for a degree that does not occur
_DIGITS = 34  # of a chance in the table: two for a run's own bits, and 32 for the word's
_ALL = uint64(2**64 - 1)
_NONE = uint64(0)

Digits = tuple[uint64, uint64, uint64]  # of a count, in each run: ones, twos and fours


@loop
def place_rows(rows: np.ndarray) -> int:
    """Turn each entry that is not 0 into the place of that degree's row. Returns the length of the table."""
    length = FIRST_ROW
    for degree in range(len(rows)):
        if rows[degree]:
            rows[degree] = length
            length += 2 * (degree + 1)
    return length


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
    begin = start
    while begin < stop:
        count = min(BLOCK, stop - begin, len(plan.heard) // (2 * contacts.nu + 1))
        pick_sites(contacts, plan, begin, count, contacts.L)
        if contacts.nu:
            count = _list_ring_neighbours(contacts, plan, begin, count)
        else:
            _find_neighbours(contacts, plan, count)
        _draw_luck(contacts, plan, begin, count)
        listed = plan.heard if contacts.nu else contacts.ends
        if contacts.is_symmetric:
            _apply(cells, contacts, plan, listed, count, True)
        else:
            _apply(cells, contacts, plan, listed, count, False)
        note_flips(plan, begin, count, flips)
        begin += count


@helper
def _find_neighbours(contacts: Contacts, plan: Plan, count: int) -> None:
    """Put into `plan.first` where each site's neighbours are listed, and into `plan.second` their number."""
    for k in range(count):
        plan.first[k] = contacts.offsets[plan.site[k]]
        plan.second[k] = contacts.offsets[plan.site[k] + uint64(1)] - plan.first[k]


@helper
def _list_ring_neighbours(contacts: Contacts, plan: Plan, begin: int, count: int) -> int:
    """As `_find_neighbours`, with lists that it makes in `plan.heard`. Returns for how many updates they had room."""
    L, nu, heard, used = uint32(contacts.L), uint64(contacts.nu), plan.heard, uint64(0)
    if len(contacts.far_counts):
        for k in range(count):
            plan.first[k] = draw(contacts.keys.far, begin + k)
    count_far(contacts, plan, count, plan.first)
    for k in range(count):
        site, far = plan.site[k], plan.second[k]
        if used + nu + nu + far > len(heard):
            return k
        plan.first[k], plan.second[k] = used, nu + nu + far
        for step in range(1, int64(nu) + 1):
            left, right = uint32(site - step), uint32(site + step)
            heard[used], heard[used + uint64(1)] = min(left, uint32(left + L)), min(right, uint32(right - L))
            used += uint64(2)
        if far and len(contacts.far_counts):
            draw_far(contacts, heard[used:], site, far, begin + k)
        elif far:
            for link in range(uint64(far)):
                heard[used + link] = contacts.ends[contacts.offsets[site] + link]
        used += far
    return count


@helper
def _draw_luck(contacts: Contacts, plan: Plan, begin: int, count: int) -> None:
    """Draw the two bits of each run. The word's number is what `pick_sites` has left in `plan.scratch`."""
    toss_coins(contacts, plan, begin, count)
    position = contacts.keys.luck + uint64(begin) * STRIDE
    for k in range(count):
        plan.luck[k] = scramble(position)
        position += STRIDE


@inlined
def _apply(
    cells: np.ndarray, contacts: Contacts, plan: Plan, listed: np.ndarray, count: int, is_symmetric: bool
) -> None:
    """Apply the planned updates. Each small degree gets a copy of the code, in which the compiler unrolls the loops."""
    masks = plan.planes
    masks[0], masks[4] = _NONE, _ALL
    for k in range(uint64(count)):
        site, degree, one, other = plan.site[k], uint64(plan.second[k]), plan.coin[k], plan.luck[k]
        masks[1], masks[2], masks[3] = one & other, one, one | other
        voter = cells[site], uint64(plan.first[k]), uint64(contacts.rows[degree]), uint64(plan.scratch[k])
        tables = cells, listed, contacts.chances, masks
        if degree == 2:
            flipped = _flips_of_few(tables, voter, uint64(2), is_symmetric)
        elif degree == 3:
            flipped = _flips_of_few(tables, voter, uint64(3), is_symmetric)
        elif degree == 4:
            flipped = _flips_of_few(tables, voter, uint64(4), is_symmetric)
        elif degree == 5:
            flipped = _flips_of_few(tables, voter, uint64(5), is_symmetric)
        elif degree == 6:
            flipped = _flips_of_few(tables, voter, uint64(6), is_symmetric)
        elif degree == 7:
            flipped = _flips_of_few(tables, voter, uint64(7), is_symmetric)
        else:
            flipped = _flips_of_many(tables, voter, degree, is_symmetric)
        if is_zealot(contacts, site):
            flipped = _NONE
        cells[site], plan.coin[k] = voter[0] ^ flipped, flipped


Tables = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]  # cells, listed neighbours, chances, masks
Voter = tuple[uint64, uint64, uint64, uint64]  # its opinions, its first listed neighbour, its row, the word's v


@inlined
def _flips_of_few(tables: Tables, voter: Voter, degree: uint64, is_symmetric: bool) -> uint64:
    """The runs in which a voter with fewer than eight neighbours flips."""
    digits, _ = _count(tables, voter[0], voter[1], degree, (_NONE, _NONE, _NONE))
    return _flips_by_count(tables, voter, degree, uint64(0), digits, is_symmetric)


@inlined
def _flips_of_many(tables: Tables, voter: Voter, degree: uint64, is_symmetric: bool) -> uint64:
    """The runs in which any voter flips. The count's digits from the eights up stand behind the masks."""
    planes, own, link, last = tables[3], voter[0], voter[1], voter[1] + degree
    digits, top = (_NONE, _NONE, _NONE), uint64(8)
    while degree >> (top - uint64(5)):
        planes[top] = _NONE
        top += uint64(1)
    while link < last:
        if link + uint64(8) <= last:
            digits, carry = _count(tables, own, link, uint64(8), digits)
        else:
            digits, carry = _count(tables, own, link, last - link, digits)
        for place in range(uint64(8), top):
            planes[place], carry = planes[place] ^ carry, planes[place] & carry
        link += uint64(8)
    flipped, waiting = _NONE, _ALL
    while waiting:  # the runs whose counts have the same higher digits are served together
        first_run, alike, least = waiting & (_NONE - waiting), waiting, uint64(0)
        for place in range(uint64(8), top):
            is_set = uint64(planes[place] & first_run != 0)
            alike &= planes[place] ^ (is_set - uint64(1))
            least |= is_set << (place - uint64(5))
        flipped |= alike & _flips_by_count(tables, voter, degree, least, digits, is_symmetric)
        waiting ^= alike
    return flipped


@inlined
def _count(tables: Tables, own: uint64, first: uint64, number: uint64, digits: Digits) -> tuple[Digits, uint64]:
    """Add those of up to eight listed neighbours who are against `own`. Returns the digits, and their carry."""
    cells, listed = tables[0], tables[1]
    (ones, twos, fours), eights = digits, _NONE
    for pair in range((number + uint64(1)) >> uint64(1)):
        link = first + pair + pair
        a = cells[listed[link]] ^ own
        b = cells[listed[link + uint64(1)]] ^ own if pair + pair + uint64(1) < number else _NONE
        ones, carry = ones ^ a ^ b, (a & b) | (ones & (a ^ b))
        twos, carry = twos ^ carry, twos & carry
        fours, eights = fours ^ carry, eights | (fours & carry)
    return (ones, twos, fours), eights


@inlined
def _flips_by_count(
    tables: Tables, voter: Voter, degree: uint64, least: uint64, digits: Digits, is_symmetric: bool
) -> uint64:
    """The runs that flip, where `least` plus the digits' count are against the voter."""
    own, _, row, shared = voter
    of_down = _select_of_eight(tables, row + least, degree - least, shared, digits)
    if is_symmetric:
        return of_down
    of_up = _select_of_eight(tables, row + degree + uint64(1) + least, degree - least, shared, digits)
    return _select(own, of_down, of_up)


@inlined
def _select_of_eight(tables: Tables, at: uint64, most: uint64, shared: uint64, digits: Digits) -> uint64:
    """For each run, its bit of the mask of chances[at + count]. No count is above `most`."""
    low = _select_of_four(tables, at, most, shared, digits)
    if most < 4:
        return low
    return _select(digits[2], low, _select_of_four(tables, at + uint64(4), most - uint64(4), shared, digits))


@inlined
def _select_of_four(tables: Tables, at: uint64, most: uint64, shared: uint64, digits: Digits) -> uint64:
    low = _select_of_two(tables, at, most, shared, digits)
    if most < 2:
        return low
    return _select(digits[1], low, _select_of_two(tables, at + uint64(2), most - uint64(2), shared, digits))


@inlined
def _select_of_two(tables: Tables, at: uint64, most: uint64, shared: uint64, digits: Digits) -> uint64:
    chances, masks = tables[2], tables[3]
    low = masks[(chances[at] + shared) >> uint64(32)]
    if most < 1:
        return low
    return _select(digits[0], low, masks[(chances[at + uint64(1)] + shared) >> uint64(32)])


@inlined
def _select(choice: uint64, where_clear: uint64, where_set: uint64) -> uint64:
    return where_clear ^ ((where_clear ^ where_set) & choice)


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
            site, flipped = plan.site[k], _NONE
            if not is_zealot(contacts, site):
                own, position = cells[site], contacts.keys.luck + uint64(64 * (begin + k)) * STRIDE
                for run in range(uint64(64)):
                    at = L + L - ups[run] if own >> run & uint64(1) else ups[run]
                    plan.planes[run] = chances[uint64(FIRST_ROW) + at]
                for run in range(uint64(64)):
                    flip = uint64(scramble(position + run * STRIDE) >> uint64(64 - _DIGITS) < plan.planes[run])
                    ups[run] += _NONE - flip if own >> run & uint64(1) else flip
                    flipped |= flip << run
                cells[site] = own ^ flipped
            plan.coin[k] = flipped
        note_flips(plan, begin, count, flips)

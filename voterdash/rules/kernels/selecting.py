"""In which of the 64 runs a voter flips, by a row of chances.

Bitwise adders count the neighbours that are against the voter, and the count's digits select a chance. Each run draws
two bits j, and the whole word one v in [0, 1). A run flips if j is below its chance's level, ⌊4 × chance + v⌋. So each
run has the exact law, and a chance becomes one of five masks. With one number for the whole word its runs would merge,
and 64 numbers would be slow.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy import uint64

from ...jit import inlined

ALL, NONE = uint64(2**64 - 1), uint64(0)
WORKSPACE = 64  # words: the mask of each level, and from 10 on a count's digits from the 32s up

Digits = tuple[uint64, uint64, uint64]  # of a count, in each run: ones, twos and fours


class Voter(NamedTuple):
    """All that one update reads."""

    own: uint64
    cells: np.ndarray
    origin: uint64
    listed: np.ndarray
    first: uint64  # its neighbours are cells[origin + listed[first]], and so on
    chances: np.ndarray
    row: uint64
    shared: uint64  # v, in units of 2^-32
    workspace: np.ndarray


@inlined
def set_masks(workspace: np.ndarray, one: uint64, other: uint64) -> None:
    """From each run's two bits, the masks of the levels 1 to 3."""
    workspace[1], workspace[2], workspace[3] = one & other, one, one | other


@inlined
def flips_of_few(voter: Voter, degree: uint64, is_symmetric: bool) -> uint64:
    """The runs in which a voter with fewer than 16 neighbours flips. It is quick if the degree is a constant."""
    digits, eights = (NONE, NONE, NONE), NONE
    if degree:
        digits, eights = _add_eight(voter, uint64(0), degree, digits)
    if degree < 8:
        return _flips_by_count(voter, degree, uint64(0), degree, digits, is_symmetric)
    digits, carry = _add_eight(voter, uint64(8), degree, digits)
    low = _flips_by_count(voter, degree, uint64(0), degree, digits, is_symmetric)
    high = _flips_by_count(voter, degree, uint64(8), degree - uint64(8), digits, is_symmetric)
    return _select(eights | carry, low, high)


@inlined
def flips_of_many(voter: Voter, degree: uint64, is_symmetric: bool) -> uint64:
    """The runs in which a voter with at least 8 neighbours flips, at a cost that is linear in their number."""
    planes, digits, link, top = voter.workspace, (NONE, NONE, NONE), uint64(0), uint64(10)
    eights = sixteens = NONE
    while degree >> (top - uint64(5)):
        planes[top] = NONE
        top += uint64(1)
    while link < degree:
        if link + uint64(8) <= degree:
            digits, carry = _add_eight(_from(voter, link), uint64(0), uint64(8), digits)
        else:
            digits, carry = _add_eight(voter, link, degree, digits)
        eights, carry = eights ^ carry, eights & carry
        sixteens, carry = sixteens ^ carry, sixteens & carry
        place, link = uint64(10), link + uint64(8)
        while place < top:
            planes[place], carry, place = planes[place] ^ carry, planes[place] & carry, place + uint64(1)
    flipped, waiting = NONE, ALL
    while waiting:  # the runs whose counts have the same digits from the eights up are served together
        first_run, place = waiting & (NONE - waiting), uint64(10)
        alike, least = _narrow(waiting, NONE, first_run, eights, uint64(3))
        alike, least = _narrow(alike, least, first_run, sixteens, uint64(4))
        while place < top:
            alike, least = _narrow(alike, least, first_run, planes[place], place - uint64(5))
            place += uint64(1)
        flipped |= alike & _flips_by_count(voter, degree, least, uint64(7), digits, is_symmetric)
        waiting ^= alike
    return flipped


@inlined
def _from(voter: Voter, link: uint64) -> Voter:
    """The voter without its first neighbours."""
    own, cells, origin, listed, first, chances, row, shared, workspace = voter
    return Voter(own, cells, origin, listed, first + link, chances, row, shared, workspace)


@inlined
def _narrow(alike: uint64, count: uint64, run: uint64, digit: uint64, place: uint64) -> tuple[uint64, uint64]:
    """Keep the runs that share a digit with one run, and enter that digit into its count."""
    is_set = uint64(digit & run != 0)
    return alike & (digit ^ (is_set - uint64(1))), count | is_set << place


@inlined
def _add_eight(voter: Voter, link: uint64, degree: uint64, digits: Digits) -> tuple[Digits, uint64]:
    """Count those of up to eight neighbours from `link` on who are against. Returns the digits, and their carry."""
    ones, twos, fours = digits
    ones, twos, one = _add_four(voter, link, degree, ones, twos)
    ones, twos, other = _add_four(voter, link + uint64(4), degree, ones, twos)
    fours, carry = _add(fours, one, other)
    return (ones, twos, fours), carry


@inlined
def _add_four(voter: Voter, link: uint64, degree: uint64, ones: uint64, twos: uint64) -> Digits:
    ones, one = _add(ones, _against(voter, link, degree), _against(voter, link + uint64(1), degree))
    ones, other = _add(ones, _against(voter, link + uint64(2), degree), _against(voter, link + uint64(3), degree))
    twos, carry = _add(twos, one, other)
    return ones, twos, carry


@inlined
def _against(voter: Voter, link: uint64, degree: uint64) -> uint64:
    """The runs in which a neighbour is against, or none beyond the last. A branch on that could not be predicted."""
    heard = voter.cells[voter.origin + voter.listed[voter.first + min(link, degree - uint64(1))]]
    return (heard ^ voter.own) & (NONE - uint64(link < degree))


@inlined
def _add(a: uint64, b: uint64, c: uint64) -> tuple[uint64, uint64]:
    """The sum of three bits, and its carry."""
    return a ^ b ^ c, _select(b ^ c, b, a)


@inlined
def _flips_by_count(
    voter: Voter, degree: uint64, least: uint64, most: uint64, digits: Digits, is_symmetric: bool
) -> uint64:
    """The runs that flip, where `least` plus the digits' count, which is at most `most`, are against the voter."""
    of_down = _select_of_eight(voter, least, most, digits)
    if is_symmetric:
        return of_down
    return _select(voter.own, of_down, _select_of_eight(voter, degree + uint64(1) + least, most, digits))


@inlined
def _select_of_eight(voter: Voter, at: uint64, most: uint64, digits: Digits) -> uint64:
    """For each run, its bit of the mask of row[at + count]. No count is above `most`."""
    low = _select_of_four(voter, at, most, digits)
    if most < 4:
        return low
    return _select(digits[2], low, _select_of_four(voter, at + uint64(4), most - uint64(4), digits))


@inlined
def _select_of_four(voter: Voter, at: uint64, most: uint64, digits: Digits) -> uint64:
    low = _select_of_two(voter, at, most, digits)
    if most < 2:
        return low
    return _select(digits[1], low, _select_of_two(voter, at + uint64(2), most - uint64(2), digits))


@inlined
def _select_of_two(voter: Voter, at: uint64, most: uint64, digits: Digits) -> uint64:
    low = voter.workspace[(voter.chances[voter.row + at] + voter.shared) >> uint64(32)]
    if most < 1:
        return low
    return _select(
        digits[0], low, voter.workspace[(voter.chances[voter.row + at + uint64(1)] + voter.shared) >> uint64(32)]
    )


@inlined
def _select(choice: uint64, where_clear: uint64, where_set: uint64) -> uint64:
    return where_clear ^ ((where_clear ^ where_set) & choice)

"""The opinion of most of a site's neighbours, in all 64 runs at once. Plain links are counted by bitwise adders."""

from __future__ import annotations

import numpy as np
from numpy import uint32, uint64

from ...jit import helper, inlined
from .plan import Contacts

Counter = tuple[uint64, uint64, uint64, uint64, uint64, uint64]  # a word for each binary digit, and the overflow

_MOST_PAIRS = 31  # that a `Counter` takes
_TIE = 1e-12  # weights that differ by this share of their sum are equal, as 0.1 + 0.2 and 0.3 are


@inlined
def most_on_ring(
    cells: np.ndarray, contacts: Contacts, site: uint32, listed: np.ndarray, first: uint32, far: uint32, coin: uint64
) -> uint64:
    """The opinion of most of a site's ring neighbours and of the `far` sites from listed[first] on."""
    L, pairs, link = uint32(contacts.L), uint64(contacts.nu) + uint64(far >> 1), uint64(first)
    odd_one, last = coin, uint64(first) + uint64(far)
    if far & 1:
        odd_one, link = cells[listed[link]], link + uint64(1)
    counter = _new_counter(odd_one, pairs)
    left = right = site
    for _ in range(contacts.nu):
        left, right = uint32((left or L) - 1), uint32(0 if right + 1 == L else right + 1)
        counter = _add_pair(counter, cells[left], cells[right])
    return _is_majority(_add_listed(counter, cells, listed, link, last), pairs)


@inlined
def most_on_graph(
    cells: np.ndarray, ends: np.ndarray, first: uint32, degree: uint32, coin: uint64, planes: np.ndarray
) -> uint64:
    """The opinion of most of the `degree` sites from ends[first] on."""
    pairs, is_odd, last = uint64(degree >> 1), uint64(degree & 1), uint64(first) + uint64(degree)
    odd_one = coin ^ ((coin ^ cells[ends[first]]) & (uint64(0) - is_odd))  # a branch could not be predicted
    link = uint64(first) + is_odd
    if pairs > _MOST_PAIRS:
        return _most_of_many(cells, ends, link, last, odd_one, planes)
    return _is_majority(_add_listed(_new_counter(odd_one, pairs), cells, ends, link, last), pairs)


@inlined
def _new_counter(odd_one: uint64, pairs: uint64) -> Counter:
    """A counter of one opinion, to which so many pairs will be added. It overflows just as they reach a majority.

    The coin is the odd one where the neighbours are an even number.
    """
    start = uint64(15) - (pairs >> uint64(1))
    return odd_one, _digit(start, 0), _digit(start, 1), _digit(start, 2), _digit(start, 3), uint64(0)


@inlined
def _add_pair(counter: Counter, a: uint64, b: uint64) -> Counter:
    ones, twos, fours, eights, sixteens, overflow = counter
    ones, carry = ones ^ a ^ b, (a & b) | (ones & (a ^ b))
    twos, carry = twos ^ carry, twos & carry
    fours, carry = fours ^ carry, fours & carry
    eights, carry = eights ^ carry, eights & carry
    return ones, twos, fours, eights, sixteens ^ carry, overflow | (sixteens & carry)


@inlined
def _add_listed(counter: Counter, cells: np.ndarray, listed: np.ndarray, link: uint64, last: uint64) -> Counter:
    """Add the opinions of the sites listed[link:last], which are an even number."""
    while link < last:
        counter, link = _add_pair(counter, cells[listed[link]], cells[listed[link + uint64(1)]]), link + uint64(2)
    return counter


@inlined
def _is_majority(counter: Counter, pairs: uint64) -> uint64:
    """Where more than `pairs` were counted. If that number is even, a single one that is left over decides."""
    ones, twos, fours, eights, sixteens, overflow = counter
    return overflow | (ones & twos & fours & eights & sixteens & ~_digit(pairs, 0))


@helper
def _most_of_many(
    cells: np.ndarray, ends: np.ndarray, first: uint64, last: uint64, odd_one: uint64, planes: np.ndarray
) -> uint64:
    """The opinion of most of the odd one and the sites ends[first:last], which are too many for a `Counter`.

    In 16 pairs a counter overflows at most once, and that is carried into its higher digits, in `planes`.
    """
    pairs, digits = (last - first) >> uint64(1), 0
    while pairs >> uint64(5 + digits):
        planes[digits] = ~_digit(pairs, 5 + digits)
        digits += 1
    counter, overflow = _new_counter(odd_one, pairs), uint64(0)
    while first < last:
        stop = min(first + uint64(32), last)
        ones, twos, fours, eights, sixteens, carry = _add_listed(counter, cells, ends, first, stop)
        counter, first = (ones, twos, fours, eights, sixteens, uint64(0)), stop
        for digit in range(digits):
            planes[digit], carry = planes[digit] ^ carry, planes[digit] & carry
        overflow |= carry
    just_enough = _is_majority(counter, pairs)
    for digit in range(digits):
        just_enough &= planes[digit]
    return overflow | just_enough


@inlined
def _digit(number: uint64, place: int) -> uint64:
    """One binary digit of a number, in all 64 runs."""
    return uint64(0) - (number >> uint64(place) & uint64(1))


@helper
def most_by_weight(cells: np.ndarray, contacts: Contacts, site: int, coin: uint64, sums: np.ndarray) -> uint64:
    """The opinion with most weight among a site's neighbours. One that listens to nobody keeps its own."""
    total = 0.0
    for run in range(64):
        sums[run] = 0
    for link in range(contacts.offsets[site], contacts.offsets[site + 1]):
        heard, weight = cells[contacts.ends[link]], contacts.weights[link]
        total += weight
        for run in range(64):
            sums[run] += weight if heard >> uint64(run) & uint64(1) else -weight
    ahead, level = uint64(0), uint64(0)
    for run in range(64):
        ahead |= uint64(sums[run] > _TIE * total) << uint64(run)
        level |= uint64(sums[run] >= -_TIE * total) << uint64(run)
    return ahead | (level & coin) if total else cells[site]

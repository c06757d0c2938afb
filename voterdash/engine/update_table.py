"""Every possible update of a graph in one alias table, so that any rates are sampled in constant time.

Lay a voter's rates end to end on a line. Its two candidates are the speakers at two points half a line apart, so each
has the right law and they differ where they can. Every stretch over which both stay the same is one update. A row of
the table holds a threshold and two updates, of which 32 random bits choose the first if they lie below it.
"""

import numpy as np
from numpy import uint32

from ..jit import helper, kernel
from ..rates import Rates

ROW = 8  # the threshold; a spare; and site, first and second of each update. Two rows fill a cache line
NO_TABLE = np.empty((0, ROW), uint32)
_FULL = 2**32


def update_table(rates: Rates) -> np.ndarray:
    offsets, ends, values = rates.links
    table, lengths = _aligned_rows(len(ends) + 1), np.zeros(len(ends) + 1)
    count = _list_updates(offsets, ends, values, table, lengths)
    # A step may draw a voter who has no partner. Then somebody copies itself.
    if (idle := rates.L - np.cumsum(lengths[:count])[-1]) > 1e-9 * rates.L:
        table[count, 2:5], lengths[count] = np.argmin(rates.activity), idle
        count += 1
    table, masses = table[:count], np.rint(lengths[:count] * (count * _FULL / rates.L)).astype(np.int64)
    table[:, 5:] = table[:, 2:5]
    _pair_up(table, masses, np.flatnonzero(masses < _FULL), np.flatnonzero(masses > _FULL))
    return table


def _aligned_rows(count: int) -> np.ndarray:
    """An empty table that starts on a cache line.

    NumPy starts a large array 16 bytes into a cache line, where every other row would lie across two.
    """
    cells = np.zeros((count + 1) * ROW, uint32)
    first = -cells.ctypes.data // cells.itemsize % ROW
    return cells[first : first + count * ROW].reshape(count, ROW)


@kernel
def _list_updates(
    offsets: np.ndarray, ends: np.ndarray, rates: np.ndarray, table: np.ndarray, lengths: np.ndarray
) -> int:
    """Fill in each row's first update, and how often per unit of time it happens. Returns the number of rows."""
    count = 0
    for site in range(len(offsets) - 1):
        first, last, total = np.int64(offsets[site]), np.int64(offsets[site + 1]) - 1, 0.0
        if last < first:  # the voter has no link
            continue
        for link in range(first, last + 1):
            total += rates[link]
        half, done, second = total / 2, 0.0, first
        first_stop, second_stop = rates[first], rates[first] - half
        while done < half:
            while first_stop <= done and first < last:
                first += 1
                first_stop += rates[first]
            while second_stop <= done and second < last:
                second += 1
                second_stop += rates[second]
            stop = min(half, _stop(first_stop, first, last), _stop(second_stop, second, last))
            if stop - done > 1e-13 * half:  # or else the two ends differ by rounding alone
                table[count, 2], table[count, 3], table[count, 4] = site, ends[first], ends[second]
                lengths[count] = 2 * (stop - done)
                count += 1
            done = stop
    return count


@helper
def _stop(place: float, link: int, last: int) -> float:
    return place if link < last else np.inf


@kernel
def _pair_up(table: np.ndarray, masses: np.ndarray, light: np.ndarray, heavy: np.ndarray) -> None:
    """Walker's method: a row that its own update does not fill is topped up by one that has too much."""
    lights, heavies = len(light), len(heavy)
    while lights and heavies:
        row, donor = light[lights - 1], heavy[heavies - 1]
        table[row, 0] = masses[row]
        for column in range(2, 5):
            table[row, column + 3] = table[donor, column]
        masses[donor] -= _FULL - masses[row]
        if masses[donor] < _FULL:
            light[lights - 1] = donor
            heavies -= 1
        else:
            lights -= 1

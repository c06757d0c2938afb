"""The opinions at t = 0, and where the zealots sit."""

import numpy as np
from numpy import uint64

from ..jit import kernel
from ..model import Model
from ..model.population import placed
from ..streams import Keys, draw

ALL_UP = uint64(2**64 - 1)
DIGITS = 40  # of up_fraction, in binary


def lay_out(model: Model, keys: Keys, spins: np.ndarray) -> np.ndarray:
    """Fill the zeroed `spins` (L,) with the starting state. Returns the zealot flags: (L,), or empty if none."""
    share = round(model.up_fraction * 2**DIGITS)
    if model.start == "random" and 0 < share < 2**DIGITS:
        toss(spins, keys.start, share)
    else:
        spins[fixed_start(model.L, model.start, model.up_fraction)] = ALL_UP

    sites, opinions = placed(model, "opinions")
    spins[sites] = np.where(opinions > 0, ALL_UP, uint64(0))

    count = model.zealots_up + model.zealots_down
    zealots = np.zeros(model.L if count or model.zealots else 0, np.bool_)
    sites, opinions = placed(model, "zealots")
    zealots[sites], spins[sites] = True, np.where(opinions > 0, ALL_UP, uint64(0))
    if count:
        sites = np.arange(model.L, dtype=np.uint32)[~zealots]
        shuffle_front(sites, keys.zealots, count)
        zealots[sites[:count]] = True
        spins[sites[: model.zealots_up]] = ALL_UP
        spins[sites[model.zealots_up : count]] = 0
    return zealots


def starting_chances(model: Model) -> np.ndarray:
    """(L,): each voter's chance to begin with +1, unless it is drawn as a zealot."""
    if model.start == "random":
        chances = np.full(model.L, model.up_fraction)
    else:
        chances = 1.0 * fixed_start(model.L, model.start, model.up_fraction)
    for sites, opinions in (placed(model, "opinions"), placed(model, "zealots")):
        chances[sites] = opinions > 0
    return chances


def fixed_start(L: int, start: str, up_fraction: float) -> np.ndarray:
    """(L,): who holds +1 in a start that leaves nothing to chance."""
    ups, size = np.zeros(L, np.bool_), round(up_fraction * L)
    if start == "alternating":
        ups[::2] = True
    else:
        ups[(L - size) // 2 :][:size] = True
    return ups


@kernel
def toss(spins: np.ndarray, key: uint64, share: int) -> None:
    """Set each bit with probability share/2^DIGITS.

    OR with fair bits takes a probability x to (1 + x)/2 and AND takes it to x/2, which builds it digit by digit.
    """
    for digit in range(DIGITS):
        if share % (2 << digit) == 0:
            continue
        for i in range(len(spins)):
            fair = draw(key, digit * len(spins) + i)
            spins[i] = spins[i] | fair if (share >> digit) & 1 else spins[i] & fair


@kernel
def shuffle_front(sites: np.ndarray, key: uint64, count: int) -> None:
    # Not numpy's `choice`, whose results may change between versions and take saved links with them.
    for i in range(count):
        j = i + np.int64(draw(key, i) % uint64(len(sites) - i))
        sites[i], sites[j] = sites[j], sites[i]

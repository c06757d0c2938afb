"""The voter rule: copy one random neighbour. Every variant of the model is an edit to the plan:

quenched shortcut   a candidate is the far end of one of the site's shortcuts
any graph           ν is 0, and both candidates come from the site's list of neighbours
any other rates     the site and its candidates come from an `update_table`
noise               the candidates are the two constant cells after the ring: all −1 and all +1
zealot              both candidates are the site itself
"""

from __future__ import annotations

import numpy as np
from numpy import uint32, uint64

from ...jit import helper, loop
from ...streams import below, draw
from .plan import (
    BLOCK,
    COINS_AHEAD,
    Contacts,
    Flips,
    Plan,
    is_noisy,
    note_flips,
    pick_candidates,
    pick_sites,
)


@loop
def advance(spins: np.ndarray, contacts: Contacts, plan: Plan, start: int, stop: int, flips: Flips) -> None:
    """Apply updates start to stop − 1."""
    site, first, second, coin = plan.site, plan.first, plan.second, plan.coin
    is_noted = flips.watched != 0 or len(flips.ever) > 0
    for begin in range(start, stop, BLOCK):
        count = min(BLOCK, stop - begin)
        _plan_copies(contacts, plan, begin, count)
        for k in range(count):
            one = spins[first[k]]
            bits = coin[k] if COINS_AHEAD else draw(contacts.keys.coin, begin + k)
            opinion = one ^ ((one ^ spins[second[k]]) & bits)
            if is_noted:
                coin[k] = opinion ^ spins[site[k]]  # the spent coin's place records the flips
            spins[site[k]] = opinion
        note_flips(plan, begin, count, flips)


@loop
def fill_plan(contacts: Contacts, plan: Plan, begin: int, count: int) -> None:
    """Plan updates begin to begin + count − 1."""
    _plan_copies(contacts, plan, begin, count)
    if not COINS_AHEAD:
        for k in range(count):
            plan.coin[k] = draw(contacts.keys.coin, begin + k)


@helper
def _plan_copies(contacts: Contacts, plan: Plan, begin: int, count: int) -> None:
    pick_sites(contacts, plan, begin, count, len(contacts.table) or contacts.L)
    if len(contacts.table):
        _pick_from_table(contacts, plan, count)
    else:
        pick_candidates(contacts, plan, begin, count)
    site, first, second = plan.site, plan.first, plan.second
    if contacts.noise_odds:
        for k in range(count):
            noisy = is_noisy(contacts, begin + k)
            first[k] = uint32(contacts.L) if noisy else first[k]
            second[k] = uint32(contacts.L + 1) if noisy else second[k]
        if len(contacts.table):
            _spread_noise(contacts, plan, begin, count)
    zealots = contacts.zealots
    if len(zealots):
        for k in range(count):
            if zealots[site[k]]:
                first[k] = second[k] = site[k]


@helper
def _pick_from_table(contacts: Contacts, plan: Plan, count: int) -> None:
    """Replace each drawn row of the table by its update.

    In a short loop of their own, many rows are fetched at once.
    """
    table = contacts.table
    sites, first, second, luck = plan.site, plan.first, plan.second, plan.scratch
    for k in range(count):
        first[k] = table[sites[k], 0]
    for k in range(count):
        row = sites[k]
        at = uint64(2) + uint64(3) * uint64(luck[k] >= first[k])
        sites[k], first[k], second[k] = table[row, at], table[row, at + uint64(1)], table[row, at + uint64(2)]


@helper
def _spread_noise(contacts: Contacts, plan: Plan, begin: int, count: int) -> None:
    """Give each coin toss a site of its own: noise strikes all voters alike, however often the table has them copy."""
    for k in range(count):
        if plan.first[k] == contacts.L:
            plan.site[k] = below(uint32(draw(contacts.keys.link, begin + k)), uint32(contacts.L))

"""The q-voter rule: draw a group of neighbours, with repetition, and adopt their opinion if they all agree.

Each member is drawn as the voter rule draws its one neighbour, with candidates and a coin of its own.
"""

from __future__ import annotations

import numpy as np
from numpy import uint32, uint64

from ...jit import helper, loop
from ...streams import STRIDE, draw, scramble
from .plan import (
    BLOCK,
    Contacts,
    Flips,
    Plan,
    is_noisy,
    is_zealot,
    note_flips,
    pick_candidates,
    pick_sites,
)


@loop
def advance(cells: np.ndarray, contacts: Contacts, plan: Plan, start: int, stop: int, flips: Flips) -> None:
    """Apply updates start to stop − 1."""
    sites, first, second, group = plan.site, plan.first, plan.second, contacts.group
    for begin in range(start, stop, BLOCK // group):
        count = min(BLOCK // group, stop - begin)
        _plan_members(contacts, plan, begin, count)
        row, position = uint64(0), contacts.keys.coin + uint64(begin * group) * STRIDE
        for k in range(count):
            site, all_up, any_up, last = sites[row], ~uint64(0), uint64(0), row + uint64(group)
            while row < last:
                one = cells[first[row]]
                heard = one ^ ((one ^ cells[second[row]]) & scramble(position))
                all_up, any_up = all_up & heard, any_up | heard
                row, position = row + uint64(1), position + STRIDE
            before = cells[site]
            opinion = all_up | (before & any_up)
            if contacts.noise_odds and is_noisy(contacts, begin + k):
                opinion = draw(contacts.keys.coin, (begin + k) * group)
            if is_zealot(contacts, site):
                opinion = before
            cells[site], sites[k], plan.coin[k] = opinion, site, opinion ^ before
        note_flips(plan, begin, count, flips)


@helper
def _plan_members(contacts: Contacts, plan: Plan, begin: int, count: int) -> None:
    """Plan a row for each member of each update's group."""
    sites, group = plan.site, contacts.group
    pick_sites(contacts, plan, begin, count, contacts.L)
    for k in range(count):
        plan.first[k], plan.second[k] = sites[k], plan.scratch[k]
    for k in range(count):  # the first member has the random bits that the site has left over
        sites[uint64(k * group)], plan.scratch[uint64(k * group)] = plan.first[k], plan.second[k]
    for member in range(1, group):
        position = contacts.keys.members + uint64(begin * group + member) * STRIDE
        for k in range(count):
            row = uint64(k * group + member)
            sites[row], plan.scratch[row] = plan.first[k], scramble(position)
            position += uint64(group) * STRIDE
    if len(contacts.weights):
        _pick_by_weight(contacts, plan, count * group)
    else:
        pick_candidates(contacts, plan, begin * group, count * group)


@helper
def _pick_by_weight(contacts: Contacts, plan: Plan, count: int) -> None:
    """Lay a site's weights end to end, and take the neighbours at two points half of that apart.

    A site that listens to nobody hears itself.
    """
    for row in range(count):
        site, luck = plan.site[row], plan.scratch[row]
        first, last, total = contacts.offsets[site], contacts.offsets[site + 1], 0.0
        for link in range(first, last):
            total += contacts.weights[link]
        one, other = total * (luck + 0.5) / 2**32, total * (uint32(luck ^ uint32(2**31)) + 0.5) / 2**32
        passed, plan.first[row], plan.second[row] = 0.0, site, site
        for link in range(first, last):
            if passed < one:
                plan.first[row] = contacts.ends[link]
            if passed < other:
                plan.second[row] = contacts.ends[link]
            passed += contacts.weights[link]

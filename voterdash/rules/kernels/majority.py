"""The majority rule: adopt the opinion of most neighbours, by weight, and toss a coin at a tie.

It is Glauber dynamics at zero temperature. On the annealed ring a voter's neighbours are those within ν, and each
other site with the chance p/L, drawn anew for every update.
"""

from __future__ import annotations

import numpy as np
from numpy import uint32, uint64

from ...jit import inlined, loop, popcount
from ...streams import draw
from .counting import most_by_weight, most_on_graph, most_on_ring
from .far import count_far, draw_far
from .plan import (
    BLOCK,
    COUNTS,
    Contacts,
    Flips,
    Plan,
    is_noisy,
    is_zealot,
    note_flips,
    pick_sites,
    toss_coins,
)


@loop
def advance_ring(cells: np.ndarray, contacts: Contacts, plan: Plan, start: int, stop: int, flips: Flips) -> None:
    """Apply updates start to stop − 1 on the ring."""
    sites, listed, far_count = plan.site, plan.first, plan.second
    for begin in range(start, stop, BLOCK):
        count = min(BLOCK, stop - begin)
        pick_sites(contacts, plan, begin, count, contacts.L)
        count_far(contacts, plan, count, plan.scratch)
        toss_coins(contacts, plan, begin, count)
        for k in range(uint64(count)):
            site, far = sites[k], far_count[k]
            if not far:
                opinion = most_on_ring(cells, contacts, site, listed, uint32(0), far, plan.coin[k])
            elif len(contacts.far_counts):
                draw_far(contacts, listed, site, far, begin + np.int64(k))
                opinion = most_on_ring(cells, contacts, site, listed, uint32(0), far, plan.coin[k])
            else:
                opinion = most_on_ring(cells, contacts, site, contacts.ends, contacts.offsets[site], far, plan.coin[k])
            _adopt(cells, contacts, plan, begin, k, opinion)
        note_flips(plan, begin, count, flips)


@loop
def advance_graph(cells: np.ndarray, contacts: Contacts, plan: Plan, start: int, stop: int, flips: Flips) -> None:
    """Apply updates start to stop − 1 on a graph whose links are all listed."""
    sites, first, degree = plan.site, plan.first, plan.second
    for begin in range(start, stop, BLOCK):
        count = min(BLOCK, stop - begin)
        pick_sites(contacts, plan, begin, count, contacts.L)
        toss_coins(contacts, plan, begin, count)
        for k in range(count):  # ahead of the loop that they steer, whose branches are then decided sooner
            first[k] = contacts.offsets[sites[k]]
            degree[k] = contacts.offsets[sites[k] + uint64(1)] - first[k]
        for k in range(uint64(count)):
            if len(contacts.weights):
                opinion = most_by_weight(cells, contacts, sites[k], plan.coin[k], plan.sums)
            else:
                opinion = most_on_graph(cells, contacts.ends, first[k], degree[k], plan.coin[k], plan.planes)
            _adopt(cells, contacts, plan, begin, k, opinion)
        note_flips(plan, begin, count, flips)


@inlined
def _adopt(cells: np.ndarray, contacts: Contacts, plan: Plan, begin: int, k: uint64, opinion: uint64) -> None:
    """Give update k's site this opinion, unless noise strikes or it is a zealot. The flips take the coin's place."""
    site = plan.site[k]
    if contacts.noise_odds and is_noisy(contacts, begin + np.int64(k)):
        opinion = plan.coin[k]
    if is_zealot(contacts, site):
        opinion = cells[site]
    cells[site], plan.coin[k] = opinion, opinion ^ cells[site]


@loop
def advance_complete(cells: np.ndarray, contacts: Contacts, plan: Plan, start: int, stop: int, flips: Flips) -> None:
    """Apply updates start to stop − 1 on the complete graph, where only each run's number of +1 matters."""
    L, ups = contacts.L, cells[contacts.L + COUNTS :]
    leads = plan.planes  # the runs in which +1 leads by at least 2, 1, 0 and −1. A voter does not hear itself
    for run in range(64):
        _note_lead(leads, run, 2 * np.int64(ups[run]) - L)
    for begin in range(start, stop, BLOCK):
        count = min(BLOCK, stop - begin)
        pick_sites(contacts, plan, begin, count, L)
        for k in range(count):
            site, coin = plan.site[k], draw(contacts.keys.coin, begin + k)
            before = cells[site]
            opinion = before & (leads[0] | (leads[1] & coin)) | ~before & (leads[2] | (leads[3] & coin))
            if contacts.noise_odds and is_noisy(contacts, begin + k):
                opinion = coin
            if is_zealot(contacts, site):
                opinion = before
            cells[site] = opinion
            flipped = plan.coin[k] = opinion ^ before
            while flipped:
                run = popcount(~flipped & (flipped - uint64(1)))
                flipped &= flipped - uint64(1)
                ups[run] += uint64(2) * (opinion >> uint64(run) & uint64(1)) - uint64(1)
                lead = 2 * np.int64(ups[run]) - L
                if -3 <= lead <= 3:
                    _note_lead(leads, run, lead)
        note_flips(plan, begin, count, flips)


@inlined
def _note_lead(leads: np.ndarray, run: int, lead: int) -> None:
    bit = uint64(1) << uint64(run)
    for row in range(4):
        leads[row] = leads[row] | bit if lead >= 2 - row else leads[row] & ~bit

"""The search for runs that can never agree, because some voters hold each other fast.

A voter is held while no more of its neighbours can turn against it than it tolerates. All who hold an opinion begin as
held, and whoever is lost wears down its neighbours' tolerance. That is counted down bitwise, in all runs at once. A
link is followed at most once for each run, so the time is linear in the links.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy import int64, uint32, uint64

from ..jit import inlined, loop
from ..networks.graph import starts_of
from ..networks.listening import has_weights, heard_degrees, reverse_links
from ..networks.wiring import Wiring
from ..rules import Rule
from . import observables

_ALL = uint64(2**64 - 1)
LINKS_PER_SLICE = 2**19
_WHOLE_WEIGHT = 2**20  # of a voter's neighbours
TOLERATED_WEIGHT = _WHOLE_WEIGHT // 2 - 1  # With weights only a majority can stick, and it yields at a half.


class Search(NamedTuple):
    nu: int
    offsets: np.ndarray  # as in `Wiring`
    ends: np.ndarray
    sway: np.ndarray  # for each of `ends`: how much a site counts for that neighbour. Empty if each counts 1
    zealots: np.ndarray  # (L,) flags, or empty
    starts: np.ndarray  # (L + 1,): the binary digits of site i's tolerance are digits[starts[i]:starts[i + 1]]
    digits: np.ndarray
    held: np.ndarray  # (L,): the runs in which a site is still held
    lost: np.ndarray  # (L,): the runs in which it no longer is, and of which its neighbours have yet to hear
    queue: np.ndarray  # (L,): the sites with such news, in a circle
    cursor: np.ndarray  # the queue's first place, and its length


def stuck_runs(
    rule: Rule, wiring: Wiring, spins: np.ndarray, zealots: np.ndarray, runs: uint64
) -> Generator[None, None, uint64]:
    """Those of `runs` that can reach no lasting consensus. It pauses only on a large network."""
    for winner in rule.final_opinions:
        if runs and rule.kind.is_complete:
            runs &= _holds_out_on_complete_graph(rule, spins, zealots, -winner)
        elif runs:
            runs = yield from _holds_out(rule, wiring, spins, zealots, -winner, runs)
    return runs


def _holds_out(
    rule: Rule, wiring: Wiring, spins: np.ndarray, zealots: np.ndarray, own: int, runs: uint64
) -> Generator[None, None, uint64]:
    """Those of `runs` in which some voters can never give up this opinion."""
    L, tolerance, sway = wiring.L, _tolerance(rule, wiring, own), sway_in(wiring)
    starts = np.append(0, np.cumsum(np.frexp(np.maximum(tolerance, 0))[1]))
    digits, held, lost = (np.empty(length, uint64) for length in (starts[-1], L, L))
    links, queue = (wiring.nu, wiring.offsets, wiring.ends, sway), (np.empty(L, uint32), np.zeros(2, int64))
    search = Search(*links, zealots, starts, digits, held, lost, *queue)
    begin_search(search, spins, _ALL if own > 0 else uint64(0), runs, tolerance)
    while wear_down(search, LINKS_PER_SLICE):
        yield
    return np.bitwise_or.reduce(held)


def _tolerance(rule: Rule, wiring: Wiring, own: int) -> np.ndarray:
    """(L,): how much opposition leaves each voter no chance to flip."""
    if rule.kind.has_weights:
        return np.full(wiring.L, TOLERATED_WEIGHT, int64)
    degrees = 2 * wiring.nu + (heard_degrees(wiring.stored) if wiring.stored else np.zeros(wiring.L, int64))
    by_degree = np.bincount(degrees)
    for degree in np.flatnonzero(by_degree).tolist():
        by_degree[degree] = rule.tolerance(own, degree)
    return by_degree[degrees]


def sway_in(wiring: Wiring) -> np.ndarray:
    """The `Search.sway`."""
    graph, weights = wiring.stored, wiring.weights
    if not graph or weights is None:
        return np.empty(0, uint32)
    if not has_weights(graph):
        return (weights[reverse_links(graph)] > 0).astype(uint32)
    listeners = starts_of(graph.offsets)
    totals = np.bincount(listeners, weights, graph.L)
    shares = np.divide(weights, totals[listeners], out=np.zeros(len(weights)), where=weights > 0)
    sway = np.ceil(shares * _WHOLE_WEIGHT * (1 + 1e-9))  # rounded up, so that no run is called stuck in error
    return sway[reverse_links(graph)].astype(uint32)


@loop
def begin_search(search: Search, spins: np.ndarray, opinion: uint64, runs: uint64, tolerance: np.ndarray) -> None:
    """Let all who hold an opinion be held, and all others wait in the queue as lost."""
    search.cursor[0] = search.cursor[1] = 0
    for site in range(len(spins)):
        is_zealot = len(search.zealots) > 0 and search.zealots[site]
        held = ~(spins[site] ^ opinion) & runs if tolerance[site] >= 0 or is_zealot else uint64(0)
        search.held[site], search.lost[site] = held, uint64(0)
        for place in range(search.starts[site + 1] - search.starts[site]):
            search.digits[search.starts[site] + place] = _ALL if tolerance[site] >> place & 1 else uint64(0)
        _announce(search, uint64(site), runs ^ held)


@loop
def wear_down(search: Search, most_links: int) -> int:
    """Tell the neighbours of lost voters, until so many links were followed. Returns how many voters still wait."""
    L, cursor = len(search.held), search.cursor
    while cursor[1] and most_links > 0:
        site = int64(search.queue[cursor[0]])
        cursor[0], cursor[1] = cursor[0] + 1 if cursor[0] + 1 < L else 0, cursor[1] - 1
        lost, search.lost[site] = search.lost[site], uint64(0)
        for step in range(1, search.nu + 1):
            _oppose(search, uint64(site - step if site >= step else site - step + L), lost, uint32(1))
            _oppose(search, uint64(site + step if site + step < L else site + step - L), lost, uint32(1))
        first, last = search.offsets[site], search.offsets[site + 1]
        for link in range(first, last):
            _oppose(search, uint64(search.ends[link]), lost, search.sway[link] if len(search.sway) else uint32(1))
        most_links -= 2 * search.nu + last - first + 1
    return cursor[1]


@inlined
def _oppose(search: Search, site: uint64, runs: uint64, sway: uint32) -> None:
    """Subtract from a site's tolerance in some runs. Where it falls below 0, the site is lost."""
    runs &= search.held[site]
    if not runs or (len(search.zealots) and search.zealots[site]):
        return
    borrow, rest = uint64(0), uint64(sway)
    for place in range(uint64(search.starts[site]), uint64(search.starts[site + uint64(1)])):
        digit, taken = search.digits[place], runs if rest & uint64(1) else uint64(0)
        search.digits[place] = digit ^ taken ^ borrow
        borrow, rest = (~digit & (taken | borrow)) | (taken & borrow), rest >> uint64(1)
    lost = runs if rest else borrow
    search.held[site] ^= lost
    _announce(search, site, lost)


@inlined
def _announce(search: Search, site: uint64, lost: uint64) -> None:
    if lost and not search.lost[site]:
        place, L = search.cursor[0] + search.cursor[1], len(search.held)
        search.queue[place if place < L else place - L] = site
        search.cursor[1] += 1
    search.lost[site] |= lost


def _holds_out_on_complete_graph(rule: Rule, spins: np.ndarray, zealots: np.ndarray, own: int) -> uint64:
    """The runs in which an opinion has a zealot, or would stop losing voters at or below its present number."""
    opinion = _ALL if own > 0 else uint64(0)
    if (spins[np.flatnonzero(zealots)] == opinion).any():
        return _ALL
    opponents = observables.ones_per_run(spins ^ opinion)
    return np.packbits(opponents <= rule.most_withstood(own), bitorder="little").view("<u8")[0]

"""An opinion traced back in time. It is a random walk: each update of its holder moves it to whoever was copied.

The plan is looked up again, from the latest update down, so nothing has to be recorded and no spin is needed.
"""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy import uint64

from ..jit import kernel
from ..rules.kernels.plan import BLOCK, Contacts, Plan, empty_plan
from ..rules.kernels.voter import fill_plan
from .origins import source_of
from .simulation import SLICE, Stroke

_NOWHERE = -1

Cause = Literal["voter", "zealot", "coin toss", "brush"]


class Cell(NamedTuple):
    """A site after so many updates, and after the strokes painted then."""

    site: int
    updates: int


@dataclass
class Lineage:
    """Filled in from `start` back to `end`."""

    start: Cell
    end: Cell | None = None
    cause: Cause = "voter"  # what is at the end
    shortcuts: int = 0
    path: dict[int, tuple[int, int]] = field(default_factory=dict)  # by update: its site, and its shortcuts so far


class Trace(NamedTuple):
    lineages: list[Lineage]
    meeting: Cell | None  # the latest cell that both lineages have


def trace_back(
    contacts: Contacts,
    run: int,
    cells: Sequence[Cell],
    moments: Sequence[int] = (),
    strokes: Sequence[tuple[int, Stroke]] = (),
    local_steps: Sequence[int] = (),
) -> Generator[float, None, Trace]:
    """Follow one or two cells, and yield the share that is done. Paths have their ends, the meeting and `moments`.

    `contacts` are those of t = 0, and `strokes` have their updates. A step is a shortcut unless the two sites' numbers
    differ by one of `local_steps`; if there are none, no step is.
    """
    latest = max(cell.updates for cell in cells)
    zealots = contacts.zealots.copy() if len(contacts.zealots) else np.zeros(contacts.L, np.bool_)
    painted = _paint_zealots(zealots, [each for each in strokes if each[0] <= latest])
    contacts = contacts._replace(zealots=zealots) if painted else contacts
    marks = {0, *moments, *(cell.updates for cell in cells)}
    stops = sorted(stop for stop in marks | {updates for updates, _, _ in painted} if stop <= latest)
    walkers, plan, local, now = _Walkers(cells), empty_plan(), np.array(local_steps, np.int64), latest
    while True:
        walkers.reach(now, is_marked=now in marks)
        while now and painted and painted[-1][0] == now:
            _, stroke, before = painted.pop()
            zealots[sites := stroke.sites(contacts.L)] = np.unpackbits(before, count=stroke.count)
            walkers.end(np.isin(walkers.places, sites), "brush", now)
        if not now:
            walkers.end(zealots[walkers.places], "zealot", 0)
            walkers.end(walkers.places >= 0, "voter", 0)
        if all(lineage.end for lineage in walkers.lineages):
            return Trace(walkers.lineages, walkers.meeting)

        while stops[-1] >= now:
            stops.pop()
        if (walkers.places == _NOWHERE).all():  # the other one starts earlier
            now = stops[-1]
            continue
        first = max(stops[-1], now - SLICE)
        now, tossed = _walk_back(contacts, plan, first, now, uint64(run), walkers.places, walkers.jumps, local)
        walkers.end(walkers.places == tossed, "coin toss", now + 1)
        yield 1 - now / latest


class _Walkers:
    """The places of up to two opinions on their way back in time, and the lineages that they leave."""

    def __init__(self, cells: Sequence[Cell]) -> None:
        self.lineages = [Lineage(cell) for cell in cells]
        self.places, self.jumps = np.full(2, _NOWHERE), np.zeros(2, np.int64)
        self.meeting: Cell | None = None

    def reach(self, updates: int, is_marked: bool) -> None:
        """Start the walkers whose cells are at this moment. Their paths get it if it is marked, or if they meet."""
        for index, lineage in enumerate(self.lineages):
            if lineage.start.updates == updates:
                self.places[index] = lineage.start.site
        if have_met := not self.meeting and self.places[0] == self.places[1] != _NOWHERE:
            self.meeting = Cell(int(self.places[0]), updates)
        if is_marked or have_met:
            for index in np.flatnonzero(self.places >= 0).tolist():
                self.lineages[index].path[updates] = int(self.places[index]), int(self.jumps[index])

    def end(self, chosen: np.ndarray, cause: Cause, updates: int) -> None:
        """End the lineages of the `chosen` walkers, of those that are on their way."""
        for index in np.flatnonzero(chosen & (self.places >= 0)).tolist():
            lineage, site = self.lineages[index], int(self.places[index])
            lineage.end, lineage.cause, lineage.shortcuts = Cell(site, updates), cause, int(self.jumps[index])
            lineage.path[updates] = site, lineage.shortcuts
            self.places[index] = _NOWHERE


def _paint_zealots(zealots: np.ndarray, strokes: Sequence[tuple[int, Stroke]]) -> list[tuple[int, Stroke, np.ndarray]]:
    """Returns each stroke with the flags that it replaced, packed."""
    painted = []
    for updates, stroke in strokes:
        sites = stroke.sites(len(zealots))
        painted.append((updates, stroke, np.packbits(zealots[sites])))
        zealots[sites] = stroke.zealot
    return painted


@kernel
def _walk_back(
    contacts: Contacts,
    plan: Plan,
    start: int,
    stop: int,
    run: uint64,
    places: np.ndarray,
    jumps: np.ndarray,
    local: np.ndarray,
) -> tuple[int, np.int64 | int]:
    """Undo updates stop − 1 down to start, or until the two walkers meet or one comes from a coin toss.

    Returns how many updates are left, and the site of that toss.
    """
    for end in range(stop, start, -BLOCK):
        begin = max(start, end - BLOCK)
        fill_plan(contacts, plan, begin, end - begin)
        one, other = places[0], places[1]
        for k in range(end - begin - 1, -1, -1):
            site = np.int64(plan.site[uint64(k)])
            if site != one and site != other:
                continue
            source = source_of(plan, k, run)
            if source >= contacts.L:
                return begin + k, site
            is_shortcut = len(local) > 0 and source != site
            for step in local:
                is_shortcut &= abs(source - site) != step
            for walker in range(2):
                if places[walker] == site:
                    places[walker] = source
                    jumps[walker] += is_shortcut
            if one != other and places[0] == places[1]:
                return begin + k, _NOWHERE
            one, other = places[0], places[1]
    return start, _NOWHERE

"""Whose opinion each voter holds, as if all had begun with one of their own.

Who copies whom does not depend on the opinions, so the plan that moves the spins also moves these labels.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy import uint64

from ..jit import helper, kernel
from ..rules.kernels.plan import BLOCK, Contacts, Plan, empty_plan
from ..rules.kernels.voter import fill_plan
from .simulation import SLICE, Simulation, Stroke

TOSSED = -1


class WordOrigins:
    """Follows the `origins` (L, runs) of a word's first runs. Each is a site, or `TOSSED` for any coin toss."""

    def __init__(self, simulation: Simulation, runs: int) -> None:
        contacts = simulation.contacts
        self._contacts, self._plan, self._updates = contacts, empty_plan(), 0
        self._cells = np.full((contacts.L + 2, runs), TOSSED, np.int32)  # noise copies from the last two
        self.origins = self._cells[: contacts.L]
        self.origins[:] = np.arange(contacts.L)[:, None]

    def advance_to(self, updates: int) -> None:
        while self._updates < updates and not self._is_final():
            stop = min(updates, self._updates + max(SLICE // 8, self._contacts.L))
            _copy_in_all_runs(self._cells, self._contacts, self._plan, self._updates, stop)
            self._updates = stop

    def _is_final(self) -> bool:
        first = self.origins[0]
        return bool((self.origins == first).all() and not (self._contacts.noise_odds and (first != TOSSED).any()))


class OriginSimulation(Simulation):
    """A simulation that also has the `origins` (L,) of one run, and goes on until no more of them can die out.

    An origin is a site, or L + n for the coin toss of update n, or −n for the n-th brush stroke after t = 0.
    """

    def __init__(self, start: Simulation, run: int) -> None:
        vars(self).update(vars(start.copy()))
        self.run, self.origins = run, np.arange(start.contacts.L)
        self._last_change = self._strokes = 0
        self._lasting: int | None = None  # found once the spins have agreed
        self._has_settled = False  # with several origins that last for ever

    @property
    def takeover(self) -> int:
        """The update at which one origin took over for good, or −1."""
        return self._last_change if not self.contacts.noise_odds and _all_equal(self.origins) else -1

    @property
    def finished(self) -> bool:
        return super().finished and (self.takeover >= 0 or self._has_settled)

    def end_of(self, run: int) -> int:
        return self.takeover if run == self.run else super().end_of(run)

    def slices_to(self, updates: int) -> Iterator[None]:
        start = self.updates
        for _ in super().slices_to(updates):
            if super().finished and self._lasting_count() > 1:
                self._follow_until_settled(start)
            else:
                self._follow(start, self.updates)
            start = self.updates
            yield

    def rewind_to_end(self) -> None:
        super().rewind_to_end()
        self.updates = max(self.updates, self._last_change)

    def paint(self, stroke: Stroke) -> None:
        super().paint(stroke)
        self._lasting, self._has_settled = None, False
        if self.updates:
            self._strokes, self._last_change = self._strokes + (not stroke.goes_on), self.updates
            self.origins[stroke.sites(self.contacts.L)] = -self._strokes

    def copy(self) -> Simulation:
        twin = super().copy()
        vars(twin)["origins"] = self.origins.copy()
        return twin

    def without_origins(self) -> Simulation:
        plain = Simulation.__new__(Simulation)
        vars(plain).update(vars(super().copy()))
        del vars(plain)["origins"]
        return plain

    def _follow(self, start: int, stop: int) -> None:
        changed = _copy_in_one_run(self.origins, self.contacts, self._plan, start, stop, uint64(self.run))
        self._last_change = changed or self._last_change

    def _follow_until_settled(self, start: int) -> None:
        """Follow the origins up to the present, or until only lasting ones are left.

        They are counted at whole times, so that the end does not depend on how the run is cut into slices.
        """
        first = -(-max(start + 1, int(self._last_flip.max())) // self.L) * self.L
        for stop in range(first, self.updates + 1, self.L):
            self._follow(start, stop)
            start = stop
            if len(np.unique(self.origins)) <= self._lasting_count():
                self._last_change, self._has_settled = stop, True
                return
        self._follow(start, self.updates)

    def _lasting_count(self) -> int:
        """How many origins never die out: one for each closed group, where the zealots of one stroke share theirs."""
        if self._lasting is None:
            rates = self.rates
            groups = rates.groups()[~rates.zealots]
            self._lasting = len(np.unique(self.origins[rates.zealots])) + len(np.unique(groups[groups >= 0]))
        return self._lasting


@helper
def source_of(plan: Plan, k: int, run: uint64) -> np.int64:
    """Whom update k copies in one run. From L up it is a coin toss."""
    first, second = np.int64(plan.first[k]), np.int64(plan.second[k])
    return first ^ ((first ^ second) & -np.int64((plan.coin[k] >> run) & uint64(1)))  # a branch could not be predicted


@kernel
def _copy_in_one_run(origins: np.ndarray, contacts: Contacts, plan: Plan, start: int, stop: int, run: uint64) -> int:
    """Apply updates start to stop − 1. Returns how many were done when the last origin changed, or 0."""
    changed = 0
    for begin in range(start, stop, BLOCK):
        count = min(BLOCK, stop - begin)
        fill_plan(contacts, plan, begin, count)
        for k in range(count):
            site, source = plan.site[k], source_of(plan, k, run)
            origin = origins[uint64(source)] if source < contacts.L else contacts.L + begin + k
            changed = begin + k + 1 if origin != origins[site] else changed
            origins[site] = origin
    return changed


@kernel
def _copy_in_all_runs(cells: np.ndarray, contacts: Contacts, plan: Plan, start: int, stop: int) -> None:
    runs = uint64(cells.shape[1])
    for begin in range(start, stop, BLOCK):
        count = min(BLOCK, stop - begin)
        fill_plan(contacts, plan, begin, count)
        for k in range(count):
            site, first, second, coin = plan.site[k], plan.first[k], plan.second[k], plan.coin[k]
            for run in range(runs):
                one, other = cells[first, run], cells[second, run]
                cells[site, run] = other if (coin >> uint64(run)) & uint64(1) else one


@kernel
def _all_equal(values: np.ndarray) -> bool:
    for value in values:  # noqa: SIM110, as numba compiles no generator expression
        if value != values[0]:
            return False
    return True

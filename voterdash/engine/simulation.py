"""One word of realizations, advancing through time."""

from __future__ import annotations

import copy
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np
from numpy import uint64

from ..model import Model
from ..model.population import has_plain_rates, rates_of, zealot_counts
from ..rates import Rates
from ..rules.kernels.plan import COUNTS, SPARE_CELLS, Flips, empty_plan
from ..streams import keys_for
from . import observables, stuck
from .contacts import contacts_of
from .observables import WORD
from .start import ALL_UP, lay_out

SLICE = 2**19  # updates of the voter rule between chances to stop: a few milliseconds
_FIRST_SLICE = 2**12
_NEVER = 2**63


class Stroke(NamedTuple):
    """A brush stroke: `count` sites from `first` on take an opinion, and become zealots or cease to be."""

    first: int
    count: int  # type: ignore[assignment]
    up: bool
    zealot: bool
    goes_on: bool = False  # It is more of the stroke before it, and so no new origin.

    def sites(self, L: int) -> np.ndarray:
        return np.arange(self.first, self.first + self.count) % L


def footprint(model: Model) -> int:
    """The bytes that a simulation holds, at its peak."""
    degree, (nu, _) = model.kind.degree, model.kind.ring_part
    shortcuts = 5 + 4 * degree if degree else 0
    graph = shortcuts if nu else 30 + 18 * degree  # with the lists that build and measure it
    table = 0 if has_plain_rates(model) else 90 * (degree + 2 * nu)
    search = 70 if model.dynamics.can_stick(has_zealots=False) else 0
    zealots = 5 if any(zealot_counts(model)) else 0
    return int(model.L * (8 + graph + table + zealots + search))


class Simulation:
    """Up to 64 realizations. They share the order of updates, the zealots' places and a fixed graph.

    The state after n updates depends on (model, seed, word) and on n alone. `dated` also records when
    each realization reaches consensus and which are `stuck`, and `persistence` who has ever flipped. Each costs speed.
    """

    stuck: uint64  # the runs that are known never to agree
    _undecided: uint64  # the runs that are in no lasting consensus
    _next_search: int  # the update at which to look for stuck runs
    _search: Generator[None, None, uint64] | None  # for them, while it is under way

    def __init__(
        self, model: Model, seed: int, word: int = 0, runs: int = WORD, dated: bool = False, persistence: bool = False
    ) -> None:
        keys, self.rule = keys_for(seed, word), model.dynamics
        self._cells = np.zeros(model.L + SPARE_CELLS, uint64)
        self._cells[model.L + 1] = ALL_UP  # noise copies from the two cells after the sites
        self.spins = self._cells[: model.L]
        self.wiring = model.kind.wire(keys)
        self.graph = self.wiring.graph
        self.contacts = contacts_of(model, self.wiring, keys, lay_out(model, keys, self.spins))
        self.updates = 0
        self.runs = uint64(2**runs - 1)
        self.slice = max(1, int(SLICE / self.rule.cost))
        self._final_opinions = () if model.noise else self.rule.final_opinions
        self._model, self._dated = model, dated and bool(self._final_opinions)
        self._kernel, self._plan = self.rule.kernel, empty_plan()
        self._last_flip = np.zeros(WORD, np.int64)
        self.flipped = np.zeros(model.L if persistence else 0, uint64)  # the bits in which each site ever has
        self._take_stock()

    @property
    def L(self) -> int:
        return len(self.spins)

    @property
    def zealots(self) -> np.ndarray:
        """(L,) flags of the present zealots. Empty if there are none."""
        return self.contacts.zealots

    @property
    def finished(self) -> bool:
        """Whether nothing can change any more: all runs have agreed for good."""
        return not self._undecided

    @property
    def is_settled(self) -> bool:
        """Whether every run has agreed for good, or is known to be `stuck`."""
        return not self._undecided & ~self.stuck

    @property
    def is_searching(self) -> bool:
        """Whether a search for stuck runs has to end before the next update."""
        return self.updates == self._next_search

    def advance_to(self, updates: int) -> None:
        for _ in self.slices_to(updates):
            pass

    def slices_to(self, updates: int) -> Iterator[None]:
        """Advance until `updates` are done in all, yielding between slices."""
        while (self.updates < updates or self.is_searching) and not self.finished:
            if not self.is_searching:
                self._advance_one_slice(updates)
            if self.is_searching:
                self._search_one_slice()
            yield
        self.updates = max(self.updates, updates)

    def consensus_updates(self) -> np.ndarray:
        """(64,): the update at which each realization of a dated simulation agreed for good, or −1."""
        agreed = (self.runs ^ self._undecided) >> np.arange(WORD, dtype=uint64) & uint64(self._dated)
        return np.where(agreed, self._last_flip, -1)

    def end_of(self, run: int) -> int:
        """The update after which one realization has nothing more to show, or −1."""
        has_agreed = self._dated and (int(self.runs) ^ int(self._undecided)) >> run & 1
        return int(self._last_flip[run]) if has_agreed else -1

    def rewind_to_end(self) -> None:
        """Set the clock of a finished, dated simulation back to its last consensus: nothing happened since."""
        self.updates = int(self._last_flip.max())

    def copy(self) -> Simulation:
        """A copy that advances on its own. The two share the graph and the plan, so only one thread may use them."""
        twin = copy.copy(self)
        twin._cells, twin._last_flip, twin.flipped = self._cells.copy(), self._last_flip.copy(), self.flipped.copy()
        twin.spins, twin._search = twin._cells[: len(self.spins)], None
        return twin

    @property
    def rates(self) -> Rates:
        """Who copies whom, with the present zealots."""
        return rates_of(self._model, self.wiring, self.contacts.zealots)

    def weighted_share(self) -> float:
        """The conserved share of +1, over all 64 realizations."""
        return self.rates.share(np.bitwise_count(self.spins) / WORD)

    def paint(self, stroke: Stroke) -> None:
        """Apply a stroke to every realization."""
        sites = stroke.sites(self.contacts.L)
        opinion = ALL_UP if stroke.up else uint64(0)
        changed = np.bitwise_or.reduce(self.spins[sites] ^ opinion)
        self._last_flip[changed >> np.arange(WORD, dtype=uint64) & uint64(1) > 0] = self.updates
        if len(self.flipped):
            self.flipped[sites] |= self.spins[sites] ^ opinion
        self.spins[sites] = opinion
        # A new array, because snapshots share the old one.
        zealots = self.contacts.zealots.copy() if len(self.contacts.zealots) else np.zeros(self.contacts.L, np.bool_)
        zealots[sites] = stroke.zealot
        self.contacts = self.contacts._replace(zealots=zealots if zealots.any() else np.empty(0, np.bool_))
        self._take_stock()

    def _advance_one_slice(self, updates: int) -> None:
        # A small network may agree long before a whole slice is over.
        stop = min(updates, self.updates + min(self.slice, max(self.updates, _FIRST_SLICE)), self._next_search)
        flips = Flips(self._undecided if self._dated else uint64(0), self._last_flip, self.flipped)
        self._kernel(self._cells, self.contacts, self._plan, self.updates, stop, flips)
        self.updates, self._undecided = stop, self._find_undecided(self._undecided)

    def _take_stock(self) -> None:
        """Work out what follows from the spins, after they were set from outside."""
        self._undecided = self._find_undecided(self.runs)
        if self.rule.kind.is_complete:
            self._cells[self.L + COUNTS :] = observables.ones_per_run(self.spins)
        self.stuck, self._next_search, self._search = uint64(0), _NEVER, None
        if self._dated and self.rule.can_stick(len(self.zealots) > 0):
            self._next_search = self.updates
            self._search_one_slice()

    def _search_one_slice(self) -> None:
        """Look for runs that can never agree. Searches grow ever rarer, and take less time than the updates."""
        if not self._search:
            runs, self._links_searched = self._undecided & ~self.stuck, 0
            self._search = stuck.stuck_runs(self.rule, self.wiring, self.spins, self.zealots, runs)
        try:
            next(self._search)
            self._links_searched += stuck.LINKS_PER_SLICE
        except StopIteration as end:
            self.stuck, self._search = self.stuck | end.value, None
            gap = max(self.L, self.updates // 2, self._links_searched)
            self._next_search = _NEVER if self.is_settled else self.updates + gap

    def _find_undecided(self, runs: uint64) -> uint64:
        if not self._final_opinions:
            return runs
        undecided = uint64(observables.divided(self.spins, runs))
        if 1 not in self._final_opinions:
            undecided |= runs & self.spins[0]
        if -1 not in self._final_opinions:
            undecided |= runs & ~self.spins[0]
        return undecided

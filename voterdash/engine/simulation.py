"""One word of realizations, advancing through time."""

from __future__ import annotations

import copy
import dataclasses
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy import uint64

from ..model import Model
from ..model.population import has_plain_rates, rates_of, zealot_counts
from ..networks.graph import Graph
from ..networks.wiring import Wiring
from ..rates import Rates
from ..rules.plan import COUNTS, SPARE_CELLS, Contacts, Flips, empty_plan
from ..streams import Keys, keys_for
from . import observables
from .observables import WORD
from .start import ALL_UP, lay_out
from .update_table import NO_TABLE, SITE_COLUMNS, update_table

SLICE = 2**19  # updates of the voter rule between chances to stop: a few milliseconds
_FIRST_SLICE = 2**12
_NEVER = 2**63
_NO_LINKS = Graph(np.empty(0, np.uint32), np.empty(0, np.uint32))


class Stroke(NamedTuple):
    """A brush stroke: `count` sites from `first` on take an opinion, and become zealots or cease to be."""

    first: int
    count: int  # type: ignore[assignment]
    up: bool
    zealot: bool

    def sites(self, L: int) -> np.ndarray:
        return np.arange(self.first, self.first + self.count) % L


def footprint(model: Model) -> int:
    """The bytes that a simulation holds, at its peak."""
    degree, (nu, _) = model.kind.degree, model.kind.ring_part
    shortcuts = 5 + 4 * degree if degree else 0
    graph = shortcuts if nu else 30 + 18 * degree  # with the lists that build and measure it
    table = 0 if has_plain_rates(model) else 90 * (degree + 2 * nu)
    search = 13 if model.dynamics.can_stick(model.kind, has_zealots=False) else 0
    zealots = 5 if any(zealot_counts(model)) else 0
    return int(model.L * (8 + graph + table + zealots + search))


def _table_of(model: Model, wiring: Wiring) -> np.ndarray:
    """The update table. Shuffled sites get the table of the graph as it was read, and so the same updates."""
    if (shuffle := model.kind.shuffle) is None:
        return update_table(rates_of(model, wiring))
    as_read = dataclasses.replace(wiring, stored=model.network.renumbered(np.argsort(shuffle)))
    table = update_table(rates_of(model, as_read))
    table[:, SITE_COLUMNS] = shuffle[table[:, SITE_COLUMNS]]
    return table


def _contacts_of(model: Model, wiring: Wiring, keys: Keys, zealots: np.ndarray) -> Contacts:
    rule, links, is_plain = model.dynamics, wiring.stored or _NO_LINKS, has_plain_rates(model)
    table = _table_of(model, wiring) if rule.copies_one and not is_plain else NO_TABLE
    weights = np.empty(0)
    if not (rule.copies_one or is_plain):
        weights = np.ones(len(links.ends)) if links.weights is None else links.weights.copy()
    is_stencil = wiring.nu and not len(table)
    has_shortcuts = links.offsets[1:] > links.offsets[:-1] if is_stencil else np.empty(0, np.bool_)
    return Contacts(
        model.L,
        wiring.nu,
        keys,
        round(wiring.q * 2**32),
        round(model.noise * 2**53),
        links.offsets,
        links.ends,
        has_shortcuts.view(np.uint8),
        zealots,
        table,
        _NO_LINKS.ends if model.kind.shuffle is None else model.kind.shuffle,
        rule.group,
        weights,
        rule.far_counts(model.kind),
    )


class Simulation:
    """Up to 64 realizations. They share the order of updates, the zealots' places and a fixed graph.

    The state after n updates depends on (model, seed, word) and on n alone. `dated` also records when
    each realization reaches consensus and which are `stuck`, and `persistence` who has ever flipped. Each costs speed.
    """

    stuck: uint64  # the runs that are known never to agree
    _divided: uint64  # the runs in which both opinions are held
    _next_search: int  # the update at which to look for stuck runs

    def __init__(
        self, model: Model, seed: int, word: int = 0, runs: int = WORD, dated: bool = False, persistence: bool = False
    ) -> None:
        keys, self.rule = keys_for(seed, word), model.dynamics
        self._cells = np.zeros(model.L + SPARE_CELLS, uint64)
        self._cells[model.L + 1] = ALL_UP  # noise copies from the two cells after the sites
        self.spins = self._cells[: model.L]
        self.wiring = model.kind.wire(keys)
        self.graph = self.wiring.graph
        self.contacts = _contacts_of(model, self.wiring, keys, lay_out(model, keys, self.spins))
        self.updates = 0
        self.runs = uint64(2**runs - 1)
        self.slice = max(1, int(SLICE / self.rule.cost(model.kind)))
        self._model, self._kind, self._dated = model, model.kind, dated and not model.noise
        self._kernel, self._plan = self.rule.kernel(model.kind), empty_plan()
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
        """Whether nothing can change any more: all runs have agreed, and there is no noise."""
        return not self._divided and not self.contacts.noise_odds

    @property
    def is_settled(self) -> bool:
        """Whether every run has agreed for good, or is known to be `stuck`."""
        return not (self._divided & ~self.stuck or self.contacts.noise_odds)

    def advance_to(self, updates: int) -> None:
        for _ in self.slices_to(updates):
            pass

    def slices_to(self, updates: int) -> Iterator[None]:
        """Advance until `updates` are done in all, yielding between slices."""
        while self.updates < updates and not self.finished:
            # A small network may agree long before a whole slice is over.
            stop = min(updates, self.updates + min(self.slice, max(self.updates, _FIRST_SLICE)), self._next_search)
            flips = Flips(self._divided if self._dated else uint64(0), self._last_flip, self.flipped)
            self._kernel(self._cells, self.contacts, self._plan, self.updates, stop, flips)
            self.updates = stop
            self._divided = self._find_divided(self.runs if self.contacts.noise_odds else self._divided)
            if stop == self._next_search:
                self._search_for_stuck()
            yield
        self.updates = max(self.updates, updates)

    def consensus_updates(self) -> np.ndarray:
        """(64,): the update at which each realization of a dated simulation agreed for good, or −1."""
        agreed = (self.runs ^ self._divided) >> np.arange(WORD, dtype=uint64) & uint64(self._dated)
        return np.where(agreed, self._last_flip, -1)

    def end_of(self, run: int) -> int:
        """The update after which one realization has nothing more to show, or −1."""
        has_agreed = self._dated and (int(self.runs) ^ int(self._divided)) >> run & 1
        return int(self._last_flip[run]) if has_agreed else -1

    def rewind_to_end(self) -> None:
        """Set the clock of a finished, dated simulation back to its last consensus: nothing happened since."""
        self.updates = int(self._last_flip.max())

    def copy(self) -> Simulation:
        """A copy that advances on its own. The two share the graph and the plan, so only one thread may use them."""
        twin = copy.copy(self)
        twin._cells, twin._last_flip, twin.flipped = self._cells.copy(), self._last_flip.copy(), self.flipped.copy()
        twin.spins = twin._cells[: len(self.spins)]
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

    def _take_stock(self) -> None:
        """Work out what follows from the spins, after they were set from outside."""
        self._divided = self._find_divided(self.runs)
        if self._kind.is_complete and not self.rule.copies_one:
            self._cells[self.L + COUNTS :] = observables.ones_per_run(self.spins)
        self.stuck, self._next_search = uint64(0), _NEVER
        if self._dated and self.rule.can_stick(self._kind, len(self.zealots) > 0):
            self._search_for_stuck()

    def _search_for_stuck(self) -> None:
        """Find the runs that can never agree. A search costs a few units of time, so they grow ever rarer."""
        self.stuck = self.rule.stuck_runs(self._kind, self._cells, self.contacts, self._plan) & self.runs
        self._next_search = _NEVER if self.is_settled else self.updates + max(self.L, self.updates // 2)

    def _find_divided(self, runs: uint64) -> uint64:
        return uint64(observables.divided(self.spins, runs))

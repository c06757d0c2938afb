"""Who copied whom, looked up after the fact. Random numbers are addressed by position, so nothing is recorded."""

from __future__ import annotations

from collections.abc import Generator, Sequence

import numpy as np

from ..rules import Offer
from ..rules.kernels.plan import empty_plan
from ..rules.kernels.voter import fill_plan
from .lineages import Cell, Trace, trace_back
from .simulation import Simulation, Stroke


class UpdateLog:
    """The updates of one word, from its `start` up to the `present`. It is immutable, and any thread may ask it."""

    def __init__(self, start: Simulation, present: Simulation) -> None:
        self._starting_contacts, self._contacts, self._updates = start.contacts, present.contacts, present.updates
        self._has_lineages = present.rule.offers(Offer.LINEAGES)

    def latest_copies(self, run: int, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Who was updated, and whom they copied, in one run's last `count` updates.

        A zealot copies itself, and noise copies a number from L up. A rule that copies no one neighbour has none.
        """
        count = min(count, self._updates) if self._has_lineages else 0
        plan = empty_plan(count)
        fill_plan(self._contacts, plan, self._updates - count, count)
        sources = np.where(plan.coin & np.uint64(1 << run), plan.second[:count], plan.first[:count])
        return plan.site[:count].astype(np.int64), sources.astype(np.int64)

    def trace_back(
        self,
        run: int,
        cells: Sequence[Cell],
        moments: Sequence[int] = (),
        strokes: Sequence[tuple[int, Stroke]] = (),
        local_steps: Sequence[int] = (),
    ) -> Generator[float, None, Trace]:
        """Follow one or two cells of a run back in time, as `lineages.trace_back` describes."""
        return trace_back(self._starting_contacts, run, cells, moments, strokes, local_steps)

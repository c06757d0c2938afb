"""Brush strokes with their times: their text in links and Python lines, and a simulation that repeats them.

12.5@100..115:up,30@7:zealot_down
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence

from ..text.parsing import refusal, show
from .simulation import Simulation, Stroke

Strokes = Sequence[tuple[float, Stroke]]  # in the order of their times

MOST_STROKES = 20_000
_ITEM = re.compile(
    r"([0-9]{1,13}(?:\.[0-9]{1,20})?(?:e-[0-9]{1,2})?)@([0-9]{1,8})(?:\.\.([0-9]{1,8}))?:(zealot_)?(up|down)"
)


def write_moment(t: float, L: int) -> str:
    """A time as text, with just enough decimals to name the very update."""
    return show(round(t, math.ceil(math.log10(2 * L))))


def write_strokes(strokes: Strokes, L: int) -> str:
    """The strokes as text. A range that passes the last of the L sites goes on at the first."""
    items = []
    for t, (first, count, up, zealot) in strokes:
        sites = f"{first}..{first + count - 1}" if count > 1 else str(first)
        opinion = "up" if up else "down"
        items.append(f"{write_moment(t, L)}@{sites}:{f'zealot_{opinion}' if zealot else opinion}")
    return ",".join(items)


def parse_strokes(text: str, L: int) -> Strokes:
    """Read the text that `write_strokes` gives, for a run of L sites."""
    items = text.replace(",", " ").split()
    if len(items) > MOST_STROKES:
        raise ValueError(f"There are {len(items)} strokes, and a run takes up to {MOST_STROKES}.")
    strokes = []
    for item in items:
        if not (match := _ITEM.fullmatch(item.lower())):
            raise refusal("strokes", item, "a time, sites and a brush, as in 12.5@100..115:up or 30@7:zealot_down")
        first, last = int(match[2]), int(match[3] or match[2])
        if not (first < L and first <= last < first + L):
            raise refusal("strokes", item, f"on the sites from 0 to {L - 1}")
        stroke = Stroke(first, last - first + 1, up=match[5] == "up", zealot=bool(match[4]))
        strokes.append((round(float(match[1]) * L) / L, stroke))
    return sorted(strokes, key=lambda timed: timed[0])


class PaintedSimulation:
    """Advances a new simulation, and applies each stroke when its time comes. A moment includes its own strokes."""

    def __init__(self, simulation: Simulation, strokes: Strokes) -> None:
        self._simulation = simulation
        self._waiting = [(round(t * simulation.L), stroke) for t, stroke in reversed(strokes)]

    @property
    def finished(self) -> bool:
        """Whether nothing can change any more, by the dynamics or by a stroke."""
        return self._simulation.finished and not self._waiting

    def slices_to(self, updates: int) -> Iterator[None]:
        """Advance until `updates` are done in all, yielding between slices."""
        while self._waiting and self._waiting[-1][0] <= updates:
            due, stroke = self._waiting.pop()
            yield from self._simulation.slices_to(due)
            self._simulation.paint(stroke)
            yield
        yield from self._simulation.slices_to(updates)

"""Brush strokes with their times: their text in links and Python lines, and a simulation that repeats them.

12.5@100..115/140..152:up,30@7:zealot_down

An item is all that one brush has painted at one moment, however many moves of the pointer that took.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..text.parsing import refusal, show
from .simulation import Simulation, Stroke

Strokes = Sequence[tuple[float, Stroke]]  # in the order of their times

MOST_STROKES = 20_000
_ITEM = re.compile(r"([0-9]{1,13}(?:\.[0-9]{1,20})?(?:e-[0-9]{1,2})?)@([0-9./]+):(zealot_)?(up|down)")
_RANGE = re.compile(r"([0-9]{1,8})(?:\.\.([0-9]{1,8}))?")
_FORM = "a time, sites and a brush, as in 12.5@100..115:up or 30@7:zealot_down"


def write_moment(t: float, L: int) -> str:
    """A time as text, with just enough decimals to name the very update."""
    return show(round(t, math.ceil(math.log10(2 * L))))


def continued(earlier: Strokes, t: float, stroke: Stroke) -> Stroke:
    """A new stroke, which goes on from the last of the `earlier` ones if that has its moment and its brush."""
    moment, last = earlier[-1] if earlier else (math.nan, stroke)
    return stroke._replace(goes_on=(moment, last.up, last.zealot) == (t, stroke.up, stroke.zealot))


def merged(strokes: Strokes) -> Iterator[tuple[float, list[Stroke]]]:
    """Each stroke with those that go on from it: their time, and the fewest strokes that cover their sites."""
    beginnings = [index for index, (_, stroke) in enumerate(strokes) if not (index and stroke.goes_on)]
    for begin, end in pairwise([*beginnings, len(strokes)]):
        t, brush = strokes[begin]
        ranges: list[list[int]] = []  # of the first site, and the one after the last
        for first, stop in sorted((each.first, each.first + each.count) for _, each in strokes[begin:end]):
            if ranges and first <= ranges[-1][1]:
                ranges[-1][1] = max(ranges[-1][1], stop)
            else:
                ranges.append([first, stop])
        yield t, [Stroke(first, stop - first, brush.up, brush.zealot) for first, stop in ranges]


def write_strokes(strokes: Strokes, L: int) -> str:
    """The strokes as text. A range that passes the last of the L sites goes on at the first."""
    items = []
    for t, pieces in merged(strokes):
        ranges = (f"{first}..{first + min(count, L) - 1}" if count > 1 else str(first) for first, count, *_ in pieces)
        opinion = "up" if pieces[0].up else "down"
        items.append(f"{write_moment(t, L)}@{'/'.join(ranges)}:{f'zealot_{opinion}' if pieces[0].zealot else opinion}")
    return ",".join(items)


def parse_strokes(text: str, L: int) -> Strokes:
    """Read the text that `write_strokes` gives, for a run of L sites."""
    items = text.replace(",", " ").split()
    if (count := len(items) + text.count("/")) > MOST_STROKES:
        raise ValueError(f"There are {count} strokes, and a run takes up to {MOST_STROKES}.")
    strokes = []
    for item in items:
        if not (match := _ITEM.fullmatch(item.lower())):
            raise refusal("strokes", item, _FORM)
        for index, sites in enumerate(match[2].split("/")):
            if not (ends := _RANGE.fullmatch(sites)):
                raise refusal("strokes", item, _FORM)
            first, last = int(ends[1]), int(ends[2] or ends[1])
            if not (first < L and first <= last < first + L):
                raise refusal("strokes", item, f"on the sites from 0 to {L - 1}")
            stroke = Stroke(first, last - first + 1, up=match[4] == "up", zealot=bool(match[3]), goes_on=index > 0)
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

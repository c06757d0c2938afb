"""What a live chart is drawn from, and how one is declared."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..analysis.profile import Profile
from ..live.run import Run, name_among
from ..live.snapshot import Activity, Snapshot
from ..live.theory.curves import TheoryCurves
from ..model import Model
from .chart import Axis, Chart, Series
from .live_vocabulary import Layers, Says


class Pin(NamedTuple):
    """An earlier run, kept for comparison."""

    label: str  # no other pin has it
    details: str
    setup: dict[str, Any]  # as the columns of a CSV
    color: str
    activity: Activity
    profile: Profile
    steady_profile: Profile
    numbered: Model | None = None  # its model, if that is of a numbered class: its label can then be made with names


@dataclass(frozen=True)
class Scene:
    """What a live chart is drawn from. A run has no snapshot until it is set up, and no theory until that is solved."""

    runs: Sequence[Run]  # the displayed one, and its rival if there is one
    pins: Sequence[Pin] = ()
    raw: bool = False  # whether C(r) keeps its background

    @property
    def run(self) -> Run:
        return self.runs[0]

    def name_of(self, run: Run) -> str:
        return name_among(run, self.runs)


@dataclass(frozen=True)
class LiveChart:
    """A chart of a live run, and its place on the page."""

    draw: Callable[[Scene], Chart]
    title: str
    tabs: tuple[str, ...]
    symbol: str = ""  # follows the title, in HTML
    width: int = 1  # relative to its neighbours; a row holds 3
    order: int = 100  # lower numbers come first
    color: str = ""  # if given, it shows only while the voters' colours show this

    def shows_on(self, tab: str, color: str) -> bool:
        return tab in self.tabs and self.color in ("", color)

    @property
    def name(self) -> str:
        return self.draw.__name__


def live_chart(title: str, **place: object) -> Callable[[Callable[[Scene], Chart]], LiveChart]:
    """Declares a function in `live_charts/` as the chart of that name. `place` sets fields of `LiveChart`."""
    return partial(LiveChart, title=title, **place)  # type: ignore[arg-type]


def theory_label(run: Run) -> str:
    legends = (segment.curves.theory.legend for segment in run.segments if not segment.is_exact)
    return next(legends, Layers.exact.label)


def theory_color(run: Run) -> str:
    """The colour of a run's theory. The annealed approximation steps back behind an estimate for the graph itself."""
    return "faint" if run.estimates else "ink"


def scope(run: Run) -> str:
    """Words that tie a value to what this run has drawn by chance, where another seed would give another value."""
    if run.model.kind.is_drawn:
        return Says.on_this_graph
    return Says.with_these_zealots if run.snapshot and run.snapshot.has_zealots else ""


def theory_line(run: Run, values: Callable[[TheoryCurves], np.ndarray], until: float) -> tuple[np.ndarray, np.ndarray]:
    """The times and `values(curves)` of the run's theory, broken at each brush stroke."""
    times, heights = [np.empty(0)], [np.empty(0)]
    for segment in run.segments:
        curves, start = segment.curves, segment.start
        last = min(min(segment.end, until) - start, curves.times[-1])
        t = np.append(curves.times[curves.times < last], last)
        times += [start + t, np.full(1, np.nan)]
        heights += [np.interp(t, curves.times, values(curves)), np.full(1, np.nan)]
    return np.concatenate(times)[:-1], np.concatenate(heights)[:-1]


def brush_marks(snapshot: Snapshot | None, y: Axis) -> list[Series]:
    """A vertical line at each moment of painting. The strokes of one drag merge into one."""
    if not (snapshot and snapshot.strokes):
        return []
    times = np.maximum([t for t, _ in snapshot.strokes], 0.1)
    times = times[np.unique(np.floor(np.log(times) * 20), return_index=True)[1]]
    return [Layers.painted.through(np.repeat(times, 3), np.tile([y.low, y.high, np.nan], len(times)))]

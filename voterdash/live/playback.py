"""Runs that play together, at one pace, for as long as somebody watches."""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence

import param

from ..engine.strokes import Strokes
from ..model import Model, settings
from ..networks.graph import Graph
from ..text.parsing import parse_number
from .past.rasters import Display
from .run import Run
from .scheduling.scheduler import Owner
from .scheduling.viewer import Showing
from .theory.solver import Solver

_PATIENCE = 2.0  # seconds without a word from the viewer, after which work for them stops
FLAT_OUT = ("max", "flat out", "inf")


class Speed(param.Parameter):
    """A speed of playing: `auto`, `max`, or updates per second."""

    limits = 1, 10**9

    def parse(self, text: str) -> str | float:
        if (word := text.strip().lower()) in ("auto", *FLAT_OUT):
            return word if word == "auto" else "max"
        try:
            return parse_number(self.name, text, *self.limits)
        except ValueError as error:
            raise ValueError(f"{error} It may also be auto or max.") from None


class Playback(ABC):
    """One or two runs that play together. It is their `Viewer`, so background threads read its properties too."""

    def __init__(self, owner: Owner | None = None) -> None:
        self.owner = owner or Owner()
        self.runs: list[Run] = []  # the displayed one, and its rival if there is one
        self.playing = True  # the viewer's wish: it outlasts the end of a run, so that the next one starts
        self._last_heard = -math.inf

    @property
    @abstractmethod
    def speed(self) -> str | float:
        """The speed that the viewer has chosen, as a value of `Speed`."""

    @property
    @abstractmethod
    def frame_seconds(self) -> float: ...

    @property
    def display(self) -> Display:
        return Display()

    @property
    def showing(self) -> Showing:
        return Showing()

    @property
    def labels(self) -> Graph | None:
        return None

    @property
    def run(self) -> Run:
        return self.runs[0]

    @property
    def watching(self) -> bool:
        return time.monotonic() - self._last_heard < _PATIENCE

    @property
    def updates_per_second(self) -> float | None:
        """The chosen speed as a number. None while it is automatic."""
        speed = self.speed
        return None if speed == "auto" else math.inf if speed == "max" else float(speed)

    def pace(self, t: float) -> float:
        """The units of time per second at time t.

        Auto spends about ten seconds on each decade, until consensus is near.
        """
        runs = self.runs
        if runs and (chosen := self.updates_per_second):
            return chosen / runs[0].model.L
        known = [prediction for run in runs if (prediction := run.prediction)]
        slowest = max((max(each.ordering_time, min(t, each.slowest_ordering)) for each in known), default=math.inf)
        return max(1.0, min(0.27 * t, slowest / 5))

    def hear(self) -> None:
        """Note that the viewer is still watching, and resume the runs if they had stopped."""
        was_away, self._last_heard = not self.watching, time.monotonic()
        if was_away:
            for run in self.runs:
                run.wake()

    def play(self, playing: bool) -> None:
        self.playing = playing
        for run in self.runs:
            run.paced.play(playing)

    def replace_runs(self, solver: Solver, setups: Sequence[tuple[Model, int, Strokes]]) -> None:
        """Start a run for each model, seed and list of brush strokes."""
        earlier, wanted = self.runs, [(settings(model), seed) for model, seed, _ in setups]
        for run in earlier:
            if (settings(run.model), run.seed) not in wanted:
                run.close()  # first, to make room. One that is repeated hands on its solved theory
        self.runs = [
            Run(solver, self.owner, model, seed, self, self.display, strokes) for model, seed, strokes in setups
        ]
        for run in earlier:
            run.close()
        for run in self.runs:
            run.paced.play(self.playing)

    def close(self) -> None:
        for run in self.runs:
            run.close()
        self.runs = []

"""A sweep over two parameters as a map: what theory and runs give in each cell, as far as that is known."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from enum import IntEnum
from typing import Any

import numpy as np

from ...analysis.measures import Estimate, Theory
from ...analysis.predicting import predict
from ...experiments.report import Point
from ...experiments.sweep_plan import Sweep
from ...model import Model, replace
from ...theory.annealing import annealed_ring
from ...theory.infinite.critical import find_critical_noise
from ...theory.theory import NotApplicable

Step = Iterator[None]


class Cell(IntEnum):
    """How far a cell's runs have got. static/js/experiments/map.js has the same numbers."""

    WAITING = 0
    MEASURED = 1
    TROUBLED = 2


class MapAxis:
    """Rising values that each get an equal cell, so values that grow by a factor make a logarithmic axis."""

    def __init__(self, values: Sequence[float]) -> None:
        self.values = np.array(values, float)
        is_positive = len(values) > 2 and self.values[0] > 0
        self.is_log = bool(is_positive and _unevenness(np.log(self.values)) < _unevenness(self.values))

    def place(self, value: float) -> float:
        """Where a value lies, in cells from the axis's start. Beyond its ends the axis goes on evenly."""
        scaled = np.log(self.values) if self.is_log else self.values
        wanted = math.log(max(value, 1e-300)) if self.is_log else value
        before = int(np.clip(np.searchsorted(scaled, wanted) - 1, 0, len(scaled) - 2))
        return float(before + 0.5 + (wanted - scaled[before]) / (scaled[before + 1] - scaled[before]))


class SweepMap:
    """The cells are the sweep's points, in their order: the first parameter runs across, and the second up.

    Background threads fill it, and count their changes in `version`.
    """

    def __init__(self, sweep: Sweep) -> None:
        self.sweep, self.version = sweep, 0
        self.axes = self.across, self.up = tuple(map(MapAxis, sweep.varied.values()))
        self.values, self.errors, self.theory = np.full((3, sweep.size), np.nan)
        self.states = np.full(sweep.size, Cell.WAITING, np.uint8)
        self.problems: dict[int, str] = {}
        self._theory_kinds = [""] * sweep.size
        self.critical_line: list[tuple[float, float]] = []  # places, with NaN at a gap

    @property
    def coarse_to_fine(self) -> list[int]:
        """The cells' indices: those of every 16th row and column, then of every 8th, and so on."""
        rows, columns = np.divmod(np.arange(self.sweep.size), len(self.across.values))
        both = rows | columns | 2**20
        return np.argsort(-(both & -both), kind="stable").tolist()

    @property
    def theory_is(self) -> str:
        """The kinds of theory that its cells have. Empty if none has any."""
        return "; ".join(filter(None, dict.fromkeys(self._theory_kinds)))

    @property
    def critical_label(self) -> str:
        return f"{'annealed ' if self.sweep.model.kind.is_quenched_ring else ''}critical noise"

    def predictions(self) -> Iterator[Step]:
        """The steps that work out the theory, which needs no runs."""
        if "noise" in self.sweep.varied and self.sweep.model.kind.has_ring_formulas:
            yield self._trace_critical_line()
        yield from map(self._predict, self.coarse_to_fine)

    def take(self, index: int, estimate: Estimate, theory: Theory | None = None) -> None:
        """Enter what a cell's runs have given. The theory that came with them serves if there was none before."""
        value, error, self.problems[index] = estimate
        self.values[index], self.errors[index] = (math.nan, math.nan) if estimate.problem else (value, error)
        self.states[index] = Cell.TROUBLED if estimate.problem else Cell.MEASURED
        if theory and math.isnan(self.theory[index]):
            self._enter(index, theory)
        self.version += 1

    def with_theory(self, index: int, point: Point) -> Point:
        """A cell's point for a file. If no theory came with its runs, it gets the one that the map shows."""
        if math.isnan(point.theory.value) and math.isfinite(self.theory[index]):
            return point._replace(theory=Theory(self.theory[index], self._theory_kinds[index]))
        return point

    def place_of(self, model: Model) -> tuple[float, float]:
        across, up = (getattr(model, name) for name in self.sweep.varied)
        return self.across.place(across), self.up.place(up)

    def _predict(self, index: int) -> Step:
        self._enter(index, (yield from predict(self.sweep.measure, self.sweep.model_at(index))))

    def _enter(self, index: int, theory: Theory) -> None:
        if math.isfinite(theory.value):
            self.theory[index], self._theory_kinds[index] = theory.value, theory.kind
            self.version += 1

    def _trace_critical_line(self) -> Step:
        ((name, values),) = (each for each in self.sweep.varied.items() if each[0] != "noise")
        line = []
        for value in values:
            changes: dict[str, Any] = {name: value}
            model, place = replace(self.sweep.model, **changes), (math.nan, math.nan)
            with suppress(NotApplicable):
                if noise := (yield from find_critical_noise(annealed_ring(model))):
                    place = self.place_of(replace(model, noise=noise))
            line.append(place)
        self.critical_line = line if np.isfinite(line).any() else []
        self.version += 1


def _unevenness(values: np.ndarray) -> float:
    steps = np.diff(values)
    return float(steps.std() / steps.mean())

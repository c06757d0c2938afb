"""A plot described as data, which three painters draw alike.

On the page, static/js/chart.js fills BokehJS's data sources. `overlay` gives HoloViews elements to `plot` and `Live`,
and `painter` draws with Matplotlib, for print and for slides.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

Style = Literal["line", "thin", "dashed", "dotted", "points", "area", "mark"]

PALETTE_SIZE = 8


@dataclass(frozen=True, eq=False)
class Series:
    """One layer of a chart.

    NaN breaks a line, a 2-D `y` is a line per row, and an area is a closed outline. A mark is a guide line with its
    label at its first point: below and to the right if it runs right or down from there, and otherwise above and to the
    left.
    """

    style: Style
    color: str  # a colour's name in static/page.css, such as "ink" or `palette(0)`
    x: ArrayLike
    y: ArrayLike
    label: str = ""  # no changing number, except in a mark: HoloViews keeps a layer for each label that it has seen
    error: ArrayLike | None = None

    @property
    def label_hangs(self) -> bool:
        """Whether a mark's label goes below and to the right of its first point."""
        x, y = np.asarray(self.x), np.asarray(self.y)
        return bool(x[0] < x[1] or y[0] > y[1])


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    log: bool = False


@dataclass(frozen=True)
class Chart:
    x: Axis
    y: Axis
    series: Sequence[Series]
    note: str = ""  # what to read from it: beside a live chart's title, or in lines under a result


def plain(value: float, digits: int = 3) -> str:
    """A number to read at a glance: at least `digits` significant ones, and no exponent unless it is extreme."""
    if math.isinf(value):
        return "∞"
    if not 1e-6 <= abs(value) < 1e15:
        return f"{value:.{digits}g}"
    return f"{value:.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def palette(index: int) -> str:
    return f"c{index % PALETTE_SIZE}"


def axis_around(label: str, values: Sequence[ArrayLike], log: bool) -> Axis:
    """An axis that shows all of `values` that it can, with a margin."""
    flat = np.concatenate([np.empty(0), *map(np.ravel, values)]).astype(float)
    shown = flat[np.isfinite(flat) & ((flat > 0) | (not log))]
    if not len(shown):
        return Axis(label, 1, 10, log)
    if log:
        margin = max((shown.max() / shown.min()) ** 0.06, 1.2)
        return Axis(label, shown.min() / margin, shown.max() * margin, log)
    margin = 0.04 * np.ptp(shown) or 1
    return Axis(label, shown.min() and shown.min() - margin, shown.max() + margin)


def band(color: str, x: np.ndarray, low: np.ndarray, high: np.ndarray, label: str = "") -> Series:
    return Series("area", color, np.concatenate((x, x[::-1])), np.concatenate((low, high[::-1])), label)


def estimate(x: np.ndarray, y: np.ndarray, error: np.ndarray, label: str = "estimate ± error") -> list[Series]:
    """A prediction from sampled walks. Its band stays above zero, for a logarithmic axis."""
    x, y, error = (np.asarray(each)[np.asarray(y) > 0] for each in (x, y, error))
    return [band("muted", x, np.maximum(y - error, y / 100), y + error), Series("dashed", "ink", x, y, label)]


def histogram(color: str, edges: np.ndarray, heights: np.ndarray, label: str = "") -> list[Series]:
    x, y = np.repeat(edges, 2), np.concatenate(([0], np.repeat(heights, 2), [0]))
    return [Series("area", color, x, y), Series("line", color, x, y, label)]


def with_error(value: float, error: float) -> str:
    """A value with its error, such as `1.003 ± 0.021`: the error to two digits, and the value to match."""
    if not error > 0:
        return f"{value:.4g} (no error estimate)".replace("-", "−")
    decimals = max(0, 1 - math.floor(math.log10(error)))
    return f"{value:.{decimals}f} ± {error:.{decimals}f}".replace("-", "−")

"""A `Chart` on Matplotlib's axes, for print and for slides."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.legend import Legend
from matplotlib.legend_handler import HandlerPolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.text import Annotation
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from .chart import Chart, Series
from .styles import AREA_ALPHA, STROKES, coordinates, error_bars

# HoloViews draws an area as such a collection, which Matplotlib 3.10 cannot put into a legend.
Legend.get_default_handler_map().setdefault(PatchCollection, HandlerPolyCollection())

_SYMBOL = re.compile(r"\w?\^\([-−±\d. ]+\)|⟨m²⟩|C\(r\)|(?<![\w.'’-])(?:n_A|[Lptrmξτνε])(?![\w.'’-])")


@dataclass(frozen=True)
class Painter:
    colors: Mapping[str, str]
    weight: float  # of lines and points, relative to the page's
    font_size: float
    marker: str = "o"

    def draw(self, axes: Axes, chart: Chart) -> list[Artist]:
        return [axes.add_artist(artist) for series in chart.series for artist in self._artists(series, chart)]

    def legend(self, chart: Chart) -> dict[str, Line2D]:
        """A handle for each label."""
        return {typeset(each.label): self._line(each) for each in chart.series if each.label and each.style != "mark"}

    def _line(self, series: Series, x: Any = (), y: Any = ()) -> Line2D:
        color = self.colors[series.color]
        if series.style == "points":
            return Line2D(x, y, color=color, marker=self.marker, ms=6 * self.weight, mew=0, linestyle="")
        if series.style == "area":
            return Line2D(x, y, color=color, linewidth=9 * self.weight, alpha=AREA_ALPHA, solid_capstyle="butt")
        width, dashes = STROKES[series.style]
        return Line2D(x, y, color=color, linewidth=width * self.weight, linestyle=dashes, zorder=3)  # type: ignore[arg-type]

    def _artists(self, series: Series, chart: Chart) -> Iterator[Artist]:
        (x, y), color = coordinates(series, chart), self.colors[series.color]
        if series.style != "area":
            yield self._line(series, x, y)
        elif len(x):
            yield Polygon(np.column_stack((x, y)), color=color, alpha=AREA_ALPHA, linewidth=0)
        if series.error is not None:
            ends = np.stack([np.column_stack((x, end)) for end in error_bars(series, chart)], axis=1)
            yield LineCollection(list(ends[np.isfinite(y)]), colors=color, linewidths=1.1 * self.weight)
        if series.style == "mark":
            offset, across, up = ((6, -5), "left", "top") if series.label_hangs else ((-6, 5), "right", "bottom")
            style: dict[str, Any] = {"color": color, "ha": across, "va": up, "annotation_clip": False}
            yield Annotation(
                typeset(series.label), (x[0], y[0]), offset, size=self.font_size, textcoords="offset points", **style
            )


def set_axes(axes: Axes, chart: Chart, most_ticks: tuple[int, int] = (8, 8)) -> None:
    for name, axis, drawn, most in zip("xy", (chart.x, chart.y), (axes.xaxis, axes.yaxis), most_ticks, strict=True):
        axes.set(**{f"{name}scale": "log" if axis.log else "linear"})
        axes.set(**{f"{name}lim": (axis.low, axis.high), f"{name}label": typeset(axis.label)})
        drawn.set_major_locator(LogLocator(numticks=most + 2) if axis.log else MaxNLocator(most, steps=[1, 2, 5]))
    tick_short_log_axes(axes)


def tick_short_log_axes(axes: Axes) -> None:
    """Tick a short logarithmic axis at round numbers.

    Under two decades, the powers of ten are too few, and Matplotlib's 3 × 10¹ and 4 × 10¹ collide.
    """
    for axis in axes.xaxis, axes.yaxis:
        low, high = sorted(axis.get_view_interval())
        if axis.get_scale() == "log" and high < 100 * low:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 4 * low else (1, 1.5, 2, 3, 5, 7)))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(NullFormatter())


def caption_lines(text: str, letters: int) -> list[str]:
    """The lines of a text, wrapped to a number of letters."""
    return [part for line in text.splitlines() for part in textwrap.wrap(line, letters)]


def write_caption(axes: Axes, lines: Sequence[str]) -> None:
    """Write small lines under the label of the x axis."""
    place: dict[str, Any] = {"xycoords": ("axes fraction", axes.xaxis.label), "textcoords": "offset points"}
    if lines:
        axes.annotate(typeset("\n".join(lines)), (0, 0), (0, -4), va="top", size="x-small", color="#555555", **place)


def typeset(text: str) -> str:
    """A text for Matplotlib, with its symbols and exponents as formulas. A dollar sign, as in a name, starts none."""
    return _SYMBOL.sub(_as_formula, text.replace("$", r"\$"))


def _as_formula(symbol: re.Match[str]) -> str:
    formula = re.sub(r"\^\((.*)\)", r"^{\1}", symbol[0].replace(" ", ""))
    return f"${formula}$".replace("⟨m²⟩", r"\langle m^2\rangle")

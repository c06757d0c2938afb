"""A `Chart` as a HoloViews overlay."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterator
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend, without a notebook's extension
import numpy as np

from .chart import Axis, Chart, Series, palette

# HoloViews takes the range of NaNs in every frame, as for the x of an `HLine`. It mutes that with `catch_warnings`,
# which a background thread can undo while it imports or compiles.
warnings.filterwarnings("ignore", "All-NaN", RuntimeWarning, module=r"holoviews\.")

_PALETTE = ("#00876c", "#c2438f", "#2f6fde", "#d55e00", "#7a51c4", "#a88400", "#2aa5d6", "#7a5230")
# As in the page's light theme.
COLORS = {palette(index): color for index, color in enumerate(_PALETTE)} | {
    "up": "#e69f00",
    "down": "#0072b2",
    "ink": "#16202e",
    "muted": "#5b6675",
    "faint": "#aab3c0",
    "brush": "#b3261e",
}
# WebGL paints more slowly without a GPU.
FRAME = {"width": 640, "height": 380, "backend_opts": {"plot.output_backend": "canvas"}}
_STROKES = {
    "line": (2.4, "solid"),
    "thin": (1.1, "solid"),
    "dashed": (1.6, "dashed"),
    "dotted": (1.6, "dotted"),
    "mark": (1, "dotted"),
}


class Overlays:
    """Draws a chart again and again. An element is slow to build and to send, so unchanged ones are used again."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, list[Any]] = {}

    def draw(self, chart: Chart, title: str = "", legend_position: str = "right") -> hv.Overlay:
        legend = {"legend_position": legend_position}
        # On the elements, as the options of an overlay are lost when it is composed with `*`.
        scales = {"logx": chart.x.log, "logy": chart.y.log, "framewise": True, "backend": "bokeh"}
        frame = {"title": title, "show_grid": True, **FRAME}
        earlier, self._kept = self._kept, {}
        layers: list[Any] = []
        for series in chart.series or [Series("line", "ink", [], [])]:
            options = scales if layers else scales | frame
            key = _content(series), chart.x, chart.y, title * (not layers), not layers
            self._kept[key] = earlier.get(key) or [
                each.opts(**options, **own) for each, own in _elements(series, chart, legend)
            ]
            layers += self._kept[key]
        return hv.Overlay(layers).opts(**legend, backend="bokeh")


def overlay(chart: Chart, title: str = "") -> hv.Overlay:
    """One element per series, labelled for the legend, and one more for its error bars or a mark's text."""
    return Overlays().draw(chart, title)


def _content(series: Series) -> Hashable:
    arrays = (np.asarray(values, float).tobytes() for values in (series.x, series.y, series.error))
    return series.style, series.color, series.label, *arrays


def _dimension(axis: Axis) -> hv.Dimension:
    return hv.Dimension(axis.label, range=(axis.low, axis.high))


def _elements(series: Series, chart: Chart, legend: dict[str, str]) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Each with its style. Points and areas can carry the legend's options through a composition."""
    x_dimension, y_dimension = _dimension(chart.x), _dimension(chart.y)
    x, y, color = np.asarray(series.x, float), np.asarray(series.y, float), COLORS[series.color]
    if y.ndim == 2:
        x, y = np.tile(np.append(x, np.nan), len(y)), np.column_stack((y, np.full(len(y), np.nan))).ravel()
    x = np.where(x > 0, x, np.nan) if chart.x.log else x
    floor = chart.y.low / 1000 if chart.y.log else -np.inf  # a log axis has no zero: leave through the bottom
    measured, y = y, np.where(y < 0, np.nan, np.maximum(y, floor)) if chart.y.log else y
    label = series.label * (series.style != "mark")
    if series.style == "area":
        outline = np.column_stack((x, y))[np.isfinite(x + y)]
        area = hv.Polygons([outline] if len(outline) else [], [x_dimension, y_dimension], label=label)
        yield area, {"fill_color": color, "fill_alpha": 0.17, "line_alpha": 0, "show_legend": True, **legend}
    elif series.style == "points":
        yield hv.Scatter((x, y), x_dimension, y_dimension, label=label), {"color": color, "size": 6, **legend}
    else:
        width, dash = _STROKES[series.style]
        curve = hv.Curve((x, y), x_dimension, y_dimension, label=label)
        yield curve, {"color": color, "line_width": width, "line_dash": dash}
    if series.error is not None:
        error = np.asarray(series.error, float)
        below, above = y - np.maximum(measured - error, floor), measured + error - y
        bars = hv.ErrorBars((x, y, below, above), x_dimension, [y_dimension, "below", "above"], label=label)
        yield bars, {"line_color": color, "lower_head": None, "upper_head": None}
    if series.style == "mark":
        align, baseline = ("left", "top") if series.label_hangs else ("right", "bottom")
        text = hv.Text(x[0], y[0], f" {series.label} ", 9, align, baseline, kdims=[x_dimension, y_dimension])
        yield text, {"text_color": color}

"""A `Chart` as a HoloViews overlay."""

from __future__ import annotations

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend, without a notebook's extension
import numpy as np

from .chart import Axis, Chart, Series, palette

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
SIZE = {"width": 640, "height": 380}
_STROKES = {
    "line": (2.4, "solid"),
    "thin": (1.1, "solid"),
    "dashed": (1.6, "dashed"),
    "dotted": (1.6, "dotted"),
    "mark": (1, "dotted"),
}


def overlay(chart: Chart, title: str = "") -> hv.Overlay:
    """One element per series, labelled for the legend, and one more for its error bars or a mark's text."""
    dimensions = _dimension(chart.x), _dimension(chart.y)
    elements = [element for series in chart.series for element in _elements(series, chart, *dimensions)]
    # On each element, as the options of an overlay are lost when it is composed with `*`.
    frame = {"logx": chart.x.log, "logy": chart.y.log, "show_grid": True, "title": title, "framewise": True, **SIZE}
    layers = [each.opts(**frame, backend="bokeh") for each in elements or [hv.Curve([], *dimensions)]]
    return hv.Overlay(layers).opts(legend_position="right", backend="bokeh")


def _dimension(axis: Axis) -> hv.Dimension:
    return hv.Dimension(axis.label, range=(axis.low, axis.high))


def _elements(series: Series, chart: Chart, x_dimension: hv.Dimension, y_dimension: hv.Dimension) -> list[Any]:
    x, y, color = np.asarray(series.x, float), np.asarray(series.y, float), COLORS[series.color]
    if y.ndim == 2:
        x, y = np.tile(np.append(x, np.nan), len(y)), np.column_stack((y, np.full(len(y), np.nan))).ravel()
    x = np.where(x > 0, x, np.nan) if chart.x.log else x
    floor = chart.y.low / 1000 if chart.y.log else -np.inf  # a log axis has no zero: leave through the bottom
    measured, y = y, np.where(y < 0, np.nan, np.maximum(y, floor)) if chart.y.log else y
    label, style = series.label * (series.style != "mark"), {"color": color, "backend": "bokeh"}
    if series.style == "area":
        outline = np.column_stack((x, y))[np.isfinite(x + y)]
        area = hv.Polygons([outline] if len(outline) else [], [x_dimension, y_dimension], label=label)
        return [area.opts(fill_color=color, fill_alpha=0.17, line_alpha=0, show_legend=True, backend="bokeh")]
    if series.style == "points":
        elements = [hv.Scatter((x, y), x_dimension, y_dimension, label=label).opts(size=6, **style)]
    else:
        width, dash = _STROKES[series.style]
        curve = hv.Curve((x, y), x_dimension, y_dimension, label=label)
        elements = [curve.opts(line_width=width, line_dash=dash, **style)]
    if series.error is not None:
        error = np.asarray(series.error, float)
        below, above = y - np.maximum(measured - error, floor), measured + error - y
        bars = hv.ErrorBars((x, y, below, above), x_dimension, [y_dimension, "below", "above"], label=label)
        elements.append(bars.opts(line_color=color, lower_head=None, upper_head=None, backend="bokeh"))
    if series.style == "mark":
        align, baseline = ("right", "bottom") if x[0] >= x[1] else ("left", "top")
        text = hv.Text(x[0], y[0], f" {series.label} ", 9, align, baseline, kdims=[x_dimension, y_dimension])
        elements.append(text.opts(text_color=color, backend="bokeh"))
    return elements

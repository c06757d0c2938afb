"""A `Chart` as a HoloViews overlay."""

from __future__ import annotations

import warnings
from collections import ChainMap
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend, without a notebook's extension
import numpy as np

from .chart import Axis, Chart, Series
from .styles import AREA_ALPHA, COLORS, STROKES, coordinates, error_bars

# HoloViews takes the range of NaNs in every frame, as for the x of an `HLine`. It mutes that with `catch_warnings`,
# which a background thread can undo while it imports or compiles.
warnings.filterwarnings("ignore", "All-NaN", RuntimeWarning, module=r"holoviews\.")

# WebGL paints more slowly without a GPU.
FRAME = {"width": 640, "height": 380, "backend_opts": {"plot.output_backend": "canvas"}}
_FRAMES: dict[str, dict[str, Any]] = {
    "bokeh": FRAME,
    "matplotlib": {"aspect": 1.4, "fig_size": 150, "gridstyle": {"color": "#e5e5e5"}},
}
_POINTS_PER_PIXEL = 0.72  # Matplotlib's unit, at its 100 dots per inch

Style = dict[str, Any]


class Overlays:
    """Draws a chart again and again. An element is slow to build and to send, so unchanged ones are used again."""

    def __init__(self, backends: Sequence[str] = ("bokeh",)) -> None:
        self._backends = backends
        self._kept: dict[Hashable, list[Any]] = {}

    def draw(self, chart: Chart, title: str = "", legend_position: str = "right") -> hv.Overlay:
        legend = {"legend_position": legend_position}
        # On the elements, as the options of an overlay are lost when it is composed with `*`.
        scales = {"logx": chart.x.log, "logy": chart.y.log, "framewise": True}
        earlier, self._kept = self._kept, {}
        layers: list[Any] = []
        blank = Series("line", "ink", [chart.x.low], [chart.y.low])  # Matplotlib refuses a log axis without a point
        for series in chart.series or [blank]:
            common, frames = (scales, {}) if layers else (scales | {"title": title, "show_grid": True}, _FRAMES)
            key = _content(series), chart.x, chart.y, None if layers else title
            self._kept[key] = earlier.get(key) or [
                self._styled(each, common, dict(zip(_FRAMES, own, strict=True)), frames)
                for each, *own in _elements(series, chart, legend)
            ]
            layers += self._kept[key]
        return self._styled(hv.Overlay(layers), legend)

    def _styled(self, element: Any, common: dict[str, Any], *own: Mapping[str, Style]) -> Any:
        for backend in self._backends:
            element.opts(**ChainMap(common, *(each.get(backend, {}) for each in own)), backend=backend)
        return element


def overlay(chart: Chart, title: str = "") -> hv.Overlay:
    """One element per series, labelled for the legend, and one more for its error bars or a mark's text.

    It is styled for Matplotlib too, as the backend may be chosen later, when it is shown or saved.
    """
    import holoviews.plotting.mpl  # noqa: F401

    from .painter import tick_short_log_axes

    drawn = Overlays(list(_FRAMES)).draw(chart, title)
    return drawn.opts(hooks=[lambda plot, _: tick_short_log_axes(plot.handles["axis"])], backend="matplotlib")


def _content(series: Series) -> Hashable:
    arrays = (np.asarray(values, float).tobytes() for values in (series.x, series.y, series.error))
    return series.style, series.color, series.label, *arrays


def _dimension(axis: Axis) -> hv.Dimension:
    return hv.Dimension(axis.label, range=(axis.low, axis.high))


def _elements(series: Series, chart: Chart, legend: Style) -> Iterator[tuple[Any, Style, Style]]:
    """Each with its styles for Bokeh and Matplotlib. Points and areas carry the legend's through a composition."""
    dimensions = x_dimension, y_dimension = [_dimension(chart.x), _dimension(chart.y)]
    (x, y), color = coordinates(series, chart), COLORS[series.color]
    label, ink = "" if series.style == "mark" else series.label, {"color": color}
    if series.style == "area":
        bokeh = {"fill_color": color, "fill_alpha": AREA_ALPHA, "line_alpha": 0, "show_legend": True, **legend}
        matplotlib = {"facecolor": color, "alpha": AREA_ALPHA, "linewidth": 0, "show_legend": True, **ink}
        yield hv.Polygons([np.column_stack((x, y))] if len(x) else [], dimensions, label=label), bokeh, matplotlib
    elif series.style == "points":
        points = hv.Scatter((x, y), *dimensions, label=label)
        yield points, {"size": 6, **ink, **legend}, {"s": (6 * _POINTS_PER_PIXEL) ** 2, **ink}
    else:
        width, dash = STROKES[series.style]
        matplotlib = {"linewidth": width * _POINTS_PER_PIXEL, "linestyle": dash, **ink}
        yield hv.Curve((x, y), *dimensions, label=label), {"line_width": width, "line_dash": dash, **ink}, matplotlib
    if series.error is not None:
        low, high = error_bars(series, chart)
        bars = hv.ErrorBars((x, y, y - low, high - y), x_dimension, [y_dimension, "below", "above"], label=label)
        matplotlib = {"edgecolor": color, "linewidth": _POINTS_PER_PIXEL, "capsize": 0, "show_legend": False}
        yield bars, {"line_color": color, "lower_head": None, "upper_head": None}, matplotlib
    if series.style == "mark":
        align, baseline = ("left", "top") if series.label_hangs else ("right", "bottom")
        yield hv.Text(x[0], y[0], f" {series.label} ", 9, align, baseline, kdims=dimensions), {"text_color": color}, ink

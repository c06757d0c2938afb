"""A `Chart` as a HoloViews overlay."""

from __future__ import annotations

import warnings
from collections import ChainMap
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend, without a notebook's extension
import numpy as np
from bokeh.models.annotations import Title

from .chart import Axis, Chart, Series
from .styles import AREA_ALPHA, COLORS, STROKES, coordinates, error_bars

# HoloViews takes the range of NaNs in every frame, as for the x of an `HLine`. It mutes that with `catch_warnings`,
# which a background thread can undo while it imports or compiles.
warnings.filterwarnings("ignore", "All-NaN", RuntimeWarning, module=r"holoviews\.")

# WebGL paints more slowly without a GPU.
_CANVAS = {"backend_opts": {"plot.output_backend": "canvas"}}
FRAME: dict[str, Any] = {"width": 640, "height": 380, **_CANVAS}
RESPONSIVE_FRAME: dict[str, Any] = {"responsive": True, **_CANVAS}  # no later option could take a size away
_FRAMES: dict[str, dict[str, Any]] = {
    "bokeh": FRAME,
    "matplotlib": {"aspect": 1.4, "fig_size": 150, "gridstyle": {"color": "#e5e5e5"}},
}
_CAPTION_LETTERS, _CAPTION_LINE = 100, 13  # in a line, and that line's height in pixels
_POINTS_PER_PIXEL = 0.72  # Matplotlib's unit, at its 100 dots per inch

Style = dict[str, Any]


class Overlays:
    """Draws a chart again and again. An element is slow to build and to send, so unchanged ones are used again.

    `frames` has the options of the whole plot, for each backend that may draw it. `hook_for` gives the HoloViews
    hook for the elements of a series.
    """

    def __init__(self, frames: Mapping[str, Style], hook_for: Callable[[Series, Chart], Any] | None = None) -> None:
        self._frames, self._hook_for = frames, hook_for
        self._kept: dict[tuple[Hashable, ...], list[Any]] = {}

    def forget(self, content: Hashable) -> None:
        """Build the elements anew the next time that a series has this `content_of`."""
        self._kept = {key: elements for key, elements in self._kept.items() if key[0] != content}

    def draw(self, chart: Chart, title: str = "", legend_position: str = "right") -> hv.Overlay:
        legend = {"legend_position": legend_position}
        # On the elements, as the options of an overlay are lost when it is composed with `*`.
        scales: Style = {"logx": chart.x.log, "logy": chart.y.log, "framewise": True}
        earlier, self._kept = self._kept, {}
        layers: list[Any] = []
        blank = Series("line", "ink", [chart.x.low], [chart.y.low])  # Matplotlib refuses a log axis without a point
        for series in chart.series or [blank]:
            common, frames = (scales, {}) if layers else (scales | {"title": title, "show_grid": True}, self._frames)
            if self._hook_for:
                common = common | {"hooks": [self._hook_for(series, chart)]}
            key = content_of(series), chart.x, chart.y, None if layers else title
            self._kept[key] = earlier.get(key) or [
                self._styled(each, common, dict(zip(_FRAMES, own, strict=True)), frames)
                for each, *own in _elements(series, chart, legend)
            ]
            layers += self._kept[key]
        return self._styled(hv.Overlay(layers), legend)

    def _styled(self, element: Any, common: dict[str, Any], *own: Mapping[str, Style]) -> Any:
        for backend in self._frames:
            element.opts(**ChainMap(common, *(each.get(backend, {}) for each in own)), backend=backend)
        return element


def overlay(chart: Chart, title: str = "") -> hv.Overlay:
    """One element per series, labelled for the legend, and one more for its error bars or a mark's text.

    It is styled for Matplotlib too, as the backend may be chosen later, when it is shown or saved.
    """
    import holoviews.plotting.mpl  # noqa: F401

    return captioned(Overlays(_FRAMES).draw(chart, title), chart.note)


def captioned(drawn: Any, note: str, further_hooks: Mapping[str, Any] | None = None) -> Any:
    """An element or an overlay with the note under it, and with round ticks, whichever backend draws it."""
    from .painter import caption_lines, tick_short_log_axes, write_caption

    lines = caption_lines(note, _CAPTION_LETTERS)

    def in_bokeh(plot: Any, _: Any) -> None:
        if lines and not plot.state.select(name="caption"):
            style: dict[str, Any] = {"text_font_size": "11px", "text_font_style": "normal"}
            caption = Title(text="\n".join(lines), text_color=COLORS["muted"], name="caption", **style)
            plot.state.add_layout(caption, "below")
            plot.state.height = plot.state.height and plot.state.height + _CAPTION_LINE * len(lines)

    def in_matplotlib(plot: Any, _: Any) -> None:
        tick_short_log_axes(plot.handles["axis"])
        write_caption(plot.handles["axis"], lines)

    for backend, hook in ("bokeh", in_bokeh), ("matplotlib", in_matplotlib):
        drawn.opts(hooks=[hook, *([further_hooks[backend]] if further_hooks else [])], backend=backend)
    return drawn


def content_of(series: Series) -> Hashable:
    arrays = (np.asarray(values, float).tobytes() for values in (series.x, series.y, series.error))
    return series.style, series.color, series.label, *arrays


def _dimension(axis: Axis) -> hv.Dimension:
    return hv.Dimension(axis.label or " ", range=(axis.low, axis.high))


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

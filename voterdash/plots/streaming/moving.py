"""The plots of `Live`, which HoloViews draws when their layers or axes change, and whose data move in between.

HoloViews takes 30 to 60 ms to draw a plot again, even through a `Pipe` or a `Buffer`, as it works out all ranges and
styles afresh. So a hook on each element notes the data source that HoloViews made for it, and most frames only write to
those sources. That is done only where a source is seen to hold the element's own numbers. Anything else, such as the
result of a user's operation, is drawn by HoloViews each time.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import ColumnDataSource

from ...live.snapshot import Snapshot
from ..chart import Chart, Series
from ..overlay import COLORS, Overlays, Style, content_of
from ..scene import LiveChart, Scene
from ..styles import coordinates

Figure = Any  # Bokeh's
ElementPlot = Any  # what HoloViews hands to a hook

_RASTER_LINES, _MOST_STRIP_LINES = 200, 25
_NO_STRIP: dict[str, Any] = {name: [] for name in ("image", "x", "y", "dw", "dh")}


class LivePlot:
    """A plot that `draw` gives to HoloViews for every frame. A subclass can also `move` what was drawn."""

    def __init__(self, draw: Callable[[Scene], Any]) -> None:
        self.draw = draw

    def move(self, scene: Scene, figures: Sequence[Figure]) -> list[ElementPlot]:
        """Bring the figures up to date, and return the plots that hold them. Empty if they must be drawn again."""
        return []


class MovingChart(LivePlot):
    def __init__(self, declared: LiveChart, frame: Style) -> None:
        super().__init__(self._draw)
        self._declared, self._overlays = declared, Overlays({"bokeh": frame}, self._hook_for)
        self._outline: Hashable = None
        self._titles: set[str] = set()  # since it was drawn
        self._contents: list[Hashable] = []  # of each series as it was drawn
        self._plots: dict[tuple[Figure, Hashable], ElementPlot] = {}

    def _draw(self, scene: Scene) -> hv.Overlay:
        chart = self._declared.draw(scene)
        self._outline, self._contents, self._plots = _outline(scene, chart), list(map(content_of, chart.series)), {}
        self._titles = {title := self._title(chart)}
        # A legend outside the plot would be laid out again for every frame.
        return self._overlays.draw(chart, title, "bottom_left" if chart.x.log or not chart.y.log else "top_right")

    def _title(self, chart: Chart) -> str:
        return f"{self._declared.title}. {chart.note}" if chart.note else self._declared.title

    def move(self, scene: Scene, figures: Sequence[Figure]) -> list[ElementPlot]:
        chart = self._declared.draw(scene)
        if _outline(scene, chart) != self._outline or len(set(self._contents)) < len(self._contents):
            return []
        layers: list[tuple[ElementPlot, Series, Hashable]] = [
            (self._plots.get((figure, content)), series, content)
            for series, content in zip(chart.series, self._contents, strict=True)
            for figure in figures
            if _can_move(series)
        ]
        if not all(plot for plot, _, _ in layers):
            return []
        for plot, series, content in layers:
            source, columns = plot.handles["source"], _columns(series, chart)
            if not all(np.array_equal(source.data[name], columns[name], equal_nan=True) for name in columns):
                source.data = columns
                self._overlays.forget(content)  # HoloViews would take that element's source to be unchanged
        self._titles.add(title := self._title(chart))
        for figure in figures:
            if figure.title and figure.title.text in self._titles:  # or else the title is the user's
                figure.title.text = title
        return [plot for plot, _, _ in layers]

    def _hook_for(self, series: Series, chart: Chart) -> Callable[[ElementPlot, Any], None]:
        return partial(self._note, series, chart)

    def _note(self, series: Series, chart: Chart, plot: ElementPlot, _element: Any) -> None:
        if _can_move(series) and not plot.invert_axes and _holds(plot.handles["source"].data, series, chart):
            self._plots[plot.state, content_of(series)] = plot


def _can_move(series: Series) -> bool:
    return series.style != "mark" and series.error is None


def _outline(scene: Scene, chart: Chart) -> Hashable:
    """All of a chart that only HoloViews can change."""
    layers = ((each.style, each.color, each.label) if _can_move(each) else content_of(each) for each in chart.series)
    return scene.run.number, chart.x, chart.y, *layers


def _columns(series: Series, chart: Chart) -> dict[str, Any]:
    x, y = (each.astype(np.float32) for each in coordinates(series, chart))
    return {"xs": [[[x]]], "ys": [[[y]]]} if series.style == "area" else {chart.x.label: x, chart.y.label: y}


def _holds(data: dict[str, Any], series: Series, chart: Chart) -> bool:
    """Whether a source has the series and nothing else. HoloViews may close an area's outline, or turn it around."""
    columns = _columns(series, chart)

    def numbers(column: Any) -> np.ndarray:
        flat = np.ravel(column).astype(np.float32)
        return np.unique(flat) if series.style == "area" else flat

    return data.keys() == columns.keys() and all(
        np.array_equal(numbers(data[name]), numbers(columns[name]), equal_nan=True) for name in columns
    )


class MovingRaster(LivePlot):
    """The opinions of `count` sites against recent time. Most frames send only a strip with the newest lines."""

    def __init__(self, first: int, count: int, frame: Style) -> None:
        super().__init__(self._draw)
        self._first, self._count, self._frame = first, count, frame
        self._run_number = -1
        self._plots: dict[Figure, ElementPlot] = {}

    def _draw(self, scene: Scene) -> hv.Image:
        (first, count), (start, end) = self._sites(scene), _time_span(scene)
        self._run_number, self._plots = scene.run.number, {}
        opinions = _opinions(scene.run.snapshot, first, count, np.linspace(start, end, _RASTER_LINES))
        image = hv.Image(
            opinions[::-1],
            ["site", hv.Dimension("recent time", label="recent time t")],  # the charts' name would link their axes
            hv.Dimension("opinion", range=(-1, 1)),
            bounds=(first - 0.5, start, first + count - 0.5, end),
        )
        style: dict[str, Any] = {"cmap": [COLORS["down"], COLORS["up"]], "invert_yaxis": True, "framewise": True}
        hook = partial(self._note, opinions, (start, end))
        return image.opts(title="Opinions", hooks=[hook], **style, **self._frame, backend="bokeh")

    def move(self, scene: Scene, figures: Sequence[Figure]) -> list[ElementPlot]:
        plots = [self._plots.get(figure) for figure in figures]
        if scene.run.number != self._run_number or not all(plots):
            return []
        (first, count), (start, end) = self._sites(scene), _time_span(scene)
        line = (end - start) / _RASTER_LINES
        for figure, plot in zip(figures, plots, strict=True):
            assert plot
            image, source = plot.handles["source"], plot.handles["strip"]
            # The strip overlaps the image, or a seam would show.
            lines = max(math.ceil((end - image.data["y"][0] - image.data["dh"][0]) / line), 0) + 1
            if lines > _MOST_STRIP_LINES:
                source.data = _NO_STRIP
                lines, source = _RASTER_LINES, image
            opinions = _opinions(scene.run.snapshot, first, count, end - line * np.arange(lines)[::-1])
            place = {"x": [first - 0.5], "dw": [count], "y": [end - lines * line], "dh": [lines * line]}
            source.data = {"image": [opinions], **place}
            figure.y_range.update(start=end, end=start)
        return plots

    def _sites(self, scene: Scene) -> tuple[int, int]:
        count = min(self._count, scene.run.model.L)
        return min(self._first, scene.run.model.L - count), count

    def _note(self, opinions: np.ndarray, span: tuple[float, float], plot: ElementPlot, _element: Any) -> None:
        image, y_range = plot.handles["source"].data["image"][0], plot.state.y_range
        if "strip" not in plot.handles:
            plot.handles["strip"] = strip = ColumnDataSource(_NO_STRIP)
            plot.state.image(source=strip, color_mapper=plot.handles["color_mapper"], **{key: key for key in _NO_STRIP})
        plot.handles["strip"].data = _NO_STRIP
        if np.array_equal(image, opinions) and np.allclose((y_range.end, y_range.start), span):
            self._plots[plot.state] = plot


def _time_span(scene: Scene) -> tuple[float, float]:
    snapshot = scene.run.snapshot
    assert snapshot
    start = (*snapshot.rows, snapshot.now)[0].t
    return start, max(snapshot.t, start + 1 / scene.run.model.L)


def _opinions(snapshot: Snapshot | None, first: int, count: int, times: np.ndarray) -> np.ndarray:
    """(times, sites), of ±1. The kept rows are not evenly spaced, so each time shows the latest row before it."""
    assert snapshot
    rows = (*snapshot.rows, snapshot.now)
    chosen = np.maximum(np.searchsorted([row.t for row in rows], times, side="right") - 1, 0)
    return 2 * np.array([rows[index].sites(first, count) for index in chosen], np.int8) - 1

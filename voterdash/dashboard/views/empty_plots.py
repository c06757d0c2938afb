"""The empty plots, declared in HoloViews. The browser fills their layers from the frames."""

from __future__ import annotations

import json
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend, without a notebook's extension
import numpy as np
from bokeh import __version__, models
from bokeh.core.serialization import Serializer

from ..locking import locked_cache

_SAMPLE = [(1, 1), (2, 1), (2, 2)]  # HoloViews leaves out a layer that has no data


def chart_name(log_x: bool, log_y: bool) -> str:
    """The name of the blueprint for a chart with these axes, such as `chart-log-x`."""
    return "-".join(["chart", *(f"log-{axis}" for axis, is_log in (("x", log_x), ("y", log_y)) if is_log)])


@locked_cache
def blueprints() -> dict[str, str]:
    """Each plot as the JSON of a document, from which BokehJS builds it."""
    charts = {chart_name(x, y): _chart_blueprint(x, y) for x in (False, True) for y in (False, True)}
    return {"raster": _raster_blueprint(), **charts}


def _chart_blueprint(log_x: bool, log_y: bool) -> str:
    """An empty chart, with layers for areas, lines, points and labels."""
    layers = hv.Polygons([_SAMPLE]) * hv.Path([_SAMPLE]) * hv.Points(_SAMPLE) * hv.Labels([(1, 1, "")], vdims="text")
    figure = _render(layers, logx=log_x, logy=log_y, show_grid=True)
    areas, lines, points, labels = figure.renderers
    _bind(areas, fill_color="color").update(fill_alpha=0.17, line_color=None)
    _bind(lines, line_color="color", line_width="width", line_dash="dash").update(line_join="bevel")
    _bind(points, fill_color="color", size="size").update(line_color=None)
    _bind(labels, text_color="color", x_offset="dx", y_offset="dy", text_align="align", text_baseline="baseline")
    labels.glyph.update(background_fill_alpha=0.8, padding=1)  # so that a label can be read over a curve
    figure.add_tools(models.BoxZoomTool())  # static/js/zoom.js has the wheel and the fingers
    return _freeze(figure)


def _raster_blueprint() -> str:
    """An empty raster, with layers for the image, the marks under zealots, and the lines and marks of lineages."""
    figure = _render(
        hv.RGB(np.zeros((2, 2, 4), np.uint8)) * hv.Points(_SAMPLE) * hv.Path([_SAMPLE]) * hv.Points(_SAMPLE)
    )
    _bind(figure.renderers[1]).update(marker="triangle", line_color=None)
    _bind(figure.renderers[2], line_color="color", line_width="width", line_dash="dash").update(line_join="round")
    _bind(figure.renderers[3], marker="marker", size="size", fill_color="fill", line_color="edge").update(
        line_width=1.5
    )
    figure.xaxis[0].update(axis_label="site", formatter=models.NumeralTickFormatter(format="0"))
    figure.xaxis[0].ticker.min_interval = 1
    # Rows are evenly spaced but their times need not be, so a tick shows the time of its own row.
    code = "return image.data.labels?.[0]?.(tick) ?? ''"
    formatter = models.CustomJSTickFormatter(args={"image": figure.renderers[0].data_source}, code=code)
    figure.yaxis[0].update(axis_label="time t", formatter=formatter, minor_tick_line_color=None)
    figure.yaxis[0].ticker.update(min_interval=1, desired_num_ticks=5)
    figure.add_tools(models.PanTool(dimensions="width"))
    return _freeze(figure)


def _render(layers: hv.Overlay, **options: Any) -> Any:
    shared = {"responsive": True, "toolbar": None, "show_legend": False, "xlim": (1, 10), "ylim": (1, 10)}
    plot = hv.renderer("bokeh").get_plot(layers.opts(**shared, **options, backend="bokeh"))
    plot.document, figure = None, plot.state  # HoloViews has hooked it to the first viewer's document
    # The browser turns dragging on for a mouse. Once on, newer Bokeh keeps a finger from scrolling the page for good.
    figure.toolbar.update(tools=[], active_drag=None, active_scroll=None)
    # WebGL paints more slowly without a GPU. A fixed margin keeps changing tick labels from moving the plot.
    figure.update(output_backend="canvas", title=None, min_border_left=64, min_border_right=14, min_border_bottom=4)
    for axis in figure.axis:
        axis.update(axis_label_text_font_style="normal", major_label_policy=models.NoOverlap())
    figure.center = list(figure.grid) if options.get("show_grid") else []
    for renderer in figure.renderers:
        renderer.update(selection_glyph=None, nonselection_glyph=None, hover_glyph=None, muted_glyph=None)
    return figure


def _bind(renderer: Any, **columns: str) -> Any:
    """Empty a layer, and style each of its items from the named columns."""
    renderer.data_source.data = {name: [] for name in (*renderer.data_source.data, *columns.values())}
    renderer.glyph.update(**{visual: {"field": column} for visual, column in columns.items()})
    return renderer.glyph


def _freeze(figure: models.Plot) -> str:
    for model in figure.references():
        model.syncable = False  # spares BokehJS an event for every change
    return json.dumps({"version": __version__, "title": "", "roots": [Serializer(deferred=False).encode(figure)]})

"""A `Picture` in HoloViews."""

from __future__ import annotations

import holoviews as hv
import numpy as np

from ...live.picture import Picture
from ..overlay import COLORS, Style
from ..scene import Scene

_OPINION = hv.Dimension("opinion", range=(-1, 1))
_AXES = ["across", "down"]
_COLORS = [COLORS["down"], COLORS["up"]]
_LARGEST_NODE = 30  # pixels


def draw_network(picture: Picture, scene: Scene, frame: Style) -> hv.Overlay:
    """The picture as an overlay. All layers are always there, if only empty, as a `DynamicMap` must keep its kind."""
    snapshot, layout, places = scene.run.snapshot, picture.layout, picture.places
    assert snapshot
    opinions = 2.0 * picture.opinions(snapshot) - 1
    image, links, nodes = np.full((2, 2), np.nan), np.empty((0, 4)), np.empty((0, 4))
    if layout:
        sizes = np.clip(130 * np.sqrt(layout.degrees / layout.degrees.sum()), 3, _LARGEST_NODE)
        links, nodes = places[layout.links].reshape(-1, 4), np.column_stack((places, opinions, sizes))
    else:
        image = opinions.reshape(picture.side, -1)[::-1]
    bokeh = {"backend": "bokeh"}
    layers = [
        hv.Image(image, _AXES, _OPINION, bounds=(0, 0, 1, 1)).opts(cmap=_COLORS, **bokeh),
        hv.Segments(links, [*_AXES, "to across", "to down"]).opts(color=COLORS["faint"], alpha=0.6, **bokeh),
        hv.Points(nodes, _AXES, [_OPINION, "size"]).opts(color="opinion", cmap=_COLORS, size="size", **bokeh),
        hv.Points(places[picture.zealots(snapshot)], _AXES).opts(
            marker="inverted_triangle", color=COLORS["ink"], size=10, **bokeh
        ),
    ]
    view = {"xlim": (-0.05, 1.05), "ylim": (-0.05, 1.05), "xaxis": None, "yaxis": None, "invert_yaxis": True}
    return hv.Overlay(layers).opts(title=picture.note, show_legend=False, **view, **frame, **bokeh)

"""The voters' colours and lineages on a slide. static/js/colors.js and lineages.js do the same on the page."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from PIL import ImageDraw

from ..engine.lineages import Trace
from ..live.coloring import Coloring
from ..live.origins.colors import palette
from ..live.past.tracing import path_of, row_of
from ..live.snapshot import Row, Snapshot
from .styles import COLORS

_OPINIONS = np.array([list(bytes.fromhex(COLORS[name][1:])) for name in ("down", "up")], np.uint8)
_UNDECIDED = np.array([211, 217, 226])  # a mean of 0
_MEAN_SHADES = 41
_INK = COLORS["ink"]
_LINEAGES = (_INK, "white"), ("white", _INK)  # each one's line and its outline
_STAR = np.tile([-14j, -6j], 5) * np.exp(0.2j * np.pi * np.arange(10))


def colors_needed(color: str) -> np.ndarray:
    """(C, 3): the colours that a slide's palette needs for the voters, beside the page's usual ones."""
    if color == "mean":
        return _mean_colors(np.linspace(-1, 1, _MEAN_SHADES))
    return palette().rgb if color == "origin" else np.empty((0, 3))


def layers_of(coloring: Coloring) -> list[np.ndarray]:
    """The voters' colours (N, 3), for each picture of a colouring."""
    if coloring.origins is not None:
        return [_origin_colors(coloring.origins, coloring.recolored)]
    return [_mean_colors(means) for means in coloring.means.values()] or [_OPINIONS[coloring.opinions]]


def row_colors(rows: Sequence[Row], first: int, count: int, snapshot: Snapshot) -> np.ndarray:
    """(rows, count, 3): the colours of a window of the raster."""
    if not snapshot.origins:
        return _OPINIONS[np.array([row.sites(first, count) for row in rows])]
    tags = np.array([row.origins[first - snapshot.origins.first :][:count] for row in rows if row.origins is not None])
    return _origin_colors(tags, snapshot.origins.recolored)


def draw_lineages(
    pen: ImageDraw.ImageDraw, trace: Trace, snapshot: Snapshot, place: Callable[[float, float], tuple[float, float]]
) -> None:
    """Draw a trace's lineages and their meeting. `place` turns a site and a row into a point."""
    for lineage, (ink, outline) in zip(trace.lineages, _LINEAGES, strict=False):
        rows, sites, far = path_of(lineage, snapshot)
        points, steps = list(map(place, sites, rows)), []
        for index, ((x0, y0), (x1, y1)) in enumerate(pairwise(points), 1):
            y, is_broken = (y0 + y1) / 2, index in far or abs(sites[index] - sites[index - 1]) > snapshot.L / 2
            steps += [(x0, y0, x0, y), (x1, y, x1, y1)] if is_broken else [(x0, y0, x1, y1)]
            if index in far:
                for dot in range(int(min(x0, x1)), int(max(x0, x1)), 6):
                    pen.line((dot, y, dot + 2, y), ink)
        for color, width in (outline, 5), (ink, 3):
            for step in steps:
                pen.line(step, color, width)
        for x, y in points[:1]:
            pen.ellipse((x - 6, y - 6, x + 6, y + 6), ink, outline, 2)
    if trace.meeting and not np.isnan(row := float(row_of(snapshot, np.array(trace.meeting.updates)))):
        star = complex(*place(trace.meeting.site, row)) + _STAR
        pen.polygon([(point.real, point.imag) for point in star], "white", _INK, 2)


def _mean_colors(means: np.ndarray) -> np.ndarray:
    """The colours of mean opinions, from −1 through grey to +1."""
    return np.rint(_UNDECIDED + np.abs(means)[:, None] * (_OPINIONS[(means > 0).astype(int)] - _UNDECIDED)).astype(
        np.uint8
    )


def _origin_colors(tags: np.ndarray, recolored: dict[int, int]) -> np.ndarray:
    return palette().rgb[palette().indices(tags, recolored)]

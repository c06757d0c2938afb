"""The parts of a slide, painted by Matplotlib in type that reads on a projector. Sizes are in pixels."""

from __future__ import annotations

import textwrap
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from PIL import Image, ImageDraw

from ..engine.lineages import Trace
from ..live.coloring import Coloring
from ..live.picture import Picture
from ..live.snapshot import Snapshot
from .chart import Chart, plain
from .painter import Painter, set_axes
from .styles import COLORS
from .voter_colors import draw_lineages, layers_of, row_colors

_INK, _MUTED = COLORS["ink"], COLORS["muted"]
_TYPE, _SMALL_TYPE = 18, 16
_LEFT, _RIGHT = 84, 22
_PAINTER = Painter(COLORS, 1.3, _SMALL_TYPE)
_FEWEST_ROWS = 24
_FADED = 0.6  # the raster, behind lineages
_STRIP = 14  # the height of the present


class _Panel:
    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = int(width), int(height)

    @cached_property
    def _canvas(self) -> Any:
        # At 72 dpi a point is a pixel. The half keeps rounding from losing one.
        return FigureCanvasAgg(Figure(((self.width + 0.5) / 72, (self.height + 0.5) / 72), 72, facecolor="white"))

    def _axes(self, top: int, bottom: int) -> Axes:
        box = np.array([_LEFT, bottom, self.width - _LEFT - _RIGHT, self.height - top - bottom])
        axes = self._canvas.figure.add_axes(box / np.tile([self.width + 0.5, self.height + 0.5], 2))
        axes.tick_params(labelsize=_SMALL_TYPE, colors=_INK)
        axes.spines[:].set_color(_MUTED)
        return axes

    def _write(self, x: float, top: float, text: str, size: float = _TYPE, color: str = _INK, **style: Any) -> Any:
        place = x / self.width, 1 - top / self.height
        return self._canvas.figure.text(*place, text, size=size, color=color, parse_math=False, **style)

    def _key(self, left: float, top: float, by_origin: bool) -> None:
        if by_origin:
            self._write(left, top, "by origin")
            return
        for x, color, opinion in (left, "up", "+1"), (left + 68, "down", "−1"):
            self._write(x, top, "■", color=COLORS[color])
            self._write(x + 21, top, opinion)

    def _fit(self, text: Any, width: float) -> None:
        if (needed := text.get_window_extent().width) > width:
            text.set_size(text.get_size() * width / needed)

    def _stamp(self, text: Any, width: float) -> None:
        """Draw a text on the present picture alone, shrunk to fit `width`."""
        self._fit(text, width)
        self._canvas.figure.draw_artist(text)
        text.remove()

    def _picture(self) -> Image.Image:
        return Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")


class Heading(_Panel):
    def paint(self, setup: str, moment: str) -> Image.Image:
        self._canvas.figure.clear()
        self._fit(self._write(14, 34, setup, 23, weight="bold"), self.width - 360)
        self._write(self.width - _RIGHT, 34, moment, 23, ha="right")
        self._canvas.draw()
        return self._picture()


class RasterPanel(_Panel):
    """The raster, with as many sites as there are pixels. Time runs down, and the strip is the present."""

    _TOP, _BOTTOM = 30, 28
    _background: Any = None

    @property
    def most_sites(self) -> int:
        return self.width - _LEFT - _RIGHT

    def paint(
        self, snapshot: Snapshot, name: str, first: int = 0, trace: Trace | None = None, verdict: str = ""
    ) -> Image.Image:
        width, height = self.most_sites, self.height - self._TOP - self._BOTTOM - _STRIP - 4
        count, rows = min(snapshot.L, width), snapshot.rows[0 if snapshot.rows_per_decade else -height :]
        shown = height * len(rows) // max(len(rows), _FEWEST_ROWS)
        self._canvas.restore_region(self._background or self._frame(first, count, bool(snapshot.origins)))
        part = f", sites {first}–{first + count - 1} of {snapshot.L}" if count < snapshot.L else ""
        title = ". ".join(filter(None, (name, verdict))) if verdict else (name or "Opinions") + part
        self._stamp(self._write(_LEFT, 22, title, weight="bold"), self.width - _LEFT - 160)
        for index in np.unique(np.linspace(0, len(rows) - 1, 1 + 3 * shown // height).astype(int)):
            middle = self._TOP + np.clip((index + 0.5) * shown / len(rows), 8, height - 8)
            label = self._write(_LEFT - 6, middle, plain(rows[index].t), _SMALL_TYPE, ha="right", va="center")
            self._stamp(label, _LEFT - 10)
        picture = self._picture()
        for some, top, size in (rows, self._TOP, shown), ([snapshot.now], self._TOP + height + 4, _STRIP):
            sites = Image.fromarray(row_colors(some, first, count, snapshot))
            picture.paste(sites.resize((width, size), Image.Resampling.NEAREST), (_LEFT, top))
        for site in np.flatnonzero(snapshot.zealots[first : first + count]):
            x, y = _LEFT + int((site + 0.5) * width / count), self._TOP + height + 4
            picture.paste(_INK, (x - 2, y + _STRIP // 2, x + 3, y + _STRIP))
        if trace:
            box = (_LEFT, self._TOP, _LEFT + width, self._TOP + height + 4 + _STRIP)
            plot, pitch = picture.crop(box).point(lambda level: 255 - _FADED * (255 - level)), shown / len(rows)

            def place(site: float, row: float) -> tuple[float, float]:
                y = plot.height - _STRIP / 2 if row > rows[-1].number + 0.5 else (row - rows[0].number + 0.5) * pitch
                return np.clip((site - first + 0.5) * width / count, -width, 2 * width), y

            draw_lineages(ImageDraw.Draw(plot), trace, snapshot, place)
            picture.paste(plot, box)
        return picture

    def _frame(self, first: int, count: int, by_origin: bool) -> Any:
        axes = self._axes(self._TOP, self._BOTTOM)
        axes.set(xlim=(first, first + count), yticks=[], frame_on=False)
        axes.xaxis.set_major_locator(MaxNLocator(self.width // 160, integer=True, steps=[1, 2, 5, 10]))
        self._write(14, 22, "time ↓", _SMALL_TYPE, _MUTED)
        self._write(_LEFT - 6, self.height - self._BOTTOM - 1, "now", _SMALL_TYPE, ha="right")
        self._key(self.width - _RIGHT - 120, 22, by_origin)
        self._canvas.draw()
        self._background = self._canvas.copy_from_bbox(self._canvas.figure.bbox)
        return self._background


class PicturePanel(_Panel):
    """A network other than the ring, with words about it at its left."""

    _FINE = 2  # it is drawn this much larger, which smooths its edges
    _background: Image.Image | None = None

    def paint(
        self,
        picture: Picture,
        coloring: Coloring,
        zealots: np.ndarray,
        influence: np.ndarray | None,
        name: str,
        words: str,
    ) -> Image.Image:
        """Paint the network. `influence` sizes its voters, and `words` are added to the picture's own."""
        layers = layers_of(coloring)
        left, top = self.width * 2 // (3 + 2 * len(layers)), 24 if coloring.means else 4
        room, height = (self.width - left - _RIGHT) // len(layers), self.height - top - 4
        size = self._FINE * np.array([room if picture.layout else min(room, height), height])
        if not self._background:
            for index, caption in enumerate(coloring.means):
                self._write(left + index * room + size[0] / self._FINE / 2, 18, caption, _SMALL_TYPE, ha="center")
            words = f"{words} {picture.describe(influence is not None)}".strip()
            self._background = self._frame(picture, name, words, left, coloring.origins is not None)
            self._spots = _spots(picture, size, influence)
            self._links = _links(picture, size, self._spots)
        panel = self._background.copy()
        for index, colors in enumerate(layers):
            panel.paste(self._voters(picture, colors, zealots).reduce(self._FINE), (left + index * room, top))
        return panel

    def _voters(self, picture: Picture, colors: np.ndarray, zealots: np.ndarray) -> Image.Image:
        image = self._links.copy()
        pen = ImageDraw.Draw(image)
        if picture.layout:
            for index in np.argsort(-self._spots[:, 2]):
                x, y, radius = self._spots[index]
                pen.ellipse((x - radius, y - radius, x + radius, y + radius), tuple(colors[index]))
        else:
            cells = Image.fromarray(colors.reshape(picture.side, -1, 3))
            image.paste(cells.resize(image.size, Image.Resampling.NEAREST))
        for x, y, _ in self._spots[zealots]:
            pen.polygon([x, y, x - 12, y - 22, x + 12, y - 22], _INK, "white")
        return image

    def _frame(self, picture: Picture, name: str, words: str, width: int, by_origin: bool) -> Image.Image:
        self._fit(self._write(14, 22, name or "The network", weight="bold"), width - 24)
        self._key(14, 50, by_origin)
        words = " ".join([words, *(picture.graph.changes if picture.graph else ())])
        lines = textwrap.fill(words, width // 9, max_lines=9, placeholder=" …")
        self._write(14, 64, lines, _SMALL_TYPE - 1, _MUTED, va="top")
        self._canvas.draw()
        return self._picture()


def _links(picture: Picture, size: np.ndarray, spots: np.ndarray) -> Image.Image:
    image = Image.new("RGB", tuple(size), "white")
    pen, places = ImageDraw.Draw(image), spots[:, 0] + 1j * spots[:, 1]
    if picture.layout:
        for link in picture.layout.links:
            pen.line(spots[link, :2].ravel().tolist(), COLORS["faint"])
    for start, end in picture.arrows:
        back = np.exp(1j * np.angle(places[start] - places[end]))
        head = places[end] + back * (spots[end, 2] + np.array([0, 14 + 5j, 14 - 5j]))
        pen.polygon([(corner.real, corner.imag) for corner in head], _MUTED)
    return image


def _spots(picture: Picture, size: np.ndarray, influence: np.ndarray | None) -> np.ndarray:
    """(N, 3): each voter's x, y and radius."""
    if not (layout := picture.layout):
        return np.column_stack((picture.places * size, np.zeros(len(picture.sites))))
    largest, spans = size.min() / 16, np.maximum(layout.places.max(axis=0), 0.01)
    fits = (size - 2 * largest) / spans
    places = size / 2 + (layout.places - spans / 2) * np.minimum(fits, 1.5 * fits.min())
    areas = layout.degrees if influence is None or not influence.any() else influence
    radii = 0.25 * size.min() * np.sqrt(areas / areas.sum())
    return np.column_stack((places, np.clip(radii, 3, largest)))


class ChartPanel(_Panel):
    """A chart, whose axes and legend are painted only when they change."""

    _TOP, _BOTTOM = 56, 108
    _framed: object = None

    def paint(self, chart: Chart, title: str) -> Image.Image:
        legend = _PAINTER.legend(chart)
        if self._framed != (frame := (chart.x, chart.y, [(name, each.get_color()) for name, each in legend.items()])):
            self._framed = frame
            self._frame(chart, title, legend)
        self._canvas.restore_region(self._background)
        note = textwrap.shorten(chart.note.replace("n_A", "nₐ"), self.width // 6, placeholder=" …")
        for artist in _PAINTER.draw(self._plot, chart):
            self._plot.draw_artist(artist)
            artist.remove()
        self._stamp(self._write(_LEFT, 47, note, _SMALL_TYPE), self.width - _LEFT - _RIGHT)
        return self._picture()

    def _frame(self, chart: Chart, title: str, entries: dict[str, Any]) -> None:
        self._canvas.figure.clear()
        self._plot = axes = self._axes(self._TOP, self._BOTTOM)
        self._write(_LEFT, 24, title, weight="bold")
        set_axes(axes, chart, (self.width // 100, 5))
        axes.minorticks_off()
        axes.grid(color=COLORS["faint"], alpha=0.3)
        for axis in axes.xaxis, axes.yaxis:
            axis.label.set(size=_TYPE, color=_INK)
        if entries:
            place = {"loc": "upper center", "bbox_to_anchor": (0.5, 54 / self.height), "borderaxespad": 0}
            spacing = {"columnspacing": 1, "handlelength": 1.5, "handletextpad": 0.4, "labelspacing": 0.3}
            columns = max(-(-len(entries) // 2), self.width // 210)
            style = {"ncols": columns, "frameon": False, "labelcolor": _INK, "borderpad": 0.1, **place, **spacing}
            for size in range(_SMALL_TYPE, 8, -1):
                legend = self._canvas.figure.legend(entries.values(), list(entries), fontsize=size, **style)
                if legend.get_window_extent().width <= self.width - 8:
                    break
                legend.set_visible(False)
        self._canvas.draw()
        self._background = self._canvas.copy_from_bbox(self._canvas.figure.bbox)

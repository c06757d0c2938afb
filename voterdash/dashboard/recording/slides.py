"""Moments of a replay as slides: the raster or the network above the charts of one tab."""

from __future__ import annotations

from collections.abc import Callable, Generator
from functools import partial

import numpy as np
from PIL import Image

from ...live.coloring import coloring_of
from ...live.picture import picture_of
from ...live.run import Run
from ...live.scheduling.scheduler import Task
from ...plots.chart import plain
from ...plots.live_charts import CHARTS
from ...plots.scene import Scene
from ...plots.slide import ChartPanel, Heading, PicturePanel, RasterPanel
from ...plots.styles import COLORS
from ...plots.voter_colors import colors_needed
from ...plots.words import influence_in_words, trace_in_words, winner_in_words
from ..locking import drawing
from .replay import Replay

WIDTH, HEIGHT = 1280, 720
_HEADING_HEIGHT, _RASTER_HEIGHT = 48, 252
_IF_AGREED = 0.15  # a displayed run that agrees at once must not keep the poster near the empty start
_MOST_COLORS = 254  # beside white and a GIF's transparent entry
_CHARTS_TOP = _HEADING_HEIGHT + _RASTER_HEIGHT

# A moment, to be painted now or later: each panel's upper left corner, and what paints it.
Slide = list[tuple[tuple[int, int], Callable[[], Image.Image]]]


class Slides:
    """Makes slides of a replay's moments. Its `poster` is the one that stands for the whole run where nothing moves."""

    def __init__(self, replay: Replay) -> None:
        self._replay, tab = replay, replay.request.run_tab.replace("network", "live")
        self._runs = replay.runs if tab == "compare" else replay.runs[:1]
        self._charts = [chart for chart in CHARTS.values() if chart.shows_on(tab, replay.options.color)]
        edges = np.cumsum([0, *(chart.width for chart in self._charts)])
        self._edges = (WIDTH * edges // edges[-1]).tolist()
        self._heading = Heading(WIDTH, _HEADING_HEIGHT)
        self._layouts = {
            run: Task(replay.room.scheduler, replay.owner, picture_of(run.model, run.snapshot.graph))
            for run in self._runs
            if run.snapshot and run.model.kind.has_picture and not run.showing.traced_cells  # lineages need the raster
        }
        size = WIDTH // len(self._runs), _RASTER_HEIGHT
        self._opinions = [PicturePanel(*size) if run in self._layouts else RasterPanel(*size) for run in self._runs]
        self._panels = [ChartPanel(width, HEIGHT - _CHARTS_TOP) for width in np.diff(self._edges)]
        self.poster: Slide = []
        self._moments, self._best_score = 0, 0.0

    def is_laid_out(self) -> bool:
        for job in self._layouts.values():
            if job.error:
                raise job.error
        return all(job.result for job in self._layouts.values())

    def present(self, is_last: bool) -> Slide:
        replay = self._replay
        moment, setup = f"t = {plain(replay.t)}", replay.setup
        if is_last:
            moment += ", all agreed" if replay.ended else ", cut here"
        if len(self._runs) == 1 and (winner := winner_in_words(replay.run)):
            setup += f" · {winner}"
        slide: Slide = [((0, 0), partial(self._heading.paint, setup, moment))]
        for index, (run, panel) in enumerate(zip(self._runs, self._opinions, strict=True)):
            slide.append(((index * panel.width, _HEADING_HEIGHT), self._opinions_of(run, panel)))
        scene = Scene(replay.runs, raw=replay.options.raw)
        for chart, chart_panel, left in zip(self._charts, self._panels, self._edges, strict=False):
            slide.append(((left, _CHARTS_TOP), partial(chart_panel.paint, chart.draw(scene), chart.title)))
        return slide

    def consider_as_poster(self, is_last: bool) -> None:
        """Make the present moment the poster if it tells more than the last one.

        A telling moment is late, so that the curves have grown, and yet many runs have both opinions.
        """
        snapshot = self._runs[0].snapshot
        assert snapshot
        self._moments += 1
        mixed = 1 - snapshot.magnetizations**2
        score = self._moments**2 * np.mean(mixed > 0) * (mixed[snapshot.shown] + _IF_AGREED)
        if score >= self._best_score or (is_last and self._runs[0].tracer.trace):
            self.poster, self._best_score = self.present(is_last), score

    def _opinions_of(self, run: Run, panel: PicturePanel | RasterPanel) -> Callable[[], Image.Image]:
        assert run.snapshot
        if isinstance(panel, RasterPanel):
            first, name = run.tracer.first_in_view(panel.most_sites), self._replay.name_of(run)
            return partial(panel.paint, run.snapshot, name, first, run.tracer.trace, trace_in_words(run))
        picture = self._layouts[run].result
        assert picture
        influence = run.voters.influence if run.showing.size == "influence" else None
        sizes, words = (None, "") if influence is None else (influence[picture.sites], influence_in_words(run))
        coloring, zealots = coloring_of(run, picture.sites), picture.zealots(run.snapshot)
        return partial(panel.paint, picture, coloring, zealots, sizes, self._replay.name_of(run), words)


def paint(slide: Slide, shades: int, color: str) -> Generator[None, None, Image.Image]:
    """Paint a slide as an image with a palette: white first, up to so many shades of each of the page's colours, and
    the voters' own.
    """
    voters = colors_needed(color)
    shades = min(shades, (_MOST_COLORS - len(voters)) // len(COLORS))
    picture = Image.new("RGB", (WIDTH, HEIGHT), "white")
    for corner, paint_panel in slide:
        with drawing:  # for one panel at a time, so that nobody waits long for it
            picture.paste(paint_panel(), corner)
        yield None
    inks = np.array([list(bytes.fromhex(color[1:])) for color in COLORS.values()])
    colors = np.vstack([[255] * 3, *(255 + (inks - 255) * share for share in np.linspace(0, 1, shades + 1)[1:])])
    colors = np.vstack((colors, voters))
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.rint(colors).astype(np.uint8).tobytes())
    indexed = picture.quantize(palette=palette, dither=Image.Dither.NONE)
    is_paper = np.asarray(picture.convert("L")) == 255  # quantizing is rough, and would tint it
    indexed.frombytes(np.where(is_paper, np.uint8(0), np.asarray(indexed)).tobytes())
    return indexed

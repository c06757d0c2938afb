"""A recording as a GIF for slides: the raster or the network above the charts of one tab."""

from __future__ import annotations

from collections.abc import Generator, Iterator

import numpy as np
from PIL import GifImagePlugin, Image

from ...live.picture import PictureJob
from ...plots.chart import plain
from ...plots.live_charts import CHARTS
from ...plots.overlay import COLORS
from ...plots.scene import Scene
from ...plots.slide import ChartPanel, Heading, PicturePanel, RasterPanel
from ..locking import drawing
from .replay import FRAMES_PER_SECOND, Replay, Steps

WIDTH, HEIGHT = 1280, 720
MOST_FRAMES = 200
_HEADING_HEIGHT, _RASTER_HEIGHT = 48, 252
_LAST_FRAME_MS = 3000
_SHADES = 15
_UNCHANGED = 255  # the palette's transparent entry


def record(replay: Replay) -> Generator[bool | None, None, bytes]:
    yield from replay.start_concealed()
    yield from replay.reveal_and_solve()
    encoder, slide = _Encoder(), _Slide(replay)
    yield from replay.wait_until(slide.is_laid_out)

    def draw(is_last: bool) -> Steps:
        panels = slide.paint(is_last)
        while True:
            with drawing:  # for one panel at a time, so that nobody waits long for it
                if next(panels, StopIteration):
                    break
            yield None
        encoder.add(slide.picture, _LAST_FRAME_MS if is_last else 1000 // FRAMES_PER_SECOND)
        yield None

    yield from replay.moments(MOST_FRAMES, draw)
    return encoder.finish()


class _Slide:
    def __init__(self, replay: Replay) -> None:
        tab = replay.request.run_tab.replace("network", "live")
        self._replay, self.picture = replay, Image.new("RGB", (WIDTH, HEIGHT), "white")
        self._runs = replay.runs if tab == "compare" else replay.runs[:1]
        self._charts = [chart for chart in CHARTS.values() if tab in chart.tabs]
        edges = np.cumsum([0, *(chart.width for chart in self._charts)])
        self._edges = (WIDTH * edges // edges[-1]).tolist()
        self._heading = Heading(WIDTH, _HEADING_HEIGHT)
        self._layouts = {
            run: PictureJob(replay.room.scheduler, replay.owner, run.model, run.snapshot.graph)
            for run in self._runs
            if run.snapshot and run.model.kind.has_picture
        }
        size = WIDTH // len(self._runs), _RASTER_HEIGHT
        self._rasters = [PicturePanel(*size) if run in self._layouts else RasterPanel(*size) for run in self._runs]
        self._panels = [ChartPanel(width, HEIGHT - _HEADING_HEIGHT - _RASTER_HEIGHT) for width in np.diff(self._edges)]

    def is_laid_out(self) -> bool:
        for job in self._layouts.values():
            if job.error:
                raise job.error
        return all(job.picture for job in self._layouts.values())

    def paint(self, is_last: bool) -> Iterator[None]:
        replay, paste = self._replay, self.picture.paste
        ending = (", all agreed" if replay.ended else ", cut here") * is_last
        yield paste(self._heading.paint(replay.setup, f"t = {plain(replay.t)}{ending}"))
        for index, (run, panel) in enumerate(zip(self._runs, self._rasters, strict=True)):
            assert run.snapshot
            if isinstance(panel, PicturePanel):
                picture = self._layouts[run].picture
                assert picture
                image = panel.paint(picture, run.snapshot, replay.name_of(run))
            else:
                image = panel.paint(run.snapshot, replay.name_of(run))
            yield paste(image, (index * panel.width, _HEADING_HEIGHT))
        scene = Scene(replay.runs, raw=replay.options.raw)
        for chart, chart_panel, left in zip(self._charts, self._panels, self._edges, strict=False):
            yield paste(chart_panel.paint(chart.draw(scene), chart.title), (left, _HEADING_HEIGHT + _RASTER_HEIGHT))


class _Encoder:
    """Encodes each frame as it comes, and only its changes. Pillow's `save` would keep all frames in memory."""

    def __init__(self) -> None:
        inks = np.array([list(bytes.fromhex(color[1:])) for color in COLORS.values()])
        shades = [255 + (inks - 255) * share for share in np.linspace(0, 1, _SHADES + 1)[1:]]
        colors = np.vstack([[255] * 3, *shades])[:_UNCHANGED]
        self._palette = Image.new("P", (1, 1))
        self._palette.putpalette(np.rint(colors).astype(np.uint8).tobytes())
        self._pieces: list[bytes] = []
        self._previous = np.full((HEIGHT, WIDTH), _UNCHANGED, np.uint8)

    def add(self, picture: Image.Image, milliseconds: int) -> None:
        frame = picture.quantize(palette=self._palette, dither=Image.Dither.NONE)
        pixels = np.array(frame)
        pixels[np.asarray(picture.convert("L")) == 255] = 0  # quantizing is rough, and would tint the paper
        frame.frombytes(np.where(pixels == self._previous, np.uint8(_UNCHANGED), pixels).tobytes())
        if not self._pieces:
            frame.putpalette(bytes(frame.getpalette() or ()).ljust(3 * 256, b"\xff"))
            self._pieces += GifImagePlugin.getheader(frame, info={"loop": 0, "optimize": False})[0]
        self._pieces += GifImagePlugin.getdata(frame, duration=milliseconds, transparency=_UNCHANGED, disposal=1)
        self._previous = pixels

    def finish(self) -> bytes:
        return b"".join(self._pieces) + b";"

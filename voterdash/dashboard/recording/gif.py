"""A recording as a GIF. It begins with the poster, as a PDF or a slide at rest shows only the first frame."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np
from PIL import GifImagePlugin, Image

from .replay import FRAMES_PER_SECOND, Replay, Steps
from .slides import Slides, paint

MOST_FRAMES = 200
_POSTER_MS, _LAST_FRAME_MS = 1000, 3000
_SHADES = 15
_UNCHANGED = 255  # the palette's transparent entry, beyond all shades


def record(replay: Replay) -> Generator[bool | None, None, bytes]:
    yield from replay.start_concealed()
    yield from replay.reveal_and_solve()
    slides = Slides(replay)
    yield from replay.wait_until(slides.is_laid_out)
    frames: list[bytes] = []  # encoded as they come. Pillow's `save` would keep all pictures in memory
    previous = None

    def draw(is_last: bool) -> Steps:
        nonlocal previous
        slides.consider_as_poster(is_last)
        picture = yield from paint(slides.present(is_last), _SHADES, replay.options.color)
        frames.append(_encode(picture, previous, _LAST_FRAME_MS if is_last else 1000 // FRAMES_PER_SECOND))
        previous = picture
        yield None

    yield from replay.moments(MOST_FRAMES - 1, draw)
    poster = yield from paint(slides.poster, _SHADES, replay.options.color)
    poster.putpalette(bytes(poster.getpalette() or ()).ljust(3 * 256, b"\xff"))
    header = GifImagePlugin.getheader(poster, info={"loop": 0, "optimize": False})[0]
    return b"".join((*header, _encode(poster, None, _POSTER_MS), *frames, b";"))


def _encode(picture: Image.Image, previous: Image.Image | None, milliseconds: int) -> bytes:
    """One frame of the GIF, which holds only the pixels that differ from the previous picture."""
    frame, pixels = picture.copy(), np.asarray(picture)
    if previous:
        frame.frombytes(np.where(pixels == np.asarray(previous), np.uint8(_UNCHANGED), pixels).tobytes())
    return b"".join(GifImagePlugin.getdata(frame, duration=milliseconds, transparency=_UNCHANGED, disposal=1))

"""The picture that a recorded page shows where it cannot play.

It is inline SVG without styles, which no content policy forbids. Most that forbid scripts forbid `data:` images too.
"""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from .. import assets
from .slides import Slide, paint

_SHADES = 6  # fewer make the text ragged, and more the file large


def still_html(poster: Slide, description: str, color: str) -> Generator[None, None, str]:
    picture = yield from paint(poster, _SHADES, color)
    pixels, palette = np.asarray(picture), bytes(picture.getpalette() or ())
    paths = {}
    for index in np.setdiff1d(pixels, [0]).tolist():
        paths["#" + palette[3 * index : 3 * index + 3].hex()] = _path(pixels == index)
        yield None
    return assets.render("still.html", size=picture.size, paths=paths, description=description)


def _path(mask: np.ndarray) -> str:
    """A rectangle for each run of pixels in a row, together with the equal runs below it."""
    rows, edges = np.nonzero(np.diff(mask, axis=1, prepend=False, append=False))
    runs = np.column_stack((edges[::2], edges[1::2] - edges[::2], rows[::2]))
    runs = runs[np.lexsort(runs.T[::-1])]
    tops = np.flatnonzero(np.append(True, (np.diff(runs, axis=0) != (0, 0, 1)).any(axis=1)))
    rectangles = np.column_stack((runs[tops], np.diff(tops, append=len(runs))))
    x, width, y, height = rectangles[np.lexsort(rectangles.T[[0, 2]])].T
    # Each move starts from the lower left corner of the rectangle before, as small numbers are short.
    moves = np.column_stack((np.diff(x, prepend=0), y - np.append(0, (y + height)[:-1]), width, height))
    return "".join(f"m{dx} {dy}h{w}v{h}h-{w}" for dx, dy, w, h in moves.tolist()).replace(" -", "-")

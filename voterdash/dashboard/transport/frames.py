"""Frames hold only what has changed. Merging them skips frames, and merging all of them gives a whole one.

A key with a colon, `kind:card`, is a card's part. A part replaces the one before it, unless its kind is in `_MERGERS`.
"""

from __future__ import annotations

import base64
import json
import math
from collections.abc import Callable

import numpy as np

from ...live.origins.displayed import TAG_BITS
from ..frame_keys import Values


def merge(earlier: Values, later: Values) -> Values:
    """One frame that leaves a player as these two would, one after the other."""
    merged = earlier | later
    for key in earlier.keys() & later.keys():
        if merger := _MERGERS.get(kind_of(key)):
            merged[key] = merger(earlier[key], later[key])
    return merged


def to_json(message: Values) -> str:
    """A message as JSON. Half of an emoji in a user's text, which no socket could encode, becomes a question mark."""
    return json.dumps(message, ensure_ascii=False, separators=(",", ":")).encode(errors="replace").decode()


def kind_of(key: str) -> str:
    """The kind of card in a key such as `chart:activity`. Empty for a plain value."""
    return key.partition(":")[0] if ":" in key else ""


def lasting(values: Values) -> Values:
    """The values without downloads, which happen once."""
    return {key: value for key, value in values.items() if kind_of(key) != "file"}


def narrow_raster(part: Values, sites: int) -> Values:
    """A raster's part with at most the first `sites` of its window, which must be a multiple of 8."""
    if part["count"] <= sites:
        return part
    cut: Values = {
        name: _pack([row[: sites // 8] for row in _rows(part, name)]) for name in ("bits", "zealots") if name in part
    }
    if "origins" in part:
        return part | cut | {"count": sites, "origins": [_first_origins(row, sites) for row in part["origins"]]}
    return part | cut | {"count": sites}


def coarsen_raster(part: Values, most_characters: float) -> Values:
    """A raster's part whose different rows of origins take about `most_characters`, or that of the present alone.

    Each row that is kept stands for some before it. A row that repeats costs next to nothing once it is compressed.
    """
    origins = part["origins"]
    stride = math.ceil(origin_characters(part) / max(most_characters, 1))
    if stride <= 1:
        return part
    kept, bits = [row + (len(origins) - 1 - row) % stride for row in range(len(origins))], _rows(part, "bits")
    return part | {"origins": [origins[row] for row in kept], "bits": _pack([bits[row] for row in kept])}


def origin_characters(part: Values) -> int:
    """The length of a raster's different rows of origins."""
    return sum(map(len, set(part.get("origins", ()))))


def _first_origins(row: str, sites: int) -> str:
    """The runs of equal origins that cover the first `sites` of a row."""
    runs = np.frombuffer(base64.b64decode(row), "<u4")
    return _pack([runs[: np.searchsorted(np.cumsum((runs >> TAG_BITS) + 1), sites) + 1].tobytes()])


def _merge_chart(earlier: Values, later: Values) -> Values:
    before = earlier["series"]
    series = [before[i] if each is None and i < len(before) else each for i, each in enumerate(later["series"])]
    return later | {"series": series}


def _merge_raster(earlier: Values, later: Values) -> Values:
    if later["whole"]:
        return later
    if "bits" not in earlier or "bits" not in later:
        return earlier | later | {"whole": earlier["whole"]}
    depth, rows = later["depth"], _rows(earlier, "bits")[:-1] + _rows(later, "bits")  # each ends in the present
    times = earlier["times"] + later["times"]
    if "origins" in later:
        later = later | {"origins": (earlier["origins"][:-1] + later["origins"])[-depth - 1 :]}
    return later | {"whole": earlier["whole"], "times": times[-depth:], "bits": _pack(rows[-depth - 1 :])}


def _rows(part: Values, name: str) -> list[bytes]:
    data, size = base64.b64decode(part[name]), -(-part["count"] // 8)
    return [data[start : start + size] for start in range(0, len(data), size)]


def _pack(rows: list[bytes]) -> str:
    return base64.b64encode(b"".join(rows)).decode()


_MERGERS: dict[str, Callable[[Values, Values], Values]] = {
    "chart": _merge_chart,
    "raster": _merge_raster,
    "graph": dict.__or__,
    "map": dict.__or__,
}

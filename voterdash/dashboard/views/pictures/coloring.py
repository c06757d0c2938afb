"""Colours on their way to static/js/colors.js, and the words that go with them."""

from __future__ import annotations

from functools import cache

import numpy as np

from ....live.coloring import coloring_of
from ....live.origins.colors import palette
from ....live.origins.displayed import TAG_BITS
from ....live.run import Run
from ....plots.words import influence_in_words
from ...frame_keys import Colors
from ...session.session import Session
from ..base import Values, View
from ..slots import pack, pack_floats

_LONGEST_RUN = 2 ** (32 - TAG_BITS)
_MEAN_UNIT = 10_000


class ColoringView(View):
    def draw(self) -> Values:
        is_needed = any(run.pictured and run.pictured.origins for run in self.session.runs)
        return {"origin_palette": _palette()} if is_needed else {}


def pack_origins(tags: np.ndarray) -> str:
    """Runs of equal tags, in 32 bits each: the tag, and above it the run's length less one."""
    begins = np.append(True, tags[1:] != tags[:-1])
    begins[::_LONGEST_RUN] = True
    starts = np.flatnonzero(begins)
    return pack((tags[starts] | (np.diff(starts, append=len(tags)) - 1) << TAG_BITS).astype("<u4"))


def pack_recolored(recolored: dict[int, int]) -> str:
    return pack(np.array([tag | color << TAG_BITS for tag, color in recolored.items()], "<u4"))


def colors_part(run: Run, sites: np.ndarray) -> Colors:
    """The colours of a picture's sites."""
    opinions, origins, recolored, means = coloring_of(run, sites)
    part: Colors = {"bits": pack(np.packbits(opinions)), "colors": None}
    if origins is not None:
        part["colors"] = {"origins": pack_origins(origins), "recolored": pack_recolored(recolored), "L": run.model.L}
    elif means:
        scaled = {caption: pack(np.rint(_MEAN_UNIT * values).astype("<i2")) for caption, values in means.items()}
        part["colors"] = {"means": scaled}
    return part


def influence_values(card: str, session: Session, run: Run, sites: np.ndarray) -> Values:
    """The influence of a picture's voters, and a sentence on it. As plain values they travel only when they change."""
    influence = run.voters.influence
    words = influence_in_words(run) if session.options.size == "influence" else ""
    return {
        f"{card}_influence": "" if influence is None else pack_floats(influence[sites]),
        f"{card}_influential": run.voters.why_not or words,
    }


@cache
def _palette() -> str:
    return f"{pack(palette().rgb)} {pack(palette().cycle)}"

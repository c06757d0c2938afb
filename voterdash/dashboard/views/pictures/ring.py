"""The ring of voters, its shortcuts, and who has just copied whom."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....live.snapshot import Snapshot
from ....plots.words import copy_in_words
from ....rules import Offer
from ...frame_keys import RingPart
from ...session.session import Session
from ..base import Values, View
from ..slots import pack
from .coloring import colors_part, influence_values
from .raster import RasterView

_WHOLE_RING = 2000  # the most sites that are drawn as a closed ring
_PART = 400
_MOST_CHORDS = 150
_MOST_ARROWS = 4


class NetworkView(View):
    tabs = ("network",)

    def __init__(self, session: Session, raster: RasterView) -> None:
        super().__init__(session)
        self._raster = raster.rasters[0]
        self._seen, self._arrows = 0, 1

    def visible(self) -> bool:
        return super().visible() and not self.session.model.kind.has_picture

    def draw(self) -> Values:
        model, snapshot = self.session.model, self.session.run.pictured
        if not snapshot:
            return {"ring:ring": {}, "ring_note": "", "ring_update": ""}
        L = model.L
        first, count = (0, L) if L <= _WHOLE_RING else (min(self._raster.window(L)[0], L - _PART), _PART)
        chords = _fixed_chords(snapshot, first, count) if model.kind.is_drawn else _used_chords(snapshot, first, count)
        note = (
            f"All {L} voters."
            if count == L
            else f"Voters {first} to {first + count - 1} of {L}; links to the rest lead into the gap."
        )
        if model.p and (model.kind.is_drawn or model.dynamics.offers(Offer.LINEAGES)):
            note += " Chords: " + ("the fixed shortcuts." if model.kind.is_drawn else "shortcuts just used.")
        if len(chords) > _MOST_CHORDS:
            note += f" A sample of {_MOST_CHORDS} is drawn."
            chords = chords[np.linspace(0, len(chords) - 1, _MOST_CHORDS).astype(int)]
        copies = self._copies(snapshot)
        run, sites = self.session.run, np.arange(first, first + count)
        ring: RingPart = {
            **colors_part(run, sites),
            "L": L,
            "nu": model.nu,
            "first": first,
            "count": count,
            "zealots": pack(np.packbits(snapshot.zealots[first : first + count])),
            "chords": chords.tolist(),
            "copies": copies,
        }
        words = ""
        for site, source in copies[-1:]:
            words = copy_in_words(run, site, source, bool(_is_far(snapshot, site, source)))
        return influence_values("ring", self.session, run, sites) | {
            "ring:ring": ring,
            "ring_note": note,
            "ring_update": words,
        }

    def _copies(self, snapshot: Snapshot) -> list[list[int]]:
        """The updates since the picture last changed, when they come slowly enough to follow."""
        if snapshot.updates != self._seen:
            self._seen, self._arrows = snapshot.updates, min(max(snapshot.updates - self._seen, 1), _MOST_ARROWS)
        return np.transpose(snapshot.latest_copies(self._arrows)).tolist() if self.session.follows_updates else []


def _fixed_chords(snapshot: Snapshot, first: int, count: int) -> np.ndarray:
    wiring = snapshot.wiring
    if not len(wiring.ends):
        return np.empty((0, 2), int)
    offsets = wiring.offsets[first : first + count + 1]
    sites, ends = np.repeat(np.arange(first, first + count), np.diff(offsets)), wiring.ends[offsets[0] : offsets[-1]]
    return np.column_stack((sites, ends))[(ends > sites) | (ends < first)]  # each link once


def _used_chords(snapshot: Snapshot, first: int, count: int) -> np.ndarray:
    """The long-range copies among the last L updates."""
    L = snapshot.L
    sites, sources = snapshot.latest_copies(min(L, 100_000))
    visible = (sites >= first) & (sites < first + count) & (sources < L)
    sites, sources = sites[visible], sources[visible]
    return np.column_stack((sites, sources))[_is_far(snapshot, sites, sources)]


def _is_far(snapshot: Snapshot, sites: Any, sources: Any) -> Any:
    return np.minimum((sites - sources) % snapshot.L, (sources - sites) % snapshot.L) > snapshot.wiring.nu

"""The frames of one tab, in bounded space. static/js/recording.js plays them."""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Generator

from ..transport.frames import Values, merge
from ..transport.tails import tails_only

KEY_EVERY = 100  # such a frame is whole, so that the slider need not replay from the start
_MOST_BYTES = 8 * 10**6  # before compression


def packed_values(values: Values) -> str:
    """The values of a tab that does not move, packed as a track of one frame."""
    line = json.dumps({"moment": 0, "whole": True, "values": values})
    return base64.b64encode(zlib.compress(line.encode())).decode()


class Track:
    """Each frame has the number of its moment. A track that grows too large keeps every other frame."""

    def __init__(self, stride: int = 1) -> None:
        self.frames: list[tuple[int, Values]] = []
        self._stride, self._bytes = stride, 0
        self._shown: Values = {}

    def wants(self, moment: int) -> bool:
        return moment % self._stride == 0

    def add(self, moment: int, values: Values) -> None:
        changed = {key: value for key, value in values.items() if ":" in key or self._shown.get(key) != value}
        self._shown |= values
        self.frames.append((moment, changed))
        self._bytes += len(json.dumps(changed))
        if self._bytes > _MOST_BYTES:
            self.thin()

    def thin(self) -> None:
        """Halve the frame rate. The first and the last moment stay."""
        self._stride, self._bytes = 2 * self._stride, self._bytes // 2
        kept: list[tuple[int, Values]] = []
        skipped: Values = {}
        for moment, values in self.frames:
            skipped = merge(skipped, values)
            if self.wants(moment) or moment == self.frames[-1][0]:
                kept.append((moment, skipped))
                skipped = {}
        self.frames = kept

    def pack(self) -> Generator[None, None, str]:
        """A line of JSON for each frame, deflated, in base64."""
        compressor, pieces = zlib.compressobj(), []
        whole: Values = {}
        for index, (moment, values) in enumerate(self.frames):
            before, whole, is_key = whole, merge(whole, values), index % KEY_EVERY == 0
            line = json.dumps(
                {"moment": moment, "whole": is_key, "values": whole if is_key else tails_only(values, before)}
            )
            pieces.append(compressor.compress(f"{line}\n".encode()))
            yield None
        return base64.b64encode(b"".join((*pieces, compressor.flush()))).decode()

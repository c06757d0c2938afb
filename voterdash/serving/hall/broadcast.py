"""The presenter's frames, cut down to a phone's share of the Wi-Fi and encoded once for all followers."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod

from ...dashboard.frame_keys import public_values
from ...dashboard.transport.frames import (
    Values,
    coarsen_raster,
    kind_of,
    merge,
    narrow_raster,
    origin_characters,
    to_json,
)
from ...dashboard.transport.tails import tails_only
from .deflate import Packet, SharedStream

FRAMES_PER_SECOND = 12
BYTES_PER_SECOND = 10_000  # beyond this, charts wait for their turn
_ORIGINS_PER_SECOND, _MOST_ORIGINS = 10_000, 40_000  # characters, which compress to about half
_SITES = 1024  # in all rasters together
_MOST_UNACKNOWLEDGED = 3 * FRAMES_PER_SECOND
_LONGEST_SILENCE = 2 * FRAMES_PER_SECOND  # in turns; a follower takes a longer one for a lost connection
_LESSON_NAME = re.compile(r'(?<=data-do="open_lesson") data-with="[^"]*"')  # such as "sooner", which is an answer


class Follower(ABC):
    def __init__(self) -> None:
        self.in_step = False  # has had every frame since a whole one
        self.sent = self.acknowledged = 0  # frame numbers

    @property
    @abstractmethod
    def congested(self) -> bool:
        """The network has not taken all that was written."""

    @abstractmethod
    def deliver(self, packet: Packet) -> None: ...


class Broadcast:
    def __init__(self) -> None:
        self.followers: set[Follower] = set()
        self._number = self._silence = 0
        self.start_afresh()

    def start_afresh(self) -> None:
        """Forget all that was shown, so that none of it reaches a late joiner. A whole frame must be added next."""
        self._stream = SharedStream()
        self._shown: Values = {}
        self._waiting: Values = {}
        self._credit, self._origin_credit = float(BYTES_PER_SECOND), float(_MOST_ORIGINS)

    def add(self, values: Values) -> None:
        self._waiting = merge(self._waiting, _for_phones(values))

    def send(self) -> None:
        """Send the followers what is due. It is to be called `FRAMES_PER_SECOND` times a second."""
        self._credit = min(self._credit + BYTES_PER_SECOND / FRAMES_PER_SECOND, BYTES_PER_SECOND)
        self._origin_credit = min(self._origin_credit + _ORIGINS_PER_SECOND / FRAMES_PER_SECOND, _MOST_ORIGINS)
        self._silence += 1
        if (values := self._take_due()) or self._silence >= _LONGEST_SILENCE:
            self._send_change(values)
        self._catch_up()

    def _take_due(self) -> Values:
        """The waiting values that go now: text, small steps, and on credit the large card that has waited longest."""
        waiting = self._waiting
        large = [key for key, part in waiting.items() if kind_of(key) and not _is_small_step(key, part)]
        held = large[self._credit > 0 :] if self._shown else []
        colored = [key for key, part in waiting.items() if kind_of(key) == "raster" and "origins" in part]
        if self._origin_credit <= 0:
            held += [key for key in colored if key not in large]
        self._waiting = {key: waiting[key] for key in held}
        due = {key: value for key, value in waiting.items() if key not in held}
        return due | self._coarsened({key: due[key] for key in colored if key in due})

    def _coarsened(self, rasters: Values) -> Values:
        """Rasters in the colours of the origins. All their rows would not fit the Wi-Fi, and they would fall behind."""
        allowed, coarse = self._origin_credit / max(len(rasters), 1), {}
        for key, part in rasters.items():
            coarse[key] = coarsen_raster(part, _MOST_ORIGINS if part["whole"] else allowed)
            self._origin_credit -= 0 if part["whole"] else origin_characters(coarse[key])
        return coarse

    def _send_change(self, values: Values) -> None:
        self._number, self._silence = self._number + 1, 0
        packet = self._stream.encode(to_json({"number": self._number, "values": tails_only(values, self._shown)}))
        if self._shown:  # the first frame of a tab must not hold up its charts
            self._credit -= len(packet.compressed)
        self._shown = merge(self._shown, values)
        for follower in tuple(self.followers):
            if follower.congested or follower.sent - follower.acknowledged >= _MOST_UNACKNOWLEDGED:
                follower.in_step = False
            if follower.in_step:
                follower.sent = self._number
                follower.deliver(packet)

    def _catch_up(self) -> None:
        """Send the whole picture to late joiners, and to those who skipped frames and have now read what they had."""
        ready = [f for f in self.followers if not (f.in_step or f.congested) and f.acknowledged >= f.sent]
        if ready and self._shown:
            packet = self._stream.encode_entry(to_json({"number": self._number, "values": self._shown}))
            for follower in ready:
                follower.in_step, follower.sent, follower.acknowledged = True, self._number, self._number - 1
                follower.deliver(packet)


def _is_small_step(key: str, part: Values) -> bool:
    if kind_of(key) == "graph":
        return not part.get("shape") and 6 * len(part.get("bits", "")) <= 2 * _SITES and not part.get("colors")
    return kind_of(key) == "raster" and not part["whole"]


def _for_phones(values: Values) -> Values:
    """The public values, with narrower rasters and without the lessons' names."""
    public = public_values(values)
    rasters = [key for key in public if kind_of(key) == "raster"]
    public |= {key: narrow_raster(public[key], _SITES // len(rasters)) for key in rasters}
    return public | {key: _LESSON_NAME.sub("", public[key]) for key in ("lesson", "lessons") if key in public}

"""Redrawing `DynamicMap`s while anyone looks at them, in a notebook or on a server.

The browser says so twice a second, while the plot is on a page that is not hidden. HoloViews has no public way to
register such a stream: tests/browser/test_example_app.py checks that this one is in effect.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

import panel as pn
from bokeh.models import CustomJS
from holoviews.plotting.bokeh.callbacks import Callback
from holoviews.streams import LinkedStream, Stream

FRAME_SECONDS = 0.1
_POLL_MILLISECONDS = 20
_PATIENCE = 2.0  # seconds
_IDLE_SHARE = 0.1  # of a frame's cost, at least: widgets are answered in between
_BEAT = """
const plot = cb_obj
plot.heartbeat ??= setInterval(() => {
  if (!plot.document) clearInterval(plot.heartbeat)
  else if (!document.hidden && cb_context.index.find_one(plot)?.el.isConnected) plot.tags = [Date.now()]
}, 500)
"""


class Heartbeat(LinkedStream):
    """A beat calls `on_beat`, and does not redraw the plot as `event()` does."""

    on_beat: Callable[[], None]


class _HeartbeatCallback(Callback):
    models: ClassVar = ["plot"]

    def set_callback(self, handle: Any) -> None:
        """Listen to the plot directly.

        HoloViews' own way waits for further events, and holds up the frames meanwhile.
        """
        handle.js_on_change("inner_width", CustomJS(code=_BEAT))  # first set when the plot is laid out
        handle.on_change("tags", self._beat)

    def _beat(self, attr: str, old: Any, new: Any) -> None:
        for stream in self.streams:
            stream.on_beat()


Stream._callbacks["bokeh"][Heartbeat] = _HeartbeatCallback


class Animation:
    """Redraws the plots whose heartbeats are heard, whenever `state()` has changed. `on_seen` hears each beat."""

    def __init__(self, on_seen: Callable[[], None], state: Callable[[], Any]) -> None:
        self._on_seen, self._state = on_seen, state
        self._heard: dict[Heartbeat, float] = {}
        self._drawn: dict[Heartbeat, Any] = {}
        self._timer: Any = None
        self._next_frame = -math.inf

    def new_stream(self) -> Heartbeat:
        stream = Heartbeat()
        stream.on_beat = partial(self._hear, stream)
        return stream

    def _hear(self, stream: Heartbeat) -> None:
        self._on_seen()
        self._heard[stream] = now = time.monotonic()
        if now > self._next_frame + _PATIENCE:  # the timer has stopped, or ended with another viewer's session
            self._stop()
            self._next_frame = now
            self._timer = pn.io.PeriodicCallback(callback=self._tick, period=_POLL_MILLISECONDS)
            self._timer.start()

    def _tick(self) -> None:
        if (started := time.monotonic()) < self._next_frame:
            return
        self._heard = {stream: when for stream, when in list(self._heard.items()) if started < when + _PATIENCE}
        if not self._heard:
            self._stop()
            return
        state = self._state()
        stale = [stream for stream in list(self._heard) if self._drawn.get(stream) != state]
        self._drawn = dict.fromkeys(self._heard, state)
        if stale:
            with pn.io.hold(freeze=True):  # one message, and one walk through the document's models
                Stream.trigger(stale)
        cost = time.monotonic() - started
        self._next_frame = started + max(FRAME_SECONDS, (1 + _IDLE_SHARE) * cost)

    def _stop(self) -> None:
        if self._timer:
            self._timer.stop()
        self._timer, self._next_frame, self._drawn = None, -math.inf, {}

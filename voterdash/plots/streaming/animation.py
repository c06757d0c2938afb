"""Redrawing `DynamicMap`s while anyone looks at them, in a notebook or on a server.

The browser says so twice a second, while the plot is on a page that is not hidden. HoloViews has no public way to
register such a stream: tests/browser/test_example_app.py checks that this one is in effect.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar

import panel as pn
from bokeh.models import CustomJS
from holoviews.plotting.bokeh.callbacks import Callback
from holoviews.streams import LinkedStream, Stream

from .moving import ElementPlot, Figure

FRAME_SECONDS = 0.035
_NOTEBOOK_LAYERS_PER_SECOND = 170  # Each takes four messages, and Jupyter drops those beyond 1000 a second.
_DRAWING_SECONDS = 0.1  # the least time between two drawings of a plot by HoloViews
_REST_SECONDS = 1.0  # after its last move a plot is drawn, so that its `DynamicMap` holds what is on screen
_POLL_MILLISECONDS = 40  # Panel takes 1 to 2 ms for each call.
_PATIENCE = 2.0  # seconds
_IDLE_SHARE = 0.1  # of a frame's cost, at least: widgets are answered in between
_MOST_UNPAINTED = 2  # frames on their way to a browser, or else a slow one would fall ever further behind
# A beat is in the plot's tags, with the number of the last frame, which came in the tags of its x scale.
_BEAT = """
const plot = cb_obj
if (plot.heartbeat) return
const beat = () => {
  if (!plot.document) clearInterval(plot.heartbeat)
  else if (!document.hidden && cb_context.index.find_one(plot)?.el.isConnected) {
    plot.tags = [Date.now(), plot.x_scale.tags[0] ?? 0]
  }
}
plot.x_scale.properties.tags.change.connect(() => requestAnimationFrame(beat))
plot.heartbeat = setInterval(beat, 500)
"""


class Heartbeat(LinkedStream):
    """A beat calls `on_beat` with the figure that it came from, and does not redraw the plot as `event()` does."""

    on_beat: Callable[[Figure], None]


class _HeartbeatCallback(Callback):
    models: ClassVar = ["plot"]

    def set_callback(self, handle: Any) -> None:
        """Listen to the plot directly.

        HoloViews' own way waits for further events, and holds up the frames meanwhile.
        """
        handle.js_on_change("inner_width", CustomJS(code=_BEAT))  # first set when the plot is laid out
        handle.on_change("tags", partial(self._beat, handle))

    def _beat(self, figure: Figure, attr: str, old: Any, new: Any) -> None:
        for stream in self.streams:
            stream.on_beat(figure)


Stream._callbacks["bokeh"][Heartbeat] = _HeartbeatCallback


Move = Callable[[Sequence[Figure]], list[ElementPlot]]  # as `LivePlot.move`


@dataclass(eq=False)
class _Shown:
    """One `DynamicMap`, and the figures that show it."""

    stream: Heartbeat
    move: Move
    heard: dict[Figure, float] = field(default_factory=dict)
    state: Any = None  # that the figures show
    drawn_at: float = -math.inf  # when HoloViews last drew it
    moved_at: float = math.inf  # infinite if it has not moved since then

    def try_to_move(self) -> list[ElementPlot]:
        """Move the figures, unless one is another viewer's, whose document only HoloViews knows how to reach."""
        documents = {figure.document for figure in self.heard} - {pn.state.curdoc}
        return [] if any(each is None or each.session_context for each in documents) else self.move(list(self.heard))


def _frames_sent(figure: Figure) -> int:
    return next(iter(figure.x_scale.tags), 0)


def _unpainted(figure: Figure) -> int:
    return _frames_sent(figure) - figure.tags[1]


class Animation:
    """Updates the plots whose heartbeats are heard, whenever `state()` has changed. `on_seen` hears each beat."""

    def __init__(self, on_seen: Callable[[], None], state: Callable[[], Any]) -> None:
        self._on_seen, self._state = on_seen, state
        self._shown: list[_Shown] = []
        self._timer: Any = None
        self._next_frame = -math.inf

    def new_stream(self, move: Move) -> Heartbeat:
        stream = Heartbeat()
        stream.on_beat = partial(self._hear, _Shown(stream, move))
        return stream

    def _hear(self, shown: _Shown, figure: Figure) -> None:
        self._on_seen()
        if figure not in shown.heard:
            shown.state = None
        shown.heard[figure] = now = time.monotonic()
        self._shown = list(dict.fromkeys([*self._shown, shown]))
        if now > self._next_frame + _PATIENCE:  # the timer has stopped, or ended with another viewer's session
            self._stop()
            self._next_frame = now
            self._timer = pn.io.PeriodicCallback(callback=self._tick, period=_POLL_MILLISECONDS)
            self._timer.start()

    def _tick(self) -> None:
        if (started := time.monotonic()) < self._next_frame:
            return
        for shown in self._shown:
            shown.heard = {figure: when for figure, when in list(shown.heard.items()) if started < when + _PATIENCE}
        self._shown = [shown for shown in self._shown if shown.heard]
        if not self._shown:
            self._stop()
            return
        if any(_unpainted(figure) >= _MOST_UNPAINTED for shown in self._shown for figure in shown.heard):
            return
        in_notebooks = sum(bool(plot.comm) for plot in self._update(started))
        work = (1 + _IDLE_SHARE) * (time.monotonic() - started)
        self._next_frame = started + max(FRAME_SECONDS, work, in_notebooks / _NOTEBOOK_LAYERS_PER_SECOND)

    def _update(self, now: float) -> list[ElementPlot]:
        """Move or draw each plot that is behind, and return the layers that were moved."""
        state, moved = self._state(), []
        to_draw = [each for each in self._shown if each.state == state and now > each.moved_at + _REST_SECONDS]
        with pn.io.hold():  # one message
            for shown in self._shown:
                if shown.state == state:
                    continue
                if plots := shown.try_to_move():
                    shown.state, shown.moved_at = state, now
                    moved += plots
                elif now > shown.drawn_at + _DRAWING_SECONDS:
                    to_draw.append(shown)
            for plot in (one_of_each_page := {plot.document: plot for plot in moved}.values()):
                plot.state.x_scale.tags = [_frames_sent(plot.state) + 1]
        for plot in one_of_each_page:
            plot.push()  # in a notebook
        for shown in to_draw:
            shown.state, shown.drawn_at, shown.moved_at = state, now, math.inf
        if to_draw:
            with pn.io.hold(freeze=True):  # one walk through the document's models
                Stream.trigger([shown.stream for shown in to_draw])
        return moved

    def _stop(self) -> None:
        if self._timer:
            self._timer.stop()
        self._timer, self._next_frame = None, -math.inf

"""A run in the background, as HoloViews plots for notebooks and for one's own Panel apps."""

from __future__ import annotations

import threading
import time
import weakref
from collections.abc import Sequence
from functools import cache
from typing import Any

import holoviews as hv
import param

from ...analysis.costs import available_cores
from ...live.past.rasters import Display
from ...live.picture import Picture, picture_of
from ...live.playback import Playback, Speed
from ...live.scheduling.scheduler import Scheduler
from ...live.scheduling.viewer import Showing
from ...live.theory.solver import Solver
from ...model import MAX_SEED, Model, check_seed, replace
from ...parameters.kinds import Count
from ...slices import finish
from ...text.parsing import check_number, parse_choice, show
from ..live_charts import CHARTS
from ..overlay import FRAME, RESPONSIVE_FRAME
from ..scene import Scene
from .animation import FRAME_SECONDS, Animation
from .moving import ElementPlot, Figure, LivePlot, MovingChart, MovingRaster
from .network import draw_network

_SETTING_UP_SECONDS = 30
_WIDEST_RASTER = 4096


@cache
def _solver() -> Solver:
    return Solver(Scheduler(available_cores()))


def _close_soon(playback: Playback) -> None:
    """Close a playback on another thread, as garbage may be collected while this one holds the solver's lock."""
    threading.Thread(target=playback.close, daemon=True).start()


class _CheckedSpeed(Speed):
    def __set__(self, obj: Any, value: Any) -> None:
        super().__set__(obj, self.parse(show(value)))


class _Playback(Playback):
    speed: str | float = "auto"
    frame_seconds = FRAME_SECONDS / 2  # a snapshot is ready for each frame
    color = "opinion"

    @property
    def display(self) -> Display:
        return Display(origins=self.color == "origin")

    @property
    def showing(self) -> Showing:
        return Showing(self.color)

    def color_by(self, color: str) -> None:
        if color != self.color:
            self.color = color
            self.run.jump(None, self.display)


class Live(param.Parameterized):
    """64 runs of `model`, and their theory, as `holoviews.DynamicMap`s.

    They start again when the model or the seed changes, and advance only while one of their plots is on screen.
    """

    model: Any = param.ClassSelector(class_=Model, default=Model(), precedence=-1)
    seed: Any = Count(1, bounds=(0, MAX_SEED), doc="The same seed replays the same run.")
    playing: Any = param.Boolean(True)
    speed: Any = _CheckedSpeed("auto", doc='Updates per second, "max", or "auto", which gathers pace.')
    raw: Any = param.Boolean(False, label="Raw C(r)", doc="Keep the background that rises towards consensus.")
    responsive: Any = param.Boolean(False, constant=True, precedence=-1, doc="Plots fill their place in a layout.")

    def __init__(self, model: Model | None = None, seed: int | None = None, **values: Any) -> None:
        super().__init__(model=Model() if model is None else model, seed=check_seed(seed), **values)
        self._playback, self._lock = _Playback(), threading.RLock()
        self._frame = RESPONSIVE_FRAME if self.responsive else FRAME
        self._pictured: tuple[int, Picture | None] = -1, None  # by the run's number
        self._animation = Animation(self._playback.hear, self._state)
        weakref.finalize(self, _close_soon, self._playback).atexit = False
        self._follow_controls()
        self.restart()

    @property
    def t(self) -> float:
        """The time that the runs have reached."""
        snapshot = self._playback.run.paced.snapshot
        return snapshot.t if snapshot else 0.0

    def play(self) -> None:
        self.playing = True

    def pause(self) -> None:
        self.playing = False

    @param.depends("model.param", "seed", watch=True)
    def restart(self) -> None:
        with self._lock:
            self._playback.replace_runs(_solver(), [(replace(self.model), self.seed, ())])

    def raster(self, first: int = 0, count: int = 800) -> hv.DynamicMap:
        """The opinions of `count` sites in the displayed run, against its recent time."""
        first = check_number("first", first, 0, self.model.L - 1, whole=True)
        count = check_number("count", count, 1, _WIDEST_RASTER, whole=True)
        return self._animate(MovingRaster(first, count, self._frame))

    def network(self) -> hv.DynamicMap:
        """The displayed run on a network other than the ring: a lattice as an image, any other as nodes and links."""
        self._require_picture(self.model)
        return self._animate(LivePlot(lambda scene: draw_network(self._picture(scene), scene, self._frame)))

    def activity(self) -> hv.DynamicMap:
        """n_A(t), beside its theory."""
        return self.chart("activity")

    def correlation(self) -> hv.DynamicMap:
        """C(r), beside its theory."""
        return self.chart("correlation")

    def chart(self, name: str) -> hv.DynamicMap:
        """Any chart of the page by its name, such as "fan" or "histogram"."""
        declared = CHARTS[parse_choice("chart", name, CHARTS)]
        with self._lock:
            self._playback.color_by(declared.color or self._playback.color)
        return self._animate(MovingChart(declared, self._frame))

    @param.depends("playing", "speed", watch=True)
    def _follow_controls(self) -> None:
        with self._lock:
            self._playback.speed = self.speed
            self._playback.play(self.playing)

    def _animate(self, plot: LivePlot) -> hv.DynamicMap:
        def frame() -> Any:
            with self._lock:
                return plot.draw(self._scene())

        def move(figures: Sequence[Figure]) -> list[ElementPlot]:
            with self._lock:
                return plot.move(self._scene(), figures)

        return hv.DynamicMap(frame, streams=[self._animation.new_stream(move)])

    def _scene(self) -> Scene:
        """Waits for a new run's first snapshot, so that no plot is ever empty."""
        run, deadline = self._playback.run, time.monotonic() + _SETTING_UP_SECONDS
        while not ((run.paced.snapshot and run.prediction) or run.error or time.monotonic() > deadline):
            time.sleep(0.002)
        if run.error:
            raise RuntimeError("The simulation failed.") from run.error
        run.refresh()
        return Scene([run], raw=self.raw)

    def _require_picture(self, model: Model) -> None:
        if not model.kind.has_picture:
            raise ValueError("network() draws any network but the ring, which raster() shows.")

    def _picture(self, scene: Scene) -> Picture:
        """Lays a new run out."""
        run, (number, picture) = scene.run, self._pictured
        if not picture or number != run.number:
            self._require_picture(run.model)
            assert run.snapshot
            picture = finish(picture_of(run.model, run.snapshot.graph, picture))
            self._pictured = run.number, picture
        return picture

    def _state(self) -> tuple[Any, ...]:
        """A value that changes whenever the plots would."""
        with self._lock:
            run = self._playback.run
            run.refresh()
            return run.number, run.snapshot, run.theory, self.raw

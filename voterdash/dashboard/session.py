"""One viewer's state, and everything that they can do to it."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..analysis.profile import distances_for
from ..engine.simulation import Stroke
from ..live.run import Run, describe, memory_needed
from ..live.scheduler import Account
from ..model import PARAMETERS, Model, check_seed, replace, settings
from . import address
from .options import OPTIONS, Options, parse_setting, rival
from .room import Room

_PATIENCE = 2.0  # seconds without a word from the browser, after which work for it stops
_SINGLE_UPDATES = 30  # up to this speed, the eye follows each update
_STILL_TABS = ("lessons", "experiments", "theory", "share")  # few frames there leave the cores to sweeps
_KEPT_BY_DEFAULTS = ("seed", "tab", "theme", "projector", "embed")


class Session:
    """A change either takes effect whole, or raises ValueError and leaves the run as it was.

    There are no runs until `take_seat`, so a request that no browser follows up costs no seat and no memory.
    """

    def __init__(self, room: Room, query: Mapping[str, str]) -> None:
        self.room, self.account = room, Account()
        self.options = Options(seed=check_seed(None))
        self.runs: list[Run] = []  # the displayed one, and its rival if there is one
        self.playing = True  # the viewer's wish: it outlasts the end of a run, so that the next one starts
        self.concealed = False  # while the viewer is asked for a prediction
        self.message = ""
        self.on_new_model: Callable[[Model], None] = lambda _model: None  # told of the viewer's own changes
        self._models = [Model()]
        self._unfollowed: dict[str, str] = {}
        self._seated = False
        self._last_heard = -math.inf
        self.load(query)

    @property
    def run(self) -> Run:
        return self.runs[0]

    @property
    def model(self) -> Model:
        return self._models[0]

    @property
    def ended(self) -> bool:
        return all(run.finished or run.error for run in self.runs)

    @property
    def running(self) -> bool:
        return self.playing and not self.ended

    @property
    def follows_updates(self) -> bool:
        return (self.options.updates_per_second() or math.inf) <= _SINGLE_UPDATES

    def name_of(self, run: Run) -> str:
        """What tells a run from the one beside it. Empty for a run on its own."""
        return next((describe(run.model, other.model) for other in self.runs if other is not run), "")

    def take_seat(self) -> bool:
        """Start the runs, unless the room is full."""
        if not self._seated and self.room.enter(self.account):
            self._seated = True
            try:
                self.restart()
            except ValueError as error:
                self._start(Model(), versus="")
                self.message = str(error)
        return self._seated

    def load(self, query: Mapping[str, str]) -> None:
        """Start the set-up that an address describes. What it leaves out returns to its default."""
        model, given, problems = address.read(query, Model())
        defaults = {name: option.default for name, option in OPTIONS.items() if name not in _KEPT_BY_DEFAULTS}
        self._start(model, **defaults | given)
        self.message = " ".join(problems)
        self._report_model()

    def set(self, name: str, text: str) -> None:
        if name in PARAMETERS:
            if self._change_model({name: text}):
                self._report_model()
        elif name in OPTIONS and (value := OPTIONS[name].parse(text)) != getattr(self.options, name):
            if name in ("seed", "versus"):
                self._start(self.model, **{name: value})
            else:
                setattr(self.options, name, value)

    def follow(self, changes: Mapping[str, str]) -> None:
        """Take over changes to the user's `Model`. Those that are refused are tried again with the next ones."""
        self._unfollowed |= changes
        self._change_model(self._unfollowed)
        self._unfollowed = {}

    def conceal(self) -> None:
        """Go back to the start and pause, with nothing measured or predicted on show until Play or Step."""
        self.concealed, self.playing = True, False
        self.restart()

    def reveal(self) -> None:
        self.concealed = False
        for run in self.runs:
            run.concealed = False

    def restart(self) -> None:
        self._start(self.model)

    def new_seed(self) -> None:
        self._start(self.model, seed=check_seed(None))

    def play(self, playing: bool) -> None:
        self.playing = playing
        if playing:
            self.reveal()
        for run in self.runs:
            run.paced.play(playing)

    def toggle(self) -> None:
        """Play or pause. At the end of a run, play it again."""
        if self.ended:
            self.playing = True
            self.restart()
        else:
            self.play(not self.playing)

    def step(self) -> None:
        self.reveal()
        if self.playing:
            self.play(False)
        for run in self.runs:
            run.paced.step(1 if self.follows_updates else run.model.L)

    def paint(self, run: int, first: int, count: int) -> None:
        if (brush := self.options.brush) != "off" and run < len(self.runs) and not self.concealed:
            L = self.runs[run].model.L
            self.runs[run].paced.paint(Stroke(first % L, min(count, L), brush.endswith("up"), "zealot" in brush))

    def hear(self) -> None:
        """The browser is still watching."""
        was_away, self._last_heard = not self.watching, time.monotonic()
        for run in self.runs if was_away else ():
            run.paced.wake()

    def close(self) -> None:
        for run in self.runs:
            run.close()
        self.runs = []
        self.room.leave(self.account)

    # What a `PacedSimulation` asks of its viewer. These are called from background threads.

    @property
    def watching(self) -> bool:
        return time.monotonic() - self._last_heard < _PATIENCE

    @property
    def frame_seconds(self) -> float:
        return max(self.room.frame_seconds, 0.25 if self.options.tab in _STILL_TABS else 0)

    def pace(self, t: float) -> float:
        """Auto spends about ten seconds on each decade of time, until consensus is seconds away."""
        runs = self.runs
        if runs and (chosen := self.options.updates_per_second()):
            return chosen / runs[0].model.L
        slowest = max((run.prediction.ordering_time for run in runs if run.prediction), default=math.inf)
        return max(1.0, min(0.27 * t, slowest / 5))

    def distances(self, model: Model, t: float) -> np.ndarray:
        predictions = (run.prediction for run in self.runs if run.model is model and run.prediction)
        length = next((prediction.length for prediction in predictions), 1.0)
        # Large domains take long to grow: follow them in steps of two, so that the axis mostly stands still.
        grown = 2 ** math.ceil(math.log2(max(8, 2 * model.nu * math.sqrt(t))))
        return distances_for(model.L, max(5 * min(length, grown), model.nu + 6))

    def _change_model(self, texts: Mapping[str, str]) -> bool:
        model = replace(self.model, **{name: parse_setting(name, text) for name, text in texts.items()})
        if changed := settings(model) != settings(self.model):
            self._start(model)
        return changed

    def _report_model(self) -> None:
        self._unfollowed = {}
        self.on_new_model(self.model)

    def _start(self, model: Model, **changes: Any) -> None:
        versus = changes.get("versus", self.options.versus)
        models = [model, rival(model, versus)] if versus else [model]
        if self._seated:
            self.room.reserve(self.account, "runs", sum(map(memory_needed, models)))
        self.options.param.update(changes)
        self._models = models
        if self._seated:
            self._replace_runs()

    def _replace_runs(self) -> None:
        for run in self.runs:
            run.close()
        self.runs = [Run(self.room.scheduler, self.account, each, self.options.seed, self) for each in self._models]
        for run in self.runs:
            run.concealed = self.concealed
        self.play(self.playing)

"""A viewer's set-up, and the runs that play it."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import lru_cache
from typing import Any

from ...engine.strokes import Strokes
from ...live.memory import memory_needed
from ...live.past.rasters import Display
from ...live.playback import Playback
from ...live.run import Run, describe, name_among
from ...live.scheduling.viewer import Showing
from ...model import Model, check_seed
from ...model.population import labelled
from ...networks.graph import Graph
from ...plots.words import why_no_origins
from ...text.wording import clauses
from ..networks.given import GivenNetworks
from ..options import PREDICTING_TABS, STROKE_KEYS, Options, check_cells, parse_cells, setups_of
from .room import Room, Seat
from .undo import Setup, Undo

_SINGLE_UPDATES = 30  # up to this speed, the eye follows each update
_STILL_TABS = ("lessons", "experiments", "theory", "share")  # few frames there leave the cores to sweeps


class RunningSetup(Playback):
    """Holds a model and its options, and keeps the runs true to them. `Session` adds the ways to change them.

    There are no runs until its seat is in the room, so a request that no browser follows up costs no memory.
    """

    def __init__(self, room: Room, seat: Seat, networks: GivenNetworks) -> None:
        super().__init__(seat.owner)
        self.room, self.seat, self.networks = room, seat, networks
        self.model, self.options = Model(), Options(seed=check_seed(None))
        self._opening_strokes: dict[str, Strokes] = {}  # until there are runs to hold them
        self.undo = Undo()
        self.chart_beside = ""  # the name of the live chart beside a sweep. Empty if no run is beside it
        self.concealed = False  # while the viewer is asked for a prediction
        self.message = ""  # for the page's message bar, until the next intent
        self.on_new_model: Callable[[Model], None] = lambda _model: None  # told of the viewer's own changes

    @property
    def speed(self) -> str | float:
        return self.options.speed

    @property
    def frame_seconds(self) -> float:
        is_still = self.options.tab in _STILL_TABS and not self.runs_beside_sweep
        return self.seat.frame_seconds or max(self.room.frame_seconds, 0.25 if is_still else 0)

    @property
    def runs_beside_sweep(self) -> bool:
        """Whether the run is on show on the Experiments tab."""
        return bool(self.chart_beside) and self.options.tab == "experiments"

    @property
    def display(self) -> Display:
        return Display(self.options.run - 1, self.options.whole_run, self.options.color == "origin")

    @property
    def showing(self) -> Showing:
        options = self.options
        return _showing(options.color, options.size, options.trace, self.concealed, options.theory)

    @property
    def is_seated(self) -> bool:
        return self.room.has(self.seat)

    @property
    def ended(self) -> bool:
        return all(run.finished or run.error for run in self.runs)

    @property
    def running(self) -> bool:
        return self.playing and not self.ended

    @property
    def follows_updates(self) -> bool:
        """Whether the speed is low enough to show single updates."""
        return (self.updates_per_second or math.inf) <= _SINGLE_UPDATES

    @property
    def runs_lag(self) -> bool:
        """Whether the runs show a painted start, but began from the set-up before it."""
        return bool(self.runs) and self.run.model is not self.model

    @property
    def strokes(self) -> dict[str, Strokes]:
        """The brush strokes that are no part of the set-up, under the `STROKE_KEYS` of the runs that have any."""
        if not self.runs:
            return self._opening_strokes
        if self.runs_lag:
            return {}
        return {key: run.strokes for key, run in zip(STROKE_KEYS, self.runs, strict=False) if run.strokes}

    @property
    def current_setup(self) -> Setup:
        strokes = {key: tuple(each) for key, each in self.strokes.items()}  # a run appends to its own
        return Setup(self.model, self.options.seed, self.options.versus, strokes)

    @property
    def labels(self) -> Graph | None:
        return self.networks.labels

    @property
    def labelled(self) -> Model:
        """The model as words may show it: with a class's names while those are on. Draw from it, and never keep it."""
        return labelled(self.model, self.labels)

    @property
    def description(self) -> str:
        """The set-up and the seed in brief, and which run is displayed unless that is the first."""
        displayed = f"run {self.options.run}" if self.options.run > 1 else ""
        return clauses(describe(self.labelled), f"seed {self.options.seed}", displayed)

    def name_of(self, run: Run) -> str:
        return name_among(run, self.runs)

    def start(self, model: Model, asked: Collection[str] = (), before: Setup | None = None, **changes: Any) -> None:
        """Run `model` from t = 0, with these changes of options, and any strokes under their `STROKE_KEYS`.

        Every new set-up starts here, so `undo` hears of all that is discarded. `asked` names the parameters that the
        viewer has meant to change, and `before` is the present set-up, if that is to be kept in another form.
        If there is no memory for the new one, nothing changes.
        """
        before = before or self.current_setup
        model, changes = self.networks.as_shown(model, {"versus": self.options.versus} | changes)
        strokes = {key: each for key in STROKE_KEYS if (each := changes.pop(key, ()))}
        seed, versus = changes.get("seed", self.options.seed), changes["versus"]
        setups = setups_of(model, seed, versus)
        self._reserve((each for each, _ in setups), changes)
        if model is not self.model or seed != self.options.seed:  # the traced cells were those of another run
            changes = {"trace": ""} | changes
        if changes.get("color", self.options.color) == "origin" and all(why_no_origins(each) for each, _ in setups):
            changes, self.message = changes | {"color": "opinion"}, why_no_origins(model)
        self.options.param.update(changes)
        self._leave_closed_tab()
        self.model, self._opening_strokes = model, strokes
        self.undo.notice(before, Setup(model, seed, versus, strokes), asked)
        if self.is_seated:
            self.concealed &= not self.playing
            painted = [(*setup, strokes.get(key, ())) for setup, key in zip(setups, STROKE_KEYS, strict=False)]
            self.replace_runs(self.room.solver, painted)

    def restart(self) -> None:
        """Play the same runs again, with their brush strokes."""
        self.start(self.model, **self.current_setup.options)

    def catch_up(self) -> None:
        """Restart if the set-up has been painted since the runs began."""
        if self.runs_lag:
            self.restart()

    def play(self, playing: bool) -> None:
        if playing:
            self.catch_up()
            self.concealed = False
        super().play(playing)

    def set_option(self, name: str, value: Any) -> None:
        """Change an option that leaves the trajectory as it is."""
        if name == "trace":
            check_cells(value, max((run.model.L for run in self.runs), default=self.model.L))
        if (name, value) == ("color", "origin") and self.runs and all(why_no_origins(run.model) for run in self.runs):
            raise ValueError(why_no_origins(self.model))
        if name in ("color", "size"):
            self._reserve([run.model for run in self.runs], {name: value})
        display = self.display
        setattr(self.options, name, value)
        self._leave_closed_tab()
        if self.display != display:
            for run in self.runs:
                run.jump(None, self.display)
        if name != "brush":
            self.catch_up()

    def report_model(self) -> None:
        """Tell whoever follows the model that the viewer has changed it."""
        self.on_new_model(self.model)

    def close(self) -> None:
        super().close()
        self.room.leave(self.seat)

    def _leave_closed_tab(self) -> None:
        if not self.options.theory and self.options.tab in PREDICTING_TABS:
            self.options.tab = "live"

    def _reserve(self, models: Iterable[Model], changes: Mapping[str, Any]) -> None:
        if self.is_seated:
            color, size = (changes.get(name, getattr(self.options, name)) for name in ("color", "size"))
            self.room.reserve(self.seat, "runs", sum(memory_needed(model, color, size) for model in models))


@lru_cache(maxsize=256)
def _showing(color: str, size: str, trace: str, concealed: bool, theory: bool) -> Showing:
    """The `Showing` for these options. It is cached, as the views ask for it many times in each frame."""
    return Showing(color, size, tuple(parse_cells(trace)), concealed, theory)

"""One viewer's state, and everything that they can do to it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ..engine.simulation import Stroke
from ..live.playback import Playback
from ..live.rasters import Display
from ..live.run import Run, memory_needed, name_among
from ..live.trajectory import MOST_STROKES
from ..model import PARAMETERS, PLACEMENTS, Model, check_seed, settings
from ..networks.graph import Graph
from ..parsing import show
from ..topologies import KINDS
from . import address
from .anonymity import Roster, moved_options, numbered
from .known_networks import OWN, KnownNetworks, name_of
from .options import OPTIONS, Options, changed, check_cells, parse_cells, parse_setting, rival
from .painted_start import with_stroke
from .room import Room, Seat

_SINGLE_UPDATES = 30  # up to this speed, the eye follows each update
_STILL_TABS = ("lessons", "experiments", "theory", "share")  # few frames there leave the cores to sweeps
_BYTES_PER_NAME = 100
_PLACING = ("L", "zealots", "opinions", "zealots_up", "zealots_down")
_KEPT_BY_DEFAULTS = ("seed", "tab", "theme", "projector", "embed")


class Session(Playback):
    """A change either takes effect whole, or raises ValueError and leaves the run as it was.

    There are no runs until `take_seat`, so a request that no browser follows up costs no seat and no memory.
    """

    def __init__(
        self,
        room: Room,
        query: Mapping[str, str],
        networks: Iterable[Graph | None] = (),
        seat: Seat | None = None,
        roster: Roster | None = None,
    ) -> None:
        self.roster = roster  # only where the page has an audience
        self.shows_names = False  # to that audience, and in recordings
        self._awaited_query: Mapping[str, str] = {}
        self.room, self.seat = room, seat or Seat()
        super().__init__(self.seat.owner)
        self.networks = KnownNetworks((*networks, room.network))
        self.options = Options(seed=check_seed(None))
        self.concealed = False  # while the viewer is asked for a prediction
        self.message = ""
        self.download: dict[str, str] = {}  # a file's name and text, which the next frame takes along
        self.on_new_model: Callable[[Model], None] = lambda _model: None  # told of the viewer's own changes
        self.model = Model()
        self._unfollowed: dict[str, Any] = {}
        self._seated = False
        self._runs_lag = False  # they show the painted start, but began from the set-up before it
        self._opening_moment: float | None = None
        self.load(query)

    @property
    def speed(self) -> str | float:
        return self.options.speed

    @property
    def frame_seconds(self) -> float:
        return self.seat.frame_seconds or max(self.room.frame_seconds, 0.25 if self.options.tab in _STILL_TABS else 0)

    @property
    def display(self) -> Display:
        return Display(self.options.run - 1, self.options.whole_run, self.options.color == "origin")

    @property
    def cells(self) -> list[tuple[int, float]]:
        """Those that are traced back."""
        return parse_cells(self.options.trace)

    @property
    def model_as_read(self) -> Model:
        """The model with its network's own names and order, whatever the audience sees."""
        return self.roster.undisguised(self.model) if self.roster else self.model

    @property
    def ended(self) -> bool:
        return all(run.finished or run.error for run in self.runs)

    @property
    def running(self) -> bool:
        return self.playing and not self.ended

    @property
    def follows_updates(self) -> bool:
        return (self.updates_per_second or math.inf) <= _SINGLE_UPDATES

    def name_of(self, run: Run) -> str:
        return name_among(run, self.runs)

    def take_seat(self) -> bool:
        """Start the runs, unless the room is full."""
        if not self._seated and self.room.enter(self.seat):
            self._seated = True
            try:
                self.restart()
                self._go_to_opening_moment()
            except ValueError as error:
                self._start(Model(), versus="", color="opinion")
                self.message = str(error)
        return self._seated

    def load(self, query: Mapping[str, str]) -> None:
        """Start the set-up that an address describes. What it leaves out returns to its default."""
        self.networks.awaited = None
        model, given, problems = address.read(query, Model(), self.networks)
        defaults = {name: option.default for name, option in OPTIONS.items() if name not in _KEPT_BY_DEFAULTS}
        self._awaited_query = query
        moment = given.pop("t", max((t for _, t in parse_cells(given.get("trace", ""))), default=None))
        self._start(model, **defaults | given)
        self._opening_moment = moment
        self._go_to_opening_moment()
        self.message = " ".join(problems)
        self._report_model()

    def set(self, name: str, text: str) -> None:
        if name in PARAMETERS or name == "network":
            if self._change_model(self._with_usual_p(name, text)):
                self._report_model()
        elif name in OPTIONS and (value := OPTIONS[name].parse(text)) != getattr(self.options, name):
            if name in ("seed", "versus"):
                self._start(self.model, **{name: value})
            else:
                self._set_option(name, value)

    def open_network(self, graph: Graph) -> None:
        """It stays on offer as the viewer's own, even if it cannot be run with the present parameters."""
        self.room.reserve(self.seat, "network", graph.ends.nbytes + _BYTES_PER_NAME * graph.L)
        self.networks.own, self.shows_names = graph, False
        if awaited := self._as_awaited(graph):
            if self.roster:
                self.roster.disguised(Model(network=graph), with_names=False)
            self.networks.own, self.networks.awaited = awaited, None
            self.load(self._awaited_query)
            return
        self._start(changed(self.model_as_read, network=graph))
        self._report_model()

    def show_names(self, shows_names: bool) -> None:
        """Give the audience the voters' names, or take them back. The runs go on."""
        self.shows_names = shows_names
        if self.roster:
            self.model, changes = self._as_shown(self.model, {})
            self.options.param.update(changes)
            for run in self.runs:
                run.model = self.roster.disguised(run.model, shows_names)

    def go_to(self, t: float) -> None:
        """Pause at a moment of the same trajectory."""
        self.play(False)
        self._catch_up()
        for run in self.runs:
            run.jump(t, self.display)

    def cancel_jump(self) -> None:
        """Stay with what is on show. Beside a run that has already arrived, the other is brought back too."""
        if any(run.tracer.progress for run in self.runs):
            self._set_option("trace", "")
        waiting = [run for run in self.runs if run.progress]
        if not (waiting and (shown := waiting[0].snapshot)):
            return
        color = "origin" if shown.origins else "opinion" if self.options.color == "origin" else self.options.color
        self.options.param.update(run=shown.shown + 1, whole_run=bool(shown.rows_per_decade), color=color)
        self._tell_runs()
        for run in self.runs:
            if run in waiting and run.paced.progress:
                run.paced.cancel_jump()
            else:
                run.jump(shown.t, self.display)

    def follow(self, changes: Mapping[str, Any]) -> None:
        """Take over changes to the user's `Model`. Those that are refused are tried again with the next ones."""
        self._unfollowed |= changes
        self._change_model(self._unfollowed)
        self._unfollowed = {}

    def conceal(self) -> None:
        """Go back to the start and pause, with nothing measured or predicted on show until Play or Step."""
        self.concealed, self.playing, self._opening_moment = True, False, None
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
        if playing:
            self._catch_up()
            self.reveal()
        super().play(playing)

    def toggle(self) -> None:
        """Play or pause. At the end of a run, play it again."""
        if self.ended and not self._runs_lag:
            self.playing = True
            self.restart()
        else:
            self.play(not self.playing)

    def step(self) -> None:
        self._catch_up()
        self.reveal()
        if self.playing:
            self.play(False)
        for run in self.runs:
            run.paced.step(1 if self.follows_updates else run.model.L)

    def paint(self, run: int, first: int, count: int) -> None:
        if (brush := self.options.brush) != "off" and run < len(self.runs) and not self.concealed:
            L = self.runs[run].model.L
            self.apply(self.runs[run], Stroke(first % L, min(count, L), brush.endswith("up"), "zealot" in brush))

    def apply(self, run: Run, stroke: Stroke) -> None:
        if run.snapshot and run.snapshot.stroke_count >= MOST_STROKES:
            raise ValueError(f"This run has {MOST_STROKES} brush strokes, the most it can keep. Rewind or restart.")
        if not self._paints_the_start():
            run.paced.paint(stroke)
            return
        self.model, self._runs_lag = with_stroke(self.model, self.options.seed, stroke), True
        self.message = address.TOO_LONG * address.is_too_long(self.model)
        self._report_model()
        for each in self.runs:
            each.paced.paint(stroke)

    def close(self) -> None:
        super().close()
        self.room.leave(self.seat)

    def _with_usual_p(self, name: str, text: str) -> dict[str, str]:
        """A control's change. The ring's shortcuts do not come along to a lattice."""
        if name == "topology" and (usual := KINDS[parse_setting(name, text)].usual_p) < self.model.kind.usual_p:
            return {name: text, "p": show(usual)}
        return {name: text}

    def _as_awaited(self, graph: Graph) -> Graph | None:
        """The form of a file's graph that the address asked for before the file was there, if it is that file."""
        if not self.networks.awaited:
            return None
        return next((form for form in (graph, numbered(graph)) if name_of(form) == self.networks.awaited.name), None)

    def _as_shown(self, model: Model, changes: dict[str, Any]) -> tuple[Model, dict[str, Any]]:
        """The model and the changes of options, in the form that the page's audience may see."""
        if not self.roster:
            return model, changes
        shown = self.roster.disguised(model, self.shows_names)
        if shown is model:
            return model, changes
        self.networks.own = shown.network
        return shown, moved_options({"versus": self.options.versus} | changes, model, shown)

    def _paints_the_start(self) -> bool:
        """A second run shares the set-up, so it must have the same voters and zealots."""
        first, last = self.runs[0].model, self.runs[-1].model
        are_drawn = first.zealots_up or first.zealots_down
        alike = (
            all(getattr(first, name) == getattr(last, name) for name in _PLACING)
            and first.kind.names == last.kind.names
        )
        if not alike or (are_drawn and self.runs[0].seed != self.runs[-1].seed):
            return False
        return not self.playing and all(run.paced.snapshot and not run.paced.snapshot.updates for run in self.runs)

    def _catch_up(self) -> None:
        """Not at every stroke, as new runs would make a drag flicker."""
        if self._runs_lag:
            self.restart()

    def _set_option(self, name: str, value: Any) -> None:
        if name == "trace":
            check_cells(value, max((run.model.L for run in self.runs), default=self.model.L))
        if name in ("color", "size"):
            self._reserve([run.model for run in self.runs], {name: value})
        display = self.display
        setattr(self.options, name, value)
        self._tell_runs()
        for run in self.runs if self.display != display else ():
            run.jump(None, self.display)
        if name != "brush":
            self._catch_up()

    def _tell_runs(self) -> None:
        for run in self.runs:
            run.color, run.size, run.tracer.cells = self.options.color, self.options.size, self.cells

    def _reserve(self, models: Iterable[Model], changes: Mapping[str, Any]) -> None:
        if self._seated:
            color, size = (changes.get(name, getattr(self.options, name)) for name in ("color", "size"))
            self.room.reserve(self.seat, "runs", sum(memory_needed(model, color, size) for model in models))

    def _go_to_opening_moment(self) -> None:
        if self._opening_moment is not None and self._seated:
            self.go_to(self._opening_moment)

    def _change_model(self, texts: Mapping[str, Any]) -> bool:
        """`network` is a key, or from Python the graph itself."""
        changes = {name: parse_setting(name, text) for name, text in texts.items() if name != "network"}
        network = texts.get("network")
        if isinstance(network, Graph):
            self.networks.own = changes["network"] = network
        elif network or (KINDS[changes.get("topology", self.model.topology)].is_given and not self.model.kind.is_given):
            changes["network"] = self.networks.find(network or OWN)
        model = changed(self.model, **changes)
        lost = [
            name
            for name in PLACEMENTS
            if name not in changes and len(getattr(self.model, name)) > len(getattr(model, name))
        ]
        if differs := settings(model) != settings(self.model):
            self._start(model)
        if lost:
            self.message = f"The chosen {' and '.join(lost)} were cleared, as this network has other voters."
        return differs

    def _report_model(self) -> None:
        self._unfollowed = {}
        self.on_new_model(self.model)

    def _start(self, model: Model, **changes: Any) -> None:
        model, changes = self._as_shown(model, changes)
        seed, versus = changes.get("seed", self.options.seed), changes.get("versus", self.options.versus)
        setups = [(model, seed), rival(model, seed, versus)] if versus else [(model, seed)]
        self._reserve((each for each, _ in setups), changes)
        if model is not self.model or seed != self.options.seed:  # the traced cells were those of another run
            changes = {"trace": ""} | changes
        self.options.param.update(changes)
        self.model, self._runs_lag = model, False
        if self._seated:
            self.replace_runs(self.room.solver, setups)
            self._tell_runs()
            for run in self.runs:
                run.concealed = self.concealed
            if self.playing:
                self.reveal()

"""One viewer's state, and the ways to change it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from ...model import PARAMETERS, Model, check_seed, settings
from ...networks.graph import Graph
from ...text.parsing import show
from ...topologies import KINDS
from .. import address
from ..networks.anonymity import Roster
from ..networks.given import GivenNetworks
from ..networks.known import OWN
from ..options import OPTIONS, changed, parse_cells, parse_setting
from .brush import Brush
from .room import Room, Seat
from .running_setup import RunningSetup
from .saved_state import SavedState
from .timeline import Timeline
from .undo import Undo

_BYTES_PER_NAME = 100
_KEPT_BY_DEFAULTS = ("seed", "tab", "theme", "projector", "embed", "theory")


class Session(RunningSetup):
    """Changes a viewer's set-up: from an address, a control, a file, or the user's own `Model`.

    A change either takes effect whole, or raises ValueError and leaves the run as it was. Its `timeline` moves through
    the runs, and its `brush` paints them.
    """

    def __init__(
        self,
        room: Room,
        query: Mapping[str, str],
        networks: Iterable[Graph | None] = (),
        seat: Seat | None = None,
        roster: Roster | None = None,
    ) -> None:
        super().__init__(room, seat or Seat(), GivenNetworks((*networks, room.network), roster))
        self.timeline, self.brush, self.undo = Timeline(self), Brush(self), Undo(self)
        self.saved_state = SavedState()
        self.download: dict[str, str] = {}  # a file's name and text, which the next frame takes along
        self._unfollowed: dict[str, Any] = {}
        self._opening_moment: float | None = None
        self.load(query)

    def take_seat(self) -> bool:
        """Start the runs, unless the room is full. Returns whether the viewer has a seat."""
        if not self.is_seated and self.room.enter(self.seat):
            self.room.saved_states.keep(self.saved_state)
            try:
                self.restart()
                self._go_to_opening_moment()
            except ValueError as error:
                self.start(Model(), versus="", color="opinion")
                self.message = str(error)
        return self.is_seated

    def load(self, query: Mapping[str, str]) -> None:
        """Start the set-up that an address describes. What it leaves out returns to its default."""
        self._query, self.networks.awaited = query, None
        model, given, problems = address.read(query, Model(), self.networks)
        defaults = {name: option.default for name, option in OPTIONS.items() if name not in _KEPT_BY_DEFAULTS}
        moment = given.pop("t", max((t for _, t in parse_cells(given.get("trace", ""))), default=None))
        self.start(model, **defaults | given)
        self.undo.forget()
        self._opening_moment = moment
        self._go_to_opening_moment()
        self.message = " ".join(problems)
        self.report_model()

    def set(self, name: str, text: str) -> None:
        """Give a parameter or an option the value that a control holds."""
        if name in PARAMETERS or name == "network":
            if self._change_model(self._with_usual_p(name, text)):
                self.report_model()
        elif name in OPTIONS and (value := OPTIONS[name].parse(text)) != getattr(self.options, name):
            if name == "seed":
                self._use_seed(value)
            elif name == "versus":
                with self.undo.watching():
                    self.start(self.model, versus=value, strokes=self.strokes.get("strokes", ()))
            else:
                self.set_option(name, value)

    def follow(self, changes: Mapping[str, Any]) -> None:
        """Take over changes to the user's `Model`. Those that are refused are tried again with the next ones."""
        self._unfollowed |= changes
        self._change_model(self._unfollowed)
        self._unfollowed = {}

    def report_model(self) -> None:
        self._unfollowed = {}
        super().report_model()

    def open_network(self, graph: Graph) -> None:
        """Run a file's graph. It stays on offer as the viewer's own, even if the present parameters do not suit it."""
        self.room.reserve(self.seat, "network", graph.ends.nbytes + _BYTES_PER_NAME * graph.L)
        present, options = self.networks.as_read(self.model, {"versus": self.options.versus})
        self.undo.forget()  # it may hold the file before this one
        if query := self.networks.take(graph, self._query):
            self.load(query)
        else:
            self.start(changed(present, network=graph), **options)
            self.report_model()

    def new_seed(self) -> None:
        self._use_seed(check_seed(None))

    def restore_defaults(self) -> None:
        with self.undo.watching():
            self.load({})

    def erase_strokes(self) -> None:
        with self.undo.watching():
            self.start(self.model)

    def conceal(self) -> None:
        """Go back to the start and pause, with nothing measured or predicted on show until Play or Step."""
        self.concealed, self.playing, self._opening_moment = True, False, None
        self.restart()

    def close(self) -> None:
        if self.is_seated:
            self.room.saved_states.forget_soon(self.saved_state.token, self.room.scheduler)
        super().close()

    def _use_seed(self, seed: int) -> None:
        with self.undo.watching():
            self.start(self.model, seed=seed)

    def _go_to_opening_moment(self) -> None:
        if self._opening_moment is not None and self.is_seated:
            self.timeline.go_to(self._opening_moment)

    def _with_usual_p(self, name: str, text: str) -> dict[str, str]:
        """A control's change, as texts. The ring's shortcuts do not come along to a lattice."""
        if name == "topology" and (usual := KINDS[parse_setting(name, text)].usual_p) < self.model.kind.usual_p:
            return {name: text, "p": show(usual)}
        return {name: text}

    def _change_model(self, texts: Mapping[str, Any]) -> bool:
        """Apply typed values, and return whether the model differs. `network` is a key, or from Python a graph."""
        changes = {name: parse_setting(name, text) for name, text in texts.items() if name != "network"}
        network = texts.get("network")
        if isinstance(network, Graph):
            self.networks.own = changes["network"] = network
        elif network or (KINDS[changes.get("topology", self.model.topology)].is_given and not self.model.kind.is_given):
            changes["network"] = self.networks.find(network or OWN)
        model = changed(self.model, **self.networks.by_number(self.model, changes))
        if differs := settings(model) != settings(self.model):
            with self.undo.watching(typed=changes):
                self.start(model)
        return differs

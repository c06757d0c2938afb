"""One viewer's state, and the ways to change it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from typing import Any

from ...model import CORE, PARAMETERS, Model, check_seed, settings
from ...model.population import zealot_counts
from ...networks.graph import Graph
from ...topologies import KINDS
from ...topologies.kind import USUAL_P
from .. import address
from ..networks.anonymity import Roster
from ..networks.given import GivenNetworks
from ..networks.known import OWN, is_sample
from ..options import OPTIONS, changed, parse_cells, parse_setting
from .brush import Brush
from .room import Room, Seat
from .running_setup import RunningSetup
from .saved_state import SavedState
from .timeline import Timeline
from .undo import Setup

_BYTES_PER_NAME = 100
_CLOSE_UP: dict[str, Any] = {"L": 40, "p": 0.4}
_CLOSE_UP_SPEED = 2.0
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
        self.timeline, self.brush = Timeline(self), Brush(self)
        self.saved_state = SavedState()
        self.download: dict[str, str] = {}  # a file's name and text, which the next frame takes along
        self._unfollowed: dict[str, Any] = {}
        self._chosen: dict[str, Any] = {}  # see `_chosen_shape`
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
        self.query, self.networks.awaited = query, None
        model, given, problems = address.read(query, Model(), self.networks)
        defaults = {name: option.default for name, option in OPTIONS.items() if name not in _KEPT_BY_DEFAULTS}
        moment = given.pop("t", max((t for _, t in parse_cells(given.get("trace", ""))), default=None))
        self.start(model, **defaults | given)
        self._chosen, self._opening_moment = {}, moment
        self._go_to_opening_moment()
        self.message = " ".join(problems)
        self.report_model()

    def load_lesson(self, query: Mapping[str, str]) -> None:
        """Load a lesson's set-up, which a later change may discard without a notice."""
        self.load(query)
        self.undo.provided = self.current_setup

    def set(self, name: str, text: str) -> None:
        """Give a parameter or an option the value that a control holds."""
        if name in PARAMETERS or name == "network":
            self.set_parameters({name: text})
        elif name in OPTIONS and (value := OPTIONS[name].parse(text)) != getattr(self.options, name):
            if name == "seed":
                self.start(self.model, seed=value)
            elif name == "versus":
                self.start(self.model, asked=(name,), versus=value, strokes=self.strokes.get("strokes", ()))
            else:
                self.set_option(name, value)

    def set_parameters(self, texts: Mapping[str, str]) -> None:
        """Give several parameters the values that the viewer has chosen, in one change."""
        if self._change_model(texts):
            self.report_model()

    def run_model(self, model: Model, asked: Collection[str]) -> None:
        """Play a whole model in place of the present one, such as a sweep's point."""
        self.start(model, asked, versus="")
        self._chosen = {}
        self.report_model()
        self.play(True)

    def close_up(self) -> None:
        """Shrink the set-up to a few voters, and play it slowly enough to follow each update."""
        changes, model = dict(_CLOSE_UP), self.model
        if sum(zealot_counts(model)) > changes["L"] // 2:
            changes |= {name: 0 for name in ("zealots_up", "zealots_down") if getattr(model, name) > changes["L"] // 4}
        self.start(changed(model, **changes), speed=_CLOSE_UP_SPEED)
        self._chosen = {}
        self.report_model()
        self.play(True)

    def go_back(self) -> None:
        """Undo the latest change that has discarded something."""
        if not (earlier := self.undo.latest):
            return
        self.start(earlier.model, **earlier.options)
        self.undo.drop(earlier)
        self._chosen, network = {}, self.model.network
        if network and network != self.networks.own and not is_sample(network):
            self.networks.own = network
        self.report_model()

    def follow(self, changes: Mapping[str, Any]) -> None:
        """Take over changes to the user's `Model`. Those that are refused are tried again with the next ones."""
        self._unfollowed |= changes
        self._change_model(self._unfollowed, adapts_shape=False)
        self._unfollowed = {}

    def report_model(self) -> None:
        self._unfollowed = {}
        super().report_model()

    def open_network(self, graph: Graph) -> None:
        """Run a file's graph. It stays on offer as the viewer's own, even if the present parameters do not suit it."""
        kept = filter(None, (graph, self.model.network))  # the present one too, for Undo
        self.room.reserve(self.seat, "network", sum(each.ends.nbytes + _BYTES_PER_NAME * each.L for each in kept))
        before = Setup.of(*self.networks.as_read(self.model, self.current_setup.options))
        self.undo.forget_files()
        if query := self.networks.take(graph, self.query):
            self.load(query)
        else:
            self._chosen = self._chosen_shape
            self.start(changed(before.model, network=graph), before=before, versus=before.versus)
            self.report_model()

    def new_seed(self) -> None:
        self.start(self.model, seed=check_seed(None))

    def restore_defaults(self) -> None:
        self.load({})

    def erase_strokes(self) -> None:
        self.start(self.model)

    def conceal(self) -> None:
        """Go back to the start and pause, with nothing measured or predicted on show until Play or Step."""
        self.concealed, self.playing, self._opening_moment = True, False, None
        self.restart()

    def close(self) -> None:
        if self.is_seated:
            self.room.saved_states.forget_soon(self.saved_state.token, self.room.scheduler)
        super().close()

    def _go_to_opening_moment(self) -> None:
        if self._opening_moment is not None and self.is_seated:
            self.timeline.go_to(self._opening_moment)

    @property
    def _chosen_shape(self) -> dict[str, Any]:
        """The L and p that the viewer has chosen, whatever the present network has made of them."""
        is_usual = self.model.p == self.model.kind.usual_p
        return {"L": self.model.L, "p": USUAL_P if is_usual else self.model.p} | self._chosen

    def _on_another_network(self, changes: dict[str, Any]) -> Model:
        """The model on another kind of network, with the viewer's L and p as far as that network takes them.

        The ring's shortcuts do not come along to a lattice, and its size is rounded there. Both return with the ring.
        """
        kind, shape = KINDS[changes["topology"]], self._chosen_shape
        if not kind.usual_p:
            shape["p"] = 0 if self.model.kind.usual_p else self.model.p
        with suppress(ValueError):
            if not (model := changed(self.model, **shape | changes)).kind.shortfall:
                return model
        return changed(self.model, **shape | {"p": kind.usual_p} | changes)

    def _change_model(self, texts: Mapping[str, Any], adapts_shape: bool = True) -> bool:
        """Apply typed values, and return whether the model differs. `network` is a key, or from Python a graph."""
        changes = {name: parse_setting(name, text) for name, text in texts.items() if name != "network"}
        network = texts.get("network")
        if isinstance(network, Graph):
            self.networks.own = changes["network"] = network
        elif network or (KINDS[changes.get("topology", self.model.topology)].is_given and not self.model.kind.is_given):
            changes["network"] = self.networks.find(network or OWN)
        changes, chosen = self.networks.by_number(self.model, changes), self._chosen_shape
        is_built_anew = adapts_shape and "topology" in changes and not KINDS[changes["topology"]].is_given
        model = self._on_another_network(changes) if is_built_anew else changed(self.model, **changes)
        if differs := settings(model) != settings(self.model):
            if changes.keys() & set(CORE):
                model.kind.refuse_shortfall()
            self.start(model, asked=changes)
        self._chosen = {name: changes.get(name, value) for name, value in chosen.items()}
        return differs

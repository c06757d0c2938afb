"""The given networks of one session, and the form in which its page may show them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ...model import Model
from ...networks.graph import Graph
from .anonymity import Roster, moved_options, numbered
from .known import KnownNetworks, name_of


class GivenNetworks(KnownNetworks):
    """The networks that a viewer may run. A page with an audience has a `roster`, which keeps the names back."""

    def __init__(self, given: Iterable[Graph | None], roster: Roster | None = None) -> None:
        super().__init__(given)
        self.roster = roster
        self.shows_names = False  # to the audience, and in recordings

    @property
    def records_names(self) -> bool:
        return self.shows_names or bool(self.roster and self.roster.always_named)

    def take(self, graph: Graph) -> bool:
        """Make a file's graph the viewer's own. Returns whether it is the file that the address asked for."""
        self.own, self.shows_names = graph, False
        if not self.awaited:
            return False
        if self.roster:
            self.roster.keep(graph)
        form = next((form for form in (graph, numbered(graph)) if name_of(form) == self.awaited.name), None)
        self.own = form or graph
        return form is not None

    def as_shown(self, model: Model, options: dict[str, Any]) -> tuple[Model, dict[str, Any]]:
        """A model and the options that go with it, in the form that the page's audience may see."""
        shown = self.roster.disguised(model, self.shows_names) if self.roster else model
        if shown is model:
            return model, options
        self.own = shown.network
        return shown, moved_options(options, model, shown)

    def as_read(self, model: Model) -> Model:
        """A model with its network's own names and order, whatever the audience sees."""
        return self.roster.undisguised(model) if self.roster else model

"""The given networks of one session, and the form in which its page may show them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ...model import PLACEMENTS, Model
from ...model.checks import locate
from ...model.population import labelled
from ...networks.graph import Graph
from ...parameters.placement import Placement
from .anonymity import Numbering, Roster, Setup, moved
from .known import KnownNetworks, name_of
from .older_numbering import older_name, on_the_file


def link_names(graph: Graph) -> tuple[str, ...]:
    """The names under which a link may ask for a file's graph: as it was read, and numbered."""
    return name_of(graph), name_of(Numbering(graph).numbered), older_name(graph)


class GivenNetworks(KnownNetworks):
    """The networks that a viewer may run. A page with an audience has a `roster`, which keeps the names back."""

    def __init__(self, given: Iterable[Graph | None], roster: Roster | None = None) -> None:
        super().__init__(given)
        self.roster = roster
        self.shows_names = False  # to the audience, and in recordings

    @property
    def records_names(self) -> bool:
        return self.shows_names or bool(self.roster and self.roster.always_named)

    @property
    def labels(self) -> Graph | None:
        """The presenter's numbered network with its names, while those are shown."""
        return self.roster.numbering.labelled if self.shows_names and self.roster and self.roster.numbering else None

    def take(self, graph: Graph, query: Mapping[str, str]) -> Mapping[str, str] | None:
        """Make a file's graph the viewer's own. If the address `query` waits for this file, returns what to load."""
        self.own, self.shows_names = graph, False
        if not self.awaited:
            return None
        if self.awaited.name == name_of(graph):
            return query
        if self.awaited.name == name_of(numbered := Numbering(graph).numbered):
            if self.roster:
                self.roster.keep(graph)
            self.own = numbered
            return query
        return on_the_file(query, graph) if self.awaited.name == older_name(graph) else None

    def as_shown(self, model: Model, options: dict[str, Any]) -> Setup:
        """A set-up in the form that the page's audience may see."""
        shown, options = self.roster.disguised(model, options) if self.roster else (model, options)
        if shown is not model:
            self.own = shown.network
        return shown, options

    def as_read(self, model: Model, options: dict[str, Any]) -> Setup:
        """A set-up with its network's own names and order, whatever the audience sees."""
        return self.roster.undisguised(model, options) if self.roster else (model, options)

    def with_labels(self, model: Model, options: dict[str, Any]) -> Setup:
        """A set-up that gives the same runs, with its voters' names if those are shown. It is for taking away."""
        if (named := labelled(model, self.labels)) is model:
            return model, options
        _, versus = moved(model, {"versus": options["versus"]}, named.network, np.arange(model.L))
        return named, options | versus

    def by_number(self, model: Model, changes: dict[str, Any]) -> dict[str, Any]:
        """Changes to `model` as they were typed. While names are shown, they choose voters by name."""
        if (named := labelled(model, self.labels)) is model:
            return changes
        chosen = changes.keys() & set(PLACEMENTS)
        return changes | {name: Placement.at(*locate(name, changes[name], named.kind), ()) for name in chosen}

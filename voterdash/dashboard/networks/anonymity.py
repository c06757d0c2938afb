"""A class's names stay with the teacher: an audience gets the network with numbers in their place.

A graph's sites are in the order of their names, which would give those away. So the sites are shuffled too. The engine
follows the shuffle, and the run is the one that the same seed gives on the graph as it was read.
"""

from __future__ import annotations

import dataclasses
import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...engine.simulation import Stroke
from ...engine.strokes import Strokes
from ...model import PLACEMENTS, Model, replace
from ...model.population import placed
from ...networks.graph import Graph
from ...parameters.placement import Placement
from ..options import STROKE_KEYS, parse_cells, rival, write_cells
from .known import is_sample


def is_private(graph: Graph | None) -> bool:
    """Whether a network has names that are the teacher's to show. The built-in club's are public."""
    return bool(graph and graph.names and not is_sample(graph))


def without_account(graph: Graph) -> Graph:
    """The graph without the account of how it was read, which quotes the file."""
    return graph if is_sample(graph) else dataclasses.replace(graph, changes=())


def numbered(graph: Graph) -> Graph:
    """The graph with shuffled sites, and without a word of its file. The same file always gets the same numbers."""
    if graph.shuffle is not None:
        return dataclasses.replace(graph, names=(), source="", changes=())
    secret = hashlib.sha256("\n".join((graph.digest, *graph.names)).encode(errors="replace")).digest()
    ranks = np.frombuffer(hashlib.shake_256(secret).digest(8 * graph.L), "<u8")
    shuffle = np.argsort(ranks, kind="stable").astype(np.uint32)
    return dataclasses.replace(graph.renumbered(shuffle), shuffle=shuffle)


def on_graph(model: Model, graph: Graph) -> Model:
    """The model on another form of its graph, with the same chosen voters."""
    chosen = {}
    for name in PLACEMENTS:
        sites, opinions = placed(model, name)
        chosen[name] = Placement.at(_moved(sites, model.network, graph), opinions, graph.names)
    return replace(model, network=graph, **chosen)


def moved_options(options: Mapping[str, Any], model: Model, shown: Model) -> dict[str, Any]:
    """The options of `model` for `shown`, which has another form of its graph. Some of them point at voters."""
    moved = dict(options)
    if model.network == shown.network:
        return moved
    if cells := parse_cells(options.get("trace", "")):
        sites = _moved(np.array([site for site, _ in cells]), model.network, shown.network)
        moved["trace"] = write_cells(zip(sites.tolist(), (t for _, t in cells), strict=True))
    if (name := options.get("versus", "").partition(":")[0]) in PLACEMENTS:
        second = on_graph(rival(model, 0, options["versus"])[0], shown.network)
        moved["versus"] = f"{name}:{getattr(second, name).text}"
    is_rival_alike = not options.get("versus") or rival(model, 0, options["versus"])[0].kind.is_given
    for key in moved.keys() & set(STROKE_KEYS if is_rival_alike else STROKE_KEYS[:1]):
        moved[key] = moved_strokes(moved[key], model, shown)
    return moved


def moved_strokes(strokes: Strokes, model: Model, shown: Model) -> Strokes:
    """The strokes on `model` for `shown`, which has another form of its graph. Each voter gets a stroke of its own."""
    if not strokes or model.network == shown.network:
        return strokes
    places = _moved(np.arange(model.L), model.network, shown.network)
    return [
        (t, Stroke(site, 1, stroke.up, stroke.zealot))
        for t, stroke in strokes
        for site in places[stroke.sites(model.L)].tolist()
    ]


def for_audience(model: Model, with_names: bool) -> Model:
    """The model as others may see it: never with its account, and with its names only on request."""
    if not is_private(model.network):
        return model
    if with_names:
        return replace(model, network=without_account(model.network))
    return on_graph(model, numbered(model.network))


class Roster:
    """The presenter's own network as it was read. The lecture runs another form, so no view can give a name away.

    With `always_named` the audience gets the names from the start, and only the account is kept back.
    """

    def __init__(self, graph: Graph | None = None, always_named: bool = False) -> None:
        self.always_named = always_named
        self.as_read: Graph | None = None
        self._forms: dict[bool, Graph] = {}  # by whether it has the names
        if graph and is_private(graph):
            self.keep(graph)

    def holds(self, graph: Graph | None) -> bool:
        """Whether `graph` is some form of the presenter's network."""
        return graph is not None and graph in (self.as_read, *self._forms.values())

    def disguised(self, model: Model, with_names: bool) -> Model:
        """The model as the audience gets it. A private network that is new takes the place of the one before."""
        if is_private(model.network) and not self.holds(model.network):
            self.keep(model.network)
        if not self.holds(model.network) or model.network is self._forms[with_names]:
            return model
        return on_graph(model, self._forms[with_names])

    def undisguised(self, model: Model) -> Model:
        """The model on the network as it was read."""
        return on_graph(model, self.as_read) if self.as_read and self.holds(model.network) else model

    def keep(self, graph: Graph) -> None:
        """Make `graph` the presenter's network."""
        self.as_read = graph
        if self.always_named:
            self._forms = dict.fromkeys((False, True), without_account(graph))
        else:
            anonymous = numbered(graph)
            self._forms = {False: anonymous, True: _named(anonymous, graph)}


def _named(graph: Graph, as_read: Graph) -> Graph:
    """The `numbered` form of `as_read`, with its voters' names put back."""
    names = tuple(as_read.names[site] for site in _moved(np.arange(graph.L), graph, as_read).tolist())
    return dataclasses.replace(graph, names=names, source=as_read.source)


def _moved(sites: np.ndarray, source: Graph, target: Graph) -> np.ndarray:
    """The sites that the same voters have in another form of one graph."""
    as_read = sites if source.shuffle is None else np.argsort(source.shuffle)[sites]
    return as_read if target.shuffle is None else target.shuffle[as_read]

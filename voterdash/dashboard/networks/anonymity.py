"""A class's names stay with the teacher: an audience gets a graph of its own, whose voters have only numbers.

Runs, pins, sweeps and addresses hold that numbered graph alone, so nothing that is kept can give a name away. Names are
labels, which a view adds while it draws.
"""

from __future__ import annotations

import dataclasses
import hashlib
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ...engine.simulation import Stroke
from ...engine.strokes import Strokes, merged
from ...model import PLACEMENTS, Model, replace
from ...model.population import on_graph
from ...networks.graph import Graph
from ...networks.options import MARKS
from ..options import STROKE_KEYS, parse_cells, rival, write_cells
from .known import is_sample

Setup = tuple[Model, dict[str, Any]]  # a model, and the options and strokes that go with it

_REFINEMENTS = 4  # a voter's place in the shape is judged from this many links away
_ODD_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_OPTIONS_IN_OUR_WORDS = ("directed", "layout", "part", "comments", "encoding")


def is_private(graph: Graph | None) -> bool:
    """Whether a network has names that are the teacher's to show. The built-in club's are public."""
    return bool(graph and graph.names and not is_sample(graph))


def without_account(graph: Graph) -> Graph:
    """The graph without the account of how it was read, which quotes the file."""
    return graph if is_sample(graph) else dataclasses.replace(graph, changes=())


class Numbering:
    """A file's network as it was read, and its `numbered` form. The same file always gets the same numbers.

    The sites of a file are in the order of their names. The numbers follow from the network's shape instead, which the
    audience sees anyway, so that not even trying every order of the class list tells who is who.
    """

    def __init__(self, as_read: Graph) -> None:
        self.as_read = as_read
        self._sites = np.lexsort((ranks_by_name(as_read), _places_in_shape(as_read)))  # as read, for each number
        self._numbers = np.argsort(self._sites)
        options = tuple((name, _without_words(name, value)) for name, value in as_read.options)
        self.numbered = dataclasses.replace(as_read.renumbered(self._numbers), options=options)

    @cached_property
    def labelled(self) -> Graph:
        """The numbered graph, with its voters' names and those of the file as labels."""
        names = tuple(self.as_read.names[site] for site in self._sites.tolist())
        return dataclasses.replace(self.numbered, names=names, source=self.as_read.source, options=self.as_read.options)

    def hide(self, model: Model, options: Mapping[str, Any]) -> Setup:
        """A set-up on the network as it was read, moved to the numbered one."""
        return moved(model, options, self.numbered, self._numbers)

    def restore(self, model: Model, options: Mapping[str, Any]) -> Setup:
        """A set-up on the numbered network, moved to the one that was read."""
        return moved(model, options, self.as_read, self._sites)


def for_audience(model: Model, options: Mapping[str, Any], with_names: bool) -> Setup:
    """A set-up as others may see it: never with its network's account, and with the names only on request."""
    if not is_private(model.network):
        return model, dict(options)
    if with_names:
        return replace(model, network=without_account(model.network)), dict(options)
    return Numbering(model.network).hide(model, options)


def moved(model: Model, options: Mapping[str, Any], graph: Graph, new_sites: np.ndarray) -> Setup:
    """A set-up on another form of its graph, in which voter i is at new_sites[i]. Some options point at voters too."""
    changed = dict(options)
    if cells := parse_cells(options.get("trace", "")):
        changed["trace"] = write_cells((int(new_sites[site]), t) for site, t in cells)
    second = rival(model, 0, versus)[0] if (versus := options.get("versus", "")) else model
    if (name := versus.partition(":")[0]) in PLACEMENTS:
        changed["versus"] = f"{name}:{getattr(on_graph(second, graph, new_sites), name).text}"
    for key in changed.keys() & set(STROKE_KEYS if second.kind.is_given else STROKE_KEYS[:1]):
        changed[key] = _moved_strokes(changed[key], new_sites)
    return on_graph(model, graph, new_sites), changed


def ranks_by_name(graph: Graph) -> np.ndarray:
    """(L,): a random number for each voter, which only someone with the whole file can work out."""
    secret = hashlib.sha256("\n".join((graph.digest, *graph.names)).encode(errors="replace")).digest()
    return np.frombuffer(hashlib.shake_256(secret).digest(8 * graph.L), "<u8")


def _places_in_shape(graph: Graph) -> np.ndarray:
    """(L,): a hash of the links around each voter, by colour refinement. The order of the sites has no part in it."""
    weights = np.uint64(0) if graph.weights is None else _scrambled(graph.weights.view(np.uint64))
    colors = np.ones(graph.L, np.uint64)
    for _ in range(_REFINEMENTS):
        running_sum = np.append(np.uint64(0), np.cumsum(_scrambled(colors[graph.ends] + weights)))
        colors = _scrambled(colors + np.diff(running_sum[graph.offsets]))
    return colors


def _scrambled(words: np.ndarray) -> np.ndarray:
    words = (words ^ words >> np.uint64(32)) * _ODD_MULTIPLIER
    return words ^ words >> np.uint64(29)


def _without_words(name: str, value: Any) -> Any:
    """A reading option's value, or a placeholder if it holds words of the file, such as a column's heading."""
    parts = value if isinstance(value, tuple) else (value,)
    has_words = name not in _OPTIONS_IN_OUR_WORDS and any(isinstance(part, str) and part not in MARKS for part in parts)
    return (name.upper(),) if has_words else value


def _moved_strokes(strokes: Strokes, new_sites: np.ndarray) -> Strokes:
    """Each stroke, voter by voter. They are sorted by number, or else they would follow the alphabet."""
    L = len(new_sites)
    return [
        (t, Stroke(site, 1, pieces[0].up, pieces[0].zealot, goes_on=index > 0))
        for t, pieces in merged(strokes)
        for index, site in enumerate(np.unique(new_sites[np.hstack([each.sites(L) for each in pieces])]).tolist())
    ]


class Roster:
    """The presenter's own network as it was read, and the form of it that the lecture runs.

    With `always_named` the audience gets the names from the start, and only the account is kept back.
    """

    def __init__(self, graph: Graph | None = None, always_named: bool = False) -> None:
        self.always_named = always_named
        self.as_read: Graph | None = None
        self.numbering: Numbering | None = None  # None if `always_named`
        self._shown: Graph | None = None
        if graph and is_private(graph):
            self.keep(graph)

    def holds(self, graph: Graph | None) -> bool:
        """Whether `graph` is some form of the presenter's network."""
        return graph is not None and graph in (self.as_read, self._shown)

    def disguised(self, model: Model, options: dict[str, Any]) -> Setup:
        """A set-up as the audience gets it. A private network that is new takes the place of the one before."""
        if not is_private(model.network) or model.network is self._shown:
            return model, options
        if not self.holds(model.network):
            self.keep(model.network)
        return self.numbering.hide(model, options) if self.numbering else (replace(model, network=self._shown), options)

    def undisguised(self, model: Model, options: dict[str, Any]) -> Setup:
        """A set-up on the network as it was read."""
        if self.numbering and model.network == self.numbering.numbered:
            return self.numbering.restore(model, options)
        return model, options

    def keep(self, graph: Graph) -> None:
        """Make `graph` the presenter's network."""
        self.as_read, self.numbering = graph, None if self.always_named else Numbering(graph)
        self._shown = self.numbering.numbered if self.numbering else without_account(graph)

"""A model's voters: their names, who is chosen, and the rates at which they copy."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..networks.graph import Graph
from ..networks.wiring import Wiring
from ..parameters.placement import Placement, is_number
from ..rates import NODE, Rates
from .checks import is_plain, locate
from .handling import replace
from .model import PLACEMENTS, Model


def placed(model: Model, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The sites of `zealots` or `opinions`, and what they hold."""
    return locate(name, getattr(model, name), model.kind)


def on_graph(model: Model, graph: Graph, new_sites: np.ndarray) -> Model:
    """The model on another form of its graph, in which voter i is at new_sites[i]. The same voters stay chosen."""
    chosen = {}
    for name in PLACEMENTS:
        sites, opinions = placed(model, name)
        chosen[name] = Placement.at(new_sites[sites], opinions, graph.names)
    return replace(model, network=graph, **chosen)


def labelled(model: Model, labels: Graph | None) -> Model:
    """The model with the names of `labels`, if that is its graph with names put on. Otherwise the model itself."""
    is_its_graph = labels and model.kind.is_given and model.network.digest == labels.digest
    return _labelled(model, labels) if is_its_graph else model


@lru_cache(maxsize=16)  # as each frame's words ask for it
def _labelled(model: Model, labels: Graph) -> Model:
    return on_graph(model, labels, np.arange(model.L))


def nodes(model: Model) -> np.ndarray:
    """The coordinate `node` of a result: names, or numbers where the voters have none or are named by numbers."""
    names = model.kind.names
    if names and not all(map(is_number, names)):
        return np.array(names, object)
    return np.array(names, np.int64) if names else np.arange(model.L)


def zealot_counts(model: Model) -> tuple[int, int]:
    """The numbers of zealots for +1 and for −1, whether drawn or chosen."""
    return model.zealots_up + model.zealots.count(1), model.zealots_down + model.zealots.count(-1)


def has_plain_rates(model: Model) -> bool:
    """Whether it has the law of node update without weights. On a regular network all rules do."""
    return is_plain(model.kind, model.update)


def rates_of(model: Model, wiring: Wiring, zealots: ArrayLike = ()) -> Rates:
    """Who copies whom in a model, on this wiring. `zealots` are (L,) flags, or empty."""
    return Rates(wiring, NODE if has_plain_rates(model) else model.update, model.noise, np.flatnonzero(zealots))

"""A model's network as the engine holds it: a ring with shortcuts, or a list of every node's neighbours."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy import uint32, uint64

from ..model import Model, shortcut_probability
from ..networks import generators
from ..networks.graph import Graph
from ..streams import Keys, keys_for

_NO_LINKS = Graph(np.empty(0, uint32), np.empty(0, uint32))


class Wiring(NamedTuple):
    """Who can be copied. Ring neighbours follow from a site's number, and only the other links are stored."""

    nu: int  # 0 where there is no ring
    q: float  # the chance of a copy from anywhere beyond the ring neighbours
    offsets: np.ndarray  # site i is linked to ends[offsets[i]:offsets[i + 1]]. Both are empty if no link is stored
    ends: np.ndarray
    linked: np.ndarray  # on a ring, a byte per site: has it a shortcut? Quicker to ask than `offsets`


def graph_of(model: Model, seed: int, word: int = 0) -> Graph | None:
    """The graph that a word runs on. None for the rings and the complete graph, whose links are not listed."""
    return build_graph(model, keys_for(seed, word))


def build_graph(model: Model, keys: Keys) -> Graph | None:
    if model.topology == "scale-free":
        return generators.scale_free(model.L, model.nu, keys.wiring)
    if model.topology == "rewired":
        return generators.rewired(model.L, model.p, model.nu, keys.wiring)
    if model.topology == "lattice":
        return generators.lattice(model.L, model.p, keys.wiring) if model.p else _plain_lattice(model.L)
    return model.network if model.topology == "custom" else None


def wire(model: Model, keys: Keys, graph: Graph | None) -> Wiring:
    nu, q = ring_part(model)
    linked = np.empty(0, np.uint8)
    if model.topology == "quenched" and model.p / model.L:
        graph = generators.shortcuts(model.L, model.p, model.nu, keys.graph)
        linked = (graph.offsets[1:] > graph.offsets[:-1]).view(np.uint8)
    links = graph or _NO_LINKS
    return Wiring(nu, q, links.offsets, links.ends, linked)


def ring_part(model: Model) -> tuple[int, float]:
    """ν and q. The complete graph is an annealed ring that has every shortcut."""
    if model.topology == "complete":
        return 1, shortcut_probability(model.L, model.L, 1)
    if model.topology == "annealed":
        return model.nu, shortcut_probability(model.L, model.p, model.nu)
    return model.nu * (model.topology == "quenched"), 0.0


def listed_degree(model: Model) -> float:
    """The mean number of stored links at a site."""
    if model.topology == "custom":
        return len(model.network.ends) / model.L
    degrees = {"quenched": model.p, "rewired": 2 * model.nu, "scale-free": 2 * model.nu, "lattice": 4 + model.p}
    return degrees.get(model.topology, 0)


@lru_cache(maxsize=1)
def _plain_lattice(L: int) -> Graph:
    """One for all words, which then share its distances too."""
    return generators.lattice(L, 0, uint64(0))

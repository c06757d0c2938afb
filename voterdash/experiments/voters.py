"""Who matters: each voter's influence, and the graph that a seed gives."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import numpy as np

from ..engine.observables import first_run
from ..engine.simulation import Simulation
from ..model import Model, check_model, check_seed, recorded
from ..networks.graph import starts_of
from ..outcome import what_prevents_consensus
from ..population import nodes
from ..theory.validity import NotApplicable, why_unknown
from ..version import VERSION

if TYPE_CHECKING:
    import networkx
    import xarray

MOST_LINKS = 5 * 10**6
MOST_NETWORKX_LINKS = 10**6


class UncertainConsensus(UserWarning):
    """Influence was asked of a set-up that need not end in consensus."""


def influence(model: Model, seed: int | None = None) -> xarray.DataArray:
    """Over `node`: the chance that a voter's opinion ends up everywhere. It is exact, and adds up to 1.

    It holds for the graph and zealots that `seed` gives the page. With zealots, only they have any. Where consensus is
    not certain there is a warning, and the values are the shares of all voters whose opinions come in the end from each
    one, leaving noise aside. A network may have up to five million links.
    """
    import xarray  # slow to import, and the page does not need it

    seed = _check(model, seed, MOST_LINKS, "influence")
    if reason := why_unknown(model):
        raise NotApplicable(reason)
    attributes = recorded(model) | {"seed": seed, "version": VERSION}
    if cause := what_prevents_consensus(model):
        attributes["problem"] = f"With {cause}, consensus is not certain."
        meaning = "Influence is then the share of voters whose opinion comes from this one in the end, noise aside."
        warnings.warn(f"{attributes['problem']} {meaning}", UncertainConsensus, stacklevel=2)
    return xarray.DataArray(
        Simulation(model, seed).rates.sources, {"node": nodes(model)}, "node", "influence", attributes
    )


def to_networkx(model: Model, seed: int | None = None) -> networkx.Graph:
    """The graph that `seed` gives the page, with nodes as in `influence`. It may have up to a million links.

    Zealots have their opinion in the attribute `zealot`. With directions it is a `DiGraph`, whose links lead from the
    listener to the speaker. Annealed shortcuts are drawn anew for every update, so that network has no graph.
    """
    import networkx

    seed = _check(model, seed, MOST_NETWORKX_LINKS, "to_networkx", every_pair=True)
    if model.kind.ring_part[1] and not model.kind.is_complete:
        raise ValueError(
            'Annealed shortcuts are drawn anew for every update, so there is no graph: use topology="quenched".'
        )
    simulation, names = Simulation(model, seed), nodes(model).tolist()
    graph = (networkx.Graph if model.kind.is_mutual else networkx.DiGraph)(seed=seed)
    graph.add_nodes_from(names)
    offsets, ends = simulation.wiring.all_links()
    links = np.column_stack((starts_of(offsets), ends))
    if model.kind.is_complete:
        links = np.transpose(np.triu_indices(model.L, 1))
    pairs, weights = ((names[a], names[b]) for a, b in links.tolist()), simulation.wiring.weights
    if weights is None:
        graph.add_edges_from(pairs)
    else:
        graph.add_weighted_edges_from((*pair, w) for pair, w in zip(pairs, weights.tolist(), strict=True) if w)
    ups = first_run(simulation.spins)
    for site in simulation.rates.zealot_sites:
        graph.nodes[names[site]]["zealot"] = 1 if ups[site] else -1
    return graph


def _check(model: Model, seed: int | None, most: int, name: str, every_pair: bool = False) -> int:
    check_model(model)
    links = model.L * (model.L - 1) / 2 if every_pair and model.kind.is_complete else model.kind.link_count
    if links > most:
        raise ValueError(f"{name} takes a network of up to {most} links, and this one has about {links:.0f}.")
    return check_seed(seed)

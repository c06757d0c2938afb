"""Who matters: each voter's influence, and the graph that a seed gives."""

from __future__ import annotations

import math
import warnings
from typing import TYPE_CHECKING

from ..engine.observables import WORD, first_run
from ..engine.simulation import Simulation
from ..model import Model, check_model, check_seed, recorded
from ..model.outcome import way_to_consensus, what_prevents_consensus
from ..model.population import nodes
from ..text.parsing import check_number
from ..text.wording import sentences
from ..theory.choice import find_theory
from ..theory.theory import draws_by_word
from ..version import VERSION
from .netcdf import writable
from .simulate import MAX_REALIZATIONS

if TYPE_CHECKING:
    import networkx
    import xarray

MOST_LINKS = 5 * 10**6
MOST_NETWORKX_LINKS = 10**6


class UncertainConsensus(UserWarning):
    """Influence was asked of a set-up that need not end in consensus."""


def influence(model: Model, seed: int | None = None) -> xarray.DataArray:
    """The exact chance that each voter's opinion ends up everywhere.

    With zealots, only they have any. Where consensus is not certain there is an `UncertainConsensus` warning, and the
    values are the shares of all voters whose opinions come in the end from each one, leaving noise aside.

    Args:
        model: The set-up. Its network may have up to five million links.
        seed: Chooses the graph and the zealots: those of the page, and of the first 64 runs of `simulate`. It is
            required where either is drawn at random.

    Returns:
        An array over `node`, which adds up to 1.

    Raises:
        NotApplicable: The rule is not the voter rule.
        ValueError: The seed is missing, or the network is too large.
    """
    import xarray  # slow to import, and the page does not need it

    check_model(model)
    _check_size(model.kind.link_count, MOST_LINKS, "influence")
    find_theory(model, "opinion").require()
    seed = seed_of_graph(model, seed, "influence")
    attributes = recorded(model) | {"seed": seed, "version": VERSION}
    if network_is := sentences(model.kind.caution, model.kind.remark):
        attributes["network_is"] = network_is
    if cause := what_prevents_consensus(model):
        attributes["problem"] = problem = f"With {cause}, consensus is not certain."
        meaning = "Influence is then the share of voters whose opinion comes from this one in the end, noise aside."
        warning = sentences(problem, meaning, way_to_consensus(model))
        warnings.warn(warning, UncertainConsensus, stacklevel=2)
    sources = Simulation(model, seed).rates.sources
    return writable(xarray.DataArray(sources, {"node": nodes(model)}, "node", "influence", attributes))


def to_networkx(
    model: Model, seed: int | None = None, *, run: int = 0, realizations: int | None = None, independent: bool = False
) -> networkx.Graph:
    """The graph that one run of `simulate` or `states` is on.

    Args:
        model: The set-up. Its network may have up to a million links.
        seed: As given to `simulate` or `states`. It is required where the graph or the zealots are drawn at random.
        run: The run's position along `run`. The first 64 are the page's.
        realizations: As given to `simulate` or `states`. It is needed only if it is no multiple of 64, because the
            runs are then spread evenly over the graphs.
        independent: As given to `simulate` or `states`.

    Returns:
        A graph that `Model.from_network` reads as the same network. Its nodes are as in `influence`, but tuples stay
        tuples. Zealots have their opinion in the attribute `zealot`. With directions it is a `DiGraph`, whose links
        lead from the listener to the speaker.

    Raises:
        ValueError: The seed is missing, the network is too large, or it has annealed shortcuts and so no graph.
    """
    import networkx

    check_model(model)
    _check_size(model.kind.fixed_link_count, MOST_NETWORKX_LINKS, "to_networkx")
    seed = seed_of_graph(model, seed, "to_networkx")
    simulation = Simulation(model, seed, _word_of(run, realizations, independent))
    names = _networkx_nodes(model)
    graph = networkx.Graph(seed=seed) if model.kind.is_mutual else networkx.DiGraph(seed=seed, directed=True)
    graph.add_nodes_from(names)
    links = model.kind.fixed_links(simulation.wiring)
    pairs, weights = ((names[a], names[b]) for a, b in links.tolist()), simulation.wiring.weights
    if weights is None:
        graph.add_edges_from(pairs)
    else:
        graph.graph["weights"] = True
        graph.add_weighted_edges_from((*pair, w) for pair, w in zip(pairs, weights.tolist(), strict=True) if w)
    ups = first_run(simulation.spins)
    for site in simulation.rates.zealot_sites:
        graph.nodes[names[site]]["zealot"] = 1 if ups[site] else -1
    return graph


def _networkx_nodes(model: Model) -> list[object]:
    """Each site's node: as in a result, or the very one that it came from in a networkx graph with tuples."""
    names, network = nodes(model).tolist(), model.kind.network
    if network and network.listed_sites is not None:
        for node, site in zip(network.listed_nodes, network.listed_sites.tolist(), strict=False):
            if site >= 0:
                names[site] = node
    return names


def seed_of_graph(model: Model, seed: int | None, function: str) -> int:
    """The checked seed. A seed of its own would give `function` another graph than any other call has."""
    if seed is None and draws_by_word(model):
        drawn = "graph is" if model.kind.is_drawn else "zealots are"
        raise ValueError(
            f"{function} needs a seed, because this model's {drawn} drawn at random. "
            "Give every call the same one, such as seed=1, or the seed of a result: seed=data.seed."
        )
    return check_seed(seed)


def _word_of(run: int, realizations: int | None, independent: bool) -> int:
    """The word of the run at this position, as `Ensemble.runs_in` spreads them."""
    count = check_number("realizations", realizations or MAX_REALIZATIONS, 1, MAX_REALIZATIONS, whole=True)
    run = check_number("run", run, 0, count - 1, whole=True)
    if independent:
        return run
    size, larger_words = divmod(count, math.ceil(count / WORD))
    return max(run // (size + 1), (run - larger_words) // size)


def _check_size(links: float, most: int, function: str) -> None:
    if links > most:
        raise ValueError(f"{function} takes a network of up to {most} links, and this one has about {links:.0f}.")

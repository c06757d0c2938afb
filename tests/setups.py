"""Set-ups drawn across all parameters."""

import networkx
import numpy as np
from hypothesis import strategies as st

from tests import oracles
from voterdash import Model
from voterdash.engine.observables import first_run
from voterdash.model import PARAMETERS, rebuild, replace, unused_parameters
from voterdash.networks.graph import Graph
from voterdash.rules import CLASSIC_RULES
from voterdash.topologies import RINGS

OTHERS = tuple(name for name in PARAMETERS["topology"].objects if name not in (*RINGS, "generated"))


def pick_model(pick, most_sites, topologies):
    """`pick` chooses one item of a list."""
    grids = {"lattice": [side**2 for side in range(3, 13)], "cubic": [27, 64, 125]}
    topology = pick([name for name in topologies if name not in grids or most_sites >= grids[name][0]])
    sizes = grids.get(topology, [*range(4, 16), *range(16, 161, 3)])
    L = pick([size for size in sizes if size <= most_sites])
    values = {
        "L": L,
        "p": min(1 if topology in ("rewired", "communities") else L, pick([0.3, 0, 0.02, 1, 3, 10])),
        "nu": pick([nu for nu in (1, 1, 1, 2, 3, 4, 5, 10) if 2 * nu + 2 <= L]),
        "topology": topology,
        "start": pick(PARAMETERS["start"].objects),
        "up_fraction": pick([0.5, 0.5, 0, 0.1, 0.7, 1]),
        "noise": pick([0, 0, 0, 1e-4, 0.03, 1]),
        "zealots_up": pick([0, 0, 0, 1, L // 2]),
        "zealots_down": pick([0, 0, 0, 2, L // 2]),
        "zealots": pick([{}, {}, {}, {0: 1}, {1: -1, L - 1: 1}]),
        "opinions": pick([{}, {}, {2: 1, 3: -1}]),
        "update": pick(["node", *PARAMETERS["update"].objects]),
    }
    if values["zealots_up"] + values["zealots_down"] > L - 2:
        values["zealots"] = {}
    assert values.keys() == PARAMETERS.keys() - {"rule", "group", "a", "b"}  # which tests/rules varies
    values = {name: value for name, value in values.items() if name not in unused_parameters(values)}
    if topology == "generated":
        del values["topology"]
        return Model.from_generator(lambda L, seed: networkx.gnm_random_graph(L, L, seed), connect=True, **values)
    if topology != "custom":
        return rebuild(values)  # as from a link, whose small communities may fall short of their parameters
    tree = [(node, pick(range(node))) for node in range(1, L)]
    further = [(pick(range(L)), pick(range(L))) for _ in range(pick(range(L)))]
    cut = pick([0, 0, 1, L // 3])  # links, which leaves parts and lone voters
    linked = networkx.empty_graph(L)
    linked.add_edges_from(tree[: len(tree) - cut] + further)
    graph = Model.from_network(linked).network
    both_ways = [(1, 1), (0.2, 0.2), (3, 3)]
    if choices := pick([(), both_ways, [*both_ways, (1, 0), (0, 1), (0, 2), (1, 0.3)]]):
        graph = Graph.of(L, graph.links, np.array([pick(choices) for _ in graph.links]))
    return Model(network=graph, **values)


def pick_formula(pick, depth=2):
    """A formula that always gives a chance, and is Python too."""
    if not depth:
        return pick(
            [
                *(
                    "x",
                    "x**a",
                    "x**q",
                    "(1 - x)",
                    "(x >= 0.5)",
                    "(n > 1)",
                    "(n == k)",
                    "(s > 0)",
                    "(s < 0)",
                    "b",
                    "0.3",
                ),
                *("4*x*(1 - x)", "n/(k + 1)", "(1 - (1 - b)**n)", "tanh(a*n)", "sqrt(x)", "exp(-n)", "abs(2*x - 1)"),
            ]
        )
    form = pick(["{}*{}", "({} + {})/2", "min({}, {})", "max({}, {})", "x*{}", "{}"])
    return f"({form.format(pick_formula(pick, depth - 1), pick_formula(pick, depth - 1))})"


def pick_rule(pick):
    """The values of any rule but the voter's."""
    return {"update": "node", "group": pick([1, 2, 3, 7])} | pick(
        [
            *[{"rule": "q-voter"}, {"rule": "majority"}] * 3,
            *[{"rule": pick_formula(pick), "a": pick([0.5, 2]), "b": pick([0.1, 0.6])}] * 5,
            {"rule": "nonlinear", "a": pick([0.3, 1.5])},
            {"rule": "biased", "a": pick([-0.3, 0.2, 1])},
            {"rule": "threshold", "a": pick([0, 0.3, 0.5, 0.7])},
            {"rule": "ising", "a": pick([0.5, 3]), "b": pick([0, -0.5])},
            {"rule": "distinct-q-voter"},
        ]
    )


def with_rule(model, values):
    """The model under a rule. Weights become directions, where the rule takes none."""
    if model.kind.has_weights and values["rule"] not in CLASSIC_RULES:
        graph = model.network
        values = values | {"network": Graph(graph.offsets, graph.ends, weights=np.sign(graph.weights))}
    return replace(model, **values)


def as_drawn(model, simulation):
    """The copying matrix and the zealots of a simulation."""
    wiring, L = simulation.wiring, model.L
    sites = np.repeat(np.arange(L), np.diff(wiring.offsets))
    if model.topology == "annealed":
        copying = oracles.annealed_copying(L, model.p, model.nu)
    elif model.topology == "complete":
        copying = (1 - np.eye(L)) / (L - 1)
    elif model.topology == "custom" and model.network.weights is not None:
        listens = np.zeros((L, L))
        listens[sites, wiring.ends] = model.network.weights
        copying = oracles.by_rule(listens, model.update)
    else:
        nu = model.nu * (model.topology in RINGS)
        copying = oracles.graph_copying(L, nu, zip(sites, wiring.ends, strict=True), model.update)
    return copying, np.flatnonzero(simulation.zealots)


def starting_means(model, simulation):
    drawn = 2.0 * first_run(simulation.spins) - 1
    fixed = simulation.contacts.zealots if len(simulation.contacts.zealots) else False
    means = np.where(fixed | (model.start != "random"), drawn, 2 * model.up_fraction - 1)
    return np.where(np.isin(np.arange(model.L), list(model.opinions)), drawn, means)


@st.composite
def models(draw, most_sites, topologies):
    return pick_model(lambda options: draw(st.sampled_from(options)), most_sites, topologies)

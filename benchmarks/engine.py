"""`simulate` beside graph-tool, SPoNet and a plain numba loop. The ring's rows need `pip install sponet`."""

import argparse
from collections import defaultdict
from functools import partial
from statistics import median

import numpy as np

from voterdash import Model, simulate
from voterdash.engine.pair_counter import PairCounter
from voterdash.engine.simulation import Simulation
from voterdash.model import replace
from voterdash.networks.graph import Graph
from voterdash.rules.kernels import plan, voter

from . import peers
from .peers import cpu_seconds

P = 0.05
UNNOTED = plan.Flips(np.uint64(0), np.zeros(64, np.int64), np.empty(0, np.uint64))
TOPOLOGIES = ("annealed", "quenched")
# Short enough that no word has finished: work that the engine skips must not be counted.
DURATION = {1000: 2000, 100_000: 200}
# With a time on the plateau and one in the final decay.
NETWORKS = {
    "lattice": (Model(L=10**4, p=0, topology="lattice"), 300, 10_000),
    "scale-free": (Model(L=10**4, nu=2, topology="scale-free"), 300, 1500),
}


def packed_rate(L: int, topology: str, seed: int) -> float:
    model, realizations = Model(L=L, p=P, topology=topology), 2048 if L == 1000 else 256
    seconds = cpu_seconds(lambda: simulate(model, [DURATION[L]], realizations, seed, r_max=1, workers=1))
    return realizations * L * DURATION[L] / seconds


def single_rate(topology: str, seed: int) -> float:
    """One realization per call. Calls that reach consensus stop early, and are left out."""
    model, rates = Model(L=1000, p=P, topology=topology), []
    for attempt in range(1000):
        results = []
        seconds = cpu_seconds(lambda: results.append(simulate(model, [10_000], 1, 1000 * seed + attempt, 1, 1)))  # noqa: B023
        if results[0].n_a[0] > 0:
            rates.append(10**7 / seconds)
        if len(rates) == 3:
            break
    return median(rates)


def throughput(rounds: int, peer_python: str) -> float:
    """Prints rates, and ratios taken within each round, since a shared machine's speed drifts."""
    rates: dict[tuple[int, str], list[float]] = defaultdict(list)
    for seed in range(rounds):
        for L, t in DURATION.items():
            edges = peers.small_world(L, P, seed)
            rates[L, "graph-tool"].append(peers.graph_tool(L, edges, min(L * t, 5 * 10**6), peer_python))
            for topology in TOPOLOGIES:
                rates[L, f"voterdash {topology}, summed"].append(packed_rate(L, topology, seed))
                if L == 1000:
                    rates[L, f"voterdash {topology}, one trajectory"].append(single_rate(topology, seed))
            rates[L, "SPoNet"].append(peers.sponet(L, edges, 2 * 10**6))
            rates[L, "plain numba loop"].append(peers.plain_loop(L, edges, 2 * 10**6))
    print("| L | Simulator | Updates per CPU second | Ratio to graph-tool | Its range |\n|---|---|---|---|---|")
    for (L, name), values in rates.items():
        ratios = np.array(values) / rates[L, "graph-tool"]
        spread = f"{ratios.min():.4g} to {ratios.max():.4g}"
        print(f"| {L} | {name} | {median(values):.1e} | {median(ratios):.4g} | {spread} |")
    return median(rates[1000, "graph-tool"])


def equal_error(graph_tool_rate: float) -> None:
    """Variance times CPU time is the cost of a given standard error, however many realizations are run."""
    print("\n| Topology | Stage | Variance over independent runs' | CPU time at equal error, graph-tool's over ours |")
    print("|---|---|---|---|")
    for topology, plateau, decay in ("annealed", 300, 6000), ("quenched", 2000, 15_000):
        model = Model(L=1000, p=P, topology=topology)
        alone = np.array([simulate(model, [plateau, decay], 1, seed, 1, 1).n_a for seed in range(1000)])
        for stage, t, variance in zip(("plateau", "final decay"), (plateau, decay), alone.var(axis=0), strict=True):
            results = []
            seconds = cpu_seconds(lambda: results.extend(simulate(model, [t], 2048, s, 1, 1) for s in range(8)))  # noqa: B023
            ours = np.mean([float(data.n_a_err[0]) ** 2 for data in results])
            ratio = variance * (1000 * t / graph_tool_rate) / (ours * seconds / 8)
            print(f"| {topology} | {stage}, t = {t} | {ours * 2048 / variance:.1f} | {ratio:.0f} |")


def networks(rounds: int, peer_python: str) -> None:
    """Rates and the cost of an error bar at L = 10⁴, on one graph for both simulators."""
    print("| Network | graph-tool, updates per CPU second | voterdash, summed | Ratio | Its range |")
    print("|---|---|---|---|---|")
    stages = []
    for name, (model, plateau, decay) in NETWORKS.items():
        fixed, theirs, ours = Model(network=model.kind.graph(seed=1)), [], []
        simulate(model, [1], 1, 0, 1)
        for seed in range(rounds):
            theirs.append(peers.graph_tool(model.L, fixed.network.links, 5 * 10**6, peer_python))
            seconds = cpu_seconds(partial(simulate, model, [plateau], 2048, seed, r_max=1, workers=1))
            ours.append(2048 * model.L * plateau / seconds)  # with the building of a graph for each word
        ratios = np.array(ours) / theirs
        spread = f"{ratios.min():.0f} to {ratios.max():.0f}"
        print(f"| {name} | {median(theirs):.1e} | {median(ours):.1e} | {median(ratios):.0f} | {spread} |")
        for stage, t, words in ("plateau", plateau, 200), ("final decay", decay, 40):
            inflation = variance_inflation(fixed, t, words)
            stages.append(f"| {name} | {stage}, t = {t} | {inflation:.1f} | {median(ratios) / inflation:.0f} |")
    print("\n| Network | Stage | Variance over independent runs' | CPU time at equal error, graph-tool's over ours |")
    print("|---|---|---|---|", *stages, sep="\n")


def variance_inflation(model: Model, t: int, words: int) -> float:
    """The variance of a word's mean n_A, over that of 64 independent runs. Each bit is an exact run by itself."""
    n_a = []
    for word in range(words):
        simulation = Simulation(model, seed=1, word=word)
        simulation.advance_to(t * model.L)
        n_a.append(PairCounter(model, simulation.graph, np.array([1])).n_a_per_run(simulation.spins))
    return 64 * np.mean(n_a, axis=1).var(ddof=1) / np.var(n_a, axis=0, ddof=1).mean()


def rules(rounds: int) -> None:
    """The other update schemes, weights and directions, beside node update on the same graph."""
    print(
        "| Graph | Node update, updates per CPU second | Link | Invasion | Weights | Directions |",
        "|---" * 6 + "|",
        sep="\n",
    )
    ring, hubs = partial(Model, p=P, topology="quenched"), partial(Model, nu=2, topology="scale-free")
    for model in ring(L=1000), ring(L=10**5), hubs(L=1000), hubs(L=10**4), hubs(L=10**5):
        variants = [model, replace(model, update="link"), replace(model, update="invasion")]
        if graph := model.kind.graph(seed=1):
            weights = np.random.default_rng(1).random((graph.link_count, 2))
            variants += [Model(network=Graph.of(model.L, graph.links, w)) for w in (weights[:, [0, 0]], weights)]
        seconds = np.array([[update_seconds(each) for each in variants] for _ in range(rounds)])
        ratios = " | ".join(f"{ratio:.2f}" for ratio in np.median(seconds[:, :1] / seconds[:, 1:], axis=0))
        print(f"| {model.topology}, L = {model.L} | {1 / median(seconds[:, 0]):.1e} | {ratios} |")


def update_seconds(model: Model, updates: int = 10**7) -> float:
    """Of the loop alone, which goes on even if the runs have agreed."""
    simulation = Simulation(model, seed=1)
    loop = partial(simulation._kernel, simulation._cells, simulation.contacts, plan.empty_plan(), 0)
    loop(1, UNNOTED)
    return cpu_seconds(lambda: loop(updates, UNNOTED)) / updates


def idle_variants() -> None:
    """The update loop as it is, beside the same loop compiled without noise and zealots."""
    import numba

    @numba.njit(_nrt=False)
    def bare_plan(contacts, block, begin, count):
        plan.pick_sites(contacts, block, begin, count, contacts.L)
        plan.pick_candidates(contacts, block, begin, count)

    source = voter.advance.py_func
    bare = numba.njit(
        type(source)(source.__code__, source.__globals__ | {"_plan_copies": bare_plan}), error_model="numpy", _nrt=False
    )
    for topology in TOPOLOGIES:
        simulation = Simulation(Model(L=1000, p=P, topology=topology), seed=1)
        arguments = (
            simulation._cells,
            simulation.contacts,
            plan.empty_plan(),
            0,
            10**6,
            UNNOTED,
        )
        pairs = [[cpu_seconds(lambda: loop(*arguments)) for loop in (voter.advance, bare)] for _ in range(300)]  # noqa: B023
        print(f"Noise and zealots, switched off, cost {median(a / b for a, b in pairs) - 1:+.1%} ({topology}).")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7)
    peers.add_peer_option(parser)
    parser.add_argument("--only", choices=("ring", "networks", "rules"), help="Leave the other tables out.")
    options = parser.parse_args()
    if options.only in (None, "rules"):
        rules(options.rounds)
        print()
    if options.only in (None, "networks"):
        networks(options.rounds, options.peer_python)
        print()
    if options.only in (None, "ring"):
        for name in TOPOLOGIES:
            simulate(Model(topology=name), [1], 1, seed=0)
        equal_error(throughput(options.rounds, options.peer_python))
        print()
        idle_variants()

"""The engine against powers of the one-update transition matrix of a tiny ring."""

import itertools
import random

import numpy as np
import pytest

from tests import oracles
from tests.checks import assert_agrees, assert_mean
from tests.setups import as_drawn, pick_model, starting_means
from voterdash import Model, simulate
from voterdash.engine.simulation import Simulation, Stroke
from voterdash.rules.kernels import voter
from voterdash.rules.kernels.plan import Flips, empty_plan

TOPOLOGIES = ["annealed", "quenched"]


def copying_of(model, simulation):
    if model.topology == "annealed":
        return oracles.annealed_copying(model.L, model.p, model.nu)
    sites = np.repeat(np.arange(model.L), np.diff(simulation.contacts.offsets))
    return oracles.graph_copying(model.L, model.nu, zip(sites, simulation.contacts.ends, strict=True))


def features(ups):
    """Each site, each pair of sites, and the two consensus states."""
    first, second = np.triu_indices(ups.shape[-1])
    return np.column_stack((ups[:, first] * ups[:, second], ups.all(axis=1), ~ups.any(axis=1)))


@pytest.mark.parametrize("topology", TOPOLOGIES)
@pytest.mark.parametrize(("L", "p", "nu"), [(4, 4, 1), (7, 2, 1), (8, 4, 2), (9, 6, 3)])
@pytest.mark.parametrize(("noise", "painted_zealots"), [(0, False), (0.2, False), (0, True), (0.2, True)])
def test_one_graph_from_one_state(topology, L, p, nu, noise, painted_zealots):
    model = Model(L=L, p=p, nu=nu, topology=topology, noise=noise)
    simulation, start, updates = Simulation(model, seed=1), np.isin(np.arange(L), (0, 1, 5)), 2 * L
    zealots = (1, 3) if painted_zealots else ()
    for site, up in enumerate(start):
        simulation.paint(Stroke(site, 1, up, site in zealots))
    samples = []
    for first in range(0, 1000 * updates, updates):  # the random streams carry on, so the repeats are independent
        repeat = simulation.copy()
        repeat.updates = first
        repeat.advance_to(first + updates)
        runs = repeat.spins >> np.arange(64, dtype=np.uint64)[:, None] & np.uint64(1)
        samples.append(features(runs).mean(axis=0))
    chain = np.linalg.matrix_power(oracles.one_update(copying_of(model, simulation), noise, zealots), updates)
    assert_mean(samples, oracles.product_state(start.astype(float)) @ chain @ features(oracles.states(L)))


@pytest.mark.parametrize("number", range(40))
def test_any_rule_with_weights_directions_and_chosen_voters(number):
    model = pick_model(random.Random(number).choice, 7, ["custom", "custom", "quenched", "scale-free"])
    simulation, L, samples = Simulation(model, seed=1), model.L, []
    copying, zealots = as_drawn(model, simulation)
    start = starting_means(model, simulation) > 0
    simulation.spins[:] = np.where(start, np.uint64(2**64 - 1), np.uint64(0))
    cells, plan = simulation._cells, empty_plan()
    unnoted = Flips(np.uint64(0), np.zeros(64, np.int64), np.empty(0, np.uint64))
    for repeat in range(4000):
        spins = cells.copy()
        voter.advance(spins, simulation.contacts, plan, 2 * L * repeat, 2 * L * (repeat + 1), unnoted)
        samples.append(spins[:L])
    runs = np.array(samples)[:, None] >> np.arange(64, dtype=np.uint64)[:, None] & np.uint64(1)
    measured = features(runs.reshape(-1, L).astype(np.uint8)).reshape(4000, 64, -1).mean(axis=1)
    chain = np.linalg.matrix_power(oracles.one_update(copying, model.noise, zealots), 2 * L)
    expected = oracles.product_state(start.astype(float)) @ chain @ features(oracles.states(L))
    # An event that is too rare to be seen has no spread. No share spreads more than a coin with its mean does.
    spread = np.where(
        np.minimum(expected, 1 - expected) < 0.02, np.sqrt(np.abs(expected * (1 - expected))), measured.std(axis=0)
    )
    assert_agrees(measured.mean(axis=0), spread / np.sqrt(4000), expected, 3999)


STARTS = {"random": [0.4] * 5, "block": [0, 1, 1, 0, 0], "alternating": [1, 0, 1, 0, 1]}


@pytest.mark.slow
@pytest.mark.parametrize("topology", TOPOLOGIES)
@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("noise", [0, 0.15])
@pytest.mark.parametrize(("ups", "downs"), [(0, 0), (1, 0), (1, 1)])
@pytest.mark.long(quick=9)
def test_simulate_averages_over_graphs_starts_and_zealots(topology, start, noise, ups, downs):
    L, p, updates = 5, 1.5, [0, 3, 12]
    graphs = oracles.all_graphs(L, p, 1) if topology == "quenched" else [(1, oracles.annealed_copying(L, p, 1))]
    placements = list(itertools.permutations(range(L), ups + downs))
    distribution = np.zeros((len(updates), 2**L))
    for (weight, copying), zealots in itertools.product(graphs, placements):
        chances = np.array(STARTS[start], float)
        chances[list(zealots)] = [1] * ups + [0] * downs
        chain = oracles.one_update(copying, noise, zealots)
        evolved = [oracles.product_state(chances) @ np.linalg.matrix_power(chain, n) for n in updates]
        distribution += weight / len(placements) * np.array(evolved)

    model = Model(
        L=L,
        p=p,
        topology=topology,
        start=start,
        up_fraction=0.5 if start == "alternating" else 0.4,
        noise=noise,
        zealots_up=ups,
        zealots_down=downs,
    )
    data = simulate(model, np.array(updates) / L, realizations=64 * 1024, seed=1, workers=1)
    spins = 2 * oracles.states(L) - 1
    products = np.column_stack([(spins * np.roll(spins, r, axis=1)).mean(axis=1) for r in range(3)])
    assert_agrees(data.correlation, data.correlation_err, distribution @ products)
    assert_agrees(data.magnetization, data.magnetization_err, distribution @ spins.mean(axis=1))


def test_consensus_times_match_the_chains_absorption_time():
    model, samples = Model(L=6, p=1), []
    for word in range(1000):
        simulation = Simulation(model, 1, word, dated=True)
        simulation.advance_to(5000)
        samples.append(simulation.consensus_updates().mean())
    undecided = oracles.one_update(oracles.annealed_copying(6, 1, 1))[1:-1, 1:-1]
    assert_mean(samples, np.linalg.solve(np.eye(62) - undecided, np.ones(62)).sum() / 64)

"""The model off the ring. The property tests of `solve` and of the measures draw these topologies too."""

import copy
import math
import pickle

import networkx
import numpy as np
import pytest

from tests.checks import assert_agrees
from voterdash import Model, simulate, solve, sweep, theory
from voterdash.engine.pair_counter import PairCounter
from voterdash.engine.simulation import Simulation
from voterdash.model import replace, settings
from voterdash.networks.reading import karate_club

KARATE = Model.from_network(karate_club())
MODELS = [
    Model(L=60, topology="rewired", p=0.3, up_fraction=0.3),
    Model(L=64, topology="lattice", start="block", noise=0.01),
    Model(L=64, topology="cubic", p=0.5, up_fraction=0.4),
    Model(L=50, topology="complete", start="alternating", zealots_up=3, zealots_down=1),
    Model(L=80, topology="scale-free", nu=2, zealots_down=1),
    replace(KARATE, start="block", up_fraction=0.3),
]


@pytest.mark.parametrize(
    ("model", "times", "n_a"),
    [
        (Model(L=400, p=0, topology="lattice"), [1, 10, 100], [0.3780884, 0.2604714, 0.1827302]),
        (KARATE, [1, 10, 50], [0.3763761, 0.1520525, 0.0082766]),
        (Model(L=10**6, topology="complete"), [0, 10**6], [0.5, math.exp(-2e6 / (10**6 - 1)) / 2]),
    ],
)
def test_reference_values(model, times, n_a):
    assert solve(model, times).n_a.values == pytest.approx(n_a, abs=1e-7)


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.topology)
def test_simulate_scatters_around_solve(model):
    data, twin = (
        simulate(model, [10, 30], 2048, seed=2, r_max=3),
        solve(model, [10, 30], seed=2, r_max=3, realizations=2048),
    )
    assert np.array_equal(data.correlation.isnull(), twin.correlation.isnull())
    for name in "n_a", "correlation", "magnetization", "magnetization_squared":
        assert_agrees(*(each.fillna(0) for each in (data[name], data[f"{name}_err"], twin[name])))


@pytest.mark.parametrize("model", [*MODELS, Model(L=30)], ids=lambda model: model.topology)
def test_the_runs_add_up_to_their_mean(model):
    simulation = Simulation(model, 1)
    simulation.advance_to(100)
    counter = PairCounter(model, simulation.graph, np.array([1]))
    assert counter.n_a_per_run(simulation.spins).mean() == pytest.approx(
        counter.shares(simulation.spins, simulation.runs)[0]
    )


def test_the_complete_graph_is_the_same_with_its_links_listed():
    parameters = {"noise": 0.02, "zealots_up": 2, "zealots_down": 1, "start": "block"}
    listed = solve(
        Model.from_network(networkx.complete_graph(30), **parameters), [0, 1, 9, 400], seed=1, realizations=64
    )
    closed = solve(Model(L=30, topology="complete", **parameters), [0, 1, 9, 400], seed=1, realizations=64)
    assert (listed.theory_is, closed.theory_is) == ("exact: pair equation", "exact: closed form")
    for name in closed:
        assert closed[name].values == pytest.approx(listed[name].values, abs=2e-8)


def test_distances_end_at_the_diameter_and_a_sample_is_named():
    small, large = simulate(KARATE, 1, 64, seed=1), simulate(Model(L=1024, topology="lattice"), 1, 64, 1, r_max=2)
    assert small.r.values.tolist() == [0, 1, 2, 3, 4, 5]
    assert ("sample" in small.network_is, "sample" in large.network_is) == (False, True)
    assert "34 nodes and 78 links" in small.network_is
    assert simulate(KARATE, 1, 64, 1, r_max=7).correlation.isnull().values.tolist() == [[False] * 6 + [True] * 2]


def test_each_word_has_a_graph_of_its_own_whatever_the_workers():
    model = Model(L=40, topology="scale-free")
    assert model.kind.graph(1) == Simulation(model, 1).graph != model.kind.graph(1, word=1)
    assert simulate(model, 5, 300, seed=1, workers=1).identical(simulate(model, 5, 300, seed=1, workers=2))


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.topology)
def test_results_of_the_ring_refuse_other_networks(model):
    for result in theory.plateau, theory.correlation_length, theory.relaxation_time:
        with pytest.raises(theory.NotApplicable, match="those of the ring"):
            result(model)
    with pytest.raises(theory.NotApplicable, match="length along the ring"):
        sweep(model, "noise", [0.1], "xi", progress=False)


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: Model(L=800, topology="lattice"), "the nearest is 784"),
        (lambda: Model(L=4, topology="lattice"), "the nearest is 9"),
        (lambda: Model(L=900, topology="cubic"), "a cube from 27 up on a lattice, and the nearest is 1000"),
        (lambda: Model(p=1.5, topology="rewired"), "from 0 to 1"),
        (lambda: Model(L=10**7, nu=10, topology="scale-free"), "may have 25000000 links"),
        (lambda: Model(topology="custom"), "from_network"),
        (lambda: Model(network="karate.gml"), "from_network"),
        (lambda: replace(KARATE, L=35), "34, the number of nodes"),
        (lambda: sweep(Model(topology="complete"), "p", [0.1, 0.2]), "p cannot be varied"),
    ],
)
def test_an_impossible_network_names_the_cause(attempt, words):
    with pytest.raises(ValueError, match=words):
        attempt()


def test_a_model_keeps_its_network_in_copies_and_drops_it_with_its_topology():
    assert settings(copy.deepcopy(KARATE)) == settings(pickle.loads(pickle.dumps(KARATE))) == settings(KARATE)
    assert settings(replace(KARATE, topology="annealed")) == settings(Model(L=34))
    assert repr(Model(topology="lattice")) == "Model(L=784, p=0.0, topology='lattice')"


def test_with_noise_the_steady_n_a_is_that_of_the_pair_equation():
    data = sweep(KARATE, "noise", [0.1, 0.3], "steady", progress=False)
    for_ever = [solve(replace(KARATE, noise=noise), 1e6).n_a.item() for noise in (0.1, 0.3)]
    assert_agrees(data.value, data.error, for_ever, degrees_of_freedom=15)
    assert data.network == KARATE.network.digest and data.annealed_limit.isnull().all()


def test_the_complete_graph_crosses_a_tenth_at_the_time_of_its_formula():
    data = sweep(Model(topology="complete"), "L", [100, 200], "tau", 2048, progress=False)
    assert data.theory.values == pytest.approx((data.L.values - 1) / 2 * math.log(10), rel=0.011)
    assert_agrees(data.value, data.error, data.theory)


def test_the_complete_graph_agrees_after_L_ln_2():
    data = sweep(Model(topology="complete"), "L", [200, 400], "consensus", 4096, progress=False)
    assert_agrees(data.value, data.error, data.L * math.log(2))
    assert data.theory.values == pytest.approx((data.L.values - 1) * math.log(2))


@pytest.mark.slow
@pytest.mark.long
def test_hubs_hasten_consensus_as_sood_and_redner_found():
    """T = L ln 2 · μ₁²/μ₂, with the moments μ of the degree, which is L/ln L for preferential attachment.

    It is a mean-field result. Walkers that return to where they were lengthen it by about 1/(μ₁ − 2), at any L.
    """
    model, sizes = Model(topology="scale-free", nu=10), np.array([250, 1000, 4000])
    data = sweep(model, "L", sizes, "consensus", 4096, progress=False)
    degrees = [[replace(model, L=L).kind.graph(1, word).degrees for word in range(64)] for L in sizes]
    moments = np.array([np.mean([k.mean() ** 2 / np.mean(k**2) for k in each]) for each in degrees])
    mean_degree = np.array([each[0].mean() for each in degrees])
    predicted = sizes * math.log(2) * moments * (mean_degree - 1) / (mean_degree - 2)
    assert_agrees(data.value, data.error, predicted)
    assert data.exponent < 1 - 4 * data.exponent_err

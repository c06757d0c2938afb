"""Chosen voters, and results for each voter."""

import math

import networkx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from tests import oracles
from tests.checks import assert_agrees
from tests.setups import OTHERS, as_drawn, models, starting_means
from voterdash import Model, influence, simulate, solve, sweep, theory, to_networkx
from voterdash.engine.simulation import Simulation
from voterdash.experiments.voters import UncertainConsensus
from voterdash.model import replace
from voterdash.model.outcome import consensus_is_final
from voterdash.networks.graph import Graph
from voterdash.parameters.placement import Placement
from voterdash.topologies import RINGS

SMALL = models(13, RINGS) | models(13, OTHERS) | models(13, ["custom"])


def listening(graph, **parameters):
    """On a networkx graph of the nodes 0 to L − 1, with its weights and directions."""
    links, weights = np.array(graph.to_undirected().edges), networkx.to_numpy_array(graph, sorted(graph))
    both_ways = np.column_stack((weights[links[:, 0], links[:, 1]], weights[links[:, 1], links[:, 0]]))
    return Model(network=Graph.of(len(graph), links, both_ways), **parameters)


def karate(**parameters):
    return Model.from_network(networkx.karate_club_graph(), **parameters)


ONE_WAY = networkx.DiGraph([*((i, (i + 1) % 30) for i in range(30)), (0, 10), (15, 3)])
TWO_CAMPS = networkx.DiGraph([(0, 1), (1, 0), (2, 0), (2, 3), (3, 4), (4, 3), (5, 2)])


@pytest.mark.parametrize(
    ("model", "n_a", "chances"),
    [
        (karate(update="link"), [0.4027338, 0.2309066, 0.0385114], [0.029412, 0.029412]),
        (karate(update="invasion"), [0.4151993, 0.3094542, 0.1756507], [0.005183, 0.088113]),
        (listening(networkx.karate_club_graph()), [0.3735050, 0.1459537, 0.0093404], [0.103896, 0.006494]),
        (
            listening(networkx.karate_club_graph(), update="invasion"),
            [0.4156213, 0.3217866, 0.2028485],
            [0.004466, 0.071459],
        ),
        (listening(ONE_WAY), [0.2775136, 0.1229155, 0.0416136], None),
    ],
)
def test_reference_values(model, n_a, chances):
    assert solve(model, [1, 10, 50]).n_a.values == pytest.approx(n_a, abs=1e-7)
    assert not chances or influence(model).sel(node=[33, 11]).values == pytest.approx(chances, abs=1e-6)


@given(SMALL, st.integers(0, 99))
def test_mean_opinions_equal_the_matrix_exponential(model, seed):
    simulation = Simulation(model, seed)
    copying, zealots = as_drawn(model, simulation)
    single, start = oracles.pair_motion(copying, model.noise, zealots)[0], starting_means(model, simulation)
    data = solve(model, [60, 0, 0.3, 2000, math.inf], seed=seed, per_node=True, pairs=False, realizations=64)
    expected = [expm(single * t) @ start for t in (60, 0, 0.3, 2000, 1e6)]
    assert data.opinion.values == pytest.approx(np.array(expected), abs=2e-8)


@given(SMALL, st.integers(0, 99))
@settings(max_examples=25)
def test_the_steady_state_of_pairs(model, seed):
    simulation, L = Simulation(model, seed), model.L
    copying, zealots = as_drawn(model, simulation)
    pairs, means = oracles.pair_motion(copying, model.noise, zealots)[1], starting_means(model, simulation)
    final = expm(pairs * 1e6) @ np.where(np.eye(L), 1, np.outer(means, means)).ravel()
    assert solve(model, math.inf, seed=seed, realizations=64).magnetization_squared.item() == pytest.approx(
        final.mean(), abs=1e-6
    )


@pytest.mark.filterwarnings("ignore::voterdash.experiments.voters.UncertainConsensus")
@given(models(7, RINGS) | models(7, OTHERS) | models(7, ["custom"]), st.integers(0, 99))
def test_influence_is_what_the_chain_of_all_states_gives(model, seed):
    model = replace(model, noise=0)
    copying, zealots = as_drawn(model, Simulation(model, seed))
    final = np.linalg.matrix_power(oracles.one_update(copying, 0, zealots), 2**17)
    alone = final[2 ** np.arange(model.L)]  # from the states in which one voter holds +1
    assert influence(model, seed).values == pytest.approx(alone @ oracles.states(model.L).mean(axis=1), abs=1e-7)
    if consensus_is_final(model) and not len(zealots):
        assert influence(model, seed).values == pytest.approx(alone[:, -1], abs=1e-7)


def test_two_closed_groups_make_consensus_uncertain():
    model = listening(TWO_CAMPS)
    with pytest.warns(UncertainConsensus, match="2 groups that listen to nobody outside"):
        assert influence(model).values == pytest.approx([0.25, 0.25, 0, 0.25, 0.25, 0])
    with pytest.raises(ValueError, match="2 groups that listen"):
        sweep(model, "noise", [0], "consensus", progress=False)
    assert consensus_is_final(replace(model, zealots={0: 1, 3: 1}))


@pytest.mark.parametrize(
    "model", [karate(zealots={0: 1, 33: -1}, update="link"), listening(ONE_WAY, opinions={3: 1}, up_fraction=0.1)]
)
def test_measured_opinions_scatter_around_the_exact_ones(model):
    data = simulate(model, [0, 5, 40], 4096, seed=1, per_node=True)
    assert_agrees(data.opinion, data.opinion_err, solve(model, [0, 5, 40], per_node=True).opinion)
    assert data.opinion.mean("node").values == pytest.approx(data.magnetization.values)


def test_single_voters_go_beyond_the_limit_of_pairs():
    model = Model(L=30_000, topology="scale-free", nu=2, update="invasion", opinions={0: 1}, up_fraction=0)
    with pytest.raises(theory.NotApplicable, match="per_node=True"):
        solve(model, 1, seed=1, realizations=64)
    data, chances = solve(model, [0.5, math.inf], seed=1, per_node=True, realizations=64), influence(model, 1)
    assert "n_a" not in data
    inverse = 1 / np.array([degree for _, degree in to_networkx(model, 1).degree])
    assert chances.values == pytest.approx(inverse / inverse.sum())
    assert (data.opinion * chances).sum("node").values == pytest.approx(2 * chances[0].item() - 1, abs=1e-10)


def test_each_run_has_its_magnetization_and_word():
    data = simulate(Model(L=20), [30, 0, 500], 130, seed=1, per_run=True)
    assert data.run_magnetization.mean("run").values == pytest.approx(data.magnetization.values)
    assert np.bincount(data.word).tolist() == [44, 43, 43]
    assert np.array_equal(data.run_magnetization[-1][data.winner != 0], data.winner[data.winner != 0])


def test_the_graph_of_a_seed():
    model = Model(L=40, p=1, topology="quenched", zealots={3: -1})
    graph = to_networkx(model, 5)
    assert np.array_equal(networkx.to_numpy_array(graph) > 0, as_drawn(model, Simulation(model, 5))[0] > 0)
    assert networkx.get_node_attributes(graph, "zealot") == {3: -1}
    assert set(to_networkx(listening(ONE_WAY)).edges) == set(ONE_WAY.edges)
    assert to_networkx(Model(L=6, topology="complete")).size() == 15
    with pytest.raises(ValueError, match="quenched"):
        to_networkx(Model())


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: simulate(Model(L=10**6), range(20), per_node=True),
        lambda: solve(Model(L=10**6), range(20), per_node=True),
        lambda: simulate(Model(), range(1000), 10**6, r_max=1, per_run=True),
        lambda: influence(Model(L=10**7)),
        lambda: to_networkx(Model(L=10**4, topology="complete")),
    ],
)
def test_too_large_a_result_is_refused(attempt):
    with pytest.raises(ValueError, match=r"limit|up to|from 1 to"):
        attempt()


def test_an_unknown_voter_is_refused_with_the_nearest():
    with pytest.raises(ValueError, match="nearest name is “Valjean”"):
        Model.from_network(networkx.les_miserables_graph(), zealots={"valjan": 1})
    with pytest.raises(ValueError, match="from 0 to 799"):
        Model(opinions={800: 1})
    with pytest.raises(ValueError, match="3 opinions"):
        Model(opinions=[1, -1, 1])


@given(
    st.dictionaries(
        st.integers(0, 30) | st.text(max_size=5).filter(lambda text: not text.isdigit()), st.sampled_from([1, -1])
    )
)
def test_chosen_voters_survive_as_text(chosen):
    assert dict(Placement.of(Placement.of(chosen).text)) == chosen


def test_a_sweep_over_the_rule_keeps_each_rules_numbers(tmp_path):
    model, options = (
        Model(topology="scale-free", nu=2),
        {"measure": "consensus", "realizations": 128, "progress": False},
    )
    every = sweep(model, {"L": [20, 40], "update": ["node", "link"]}, out=tmp_path, **options)
    for update in "node", "link":
        alone = sweep(replace(model, update=update), "L", [20, 40], **options)
        assert np.array_equal(every.value.sel(update=update), alone.value)
    assert every.exponent.dims == ("update",)


@pytest.mark.slow
def test_hubs_bend_the_scaling_of_node_update_but_not_of_link_update():
    """Suchecki, Eguíluz and San Miguel (2005) found L^0.88 and L. Sood and Redner's size is L⟨k⟩²/⟨k²⟩."""
    model, sizes = Model(topology="scale-free", nu=4), [125, 250, 500, 1000]
    data = sweep(
        model, {"L": sizes, "update": ["node", "link"]}, measure="consensus", realizations=4096, progress=False
    )
    graphs = [[networkx.barabasi_albert_graph(L, 4, seed) for seed in range(20)] for L in sizes]
    degrees = [np.array([[k for _, k in graph.degree] for graph in row]) for row in graphs]
    effective = [np.mean(k.sum(axis=1) ** 2 / np.sum(k**2, axis=1)) for k in degrees]
    assert_agrees(data.exponent, data.exponent_err, [np.polyfit(np.log(sizes), np.log(effective), 1)[0], 1])
    assert data.exponent[1] - data.exponent[0] > 4 * np.hypot(*data.exponent_err.values)


def test_tuples_come_back_as_they_were_given():
    grid = networkx.grid_2d_graph(3, 11)
    back = to_networkx(Model.from_network(grid, zealots={(2, 10): -1}))
    assert set(map(frozenset, back.edges)) == set(map(frozenset, grid.edges))
    assert networkx.get_node_attributes(back, "zealot") == {(2, 10): -1}

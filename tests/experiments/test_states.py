import networkx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.checks import assert_mean
from tests.setups import models
from voterdash import Model, simulate, solve, states, to_networkx
from voterdash.topologies import KINDS


@pytest.mark.parametrize("topology", KINDS)
@settings(max_examples=15)
@given(data=st.data())
def test_each_spin_is_the_starting_opinion_of_its_origin(topology, data):
    model = data.draw(models(40, [topology]))
    result = states(model, [0, 0.5, 3, 40], 70, seed=5)
    spin, origin = result.spin.values, result.origin.values
    assert (origin[0] == np.arange(model.L)).all()
    inherited = np.take_along_axis(spin[:1], origin, axis=2)
    assert (spin == inherited)[origin >= 0].all()
    assert model.noise or origin.min() >= 0


@pytest.mark.filterwarnings("ignore::voterdash.experiments.simulate.UntrustedErrors")
@pytest.mark.parametrize("independent", [False, True])
def test_they_are_the_runs_that_simulate_measures(independent):
    model, times = Model(L=60, p=0.4, topology="quenched", noise=0.01, zealots_up=1), [30, 0, 2.5, 30]
    result = states(model, times, 150, 3, independent=independent)
    means, spin = simulate(model, times, 150, 3, independent=independent), result.spin
    assert spin.dims == result.origin.dims == ("t", "run", "node")
    assert spin.mean(("run", "node")).values == pytest.approx(means.magnetization.values, abs=1e-12)
    assert (spin != spin.roll(node=1)).mean(("run", "node")).values == pytest.approx(means.n_a.values, abs=1e-12)
    assert len(set(result.word.values)) == means.independent_words


@pytest.mark.parametrize("model", [Model(L=200, p=0.3), Model(L=200, p=0)], ids=["shortcuts", "plain"])
def test_origins_follow_the_exact_curves_of_an_even_start(model):
    times = [1, 10, 100]
    origin, exact = states(model, times, 64 * 32, seed=1).origin, solve(model, times)
    borders = (origin != origin.roll(node=1)).mean("node")
    assert_mean(borders.groupby("word").mean().transpose("word", "t").values, 2 * exact.n_a.values)
    shared = np.apply_along_axis(lambda row: np.square(np.bincount(row) / model.L).sum(), 2, origin.values)
    assert_mean(shared.reshape(3, 32, 64).mean(axis=2).T, exact.magnetization_squared.values)


def test_coin_tosses_replace_the_first_opinions_at_the_rate_of_the_noise():
    origin = states(Model(L=500, noise=0.1), [1, 10], 32, seed=1, independent=True).origin
    assert_mean((origin >= 0).mean("node").values.T, (1 - 0.1 / 500) ** np.array([500, 5000]))


def test_a_late_time_takes_no_longer_than_the_takeover_and_nodes_keep_their_names():
    result = states(Model.from_network(networkx.florentine_families_graph()), 1e12, seed=1)
    assert "Medici" in result.node
    assert (result.origin == result.origin.isel(node=0)).all()


def test_too_many_states_are_refused_at_once():
    with pytest.raises(ValueError, match=r"2 times × 64 runs × 1000000 voters .* limit is 100000000"):
        states(Model(L=10**6), [0, 10**6])


@pytest.mark.parametrize("realizations", [65, 100, 130, 192])
def test_the_coordinate_graph_leads_to_each_run_s_own_graph(realizations):
    model = Model(L=20, topology="random")
    data = states(model, 0, realizations, seed=1, origin=False)
    assert data.word[data.graph].values.tolist() == data.word.values.tolist()
    for word, graph in set(zip(data.word.values, data.graph.values, strict=True)):
        links = {tuple(link) for link in model.kind.graph(1, word).links.tolist()}
        assert {tuple(sorted(link)) for link in to_networkx(model, 1, run=graph).edges} == links

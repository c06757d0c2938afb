"""`Model.from_generator`."""

import copy
import json
import random

import networkx as nx
import numpy as np
import pytest
import xarray

from voterdash import Model, influence, simulate, solve, states, sweep, to_networkx
from voterdash.dashboard import Dashboard
from voterdash.experiments import workers
from voterdash.plots import plot, printing

from ..checks import assert_mean
from ..plots.test_remarks import caption

QUICK = {"workers": 1, "progress": False}


def regular(L, seed):
    return nx.random_regular_graph(4, L, seed)


def links(graph):
    return sorted(map(sorted, graph.edges))


def test_every_word_runs_on_the_graph_of_its_own_seed():
    made = {}
    model = Model.from_generator(lambda L, seed: made.setdefault(seed, regular(L, seed)), L=30)
    made.clear()
    data = states(model, [3], 192, seed=5)
    ours = [links(to_networkx(model, 5, run=run)) for run in np.unique(data.graph)]
    assert ours == [links(graph) for graph in made.values()] and len({str(each) for each in ours}) == 3
    spins = data.spin[0].values.reshape(3, 64, 30)
    n_a = np.mean([word[:, np.array(pairs)].prod(axis=2) < 0 for word, pairs in zip(spins, ours, strict=True)])
    assert simulate(copy.deepcopy(model), 3, 192, seed=5).n_a.item() == pytest.approx(n_a)
    assert influence(model, 5).values == pytest.approx(1 / 30)


def test_runs_agree_with_the_theory_of_their_graphs_and_survive_a_file(tmp_path):
    model = Model.from_generator(lambda L, seed: nx.barabasi_albert_graph(L, 2, seed), L=40, update="invasion")
    data, exact = simulate(model, [20, 30], 2048, 1, per_run=True), solve(model, [20, 30], seed=1, realizations=2048)
    assert_mean(data.run_n_a[0].groupby("word").mean().values, exact.n_a[0].item())
    assert "exact" in [each.label for each in plot(data)]
    data.to_netcdf(tmp_path / "run.nc")
    assert "40 nodes and 76 links" in caption(xarray.load_dataset(tmp_path / "run.nc"))


def test_a_sweep_over_sizes_has_the_known_time_to_consensus():
    """On a random regular graph of degree k, consensus takes (k − 1)/(k − 2) L ln 2 as L grows."""
    data = sweep(Model.from_generator(regular, L=10), "L", [200, 400], "consensus", 1024, **QUICK)
    assert (abs(data.value - 1.5 * np.log(2) * data.L) < 4 * data.error).all()


def test_a_changed_generator_never_resumes_another_s_points(tmp_path, monkeypatch):
    monkeypatch.setattr(printing, "render", lambda sheet: {})

    def swept(function, sizes, **options):
        model = Model.from_generator(function, L=sizes[0])
        return sweep(model, "L", sizes, "consensus", 128, out=tmp_path, **QUICK, **options).value

    def nearly_the_same(L, seed):
        """Another graph for the very last word alone."""
        return regular(L, seed + (seed == seeds[-1]))

    seeds = []
    first = swept(lambda L, seed: seeds.append(seed) or regular(L, seed), [12, 16])
    with monkeypatch.context() as patch:
        patch.setattr(workers, "measure_word", None)
        assert swept(regular, [16, 12]).sortby("L").equals(first)
    assert swept(regular, [10, 12, 16])[1:].equals(first)
    assert len(json.loads((tmp_path / "setup.json").read_text())["setup"]["graphs"]) == 3
    with pytest.raises(ValueError, match="the generator gave other graphs"):
        swept(nearly_the_same, [10, 12, 16])
    assert (swept(nearly_the_same, [12, 16], overwrite=True) == first).values.tolist() == [True, False]


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda L, seed: regular(L, 1), "ignores its seed"),
        (lambda L, seed: regular(L, random.Random()), "another graph than before"),
        (lambda L, seed: regular(30, seed), "L = 20 and seed = .*gave 30 nodes"),
        (lambda L: regular(L, 1), "failed with TypeError"),
        (lambda L, seed: nx.random_regular_graph(3, L + 1, seed), "failed with NetworkXError: n . d must be even"),
        (lambda L, seed: None, "no usable graph"),
        (lambda L, seed: nx.gnp_random_graph(L, 0.4, seed, directed=True), "directions or weights"),
        (lambda L, seed: nx.gnm_random_graph(L, 10, seed), "parts.*connect=True"),
    ],
)
def test_a_faulty_generator_is_named(function, cause):
    with pytest.raises(ValueError, match=cause):
        Model.from_generator(function, L=20)


def test_one_that_ignores_l_is_found_before_a_sweep_begins_and_leaves_its_model_as_it_was():
    model = Model.from_generator(lambda L, seed: regular(20, seed), L=20)
    with pytest.raises(ValueError, match="gave 20 nodes"):
        sweep(model, "L", [20, 40])
    with pytest.raises(ValueError, match="gave 20 nodes"):
        model.L = 40
    assert model.L == 20


def test_parts_are_joined_on_request():
    model = Model.from_generator(lambda L, seed: nx.gnm_random_graph(L, 40, seed), L=50, connect=True)
    assert all(nx.is_connected(to_networkx(model, seed)) for seed in range(5))
    assert "further link" in simulate(model, 1, 64, 1).network_is


def test_it_is_for_python_alone():
    with pytest.raises(ValueError, match="from_generator"):
        Model(topology="generated")
    with pytest.raises(ValueError, match="from_network"):
        Dashboard(Model.from_generator(regular, L=10))

"""On hubs, bottlenecks and rare events a result is right within its error, or has a problem."""

from functools import cache

import networkx as nx
import numpy as np
import pytest

from tests import calibration, oracles
from tests.checks import assert_agrees
from voterdash import Model, simulate, solve, sweep
from voterdash.experiments.simulate import UntrustedErrors
from voterdash.plots import plot

from .test_measures import measured

F = Model.from_network


def consensus_time(graph, chances, zealots=()):
    """By the master equation: the mean number of steps to a state in which all agree, over L."""
    links = nx.to_numpy_array(graph)
    step = oracles.one_update(links / links.sum(axis=1, keepdims=True), zealots=zealots)[1:-1, 1:-1]
    start = oracles.product_state(chances)[1:-1]
    possible = oracles.states(len(graph))[1:-1, list(zealots)].all(axis=1)
    step, start = step[possible][:, possible], start[possible]
    return start @ np.linalg.solve(np.eye(len(step)) - step, np.ones(len(step))) / len(graph)


@pytest.mark.parametrize("graph", [nx.star_graph(7), nx.barbell_graph(3, 2), nx.lollipop_graph(6, 2)])
@pytest.mark.long(quick=1)
def test_a_consensus_time_is_the_master_equations(graph):
    (value, error, problem), _ = measured("consensus", F(graph), 4096, independent=True)
    assert not problem
    assert_agrees(value, error, consensus_time(graph, np.full(8, 0.5)))


def test_a_zealots_consensus_time_is_the_mean_over_its_places():
    graph = nx.lollipop_graph(6, 1)
    expected = np.mean([consensus_time(graph, np.arange(7) == site, [site]) for site in graph])
    (value, error, problem), _ = measured("consensus", F(graph, zealots_up=1, up_fraction=0), 4096, independent=True)
    assert not problem
    assert_agrees(value, error, expected)


def test_the_plateau_of_a_block_is_where_the_exact_curve_is_flat():
    """The block holds a fifth of the voters, but none of the hubs."""
    model = Model(L=1000, nu=3, topology="scale-free", start="block", up_fraction=0.2)
    (value, error, problem), expected = measured("plateau", model, 256)
    early, late = solve(model, [15, 25], seed=1, r_max=1, realizations=256).n_a.values
    flat = early * (early / late) ** 1.5  # the slow fall towards consensus, followed back to t = 0
    assert (problem, expected.value) == ("", pytest.approx(flat, rel=0.01))
    assert_agrees(value, error, expected.value, degrees_of_freedom=3)


@pytest.mark.parametrize(
    ("quantity", "model", "seed", "right"),
    [
        ("consensus", F(nx.lollipop_graph(39, 1), zealots_up=1, up_fraction=0), 1, 96.5),
        ("plateau", F(nx.star_graph(99)), 26, 0.354),
        ("consensus", F(nx.barbell_graph(20, 5), start="block", up_fraction=1 / 45), 7, 10.0),
    ],
)
@pytest.mark.long(quick=1)
def test_what_the_runs_of_a_word_share_is_flagged_and_independent_runs_cure_it(quantity, model, seed, right):
    assert "independent" in measured(quantity, model, seed=seed)[0].problem
    (value, error, problem), _ = measured(quantity, model, 8192, seed, independent=True)
    assert not problem
    assert_agrees(value, error, right)


@pytest.mark.parametrize(
    ("model", "t", "seed", "right"),
    [
        (Model(L=100, topology="complete", noise=1e-4, up_fraction=1), 20, 7, 0.00164),
        (F(nx.star_graph(199), zealots_up=1, up_fraction=0), 5, 1, 0.00965),
    ],
)
@pytest.mark.long
def test_simulate_names_a_problem_for_each_time_and_warns_once(model, t, seed, right):
    with pytest.warns(UntrustedErrors, match="independent=True") as warned:
        data = simulate(model, [t, 2 * t], seed=seed, r_max=1)
    assert (len(warned), data.problem.dims, bool(data.problem[0])) == (1, ("t",), True)
    assert "error not to be trusted" in [layer.label for layer in plot(data)]
    cured = simulate(model, t, 8192, seed, r_max=1, independent=True)
    assert_agrees(cured.n_a, cured.n_a_err, right)


@pytest.mark.parametrize("topology", ["lattice", "rewired"])
def test_a_plain_ring_or_plane_has_no_plateau(topology):
    result = sweep(Model(p=0, topology=topology), "L", [900], "plateau", progress=False)
    assert "there is no plateau" in result.problem.item()
    assert np.isnan(result.value.item())


def test_the_stopping_time_allows_for_a_zealot():
    model = F(nx.star_graph(50), zealots_up=1, up_fraction=0)
    assert measured("consensus", model, independent=True)[0].problem == ""


def test_independent_runs_are_solved_for_a_graph_each():
    model = Model(L=12, p=1, topology="quenched", zealots_up=1)
    each, words = (
        solve(model, 3, seed=1, realizations=8, independent=True),
        solve(model, 3, seed=1, realizations=8 * 64),
    )
    assert each.n_a.item() == pytest.approx(words.n_a.item(), abs=1e-12)


@cache
def truth_of(setup):
    return calibration.truth_of(calibration.SETUPS[setup], runs=4096)


@pytest.mark.long
@pytest.mark.parametrize(("realizations", "independent"), [(1024, False), (256, False), (128, False), (5, True)])
def test_error_bars_are_calibrated_against_a_plain_loop(realizations, independent):
    results = [
        result
        for setup in calibration.QUICK + calibration.QUICK_FORMULAS
        for seed in range(1, 4)
        for result in calibration.results_of(setup, truth_of(setup), seed, independent, realizations)
    ]
    shares = calibration.shares(results)
    assert shares.beyond <= 0.02, shares
    assert shares.wrong_without_error == 0
    assert shares.ordinary_flagged <= 0.05
    assert shares.flagged < 0.5  # flags everywhere would prove nothing


def test_runs_that_all_ended_alike_leave_room_for_a_rare_other():
    rare_winner = simulate(Model(L=20, topology="complete", up_fraction=1e-4), 500, seed=1)
    assert rare_winner.magnetization == -1
    assert_agrees(rare_winner.magnetization, rare_winner.magnetization_err, 2e-4 - 1)
    model = Model(L=20, topology="complete", zealots_up=1, up_fraction=0)
    late = simulate(model, 200, seed=1)
    assert late.magnetization == 1
    assert_agrees(late.magnetization, late.magnetization_err, 1 - 1.9 * np.exp(-200 / 19))

import math
from collections import deque

import numpy as np
import param
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from tests import oracles
from tests.checks import assert_agrees
from tests.setups import OTHERS, as_drawn, models, starting_means
from voterdash import Model, simulate, solve, theory
from voterdash.analysis import exact
from voterdash.engine.simulation import Simulation, Stroke
from voterdash.slices import finish
from voterdash.theory.choice import EXACT_PER_WORD, find_theory
from voterdash.topologies import RINGS


def equation_of(case):
    return find_theory(case.model, budget=EXACT_PER_WORD).require().curves(case)


def by_distance(model, copying, pairs, distances):
    return (
        oracles.by_distance(pairs, distances)
        if (model.topology in RINGS)
        else oracles.along_links(pairs, copying, distances)
    )


@given(models(13, RINGS) | models(13, OTHERS) | models(13, ["custom"]), st.integers(0, 99))
def test_it_equals_the_matrix_exponential_at_all_times(model, seed):
    simulation, L = Simulation(model, seed), model.L
    copying, zealots = as_drawn(model, simulation)
    single, pairs = oracles.pair_motion(copying, model.noise, zealots)
    means = starting_means(model, simulation)
    start = np.where(np.eye(L), 1, np.outer(means, means))
    data = solve(model, [0, 0.01, 1, 7, 60, 2000], seed=seed, r_max=L, realizations=64)
    for row, t in enumerate(data.t.values):
        C = (expm(pairs * t) @ start.ravel()).reshape(L, L)
        expected = by_distance(model, copying, C, range(L + 1))
        assert data.correlation.values[row] == pytest.approx(expected, abs=2e-8, nan_ok=True)
        assert data.magnetization_squared.values[row] == pytest.approx(C.mean(), abs=2e-8)
        assert data.magnetization.values[row] == pytest.approx(np.mean(expm(single * t) @ means), abs=2e-8)


@given(models(7, RINGS) | models(7, OTHERS) | models(7, ["custom"]), st.integers(0, 99))
@settings(max_examples=25)
def test_in_discrete_time_it_equals_the_chain_of_all_states(model, seed):
    simulation, L = Simulation(model, seed), model.L
    copying, zealots = as_drawn(model, simulation)
    update, spins = oracles.one_update(copying, model.noise, zealots), 2 * oracles.states(L) - 1
    start = oracles.product_state((starting_means(model, simulation) + 1) / 2)
    equation = equation_of(exact.case_of_start(model, seed, 0, np.array([1])))
    deque(equation.extend(), maxlen=0)
    for updates in 1, 5, 40, 400:
        chances = start @ np.linalg.matrix_power(update, updates)
        curves = equation.solution.at(np.array([updates / L]), discrete=True)
        linked = by_distance(model, copying, spins.T * chances @ spins, [1])[0]
        expected = [(1 - linked) / 2, chances @ spins.mean(axis=1)]
        assert (curves.disagreement.item(), curves.magnetization.item()) == pytest.approx(expected, abs=2e-8)


@given(models(13, RINGS) | models(13, OTHERS) | models(13, ["custom"]), st.integers(0, 99))
def test_the_relaxation_time_is_the_slowest_mode(model, seed):
    copying, zealots = as_drawn(model, Simulation(model, seed))
    rates = -np.linalg.eigvals(oracles.pair_motion(copying, model.noise, zealots)[1]).real
    if model.noise < 1:  # voters of two closed groups never meet: noise alone wears down the product of their means
        rates = rates[np.minimum(abs(rates - model.noise), abs(rates - 2 * model.noise)) > 1e-9]
    tau = finish(equation_of(exact.case_of_start(model, seed, 0, np.array([1]))).relaxation_time())
    assert tau == pytest.approx(1 / min(rates[rates > 1e-9], default=1), rel=1e-3)


def test_the_relaxation_time_of_a_larger_ring_with_a_zealot():
    model = Model(L=300, topology="quenched", zealots_up=1, noise=1e-4)
    copying, zealots = as_drawn(model, Simulation(model, 1))
    free = np.delete(np.delete(copying, zealots, 0), zealots, 1)
    tau = finish(equation_of(exact.case_of_start(model, 1, 0, np.array([1]))).relaxation_time())
    assert tau == pytest.approx(1 / (1 - (1 - model.noise) * np.linalg.eigvals(free).real.max()), rel=1e-6)


@pytest.mark.parametrize(
    ("model", "n_a"),
    [
        (Model(L=800, topology="quenched"), [0.105346942, 0.033299062, 0.003695990]),
        (Model(L=200, p=0.5, zealots_up=3, zealots_down=1), [0.211342165, 0.135533248, 0.135531837]),
        (Model(L=400, topology="quenched", start="block", noise=0.001), [0.029111861, 0.037649381, 0.036971899]),
    ],
)
def test_reference_values(model, n_a):
    data = solve(model, [10, 1000, 10_000], seed=1, realizations=64)
    assert data.n_a.values == pytest.approx(n_a, abs=1e-9)
    assert data.theory_is == "exact: pair equation"


@pytest.mark.parametrize("variant", [{}, {"p": 0}, {"p": 10, "nu": 4}, {"noise": 1e-9, "up_fraction": 0.1}])
def test_the_far_tail_agrees_with_the_closed_form(variant):
    model = Model(L=150, **variant)
    t = theory.relaxation_time(model) * np.array([0.01, 1, 5, 40, 1e6])
    equation = equation_of(exact.case_of_start(model, 1, 0, np.arange(51)))
    assert finish(equation.relaxation_time()) == pytest.approx(theory.relaxation_time(model), rel=1e-6)
    curves, closed = equation.solution.at(t), solve(model, t)
    assert closed.theory_is == "exact: closed form"
    assert curves.disagreement[:, 1] == pytest.approx(closed.n_a.values, rel=1e-4, abs=1e-9 * bool(model.noise))
    for name in "correlation", "magnetization", "magnetization_squared":
        assert getattr(curves, name) == pytest.approx(closed[name].values, abs=2e-8)


@pytest.mark.parametrize("variant", [{"topology": "quenched", "up_fraction": 0.3}, {"zealots_up": 4, "start": "block"}])
def test_simulate_scatters_around_it(variant):
    model, times = Model(L=120, p=0.3, **variant), [20, 100, 600]
    data, twin = simulate(model, times, 2000, seed=5, r_max=6), solve(model, times, seed=5, r_max=6, realizations=2000)
    assert twin.attrs | {"checksum": data.checksum} == data.attrs | {"theory_is": "exact: pair equation"}
    assert twin.coords.equals(data.coords)
    for name in "n_a", "correlation", "magnetization", "magnetization_squared":
        assert_agrees(data[name], data[f"{name}_err"], twin[name])


def test_realizations_average_over_the_graphs_of_their_words():
    model = Model(L=30, p=0.5, topology="quenched")
    each = []
    for word in range(3):
        pairs = oracles.pair_motion(as_drawn(model, Simulation(model, 2, word))[0])[1]
        each.append(oracles.by_distance((expm(9 * pairs) @ np.eye(30).ravel()).reshape(30, 30), [3])[0])
    data = solve(model, 9, seed=2, realizations=130)
    assert data.correlation.sel(r=3).item() == pytest.approx(np.average(each, weights=[44, 43, 43]), abs=1e-9)
    assert data.identical(solve(model, 9, seed=2, realizations=130, workers=1))


def test_it_goes_on_from_a_painted_state():
    model = Model(L=12, p=1, topology="quenched", noise=0.01)
    simulation = Simulation(model, 3)
    simulation.advance_to(30)
    simulation.paint(Stroke(10, 3, up=True, zealot=True))
    spins = 2.0 * (simulation.spins >> np.arange(64, dtype=np.uint64)[:, None] & np.uint64(1)) - 1
    single, pairs = oracles.pair_motion(as_drawn(model, simulation)[0], 0.01, [10, 11, 0])
    equation = equation_of(exact.case_of_state(model, simulation.rates, simulation.spins, np.arange(7)))
    deque(equation.extend(5), maxlen=0)
    curves = equation.solution.at(np.array([5.0, 1e9]))
    expected = (expm(5 * pairs) @ (spins.T @ spins / 64).ravel()).reshape(12, 12)
    assert curves.correlation[0] == pytest.approx(oracles.by_distance(expected, range(7)), abs=1e-9)
    assert curves.magnetization[0] == pytest.approx(np.mean(expm(5 * single) @ spins.mean(axis=0)), abs=1e-9)
    assert math.isnan(curves.magnetization[1])  # beyond its reach so far


def test_the_closed_form_has_no_limit_and_the_pair_equation_names_its_own():
    assert solve(Model(L=10**5, p=0.025), 1000).n_a.item() == pytest.approx(0.06042111834, abs=1e-10)
    with pytest.raises(theory.NotApplicable, match="up to L = 6000"):
        solve(Model(L=10**7, topology="quenched"), 1, seed=1)


def test_a_new_parameter_is_not_called_exact():
    class Stubborn(Model):
        inertia = param.Number(0)

    assert solve(Stubborn(L=50), 1).n_a.equals(solve(Model(L=50), 1).n_a)
    for attempt in solve, theory.active_bonds:
        with pytest.raises(theory.NotApplicable, match=r"inertia = 0\.5"):
            attempt(Stubborn(L=50, inertia=0.5), 1)

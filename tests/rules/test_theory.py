"""What is known of the q-voter and majority rules, and what is refused."""

import math

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import brentq

from tests import oracles
from tests.checks import assert_agrees
from voterdash import Model, NotApplicable, influence, simulate, solve, states, sweep, theory
from voterdash.model import replace


def crowd(L, **values):
    return Model(L=L, topology="complete", **values)


@pytest.mark.parametrize("noise", [0, 0.2])
@pytest.mark.parametrize("zealots", [{}, {0: 1}, {0: 1, 1: -1}])
@pytest.mark.parametrize(("L", "rule", "group"), [(7, "majority", 2), (6, "majority", 2), (7, "q-voter", 3)])
def test_the_chain_is_the_master_equation_of_all_states(L, rule, group, zealots, noise):
    model = crowd(L, rule=rule, group=group, zealots=zealots, noise=noise, up_fraction=0.4, opinions={4: 1})
    step = oracles.step_of(oracles.flip_chances(oracles.law_of(model), 1 - np.eye(L)), noise, list(zealots))
    start = oracles.product_state([{1: 1, -1: 0}.get((zealots | {4: 1}).get(site), 0.4) for site in range(L)])
    ends = [start @ expm(L * (step - np.eye(2**L)) * t) for t in (0, 0.3, 4, 1e4)]
    data, m = solve(model, [0, 0.3, 4, math.inf]), 2 * oracles.states(L).mean(axis=1) - 1
    for name, values in {"magnetization": m, "magnetization_squared": m**2, "won_up": m == 1}.items():
        assert data[name].values == pytest.approx(np.dot(ends, values), abs=1e-8)
    if not (noise or zealots):
        waits = np.linalg.solve(np.eye(2**L - 2) - step[1:-1, 1:-1], np.ones(2**L - 2))
        assert data.mean_consensus_time.item() == pytest.approx(start[1:-1] @ waits / L)
    else:
        assert math.isinf(data.mean_consensus_time) == (data.undecided.values[-1] > 1e-6)


def test_the_reference_values():
    steady = [solve(crowd(200, rule="q-voter", noise=noise), math.inf) for noise in (0.2, 0.3, 0.4)]
    assert [each.n_a.item() for each in steady] == pytest.approx([0.2543, 0.4361, 0.4880], abs=5e-5)
    assert [each.magnetization_squared.item() for each in steady] == pytest.approx([0.4940, 0.1322, 0.0289], abs=5e-5)
    wins = [solve(crowd(200, rule="q-voter", up_fraction=share), math.inf).won_up.item() for share in (0.52, 0.55)]
    assert wins == pytest.approx([0.65574, 0.84226], abs=5e-6)


def test_a_group_of_one_has_the_voter_rule_s_closed_form_on_a_large_graph():
    voter, times = crowd(10**4, up_fraction=0.3, zealots_up=2, noise=1e-5), [0.01, 1, 300, 1e4, 1e9, math.inf]
    ours, theirs = (solve(model, times) for model in (replace(voter, rule="q-voter", group=1), voter))
    for name in "n_a", "magnetization", "magnetization_squared":
        assert ours[name].values == pytest.approx(theirs[name].values, abs=1e-7)


def test_a_large_majority_follows_its_one_exponential():
    """From a clear lead nobody in the majority ever flips, and each of the others does so at its first update."""
    data = solve(crowd(10**4, rule="majority", up_fraction=0.6), [0.5, 3, 10, math.inf])
    assert data.magnetization.values == pytest.approx(1 - 0.8 * np.exp(-data.t.values), abs=1e-8)
    assert data.mean_consensus_time.item() == pytest.approx(math.log(4000) + np.euler_gamma, abs=1e-3)


def mean_field_order(group, noise):
    def drift(x):
        return (1 - noise) * ((1 - x) * x**group - x * (1 - x) ** group) + noise * (0.5 - x)

    shares = np.linspace(0.501, 1, 2000)
    return (2 * brentq(drift, shares[drift(shares) > 0][-1], 1) - 1) ** 2 if (drift(shares) > 0).any() else 0


@pytest.mark.slow
def test_the_q_voter_orders_gradually_in_pairs_and_with_a_jump_in_groups_of_seven():
    def order(group, noise):
        return solve(crowd(10**4, rule="q-voter", group=group, noise=noise), math.inf).magnetization_squared.item()

    pairs = np.array([order(2, noise) for noise in np.arange(0.30, 0.37, 0.002)])
    sevens = np.array([order(7, noise) for noise in np.arange(0.08, 0.13, 0.002)])
    assert pairs[0] == pytest.approx(mean_field_order(2, 0.3), rel=0.01)
    assert sevens[0] == pytest.approx(mean_field_order(7, 0.08), rel=0.01)
    assert (-np.diff(pairs).min() < 0.01, pairs[-1] < 0.002) == (True, True)
    assert (-np.diff(sevens).min() > 0.25, sevens[-1] < 0.02) == (True, True)
    for group, noises in (2, [0.2, 0.4]), (7, [0.05, 0.15]):
        data = sweep(crowd(100, rule="q-voter", group=group), "noise", noises, "order", 512, progress=False)
        assert_agrees(data.value, data.error, data.theory, degrees_of_freedom=7)


@pytest.mark.slow
def test_the_noisy_majority_on_the_square_lattice_orders_near_a_noise_of_0_15():
    """At the transition ⟨m²⟩ falls as the side to the power −1/4, more slowly below it, and more quickly above."""
    lattice = Model(topology="lattice", rule="majority", up_fraction=1)
    data = sweep(lattice, {"L": [144, 576], "noise": [0.135, 0.165]}, None, "order", 256, t_max=4000, progress=False)
    ratio = (data.value.sel(L=576) / data.value.sel(L=144)).values
    error = ratio * np.hypot(*(data.error / data.value).values)
    assert ratio[0] - 3 * error[0] > 2**-0.25 > ratio[1] + 3 * error[1]


def test_fixed_shortcuts_pin_the_majority_rule_and_redrawn_ones_do_not():
    data = sweep(Model(rule="majority"), {"topology": ["annealed", "quenched"]}, None, "consensus", 256, progress=False)
    assert data.undecided.sel(topology="annealed") == 0
    assert data.undecided.sel(topology="quenched") > 0.8
    assert "were stuck" in data.problem.sel(topology="quenched").item()


def test_a_sweep_over_the_rules_has_the_exact_exit_probability_and_time_of_each():
    rules = {"up_fraction": [0.4, 0.55], "rule": ["voter", "q-voter", "majority"]}
    data = sweep(crowd(30), rules, measure="exit", progress=False)
    assert_agrees(data.value, data.error, data.theory, degrees_of_freedom=15)
    data = sweep(crowd(30), {"rule": ["q-voter", "majority"]}, measure="consensus", progress=False)
    assert_agrees(data.value, data.error, data.theory, degrees_of_freedom=15)


def test_a_state_that_keeps_its_start_without_any_drift_is_flagged():
    data = sweep(
        crowd(1000, rule="q-voter", group=10, noise=0.025), None, None, "order", 256, t_max=300, progress=False
    )
    assert "from another start they give" in data.problem.item()


def test_nothing_of_the_voter_model_s_theory_is_offered():
    model = Model(L=40, rule="majority")
    for call in solve, theory.active_bonds:
        with pytest.raises(NotApplicable, match="majority rule"):
            call(model, 1)
    for call in influence, theory.correlation_length, lambda _: solve(crowd(9, rule="q-voter"), 1, per_node=True):
        with pytest.raises(NotApplicable, match="nobody copies one neighbour"):
            call(model)
    assert "origin" not in states(model, 1, seed=1)
    with pytest.raises(ValueError, match="under the majority rule measure steady"):
        sweep(model, measure="plateau", progress=False)
    assert simulate(model, 1, seed=1).rule == "majority"


@pytest.mark.parametrize(
    ("values", "words"),
    [({"rule": "majority", "update": "link"}, "node under the majority rule"), ({"group": 3}, "to the voter rule")],
)
def test_what_does_not_go_with_a_rule_is_refused(values, words):
    with pytest.raises(ValueError, match=words):
        Model(**values)

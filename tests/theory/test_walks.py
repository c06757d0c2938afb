"""Sampled walks against the pair equation."""

import random

import numpy as np
import pytest

from tests.checks import assert_agrees
from tests.setups import OTHERS, pick_model
from voterdash import Model, simulate, solve, sweep, theory
from voterdash.analysis import solving
from voterdash.model import replace
from voterdash.topologies import RINGS


@pytest.fixture(autouse=True)
def few_steps(monkeypatch):
    monkeypatch.setattr(solving, "_STEPS_FOR_LINKS", 10**7)
    monkeypatch.setattr(solving, "_STEPS_FOR_THE_REST", 3 * 10**6)


@pytest.mark.parametrize("number", range(30))
def test_any_setup_with_a_random_start(number):
    model = replace(pick_model(random.Random(number).choice, 40, [*RINGS, *OTHERS, "custom"]), start="random")
    times = [0, 0.5, 3, 20]
    exact, sampled = (
        solve(model, times, seed=1, r_max=4, realizations=64),
        solve(model, times, seed=1, r_max=4, estimate=True, realizations=64),
    )
    assert np.array_equal(exact.correlation.isnull(), sampled.correlation.isnull())
    assert_agrees(sampled.correlation.fillna(0), sampled.correlation_err.fillna(0), exact.correlation.fillna(0), np.inf)


def test_its_errors_are_as_large_as_its_scatter():
    model, times = Model(L=300, p=0.3, zealots={0: 1}), [30, 100]
    exact = solve(model, times, r_max=1).n_a
    estimates = [solve(model, times, seed=seed, r_max=1, estimate=True, realizations=64) for seed in range(50)]
    scores = np.array([(each.n_a - exact) / each.n_a_err for each in estimates])
    assert_agrees(np.mean(scores**2, axis=0), np.sqrt(2 / 50), 1, np.inf)
    assert all(
        each.theory_is == "estimate: sampled walks" and each.n_a_err[-1] < 0.01 * each.n_a[-1] for each in estimates
    )


def test_it_predicts_runs_that_are_too_large_to_solve():
    model = Model(L=10**5, topology="quenched")
    runs, sampled = simulate(model, 50, 512, 1, 1), solve(model, 50, seed=1, r_max=1, realizations=512, estimate=True)
    assert_agrees(runs.n_a, np.hypot(runs.n_a_err, sampled.n_a_err), sampled.n_a, 7)


def test_a_large_quenched_length_gets_an_estimate():
    point = sweep(Model(L=30_000, topology="quenched"), "p", [0.3], "xi", 1024, progress=False).squeeze()
    assert point.theory_is == "estimate: sampled walks"
    assert_agrees(point.value, np.hypot(point.error, point.theory_error), point.theory, 15)


def test_its_limits():
    with pytest.raises(theory.NotApplicable, match="random start"):
        solve(Model(start="block"), 1, estimate=True)
    with pytest.raises(ValueError, match="reach t = "):
        solve(Model(), 1e7, estimate=True)

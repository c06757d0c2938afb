"""The approximate master equations of random graphs."""

import math

import numpy as np
import pytest

from voterdash import Model, simulate, solve
from voterdash.theory.infinite.master_equations import DegreeEquation


@pytest.mark.parametrize(
    ("values", "within"),
    [
        ({"topology": "random", "rule": "majority", "noise": 0.3}, 0.01),
        ({"topology": "random", "rule": "ising", "a": 5, "b": -0.4}, 0.01),
        ({"topology": "scale-free", "rule": "majority", "noise": 0.3}, 0.03),
        ({"topology": "scale-free", "rule": "(s<0)*(1-(1-a)**n) + (s>0)*b", "a": 0.1, "b": 0.4}, 0.03),
    ],
    ids=str,
)
def test_they_are_near_the_runs(values, within):
    """They are an approximation, so `within` is no statistical error: `benchmarks.random_graphs` has its range."""
    model = Model(L=10_000, nu=3, up_fraction=0.6, **values)
    expected = solve(model, [1, 4, 20, math.inf], seed=1, estimate=True)
    measured = simulate(model, [1, 4, 20, 30], 128, 1, r_max=1, workers=1)
    assert (expected.theory_is, "correlation" in expected) == ("approximation: master equations", False)
    assert np.isnan(expected.n_a_err).all()
    for name in "n_a", "magnetization":
        assert expected[name].values == pytest.approx(measured[name].values, abs=within)


def test_the_steady_state_is_where_the_curve_ends_also_with_hubs():
    model = Model(L=10_000, nu=2, topology="scale-free", rule="majority", up_fraction=0.75, noise=0.039)
    late, steady = solve(model, [100, math.inf], estimate=True).n_a.values
    assert steady == pytest.approx(late, rel=1e-3)


def test_hubs_cost_a_bounded_number_of_equations_and_keep_their_links():
    counts = np.zeros(10**5, np.int64)
    counts[[3, 50, 10**5 - 1]] = 10**6, 100, 2
    equation = DegreeEquation(Model(L=10**6, topology="scale-free", rule="majority"), counts)
    assert len(state := equation.start(0.3)) == 2 * (4 + 51 + 101)
    assert equation.summary(state) == pytest.approx([-0.4, 0.42])
    assert equation.change(state).sum() == pytest.approx(0, abs=1e-12)

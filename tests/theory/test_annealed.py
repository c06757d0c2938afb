import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ive

from tests import oracles
from voterdash import Model, theory


def close(expected, rel=1e-8):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize(
    ("p", "nu", "xi", "continuum", "plateau"),
    [
        (0.001, 1, 38.72929575, 38.72821993, 0.01274487772),
        (0.025, 1, 7.743302374, 7.737923996, 0.06057623967),
        (0.1, 1, 3.867804925, 3.8570532, 0.1139126967),
        (4, 1, 0.6134075783, 0.5504010143, 0.4020584709),
        (0.1, 2, 7.910547075, 7.892662811, 0.1230029265),
        (1, 3, 4.079276656, 4.008491876, 0.3041300631),
    ],
)
def test_the_infinite_ring_matches_the_reference(p, nu, xi, continuum, plateau):
    model = Model(p=p, nu=nu)
    assert theory.correlation_length(model) == close(xi)
    assert theory.correlation_length(model, continuum=True) == close(continuum)
    assert theory.plateau(model) == close(plateau)


@pytest.mark.parametrize(
    ("L", "p", "nu", "noise", "t", "n_a", "at_five"),
    [
        (2000, 0.1, 1, 0, 1, 0.2710731397, 0.001599073397),
        (2000, 0.1, 1, 0, 100, 0.1110913755, 0.2919551093),
        (2000, 0.1, 1, 0, 10000, 0.009037576735, 0.9423993604),
        (3000, 0.05, 2, 0, 500, 0.0845879495, 0.6184580253),
        (400, 0, 1, 0, 1000, 0.008920062989, 0.9109774684),
        (100000, 0.025, 1, 0, 1000, 0.06042111834, 0.5254952006),
        (1000, 0.1, 1, 0.01, 200, 0.1253099933, 0.2442032794),
    ],
)
def test_the_finite_ring_matches_the_reference(L, p, nu, noise, t, n_a, at_five):
    model = Model(L=L, p=p, nu=nu, noise=noise)
    assert theory.active_bonds(model, t) == close(n_a)
    assert theory.correlation(model, 5, t) == close(at_five)


@pytest.mark.parametrize(
    ("L", "p", "nu", "tau"), [(2000, 0.1, 1, 3945.893586), (3000, 0.05, 2, 7257.472193), (1000, 0, 1, 101321.267)]
)
def test_the_relaxation_time_matches_the_reference(L, p, nu, tau):
    assert theory.relaxation_time(Model(L=L, p=p, nu=nu)) == close(tau)


@st.composite
def models(draw, largest):
    nu = draw(st.integers(1, 10))
    L = draw(st.sampled_from([2 * nu + 2, 64, 65, largest]) | st.integers(2 * nu + 2, largest))
    p = min(L, draw(st.sampled_from([0, 1e-300, 1e-12, 1e-5, 0.1, 10]) | st.floats(0, 10)))
    noise = draw(st.sampled_from([0, 0, 0, 1e-9, 0.01, 0.6, 1]))
    return Model(L=L, p=p, nu=nu, noise=noise, up_fraction=draw(st.sampled_from([0.5, 0.5, 0, 0.3])))


@pytest.mark.slow
@given(models(largest=150), st.sampled_from([0, 1e-9, 0.02, 1, 30, 2000]))
def test_the_correlation_matches_a_dense_matrix_exponential(model, t):
    expected = oracles.dense_correlation(model.L, model.p, model.nu, t, model.noise, model.up_fraction)
    assert theory.correlation(model, np.arange(model.L), t) == pytest.approx(expected, abs=1e-9)


@given(models(largest=150))
def test_the_relaxation_time_is_that_of_the_slowest_mode(model):
    motion = 2 * ((1 - model.noise) * oracles.annealed_copying(model.L, model.p, model.nu) - np.eye(model.L))
    assert theory.relaxation_time(model) == close(-1 / np.linalg.eigvalsh(motion[1:, 1:]).max())


@given(models(largest=10**7))
def test_everything_is_finite_and_ordered_across_the_limits(model):
    tau = theory.relaxation_time(model)
    n_a = theory.active_bonds(model, np.concatenate(([0, 1e-300], np.geomspace(1e-6, 1e4 * tau, 30))))
    assert n_a[0] == pytest.approx(2 * model.up_fraction * (1 - model.up_fraction))
    assert np.all((n_a >= 0) & (n_a <= 0.5))
    assert model.noise or np.all(np.diff(n_a) <= 1e-11)
    assert 0 <= theory.plateau(model) <= 0.5 + 1e-12
    assert theory.correlation_length(model) >= 0


@pytest.mark.parametrize(("p", "nu"), [(0, 1), (1e-12, 10), (0.1, 1), (10, 10)])
def test_the_far_tail_of_the_largest_ring_keeps_its_relative_accuracy(p, nu):
    model = Model(L=10**7, p=p, nu=nu)
    early, late = theory.active_bonds(model, theory.relaxation_time(model) * np.array([20, 120]))
    assert late / early == close(math.exp(-100), rel=1e-5)


def test_the_plain_ring_follows_the_bessel_functions():
    t = np.array([0.1, 10, 1e4, 1e8])
    assert theory.active_bonds(Model(L=10**7, p=0), t) == close((ive(0, 2 * t) + ive(1, 2 * t)) / 2, rel=1e-7)
    assert (theory.correlation_length(Model(p=0)), theory.plateau(Model(p=0))) == (math.inf, 0)


@pytest.mark.parametrize(("p", "nu", "noise"), [(0.1, 2, 0), (10, 10, 0), (0, 1, 0.01), (0.5, 3, 0.2)])
def test_the_stationary_correlation_matches_its_integral(p, nu, noise):
    a = (1 - noise) * mpmath.quad(lambda x: x ** (2 * nu - 1) * mpmath.exp(p * (x - 1)), [0, 1])

    def g(r):
        def integrand(k):
            return mpmath.cos(k * r) / (1 - 2 * a * sum(mpmath.cos(j * k) for j in range(1, nu + 1)))

        return float(mpmath.quad(integrand, mpmath.linspace(0, mpmath.pi, 25)))

    model = Model(p=p, nu=nu, noise=noise)
    assert theory.stationary_correlation(model, [1, 7]) == close([g(1) / g(0), g(7) / g(0)])
    near, far = theory.stationary_correlation(model, [300, 301])
    assert theory.correlation_length(model) == close(1 / math.log(near / far), rel=1e-5)


@pytest.mark.parametrize("variant", [{"up_fraction": 0.2}, {"up_fraction": 0.2, "noise": 0.05}, {"nu": 4}])
def test_a_long_ring_settles_on_the_plateau(variant):
    model = Model(L=10**7, p=1, **variant)
    assert theory.active_bonds(model, 200) == close(theory.plateau(model), rel=1e-4)


def test_shapes_follow_the_arguments():
    assert isinstance(theory.active_bonds(Model(), 3), float)
    assert theory.active_bonds(Model(), [[1, 2, 3]]).shape == (1, 3)
    assert theory.correlation(Model(), np.arange(5), [1, 2]).shape == (2, 5)


@pytest.mark.parametrize(("r", "t", "message"), [(1, -1, "t = -1"), (1, math.nan, "t = nan"), (0.5, 1, "r = 0.5")])
def test_bad_arguments_are_named(r, t, message):
    with pytest.raises(ValueError, match=message):
        theory.correlation(Model(), r, t)


CALLS = [
    theory.correlation_length,
    theory.plateau,
    theory.relaxation_time,
    lambda model: theory.stationary_correlation(model, 1),
    lambda model: theory.active_bonds(model, 1),
    lambda model: theory.correlation(model, 1, 1),
]


@pytest.mark.parametrize("call", CALLS)
def test_it_says_where_it_does_not_hold(call):
    with pytest.raises(theory.NotApplicable, match="zealots"):
        call(Model(zealots_down=1))
    with pytest.raises(ValueError, match="block start"):
        call(Model(start="block"))
    with pytest.raises(theory.NotApplicable, match="annealed"):
        assert call(Model(topology="quenched")) == call(Model())

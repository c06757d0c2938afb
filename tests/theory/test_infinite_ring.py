"""The infinite annealed ring under any rule: windows, closed forms, where their curves end, and the critical noise."""

import math

import numpy as np
import pytest
from scipy.linalg import expm

from tests.checks import assert_agrees
from voterdash import Model, NotApplicable, simulate, solve, sweep, theory
from voterdash.analysis.exact import case_of_start
from voterdash.model import replace
from voterdash.plots.reports.ensembles import ensemble_chart
from voterdash.plots.reports.swept import sweep_chart
from voterdash.slices import finish
from voterdash.theory.choice import ESTIMATE, find_theory
from voterdash.theory.infinite.closure import Closure
from voterdash.theory.infinite.finite_size import Spread, escape_rate
from voterdash.theory.infinite.linear_ring import LinearRing
from voterdash.theory.infinite.stepping import Stepper
from voterdash.theory.infinite.windows import Windows
from voterdash.theory.theory import FOR_EVER

EPIDEMIC = "(s<0)*(1-(1-a)**n) + (s>0)*b"


def by_windows(model, t, r_max=8):
    return finish(Windows().means(case_of_start(model, 1, distances=np.arange(r_max + 1)), np.array(t, float)))


def assert_within_errors(measured, expected, name, words):
    """The runs' means are within the theory's stated error of its curve, but for their own standard error."""
    value, stated = expected[name].values, expected[f"{name}_err"].values
    nearest = np.clip(measured[name].values, value - stated, value + stated)
    assert_agrees(measured[name], measured[f"{name}_err"], nearest, words - 1)


def test_the_stepper_follows_quick_and_slow_modes_for_the_square_root_of_the_work():
    motion = np.array([[-30, 1, 0], [30, -1.001, 0], [0, 0.001, 0]])
    stepper = Stepper(lambda state: motion @ state, np.array([1.0, 0, 0]), 32, 1e-6)
    for t in 0.1, 10, 3000:
        list(stepper.advance(t))
        assert stepper.state == pytest.approx(expm(motion * t)[:, 0], abs=5e-5)
    assert stepper.evaluations < 3000 * 32 / 10


@pytest.mark.parametrize(
    ("values", "n_a", "m"),
    [
        ({"p": 0.5, "noise": 0.02, "up_fraction": 0.6}, [0.26168, 0.11143, 0.03503], [0.23424, 0.52660, 0.93586]),
        ({"p": 1, "noise": 0.15, "up_fraction": 0.9}, [0.16254, 0.18577, 0.18988], [0.76624, 0.66514, 0.64808]),
        (
            {"rule": "q-voter", "p": 1, "noise": 0.03, "up_fraction": 0.6},
            [0.29313, 0.14044, 0.04625],
            [0.24839, 0.53263, 0.92617],
        ),
    ],
)
def test_the_reference_values(values, n_a, m):
    data = solve(Model(**{"L": 20_000, "rule": "majority"} | values), [50, math.inf, 1, 10], estimate=True)
    assert data.n_a.sel(t=[1, 10, 50]).values == pytest.approx(n_a, abs=2e-5)
    assert data.magnetization.sel(t=[1, 10, 50]).values == pytest.approx(m, abs=2e-5)
    assert data.magnetization.sel(t=math.inf) == pytest.approx(m[-1], abs=1e-3)
    assert data.theory_is == "estimate: infinite ring"


@pytest.mark.parametrize(("nu", "p", "noise", "share"), [(1, 0.5, 0, 0.3), (2, 2, 0.05, 0.8), (3, 6, 0.01, 0.5)])
def test_under_the_voter_rule_the_windows_give_the_paper_s_closed_form(nu, p, noise, share):
    model, t = Model(L=10**7, nu=nu, p=p, noise=noise, up_fraction=share), [0, 0.4, 3, 20]
    means, exact = by_windows(model, t, r_max=20), solve(model, t, r_max=20)
    assert np.all(np.abs(means.correlation - exact.correlation.values) <= 2 * means.errors["disagreement"])
    assert means.errors["disagreement"][:, 1].max() < 0.002
    assert means.magnetization == pytest.approx(exact.magnetization.values, abs=1e-5)


@pytest.mark.parametrize("share", [0.5, 0.3])
def test_a_formula_that_is_the_voter_rule_ends_on_the_paper_s_plateau(share):
    data = solve(Model(L=10**7, rule="x**a", a=1, up_fraction=share), [100, math.inf], r_max=1, estimate=True)
    assert data.n_a.values == pytest.approx(theory.plateau(Model(up_fraction=share)), rel=0.002)
    assert data.magnetization.values == pytest.approx(2 * share - 1, abs=1e-6)


@pytest.mark.parametrize(
    "values",
    [
        {"rule": "majority", "nu": 3, "p": 2, "noise": 0.3, "up_fraction": 0.65},
        {"rule": "q-voter", "group": 3, "nu": 2, "p": 3, "noise": 0.2},
        {"rule": "ising", "a": 1.5, "b": 0.3, "p": 0.4, "up_fraction": 0.1},
        {"rule": EPIDEMIC, "a": 0.4, "b": 0.3, "p": 1, "up_fraction": 0.2},
        {"rule": "majority", "p": 0.5, "noise": 0.2},
    ],
    ids=str,
)
def test_the_curves_are_within_their_errors_of_the_runs(values):
    model, t = Model(L=5000, **values), [0.5, 3, 10]
    expected, measured = solve(model, t, r_max=6, estimate=True), simulate(model, t, 1024, 1, r_max=6, workers=1)
    assert (expected.n_a_err / expected.n_a).max() < 0.02
    for name in "n_a", "magnetization", "correlation":
        assert_within_errors(measured, expected, name, words=16)


@pytest.mark.parametrize("values", [{"rule": "majority", "noise": 0.2}, {"rule": "ising", "a": 2.5}], ids=str)
def test_the_closed_form_is_what_the_windows_give(values):
    model, t = Model(L=10**7, p=0.5, **values), [0.3, 5, 40]
    data, windows = solve(model, [*t, math.inf], r_max=8, estimate=True), by_windows(model, [*t, FOR_EVER])
    assert isinstance(find_theory(model, budget=ESTIMATE).theory, LinearRing)
    assert np.all(np.abs(data.correlation.values - windows.correlation) <= 2 * windows.errors["disagreement"])
    steady = data.correlation.sel(t=math.inf).values
    assert steady == pytest.approx(steady[1] ** np.arange(9))


def test_a_curve_ends_where_domains_outgrow_the_window_and_its_steady_state_is_still_known():
    data = solve(Model(L=10**6, rule="majority", p=0.1, up_fraction=0.55), [50, 200, math.inf], estimate=True)
    assert data.n_a.values == pytest.approx([0.0424, math.nan, 0], abs=1e-4, nan_ok=True)
    assert "domains outgrow" in data.remark


@pytest.mark.parametrize("rule", ["majority", "q-voter"])
def test_an_even_start_is_left_sooner_by_a_smaller_ring_and_ends_in_order(rule):
    model, t = Model(rule=rule, p=2, noise=0.05), np.geomspace(1, 200, 60)
    small, large = (solve(replace(model, L=L), [*t, math.inf], r_max=1, estimate=True) for L in (1000, 10**6))
    ends = [t[np.isfinite(each.n_a[:-1])][-1] for each in (small, large)]
    assert (1.5 * ends[0] < ends[1] < 200, "1000 voters" in small.remark) == (True, True)
    runs = simulate(replace(model, L=1000), [ends[0], 3 * ends[0], 200], 1024, 1, r_max=1, workers=1)
    assert_within_errors(runs.isel(t=[0, 2]), small.sel(t=[ends[0], math.inf]), "n_a", words=16)
    assert_within_errors(runs.isel(t=[2]), small.sel(t=[math.inf]), "magnetization_squared", words=16)
    assert runs.n_a[1] < 0.9 * large.n_a.sel(t=ends[0])
    assert small.magnetization[-1] == 0


def test_a_small_window_that_comes_to_a_near_halt_does_not_end_the_curve():
    model = Model(L=10**5, p=0.095, nu=3, rule="distinct-q-voter")
    assert np.isfinite(solve(model, 1, r_max=1, estimate=True).n_a).all()


class Crowd(Closure):
    """The mean field of a noisy q-voter in pairs, whose finite version the chain solves exactly."""

    stiffness, spins, borders = 4, np.array([-1.0, 1.0]), np.array([0.5, 0.5])

    def __init__(self, noise):
        self.noise = noise

    def start(self, share):
        return np.array([1 - share, share])

    def change(self, state, tilt=0.0):
        rising, falling = state * ((1 - self.noise) * state[::-1] ** 2 + self.noise / 2) * [1 + tilt, 1 - tilt]
        return np.array([falling - rising, rising - falling])


def test_the_spread_and_the_escapes_are_those_of_the_exact_chain():
    model = Model(L=2000, topology="complete", rule="q-voter", noise=0.2, up_fraction=0.6)
    spread, exact = Spread.from_start(Crowd(0.2), 2000, 0.6), solve(model, 4)
    list(spread.stepper.advance(4))
    variance = (exact.magnetization_squared - exact.magnetization**2).item()
    assert spread.departure.variance == pytest.approx(variance, rel=0.05)  # it is right to order 1/L
    for L in 200, 400:  # with fewer voters, the spread alone ends the curve
        m = solve(replace(model, L=L, noise=0.26, up_fraction=1), [200, 400]).magnetization.values
        bound = finish(escape_rate(Crowd(0.26), L, finish(Crowd(0.26).steady(np.array([0.0, 1])))))
        assert 1 < bound / (math.log(m[0] / m[1]) / 200 / 2) < 8


def test_where_chance_picks_between_unlike_states_there_is_no_steady_state():
    model = Model(L=100, rule="ising", a=2, b=0.05, p=5)
    assert "chance decides" in (data := solve(model, math.inf, estimate=True)).remark
    assert np.isnan(data.n_a).all()
    assert solve(replace(model, L=10**6), math.inf, estimate=True).magnetization > 0.9


def test_the_majority_s_critical_noise_has_its_reference_values():
    found = [theory.critical_noise(Model(rule="majority", p=p)) for p in (0, 0.01, 0.1, 0.5, 1, 4, 10)]
    assert found == pytest.approx([0, 0.00022, 0.01512, 0.12836, 0.23169, 0.47883, 0.63482], abs=5e-6)
    assert theory.critical_noise(Model(rule="q-voter", p=1)) == pytest.approx(0.1487, abs=1e-4)


@pytest.mark.parametrize(
    "values",
    [{"rule": "majority", "nu": 2}, {"rule": "ising", "a": 1}, {"rule": "q-voter", "group": 9, "p": 10}],
    ids=str,
)
def test_order_lasts_just_below_the_critical_noise_and_not_above(values):
    model = Model(**{"L": 10**7, "p": 1, "up_fraction": 1} | values)
    critical = theory.critical_noise(model)
    below, above = (solve(replace(model, noise=critical * k), math.inf, r_max=1, estimate=True) for k in (0.99, 1.01))
    assert (below.magnetization > 0.05, abs(above.magnetization) < 1e-4) == (True, True)


@pytest.mark.parametrize("values", [{}, {"rule": "nonlinear", "a": 0.5}, {"rule": "ising", "a": 9}], ids=str)
def test_a_rule_that_never_orders_has_a_critical_noise_of_zero(values):
    assert theory.critical_noise(Model(p=1, **values)) == 0


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"topology": "quenched"}, "not the annealed ring"),
        ({"rule": "biased"}, "favours one opinion"),
        ({"zealots_up": 1}, "Zealots"),
        ({"nu": 5}, "up to ν = 4"),
    ],
)
def test_what_has_no_critical_noise_is_refused(values, words):
    with pytest.raises(NotApplicable, match=words):
        theory.critical_noise(Model(**{"rule": "majority"} | values))


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"start": "block"}, "block start"),
        ({"zealots_up": 1}, "zealots"),
        ({"nu": 5}, "up to ν = 4"),
        ({"topology": "quenched"}, "no theory on this network"),
        ({"topology": "lattice"}, "no theory on this network"),
        ({"topology": "communities"}, "no theory on this network"),
    ],
)
def test_what_has_no_estimate_is_refused(values, words):
    with pytest.raises(NotApplicable, match=words):
        solve(Model(rule="majority", **values), 1, seed=1, estimate=True)


def test_plots_draw_the_infinite_ring_and_mark_the_critical_noise():
    def labels(chart):
        return {series.label for series in chart.series}

    model = Model(L=100, rule="majority", p=1, noise=0.4)
    assert "infinite ring" in labels(ensemble_chart(simulate(model, [1, 2], 64, 1), None, None))
    data = sweep(model, "noise", [0.1, 0.4], "order", 64, t_max=20, progress=False)
    assert "critical ε = 0.232" in labels(sweep_chart(data, None, None)) - labels(sweep_chart(data, None, False))


def test_a_sweep_gets_the_infinite_ring_s_crossing_time_unless_the_curve_ends_first():
    model = Model(L=2000, rule="majority", p=2)
    data = sweep(model, "up_fraction", [0.5, 0.7], "tau", 1024, threshold=0.1, workers=1, progress=False)
    even, uneven = data.isel(up_fraction=0), data.isel(up_fraction=1)
    assert (np.isnan(even.theory), "chance takes 2000 voters off" in even.theory_is.item()) == (True, True)
    assert uneven.theory_error < 0.02 * uneven.theory
    nearest = np.clip(uneven.value, uneven.theory - uneven.theory_error, uneven.theory + uneven.theory_error)
    assert_agrees(uneven.value, uneven.error, nearest, degrees_of_freedom=15)

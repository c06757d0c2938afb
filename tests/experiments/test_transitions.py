"""The standard kit for a transition: moments of m, the crossing of Binder's cumulant, hysteresis, and a function."""

import json
import math
from functools import cache

import numpy as np
import pytest
from scipy.linalg import eigvalsh_tridiagonal
from scipy.special import expit

from tests.calibration import EPIDEMIC
from tests.checks import assert_agrees
from voterdash import Model, solve, sweep
from voterdash.analysis.transition import find_transition
from voterdash.experiments import workers
from voterdash.plots.reports.swept import sweep_chart

from .test_course_measures import point
from .test_measures import measured
from .test_steady_measures import crowd, noisy_q_voter, steady_distribution


@cache
def cumulant(L, group, noise):
    m, chances = noisy_q_voter(L, group, noise)
    return 1 - chances @ m**4 / (3 * (chances @ m**2) ** 2)


def test_a_second_measure_simulates_nothing_and_loses_nothing(tmp_path, monkeypatch):
    published = {
        "abs_magnetization": [0.69883, 0.32548, 0.13776],
        "susceptibility": [1.1346, 5.2476, 1.9752],
        "binder": [0.65244, 0.45442, 0.11070],
    }
    monkeypatch.setattr("voterdash.experiments.running._pictures", lambda *_: {})
    options = {"out": tmp_path, "progress": False}
    sweep(crowd(200, rule="q-voter"), "noise", [0.2, 0.3, 0.4], "order", **options)
    of_order = (tmp_path / "sweep.csv").read_bytes()
    monkeypatch.setattr(workers, "measure_word", None)
    for measure, expected in published.items():
        data = sweep(crowd(200, rule="q-voter"), "noise", [0.2, 0.3, 0.4], measure, **options)
        assert data.theory.values == pytest.approx(expected, abs=5e-5)
        assert_agrees(data.value, data.error, expected, degrees_of_freedom=15)
    assert (tmp_path / "sweep.order.csv").read_bytes() == of_order
    assert "at least two sizes" in json.loads((tmp_path / "summary.json").read_text())["critical_is"]


def test_the_moments_hold_under_the_voter_rule_and_for_opinions_that_are_not_alike():
    (value, error, _), theory = measured("binder", crowd(60, noise=0.05))
    assert theory.value == pytest.approx(cumulant(60, 1, 0.05))
    assert_agrees(value, error, theory.value, degrees_of_freedom=15)
    m, chances = steady_distribution(30, lambda own, against: expit(-2 * (29 - 2 * against + 3 * own) / 40))
    (value, error, _), theory = measured("magnetization", crowd(30, rule="ising", a=40, b=3))
    assert theory.value == pytest.approx(chances @ m)
    assert_agrees(value, error, theory.value, degrees_of_freedom=15)


def test_the_fourth_moment_keeps_its_digits_in_a_large_disordered_crowd():
    """m⁴ is about 10⁻¹⁰ here, and a Gaussian m has U = 0."""
    (value, error, _), _ = measured("binder", Model(L=2 * 10**5, p=1, noise=1), 256, t_max=24)
    assert_agrees(value, error, 0, degrees_of_freedom=15)
    assert error < 0.05


def test_runs_wait_longer_at_a_transition_and_say_so_if_they_may_not():
    critical = crowd(1000, rule="q-voter", noise=1 / 3)
    (value, error, problem), theory = measured("binder", critical, 512)
    assert not problem
    assert_agrees(value, error, theory.value, degrees_of_freedom=15)
    ups = np.arange(1001)
    births = (1000 - ups) * (2 / 3 * (ups / 999) ** 2 + 1 / 6)
    rates = eigvalsh_tridiagonal(births + births[::-1], np.sqrt(births[:-1] * births[:-1][::-1]))
    advice = measured("binder", critical, 512, t_max=90)[0].problem.partition("need a t_max of about")[2]
    assert float(advice) == pytest.approx(24 / rates[2], rel=0.25)  # of the slowest mode that is even in m


@pytest.mark.parametrize("model", [crowd(100, rule="nonlinear", a=0.5), crowd(100, rule=EPIDEMIC, a=0.02, b=0.3)])
def test_runs_that_would_take_ages_to_agree_give_the_level_at_which_they_last(model):
    data = point(model, "order", realizations=256)
    assert ("last at this level" in data.remark.item(), "before any consensus" in data.theory_is.item()) == (True, True)
    assert data.theory.item() == pytest.approx(solve(model, 1000).magnetization_squared.item())
    assert_agrees(data.value, data.error, data.theory, degrees_of_freedom=15)


def test_an_epidemic_that_is_still_dying_out_has_a_problem():
    assert "still ending" in measured("magnetization", crowd(30, rule=EPIDEMIC, a=0.02, b=0.3), t_max=100)[0].problem


def test_a_rule_that_always_flips_is_sampled_after_odd_and_even_counts_of_updates():
    """Ehrenfest's urn: with four voters, ⟨|m|⟩ is 1/4 after the one kind of count, and 1/2 after the other."""
    (value, error, _), _ = measured("abs_magnetization", crowd(4, rule="1", up_fraction=1), t_max=31)
    assert_agrees(value, error, 3 / 8, degrees_of_freedom=15)


def test_the_curves_of_three_sizes_cross_at_the_mean_field_s_critical_noise():
    vary = {"L": [50, 150, 450], "noise": [0.26, 0.3, 0.34, 0.38]}
    data = sweep(crowd(50, rule="q-voter"), vary, measure="binder", progress=False)
    assert (data.critical_is.item(), data.critical_err < 0.02) == ("the crossing of L = 150 and 450", True)
    assert_agrees(data.critical, data.critical_err, 1 / 3)
    chart = sweep_chart(data, None, None)
    assert [each.x[0] for each in chart.series if each.style == "mark"] == [data.critical]
    assert ("ε" in chart.x.label, "crossing of L = 150 and 450" in chart.note) == (True, True)


def test_the_error_of_a_crossing_covers_noise_coarse_values_and_small_sizes():
    random, misses = np.random.default_rng(1), []
    for sizes in [100, 200, 400], [64, 256, 1024], [200, 800]:
        for step, noise in (0.005, 0.002), (0.02, 0.008), (0.1, 0.002):
            for shift in np.linspace(-0.45, 0.45, 7):
                x = 1 / 3 + step * (np.arange(-2, 3) + shift)
                exact = np.array([[cumulant(L, 2, each) for each in x] for L in sizes])
                for scatter in noise * random.standard_normal((8, *exact.shape)):
                    critical, error, _ = find_transition(x, np.array(sizes), exact + scatter, 0 * exact + noise)
                    misses.append(abs(critical - 1 / 3) / error)
    found = np.array(misses)[np.isfinite(misses)]
    assert len(found) > 0.8 * len(misses)
    assert (np.mean(found > 3) <= 0.02, np.median(found) > 0.3) == (True, True)


@pytest.mark.parametrize(
    ("model", "vary", "words"),
    [
        (crowd(20), {"noise": [0.02, 0.1]}, "look disordered throughout"),
        (crowd(20, rule="q-voter"), {"noise": [0.1, 0.2]}, "look ordered throughout"),
        (crowd(20, rule="ising", b=1), {"a": [30, 90]}, "only if the two opinions are alike"),
        (crowd(20, noise=0.1), {}, "two values of another parameter"),
    ],
)
def test_a_sweep_without_a_crossing_says_why(model, vary, words):
    data = sweep(model, vary | {"L": [20, 80]}, measure="binder", realizations=512, progress=False)
    assert (math.isnan(data.critical), words in data.critical_is.item()) == (True, True), data.critical_is.item()


def test_both_branches_of_a_hysteresis_are_data_and_are_drawn():
    """The mean field has m = tanh((99m + b)/a), whose two stable roots are there while the field is weak."""
    fields = np.array([-40, -3, 0, 3, 40])
    data = sweep(crowd(100, rule="ising", a=50), "b", fields, "magnetization", 256, progress=False)
    assert np.isfinite(data.upper_branch).values.tolist() == np.isnan(data.value).values.tolist() == [0, 1, 1, 1, 0]
    for name, sign in ("upper_branch", 1), ("lower_branch", -1):
        for field in fields[1:-1]:
            m, chances = steady_distribution(100, lambda own, n, b=field: expit(-2 * (99 - 2 * n + b * own) / 50))
            expected = np.average(m, weights=chances * (sign * m > 0))
            assert_agrees(data[name].sel(b=field), data[f"{name}_err"].sel(b=field), expected, degrees_of_freedom=15)
    drawn = [each.y for each in sweep_chart(data, None, None).series if each.label == "depends on the start"]
    assert np.array_equal(drawn, [data.upper_branch.fillna(data.value), data.lower_branch.fillna(data.value)])


def test_a_function_is_averaged_in_the_steady_state(tmp_path):
    def nine_apart(spins, links):
        return spins[:, 0] * spins[:, 9]

    model = Model(L=40, p=0.2)
    data = sweep(model, "noise", [0.005, 0.02], nine_apart, progress=False)
    exact = [solve(Model(L=40, p=0.2, noise=noise), math.inf).correlation.sel(r=9).item() for noise in (0.005, 0.02)]
    assert_agrees(data.value, data.error, exact, degrees_of_freedom=15)
    assert "function" in sweep_chart(data, None, None).y.label
    with pytest.raises(ValueError, match="out cannot go with a function"):
        sweep(model, "noise", [0.1], nine_apart, out=tmp_path / "folder")
    with pytest.raises(ValueError, match="one number for each run"):
        sweep(model, "noise", [0.1], lambda spins, links: spins, progress=False)
    assert not list(tmp_path.iterdir())


def test_a_function_reads_the_runs_of_the_other_measures_from_every_start():
    model, options = crowd(200, rule="q-voter", group=8, noise=0.08), {"realizations": 128, "t_max": 100}
    own, built_in = (point(model, each, **options) for each in (lambda spins, _: spins.mean(axis=1) ** 2, "order"))
    for name in "upper_branch", "lower_branch":
        assert own[name].item() == pytest.approx(built_in[name].item())


def test_the_infinite_ring_is_the_theory_of_a_long_one():
    (value, error, _), theory = measured("abs_magnetization", Model(L=4000, p=1, rule="majority", noise=0.15), 128)
    assert (theory.value, theory.kind.startswith("exact")) == (pytest.approx(0.648, abs=0.002), False)
    assert_agrees(value, error + 0.002, theory.value)  # the finite ring is lower by about 8/L

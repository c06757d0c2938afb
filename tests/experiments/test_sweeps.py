import dataclasses
import math
from collections import deque

import numpy as np
import pytest
from scipy import stats

from tests import oracles
from tests.checks import FALSE_ALARMS, assert_agrees
from voterdash import Model
from voterdash.analysis.ensemble import Tally
from voterdash.analysis.fits import fit_power_law
from voterdash.analysis.profile import Profile, distances_for
from voterdash.experiments import paper
from voterdash.experiments.report import Report
from voterdash.experiments.sweep_plan import Sweep
from voterdash.experiments.workers import fill


def report_of(experiment):
    tallies = [Tally(point) for point in experiment.sweep.points]
    deque(fill(tallies), maxlen=0)
    return Report(experiment, tallies)


def sweep(model, vary, values, quantity, topology="annealed", realizations=2048, seed=1, **options):
    return report_of(paper.custom(Sweep(model, vary, values, (topology,), quantity, realizations, seed, **options)))


def estimates(report):
    return np.transpose([point.estimate[:2] for point in report.points])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "taus", "exponent"),
    [(1, [1905.8, 2867.7, 3829.5, 4791.4, 6715.1, 9600.7], 1.005), (4, [16715.3, 23028.2, 35524.6, 39524.3], -0.470)],
)
@pytest.mark.long
def test_figures_1_and_4_at_full_size(number, taus, exponent):
    report = report_of(paper.figure(number, seed=1))
    ((_, trend),) = report.trends
    assert [point.tally.runs for point in report.points] == [1000] * len(taus)
    assert [point.theory.value for point in report.points] == pytest.approx(taus, rel=1e-4)
    assert trend.theory_exponent == pytest.approx(exponent, abs=1e-3)
    assert_agrees(*estimates(report), taus, degrees_of_freedom=15)
    assert_agrees(trend.fit.exponent, trend.fit.error, exponent, degrees_of_freedom=15)


@pytest.mark.slow
@pytest.mark.long
def test_figure_2_without_its_two_slowest_points():
    """The quenched references come from one graph each, and are taken as good to 5%."""
    full = paper.figure(2, seed=1)
    report = report_of(dataclasses.replace(full, sweep=dataclasses.replace(full.sweep, values=(0.1, 0.2))))
    xi, error = estimates(report)
    assert_agrees(xi[0], error[0], 3.867804925, degrees_of_freedom=5)
    assert xi[2:] == pytest.approx([10.5, 5.7], rel=0.05)


def test_the_plateau_is_measured_free_of_the_drift_to_consensus():
    assert_agrees(*estimates(sweep(Model(p=0.1), "L", (300, 3000), "plateau")), 0.1139126967)
    assert_agrees(*estimates(sweep(Model(p=0.1, up_fraction=0.2), "L", (3000,), "plateau")), 0.64 * 0.1139126967)


@pytest.mark.parametrize("quantity", ["plateau", "xi"])
def test_noise_can_be_swept(quantity):
    report = sweep(Model(L=5000), "noise", (0, 0.01, 0.1), quantity)
    assert_agrees(*estimates(report), [point.annealed_limit for point in report.points])
    assert not report.inset_chart().x.log


@pytest.mark.slow
@pytest.mark.long
def test_the_error_of_a_crossing_time_matches_its_scatter():
    values, errors = np.hstack(
        [estimates(sweep(Model(p=0.3), "L", (60,), "tau", realizations=1000, seed=s)) for s in range(100)]
    )
    low, high = stats.f.interval(1 - FALSE_ALARMS, 99, 1500)
    assert low < values.var(ddof=1) / np.mean(errors**2) < high


def test_the_mean_time_to_consensus_and_its_histogram():
    report = sweep(Model(p=1), "L", (8,), "consensus", realizations=20_000)
    undecided = oracles.one_update(oracles.annealed_copying(8, 1, 1))[1:-1, 1:-1]
    assert_agrees(*estimates(report), np.linalg.solve(np.eye(254) - undecided, np.ones(254)).sum() / 256 / 8)
    outline = report.main_chart().series[0]
    assert np.trapezoid(outline.y, outline.x) == pytest.approx(1)


@pytest.mark.parametrize(
    ("quantity", "words"), [("consensus", "runs had not agreed by t = 300"), ("tau", "not dropped")]
)
def test_runs_that_fall_short_are_reported_and_kept_out_of_the_fit(quantity, words):
    report = sweep(Model(p=1), "L", (10, 20, 1000), quantity, realizations=256, t_max=300)
    *sound, short = report.points
    assert words in short.estimate.problem
    assert 250 < short.estimate.value <= 300
    assert words in report.findings()[-1]
    assert report.trends[0][1].fit.exponent == pytest.approx(
        math.log2(sound[1].estimate.value / sound[0].estimate.value)
    )


@pytest.mark.parametrize(
    ("model", "quantity", "message"),
    [
        (Model(p=0), "plateau", "no plateau"),
        (Model(p=0), "tau", "give a threshold"),
        (Model(noise=0.1), "consensus", "no consensus lasts"),
        (Model(nu=10), "xi", "L = 10 is not allowed"),
    ],
)
def test_a_hopeless_sweep_is_refused_before_it_starts(model, quantity, message):
    with pytest.raises(ValueError, match=message):
        Sweep(model, "L", (100, 10), ("annealed",), quantity, 64, 1)


def test_a_fit_ignores_the_background_and_refuses_noise():
    r = distances_for(1000, 40)
    clean = Profile(1000, r, 0.7 + 0.3 * 0.9 * np.exp(-r / 8))
    assert clean.fit(clean.signal(nu=1)) == pytest.approx((8, 0.9, 0), abs=1e-6)
    for correlation in np.random.default_rng(1).normal(0, 0.02, len(r)), np.ones(len(r)):
        hopeless = Profile(1000, r, correlation)
        assert hopeless.fit(hopeless.signal(nu=1)) is None


def test_scatter_beyond_the_error_bars_widens_the_exponents_error():
    x, y = np.array([1.0, 2, 4, 8]), np.array([1.0, 5, 14, 70])
    expected = stats.linregress(np.log(x), np.log(y))
    assert fit_power_law(x, y, 1e-6 * y)[:2] == pytest.approx((expected.slope, expected.stderr))


def test_points_without_errors_give_an_exponent_without_one():
    report = sweep(Model(p=1), "L", (20, 40, 80), "consensus", realizations=64)
    assert math.isnan(report.trends[0][1].fit.error)
    assert "no error estimate" in report.findings()[0]

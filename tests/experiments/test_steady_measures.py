"""The steady measures under any rule: how long they wait, what they are compared with, and what they refuse."""

import math

import numpy as np
import pytest
from scipy import stats

from tests import plain_loop
from tests.calibration import EPIDEMIC, matrices, start_of
from tests.checks import assert_agrees
from voterdash import Model, sweep
from voterdash.analysis import costs
from voterdash.analysis.ensemble import Tally
from voterdash.analysis.measures import MEASURES
from voterdash.analysis.measuring import measure_word
from voterdash.slices import finish

from .test_course_measures import point
from .test_measures import measured


def crowd(L, **values):
    return Model(L=L, topology="complete", **values)


def steady_distribution(L, flip_chance):
    """The complete graph's m and its chances, by detailed balance. `flip_chance` takes an opinion and a count."""
    ups = np.arange(L)
    log_odds = np.log((L - ups) * flip_chance(-1, ups)) - np.log((ups + 1) * flip_chance(1, L - 1 - ups))
    weights = np.exp((logs := np.append(0, np.cumsum(log_odds))) - logs.max())
    return 2 * np.arange(L + 1) / L - 1, weights / weights.sum()


def noisy_q_voter(L, group, noise):
    return steady_distribution(L, lambda _, against: (1 - noise) * (against / (L - 1)) ** group + noise / 2)


def test_the_theory_is_that_of_an_infinite_time():
    m, chances = noisy_q_voter(800, 8, 0.08)
    data = point(crowd(800, rule="q-voter", group=8, noise=0.08), "order", realizations=64, t_max=50)
    assert data.theory.item() == pytest.approx(chances @ m**2) == pytest.approx(0.757, abs=5e-4)
    assert "from another start" in data.problem.item()  # which one word is enough to show
    ring = Model(L=30, p=1, noise=0.02, topology="quenched")
    assert measured("order", ring, 64, t_max=2)[1].value == pytest.approx(measured("order", ring, 64)[1].value)


@pytest.mark.long
def test_pinned_runs_give_the_n_a_at_which_they_end():
    model = Model(L=60, p=0.5, topology="quenched", rule="majority")
    ends, updates = [], np.array([400 * model.L])
    for graph in range(48):
        listens, pairs, _ = matrices(model, graph)
        rule = listens, 0.0, 0, np.zeros((0, 0, 0))
        ends.append(plain_loop.run_rule(*rule, pairs, *start_of(model), 0.0, updates, 8, graph)[0][0, 0] / 8)
    data = point(model, "steady", realizations=1024)
    assert (data.problem.item(), "runs from this start end" in data.remark.item()) == ("", True)
    assert_agrees(data.value, math.hypot(data.error, stats.sem(ends)), np.mean(ends))


def test_a_rare_graph_on_which_runs_stick_is_allowed_for():
    """About one graph in twenty holds runs apart, and a plain loop gives n_A = 0.016 ± 0.002 over all graphs."""
    model = Model(L=60, p=0.5, topology="quenched", rule="threshold", a=0.3, up_fraction=0.1)
    (value, error, _), _ = measured("steady", model, seed=2)
    assert value < 0.001  # this seed has no such graph
    assert abs(value - 0.016) < 3 * error


def test_a_checkerboard_has_no_cumulant():
    model = Model(L=8, p=0, rule="1 - x", start="alternating")
    assert "no Binder cumulant" in measured("binder", model, 128)[0].problem


@pytest.mark.parametrize("words", [2, 3, 4, 8])
def test_few_words_have_errors_as_honest_as_many(words, many_words):
    measure, counts, exact = many_words
    ensemble, misses = measure.ensemble(crowd(60, noise=0.05), 1, 64 * words), []
    for chosen in np.random.default_rng(1).permuted(np.tile(np.arange(len(counts)), (400, 1)), axis=1):
        tally = Tally(ensemble)
        for place in range(words):
            tally.add(place, counts[chosen[place]])
        value, error = tally.estimate(lambda means: means.magnetization_squared[-32:].mean())
        misses.append(abs(value - exact) / error)
    assert 0 < np.mean(np.array(misses) > 2) < 0.08  # and so they are no wider than they need be
    assert stats.binomtest(np.sum(np.array(misses) > 3), len(misses), 0.02, alternative="greater").pvalue > 0.1


@pytest.fixture(scope="module")
def many_words():
    measure, (m, chances) = MEASURES["order"](), noisy_q_voter(60, 1, 0.05)
    ensemble = measure.plan(crowd(60, noise=0.05), 1, 64 * 200)
    return measure, [finish(measure_word(ensemble, word)) for word in range(200)], chances @ m**2


def test_only_the_voter_model_gets_a_power_law():
    data = sweep(crowd(30), {"L": [20, 40], "rule": ["voter", "majority"]}, None, "consensus", 128, progress=False)
    assert np.isfinite(data.exponent).values.tolist() == [True, False]
    assert np.isnan(sweep(Model(L=200, noise=0.05), "p", [0.5, 1], "plateau", 128, progress=False).exponent)


def test_the_forecast_is_a_range_where_runs_may_not_agree():
    def forecast(model):
        return costs.forecast([MEASURES["exit"]().ensemble(model, 1, 1024)], cores=1)

    assert forecast(Model(rule="q-voter", zealots_up=1)).endswith("if runs do not agree)")
    assert "up to" not in forecast(Model(zealots_up=1))


@pytest.mark.parametrize(
    ("measure", "model", "words"),
    [
        ("plateau", crowd(200, rule="q-voter", noise=0.1), "measure steady"),
        ("tau", Model(rule="ising"), "give a threshold"),
        ("consensus", Model(rule="ising"), "flip with nobody against them no consensus lasts"),
        ("exit", Model(rule="1 - x"), "no opinion wins for good"),
        ("exit", Model(rule=EPIDEMIC, a=0.3, b=0.4), r"\+1 never wins for good"),
        ("consensus", Model(rule=EPIDEMIC, a=0.3, b=0.4, zealots_up=1), "no consensus lasts"),
    ],
)
def test_what_a_rule_cannot_have_is_refused(measure, model, words):
    with pytest.raises(ValueError, match=words):
        point(model, measure)

"""Each point agrees with the exact value within its error, or says that it has a problem."""

import math
import random
from collections import Counter, deque

import numpy as np
import pytest

from tests import oracles
from tests.checks import assert_agrees
from tests.setups import OTHERS, pick_model
from voterdash import Model, solve, theory
from voterdash.analysis import costs
from voterdash.analysis.ensemble import Tally
from voterdash.analysis.measures import MEASURES
from voterdash.analysis.profile import Profile, distances_for
from voterdash.experiments.workers import fill
from voterdash.model import replace
from voterdash.theory.closed_form import disagreement_in_updates
from voterdash.topologies import RINGS

NEED_THE_CHAIN = "abs_magnetization", "susceptibility", "binder"


def measured(quantity, model, realizations=1024, seed=1, **options):
    measure = MEASURES[quantity](**options)
    tally = Tally(measure.ensemble(model, seed, realizations))
    deque(fill([tally], workers=1), maxlen=0)
    return measure.estimate(tally), measure.theory(tally)


@pytest.mark.parametrize("seeds", [range(25), pytest.param(range(25, 200), marks=pytest.mark.slow)])
@pytest.mark.parametrize("topologies", [RINGS, OTHERS], ids=["rings", "others"])
@pytest.mark.long
def test_any_point_agrees_with_its_theory_or_has_a_problem(seeds, topologies):
    pick, sound, points, seed = random.Random(1).choice, Counter(), [], 0
    while seed < seeds.stop:
        model, quantity = pick_model(pick, 160, topologies), pick(list(MEASURES))
        options = {"threshold": pick([None, None, 0.3, 0.05, 1e-5]), "t_max": pick([None, None, None, 5])}
        try:
            ensemble = MEASURES[quantity](**options).ensemble(model, 1, 1024)
        except ValueError:
            continue
        if costs.cpu_seconds([ensemble]) > 0.3 or not (ensemble.theory or ensemble.dated):  # either would take long
            continue
        if (seed := seed + 1) <= seeds.start:
            continue
        estimate, expected = measured(quantity, model, seed=seed, **options)
        if estimate.problem:
            assert not estimate.value > expected.value, (model, options)  # a lower bound is one
        elif quantity != "consensus" and (model.kind.is_complete or quantity not in NEED_THE_CHAIN):
            assert expected.kind.startswith("exact"), model
            sound[quantity] += 1
            points.append((*estimate[:2], expected.value))
    assert_agrees(*np.transpose(points), degrees_of_freedom=15)
    assert sound.total() > len(seeds) / 10, sound  # problems everywhere would prove nothing


@pytest.mark.parametrize(
    "model",
    [
        pytest.param(Model(L=1000, zealots_up=100, zealots_down=10), marks=pytest.mark.slow),
        pytest.param(Model(L=1000, zealots_up=50, zealots_down=50, up_fraction=0.1), marks=pytest.mark.slow),
        Model(L=100, p=0, zealots_up=10, noise=0.05),
    ],
)
@pytest.mark.long(quick=1)
def test_zealots_hold_a_steady_state(model):
    (value, error, problem), expected = measured("steady", model, 512)
    for_ever = solve(model, 1e9, seed=1, r_max=1, realizations=512).n_a.item()
    assert (problem, expected.value) == ("", pytest.approx(for_ever, rel=1e-3))
    assert_agrees(value, error, for_ever, degrees_of_freedom=7)


def test_a_block_has_the_plateau_of_its_share():
    (value, error, _), _ = measured("plateau", Model(L=2000, start="block", up_fraction=0.1))
    assert_agrees(value, error, 4 * 0.1 * 0.9 * 0.1139126967, degrees_of_freedom=15)


def test_a_block_crosses_downwards():
    model = Model(L=400, start="block")
    (value, error, _), expected = measured("tau", model, threshold=0.01)
    assert solve(model, [0, expected.value], seed=1, realizations=64).n_a.values == pytest.approx(
        [2 / 400, 0.01], rel=1e-4
    )
    assert expected.value > 1000
    assert_agrees(value, error, expected.value, degrees_of_freedom=15)


@pytest.mark.parametrize(
    ("quantity", "model", "options", "words"),
    [
        ("xi", Model(L=5000, p=0.01), {"t_max": 10}, "had not settled by t = 10"),
        ("plateau", Model(L=5000, p=0.01), {"t_max": 10}, "had not settled by t = 10"),
        ("plateau", Model(L=200, zealots_up=20), {}, "before"),
        ("plateau", Model(L=20, p=0.01), {}, "consensus came before"),
        ("plateau", Model(L=7, p=0.05, noise=0.03), {}, "keeps falling into consensus"),
        ("plateau", Model(L=300, up_fraction=0.1, noise=1e-6), {"t_max": 200}, "had not settled"),
        ("xi", Model(L=4000, p=10, nu=3), {"realizations": 16384}, "no exponential"),
        ("tau", Model(L=200), {"threshold": 1e-6}, "too few runs were left"),
        ("tau", Model(L=200, start="block"), {"threshold": 0.3}, "never rose above"),
        ("tau", Model(L=3000, noise=0.1), {"threshold": 0.2, "t_max": 100}, "had not dropped"),
        ("tau", Model(L=3000, p=0, noise=0.1), {"threshold": 0.1866, "t_max": 300}, "noise decides"),
        ("consensus", Model(L=300, up_fraction=0.001), {}, "rare long runs"),
    ],
)
def test_what_cannot_be_trusted_says_why(quantity, model, options, words):
    assert words in measured(quantity, model, **options)[0].problem


def test_a_threshold_that_no_run_reaches_still_has_its_exact_time():
    assert measured("tau", Model(L=200), threshold=1e-6)[1].value == pytest.approx(4512, abs=1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("quantity", "model", "limit"),
    [("plateau", Model(L=200), theory.plateau), ("xi", Model(L=2000, p=10, nu=10), theory.correlation_length)],
)
def test_the_theory_is_for_this_ring_and_this_estimator(quantity, model, limit):
    (value, error, _), expected = measured(quantity, model, 65536)
    assert_agrees(value, error, expected.value)
    assert abs(value - limit(model)) > 5 * error


def test_the_diffusion_estimate_is_given_only_where_it_is_good():
    assert math.isnan(measured("consensus", Model(L=80, up_fraction=0.02))[1].value)
    smallest = Model(L=145, p=10)
    assert math.isnan(measured("consensus", replace(smallest, L=135), 64)[1].value)
    (value, error, _), expected = measured("consensus", smallest, 16384)
    assert_agrees(value, error, expected.value)


def test_a_bent_curve_has_no_correlation_length():
    def decay(seed):
        r = distances_for(800, 60)
        profile = Profile(
            800,
            r,
            solve(Model(topology="quenched"), 1000, seed=seed, r_max=400, realizations=64).correlation.values[0, r],
        )
        return profile.fit(profile.signal(nu=1))

    assert (decay(2).is_exponential, decay(3).is_exponential) == (True, False)


def test_the_closed_form_is_corrected_for_single_updates():
    L, updates = 65, np.array([1, 20, 200])
    step = np.eye(L) + 2 * (oracles.annealed_copying(L, 1, 1) - np.eye(L)) / L
    step[0] = np.eye(L)[0]
    expected = [(1 - np.linalg.matrix_power(step, n)[1, 0]) / 2 for n in updates]
    model = Model(L=L, p=1)
    assert disagreement_in_updates(model, updates / L, np.array([1]))[:, 0] == pytest.approx(expected, abs=0.2 / L**2)
    assert theory.active_bonds(model, updates / L) != pytest.approx(expected, abs=1 / L**2)

"""The user's own observables, persistence, and each run's n_A."""

import numpy as np
import pytest

from tests.checks import assert_agrees, assert_mean
from voterdash import Model, simulate, states, to_networkx


def walls(spins, links):
    return (spins[:, links[:, 0]] != spins[:, links[:, 1]]).mean(axis=1)


@pytest.mark.filterwarnings("ignore::voterdash.UntrustedErrors")
@pytest.mark.parametrize("topology", ["quenched", "random", "complete", "lattice"])
def test_a_function_for_n_a_gives_the_built_in_values_and_errors(topology):
    data = simulate(Model(L=36, topology=topology), [20, 1, 200, 5000], 300, 1, observe={"walls": walls}, per_run=True)
    assert data.walls.values == pytest.approx(data.n_a.values, abs=1e-9)
    assert data.walls_err.values[:2] == pytest.approx(data.n_a_err.values[:2], abs=1e-9)
    assert data.run_n_a.mean("run").values == pytest.approx(data.n_a.values, abs=1e-9)


def test_an_array_for_each_run_is_pooled_whatever_the_workers():
    model, observe = Model(L=32, topology="quenched"), {"S": lambda spins, _: np.abs(np.fft.rfft(spins)) ** 2 / 32}
    data, again = (simulate(model, [1, 9], 64 * 40, 1, workers=count, observe=observe) for count in (1, 2))
    spins = states(model, [1, 9], 64 * 40, 1, origin=False)
    assert "origin" not in spins
    assert data.S.dims == ("t", "S_0")
    assert data.S.values == pytest.approx((np.abs(np.fft.rfft(spins.spin)) ** 2).mean(axis=1) / 32)
    assert data.identical(again)


def test_a_function_gets_the_graph_of_its_runs():
    model, seen = Model(L=30, nu=2, topology="scale-free"), []
    simulate(model, 1, 128, 1, workers=1, observe={"x": lambda spins, links: seen.append(links) or spins[:, 0]})
    for links, run in zip(seen, (0, 64), strict=True):
        assert set(map(frozenset, links.tolist())) == set(map(frozenset, to_networkx(model, 1, run=run).edges))


@pytest.mark.parametrize(
    ("observe", "words"),
    [
        ({"m": lambda spins, _: spins.mean()}, "for each of the 64 runs"),
        ({"f": lambda spins, _: np.fft.fft(spins)}, "real number"),
        ({"f": lambda spins, _: spins[:, : (spins[0] > 0).sum()]}, "same shape"),
        ({"n_a": walls}, "cannot be named 'n_a'"),
        (walls, "functions by name"),
    ],
)
def test_a_faulty_observable_is_named(observe, words):
    with pytest.raises(ValueError, match=words):
        simulate(Model(L=100), [1, 10, 100], 128, 1, observe=observe)


def test_persistence_counts_every_flip_and_changes_no_trajectory():
    model, times = Model(L=12, p=1, noise=0.1, zealots_up=1), np.arange(61) / 12
    data, spins = simulate(model, times, 64, 1, persistence=True), states(model, times, seed=1).spin.values
    never = np.logical_and.accumulate(spins == spins[0]).mean(axis=(1, 2))
    assert data.persistence.values == pytest.approx(never)
    assert data.n_a.equals(simulate(model, times, 64, 1).n_a)


@pytest.mark.slow
def test_the_plain_ring_s_persistence_has_the_exponent_three_eighths():
    runs = (simulate(Model(L=4000, p=0), [200, 2000], 64, seed, 0, persistence=True) for seed in range(24))
    assert_mean([np.log10(data.persistence[0] / data.persistence[1]) for data in runs], 3 / 8)


def test_each_run_of_the_complete_graph_lies_on_the_parabola():
    data = simulate(Model(L=40, topology="complete"), [1, 10], 128, 1, per_run=True)
    assert_agrees(data.run_n_a, 0, (1 - data.run_magnetization**2) / 2 * 40 / 39)


def test_an_observable_on_which_all_words_agree_claims_no_error_of_zero():
    """By t = 0.05 the last voter has copied one who disagrees with the chance 0.05/19, which few words have seen."""
    model, last = Model(L=20, topology="complete", up_fraction=1, opinions={0: -1}), lambda spins, _: spins[:, -1]
    data = simulate(model, 0.05, 256, seed=1, observe={"whole": last, "real": lambda *given: 1.0 * last(*given)})
    assert (data.whole, data.real) == (1, 1)
    assert_agrees(data.whole, data.whole_err, 1 - 2 * 0.05 / 19)
    assert np.isnan(data.real_err)

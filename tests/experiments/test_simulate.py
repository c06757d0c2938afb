import math

import numpy as np
import pytest
from scipy import stats

from tests import oracles
from tests.checks import FALSE_ALARMS, assert_agrees
from voterdash import Model, __version__, simulate, theory
from voterdash.experiments.simulate import plan_ensemble


@pytest.mark.parametrize(
    "variant",
    [
        {},
        {"p": 0},
        {"p": 10},
        {"nu": 3},
        {"nu": 10, "p": 1},
        {"noise": 0.01},
        {"noise": 1},
        {"up_fraction": 0.2},
        {"noise": 0.02, "up_fraction": 0.9, "nu": 2},
        {"p": 0, "nu": 2, "topology": "quenched"},
    ],
)
def test_it_follows_the_exact_curves(variant):
    model, times = Model(L=2000, **variant), [0, 1, 30, 1000]
    data = simulate(model, times, realizations=2048, seed=1, r_max=12)
    # Discrete updates differ from continuous time by about 1/L, and only early on.
    slack = np.array([0, 0.1 / model.L, 0, 0])
    assert_agrees(data.n_a, data.n_a_err + slack, theory.active_bonds(model, times))
    assert_agrees(data.correlation, data.correlation_err + slack[:, None], theory.correlation(model, data.r, times))
    assert_agrees(
        data.magnetization, data.magnetization_err, (2 * model.up_fraction - 1) * np.exp(-model.noise * data.t)
    )


@pytest.mark.slow
def test_quenched_graphs_match_graph_tool():
    data = simulate(Model(L=20000, p=0.2, topology="quenched"), [10, 100, 1000], realizations=2048, seed=1)
    assert_agrees(data.n_a, np.hypot(data.n_a_err.values, [0.00031, 0.00043, 0.00073]), [0.12686, 0.08851, 0.08588])


@pytest.mark.slow
@pytest.mark.parametrize("topology", ["annealed", "quenched"])
@pytest.mark.parametrize("realizations", [500, 2500])
@pytest.mark.long
def test_error_bars_match_the_scatter_between_seeds(topology, realizations):
    model, repeats = Model(L=300, topology=topology), 100
    runs = [simulate(model, [20], realizations, seed, r_max=1, workers=1) for seed in range(repeats)]
    scatter = np.var([data.n_a[0] for data in runs], ddof=1)
    claimed = np.mean([data.n_a_err[0] ** 2 for data in runs])
    freedom = repeats * (min(math.ceil(realizations / 64), 32) - 1)
    low, high = stats.f.interval(1 - FALSE_ALARMS, repeats - 1, freedom)
    assert low < scatter / claimed < high


def test_workers_and_other_times_do_not_change_the_numbers():
    model = Model(L=200, topology="quenched")
    alone = simulate(model, [50], realizations=3000, seed=7, workers=1)
    among = simulate(model, [80, 50, 0.5, 50], realizations=3000, seed=7, workers=3)
    assert among.t.values.tolist() == [80, 50, 0.5, 50]
    assert among.isel(t=[1]).assign_attrs(checksum=alone.checksum).identical(alone)
    assert not simulate(model, [50], realizations=3000, seed=8).equals(alone)


@pytest.mark.parametrize("realizations", [1, 63, 64, 65, 1000])
def test_exactly_the_realizations_asked_for_are_counted(realizations):
    data = simulate(Model(L=8), [0, 10**6], realizations, seed=1)
    winners = float(data.magnetization[1] + 1) / 2 * realizations
    assert winners == pytest.approx(round(winners), abs=1e-9)
    assert data.n_a[1] == 0
    assert np.isnan(data.n_a_err[0]) == (realizations <= 64)


def test_the_dataset_describes_itself_and_a_drawn_seed_replays():
    data = simulate(Model(L=50, nu=2, noise=0.1), 3, realizations=10, r_max=0)
    assert data.r.values.tolist() == [0]
    assert {
        "L": 50,
        "nu": 2,
        "noise": 0.1,
        "topology": "annealed",
        "version": __version__,
    }.items() <= data.attrs.items()
    assert simulate(Model(L=50, nu=2, noise=0.1), 3, 10, data.attrs["seed"], 0).identical(data)


@pytest.mark.parametrize(
    "bad",
    [
        {"times": []},
        {"times": [-1]},
        {"times": [math.nan]},
        {"realizations": 0},
        {"seed": -1},
        {"seed": 1.5},
        {"r_max": 801},
        {"workers": 0},
    ],
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(ValueError, match=rf"^({next(iter(bad))}|t) "):
        simulate(Model(), **{"times": [1]} | bad)


@pytest.mark.parametrize(("realizations", "limit"), [(64, 10_000_000), (1024, 2_500_000), (10**6, 1_388_888)])
def test_a_result_too_large_for_memory_is_refused_at_once(realizations, limit):
    model, r_max = Model(L=10**7), limit // 2 - 1
    assert len(plan_ensemble(model, [1, 2], realizations, 1, r_max).distances) == r_max + 1
    with pytest.raises(ValueError, match=f"r_max = {r_max + 1} at 2 times .* limit is {limit} "):
        simulate(model, [1, 2], realizations, 1, r_max + 1)


def test_outcomes_follow_the_chain_of_all_states():
    model, updates = Model(L=6, p=1, up_fraction=0.3), 20
    data = simulate(model, updates / 6, 20_000, seed=1, per_run=True)
    update, ups = oracles.one_update(oracles.annealed_copying(6, 1, 1)), oracles.states(6)
    chances = oracles.product_state([0.3] * 6) @ np.linalg.matrix_power(update, updates)
    undecided = chances[1:-1].sum()
    expected = {
        "undecided": undecided,
        "won_up": chances[-1],
        "magnetization_squared": chances @ (2 * ups.mean(axis=1) - 1) ** 2,
        "n_a_undecided": chances @ np.mean(ups != np.roll(ups, 1, axis=1), axis=1) / undecided,
    }
    for name, value in expected.items():
        assert_agrees(data[name], data[f"{name}_err"], value)
    assert (data.winner == 1).mean() == data.won_up.item()
    assert data.consensus_time.isnull().mean() == (data.winner == 0).mean() == data.undecided.item()
    earlier = simulate(model, 1, 20_000, seed=1)
    assert (data.consensus_time <= 1).mean() == pytest.approx(1 - earlier.undecided.item())

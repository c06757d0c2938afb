"""Every kernel against its rule's chances and the master equation, which are written out from the definitions."""

import random

import networkx as nx
import numpy as np
import pytest
from scipy import stats
from scipy.sparse.csgraph import breadth_first_order

from tests import oracles
from tests.checks import FALSE_ALARMS, assert_agrees
from tests.setups import as_drawn, pick_model, pick_rule, starting_means, with_rule
from voterdash import Model, simulate
from voterdash.engine import stuck
from voterdash.engine.observables import each_run
from voterdash.engine.simulation import Simulation, Stroke
from voterdash.model import replace
from voterdash.model.outcome import consensus_is_final
from voterdash.rules.kernels.plan import Flips, empty_plan

SMALL = ["annealed", "annealed", "quenched", "custom", "custom", "complete", "random"]
UNNOTED = Flips(np.uint64(0), np.zeros(64, np.int64), np.empty(0, np.uint64))


def small_model(number, **changes):
    pick = random.Random(number).choice
    return with_rule(pick_model(pick, 8, SMALL), pick_rule(pick) | changes)


def step_of(model, simulation):
    listens, zealots = as_drawn(model, simulation)
    if model.topology == "annealed" and model.rule != "q-voter":
        chances = oracles.annealed_chances(oracles.law_of(model), model.L, model.p, model.nu)
    else:
        chances = oracles.flip_chances(oracles.law_of(model), listens)
    return oracles.step_of(chances, model.noise, zealots)


def numbers_of(spins):
    return (each_run(spins) > 0) @ (1 << np.arange(len(spins)))


@pytest.mark.parametrize("number", range(100))
@pytest.mark.long(quick=17)
def test_any_small_set_up_has_the_master_equation_s_distribution(number):
    model = small_model(number)
    simulation, L, repeats = Simulation(model, seed=1), model.L, 3000
    start = np.where(np.arange(L) % 3 == 0, 1, starting_means(model, simulation) > 0)
    simulation.spins[:] = np.where(start, np.uint64(2**64 - 1), np.uint64(0))
    simulation._take_stock()
    plan, ends = empty_plan(), []
    for repeat in range(repeats):  # one run of each, as those of a word are correlated
        cells = simulation._cells.copy()
        simulation._kernel(cells, simulation.contacts, plan, L * repeat, L * (repeat + 1), UNNOTED)
        ends.append(int((cells[:L] >> np.uint64(repeat % 64) & np.uint64(1)) @ 2 ** np.arange(L, dtype=np.uint64)))
    expected = oracles.product_state(start) @ np.linalg.matrix_power(step_of(model, simulation), L)
    counts, law = np.bincount(ends, minlength=2**L), stats.binom(repeats, np.clip(expected, 0, 1))
    assert np.minimum(law.cdf(counts), law.sf(counts - 1)).min() > FALSE_ALARMS / 2**L / 100, model


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"rule": "q-voter"}, [0.3087640, 0.2784990, 0.0875486, 0.6558119]),
        ({"rule": "q-voter", "group": 3, "noise": 0.1}, [0.3439538, 0.2391492, 0.1902751, 0.4730589]),
        ({"rule": "majority"}, [0.2325589, 0.3826605, 0.0222472, 0.8491491]),
        ({"rule": "majority", "noise": 0.1}, [0.2694022, 0.3358376, 0.1154680, 0.6592639]),
    ],
)
def test_the_kite_has_its_reference_values(values, expected):
    data = simulate(Model.from_network(nx.krackhardt_kite_graph(), **values), [1, 5], 64 * 512, seed=1)
    measured, errors = (
        data[[f"n_a{end}", f"magnetization_squared{end}"]].to_dataarray().T.values for end in ("", "_err")
    )
    assert_agrees(measured.ravel(), errors.ravel(), expected)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"rule": "nonlinear", "a": 1.5}, [0.3119261, 0, 0.0945386, 0]),
        ({"rule": "biased", "a": 0.2}, [0.3356608, 0.0802965, 0.1287160, 0.2456918]),
        ({"rule": "threshold", "a": 0.4, "up_fraction": 0.3}, [0.2026369, -0.4707511, 0.0185639, -0.5564413]),
        ({"rule": "ising", "a": 2, "b": 0.5}, [0.2982153, 0.1366180, 0.1022030, 0.3777831]),
        ({"rule": "distinct-q-voter", "up_fraction": 0.3}, [0.2439301, -0.5117080, 0.0637609, -0.6122414]),
        ({"rule": "0.1 + 0.8x", "up_fraction": 1}, [0.1422460, 0.8170728, 0.2778944, 0.3641697]),
    ],
)
def test_the_kite_has_its_reference_values_under_formulas(values, expected):
    data = simulate(Model.from_network(nx.krackhardt_kite_graph(), **values), [1, 5], 64 * 256, seed=1, workers=1)
    measured, errors = (data[[f"n_a{end}", f"magnetization{end}"]].to_dataarray().T.values for end in ("", "_err"))
    assert_agrees(measured.ravel(), errors.ravel(), expected)


def assert_steps_follow_the_chances(model, simulation, steps, stir=lambda: None):
    """Each single update flips never where its chance is 0, always where it is 1, and otherwise as often as is due."""
    (listens, zealots), law, surprises, variance = as_drawn(model, simulation), oracles.law_of(model), [], 0
    for update in range(1, steps + 1):
        stir()
        before = each_run(simulation.spins) > 0
        simulation._kernel(simulation._cells, simulation.contacts, simulation._plan, update - 1, update, UNNOTED)
        site, flipped = simulation._plan.site[0], (each_run(simulation.spins) > 0) != before
        chances = np.array(oracles.chances_of_voter(law, listens[site], before, site))
        chances = ((1 - model.noise) * chances + model.noise / 2) * (site not in zealots)
        assert not np.delete(flipped, site, axis=1).any()
        assert not flipped[chances == 0, site].any() and flipped[chances == 1, site].all(), model
        surprises.append(flipped[update % 64, site] - chances[update % 64])  # one run, as a word's share their luck
        variance += chances[update % 64] * (1 - chances[update % 64])
    assert_agrees(np.sum(surprises), np.sqrt(variance + 1), 0)


@pytest.mark.parametrize("number", range(60))
def test_each_kernel_follows_its_chances_step_by_step_and_in_one_go(number):
    pick = random.Random(number).choice
    model = pick_model(pick, 60, ["quenched", "custom", "complete", "complete", "random", "scale-free", "lattice"])
    model = with_rule(model, pick_rule(pick) if number % 10 else {"rule": "voter", "update": "node"})
    stepped, whole = Simulation(model, seed=number), Simulation(model, seed=number)
    assert_steps_follow_the_chances(model, stepped, 300)
    whole.advance_to(300)
    assert whole.spins.tolist() == stepped.spins.tolist(), model


@pytest.mark.parametrize("L", [20, 21])
def test_the_majority_on_the_complete_graph_notices_every_change_of_lead(L):
    model = Model(L=L, topology="complete", rule="majority", noise=0.7)
    stepped, whole = Simulation(model, seed=1), Simulation(model, seed=1)
    assert_steps_follow_the_chances(model, stepped, 300)
    whole.advance_to(300)
    assert whole.spins.tolist() == stepped.spins.tolist()


@pytest.mark.parametrize(
    "rule", ["majority", "(s*n > 0.45*k) + (s < 0)*(abs(n - k/2) == 1)", "(x > 0.45)*(x < 0.55)/2"]
)
def test_hubs_of_every_degree_are_counted_right(rule):
    L, random = 300, np.random.default_rng(1)
    links = (np.add.outer(range(L), range(L)) >= L - 1) & ~np.eye(L, dtype=bool)  # degrees 1 to L − 1
    simulation = Simulation(model := Model.from_network(nx.from_numpy_array(links), rule=rule), seed=1)

    def stir():
        simulation.spins[:] = random.integers(2**64, size=L, dtype=np.uint64)

    assert_steps_follow_the_chances(model, simulation, 1000, stir)


@pytest.mark.parametrize("number", range(24))
def test_pauses_and_copies_change_no_trajectory(number):
    model = replace(small_model(number), noise=0.05)
    whole, paused = Simulation(model, seed=2), Simulation(model, seed=2)
    whole.advance_to(3000)
    for stop in 1, 7, 600, 1025, 3000:
        (paused := paused.copy()).advance_to(stop)
    assert paused.spins.tolist() == whole.spins.tolist()


def cannot_agree(model, simulation):
    """(64,): whether each run can reach no state that is a consensus and is never left."""
    steps = step_of(model, simulation)
    ends = [end for end in (0, 2**model.L - 1) if steps[end, end] == 1]
    can_agree = [state for end in ends for state in breadth_first_order(steps.T > 1e-12, end)[0]]
    return ~np.isin(numbers_of(simulation.spins), can_agree)


def stuck_flags(simulation):
    return np.array([bool(int(simulation.stuck) >> run & 1) for run in range(64)])


def test_under_the_majority_rule_a_run_is_stuck_exactly_if_it_can_reach_no_consensus():
    seen = set()
    for number in range(150):
        model = small_model(number, rule="majority", noise=0, start="random", up_fraction=0.5)
        simulation = Simulation(model, seed=1, dated=True)
        is_annealed = model.topology == "annealed" and model.p  # the search counts on opponents far away
        if simulation.rule.can_stick(len(simulation.zealots) > 0) and not is_annealed:
            assert stuck_flags(simulation).tolist() == cannot_agree(model, simulation).tolist(), model
            seen |= {(model.topology, each) for each in stuck_flags(simulation)}
    assert {("complete", True), ("custom", True), ("quenched", True), ("quenched", False)} <= seen


def test_under_any_rule_no_run_is_called_stuck_in_error_and_a_certain_consensus_is_certain():
    found = certain = 0
    for number in range(200):
        model = small_model(number, noise=0, start="random", up_fraction=0.5)
        simulation = Simulation(model, seed=1, dated=True)
        if consensus_is_final(model):
            assert not cannot_agree(model, simulation).any(), model
            certain += 1
        elif simulation.stuck:
            assert cannot_agree(model, simulation)[stuck_flags(simulation)].all(), model
            found += model.rule != "majority"
    assert found and certain


def test_a_search_on_a_large_network_pauses_and_finds_the_same(monkeypatch):
    model = Model(L=2000, p=0.5, topology="quenched", rule="majority")
    at_once = Simulation(model, seed=1, dated=True)
    at_once.advance_to(2000 * 20)
    monkeypatch.setattr(stuck, "LINKS_PER_SLICE", 1000)
    paused = Simulation(model, seed=1, dated=True)
    assert paused.is_searching and not paused.stuck
    (paused := paused.copy()).advance_to(2000 * 20)
    assert paused.stuck == at_once.stuck != 0


def test_painting_frees_stuck_runs_and_is_counted_on_the_complete_graph():
    pinned = Simulation(Model(L=200, p=0.3, topology="quenched", rule="majority"), seed=1, dated=True)
    pinned.advance_to(200 * 500)
    assert pinned.stuck and pinned.is_settled and not pinned.finished
    pinned.paint(Stroke(0, 200, up=True, zealot=False))
    assert not pinned.stuck
    crowd = Simulation(Model(L=101, topology="complete", rule="majority", up_fraction=0.1), seed=1)
    crowd.paint(Stroke(0, 60, up=True, zealot=False))
    crowd.advance_to(10**4)
    assert (each_run(crowd.spins) == 1).all()

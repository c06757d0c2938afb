"""The complete graph's chain under any rule, beside the master equation of all states."""

import math

import numpy as np
import pytest
from scipy.linalg import expm

from tests import oracles
from voterdash import Model, solve, sweep
from voterdash.analysis.exact import case_of_start
from voterdash.slices import finish
from voterdash.theory.choice import find_theory
from voterdash.theory.theory import FOR_EVER

L = 6
# Each formula, with the same chance as a function of the own opinion and the number against.
RULES = {
    "x*min(1, 1 - 0.3*s)": lambda s, n: n / 5 * np.minimum(1, 1 - 0.3 * s),  # the opinions are not alike
    "(s<0)*(1-0.7**n) + (s>0)*0.4": lambda s, n: np.where(s < 0, 1 - 0.7**n, 0.4),  # only −1 is final
    "(s>0)*x + (s<0)*0.5": lambda s, n: np.where(s > 0, n / 5, 0.5),  # only +1 is
    "0.1 + 0.8*x": lambda s, n: 0.1 + 0.16 * n,  # neither is
    "x >= 0.7": lambda s, n: 1.0 * (n >= 4),  # runs stick at three against three
    "x < 0.3": lambda s, n: 1.0 * (n <= 1),  # they leave a consensus, and then stick
}


@pytest.mark.parametrize(("noise", "zealots"), [(0, {}), (0, {0: 1}), (0.2, {})])
@pytest.mark.parametrize("formula", RULES)
def test_the_chain_is_the_master_equation_of_all_states(formula, noise, zealots):
    model = Model(L=L, topology="complete", rule=formula, noise=noise, zealots=zealots, up_fraction=0.4)
    spins = 2 * oracles.states(L) - 1
    against = (spins[:, :, None] != spins[:, None, :]).sum(axis=2)
    motion = L * (oracles.step_of(RULES[formula](spins, against), noise, list(zealots)) - np.eye(2**L))
    start, m = oracles.product_state([1 if site in zealots else 0.4 for site in range(L)]), spins.mean(axis=1)
    ends = np.array([start @ expm(motion * t) for t in (0.3, 4, 1e5)])
    chain, case = find_theory(model).require(), case_of_start(model, 1)
    means = finish(chain.means(case, np.array([0.3, 4, FOR_EVER])))
    found = {"magnetization": means.magnetization, "squares": means.magnetization_squared, **means.further}
    values = m, m**2, np.abs(m) < 1, m == 1, np.abs(m), m**4
    assert np.array(list(found.values())) == pytest.approx(np.array([ends @ each for each in values]), abs=1e-8)
    is_final = (np.abs(m) == 1) & (motion.diagonal() == 0)
    assert chain.exit_probability(case) == pytest.approx(ends[-1] @ (is_final & (m == 1)), abs=1e-8)
    waits, passing = math.inf, ~is_final & (start > 0)
    if ends[-1] @ is_final > 1 - 1e-8:
        waits = start[passing] @ np.linalg.solve(-motion[np.ix_(passing, passing)], np.ones(passing.sum()))
    assert solve(model, math.inf).mean_consensus_time.item() == pytest.approx(waits)


@pytest.mark.parametrize(("voters", "ups", "bias"), [(50, 1, 0.05), (200, 20, 0.02), (10_000, 3, 0.001)])
def test_a_bias_wins_by_moran_s_formula(voters, ups, bias):
    model = Model(L=voters, topology="complete", rule="biased", a=bias, start="block", up_fraction=ups / voters)
    moran = (1 - (1 - bias) ** ups) / (1 - (1 - bias) ** voters)
    assert solve(model, math.inf).won_up.item() == pytest.approx(moran, rel=1e-5)
    if voters == 50:
        assert sweep(model, measure="exit", realizations=64, progress=False).theory.item() == pytest.approx(moran)


def test_a_formula_for_the_voter_rule_gets_its_theories_and_the_voter_rule_gets_the_chain_s_moments():
    for topology in "annealed", "quenched", "complete", "scale-free":
        ours, theirs = (solve(Model(L=30, topology=topology, rule=rule), 3, seed=1) for rule in ("x", "voter"))
        assert (ours.theory_is, ours.n_a.item()) == (theirs.theory_is, theirs.n_a.item())
    assert "chain" in find_theory(Model(topology="complete"), "magnetization_fourth").require().name

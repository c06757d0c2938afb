"""Formulas as people type them, and what follows from a rule's chances."""

import math
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests import oracles
from tests.checks import assert_agrees
from tests.setups import pick_rule
from voterdash import Model, simulate, solve
from voterdash.engine.observables import each_run
from voterdash.engine.simulation import Simulation
from voterdash.model import essentials, replace
from voterdash.model.outcome import what_prevents_consensus
from voterdash.rules import Offer
from voterdash.rules.chances import Law
from voterdash.topologies import KINDS

EPIDEMIC = {"rule": "(s<0)*(1-(1-a)**n) + (s>0)*b", "a": 0.3, "b": 0.4}


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("x^2", 0.09),
        ("2x", 0.6),
        ("2x(1−x)", 0.42),
        ("(1-x)(1+x)", 0.91),
        ("x²·a", 0.18),
        ("2x^2(1-x)", 0.126),
        ("1 + -x^2", 0.91),
        ("2^-2^2", 1 / 16),
        ("1/2/2 - 0.1 - .05", 0.1),
        ("3e-2x", 0.009),
        ("x ≥ 0.1*3", 1),
        ("n = 3", 1),
        ("x > 0.3", 0),
        ("1 - 0.9 - 0.1", 0),
        ("ln(exp(x))", 0.3),
        ("comb(n,q)/comb(k,q)", 3 / 45),
        ("1/(1 + exp(1000))", 0),
    ],
)
def test_a_formula_is_read_as_it_is_meant(typed, value):
    assert Law(typed, a=2, b=0, q=2)(1, 10, 3) == pytest.approx(value, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("x*y", "character 3, “y” is unknown"),
        ("__import__('os')", "character 1, “__import__” is unknown"),
        ("x**", "at its end, a number"),
        ("(x", r"“\)” must come"),
        ("x)", r"character 2, “\)” cannot stand"),
        ("0.1 0.8*x", "character 5, a sign is missing.*%2B"),
        ("x2", "a sign is missing"),
        ("0,5*x", "decimal sign is a point"),
        ("min(x)", "min takes 2 arguments"),
        ("1/2x", "divisor or not"),
        ("x^2a", "exponent or not"),
        ("0.2 < x < 0.8", "cannot be chained"),
        ("x" + "+0" * 100, "may have 200 characters"),
        ("(" * 150, "40 pairs"),
        ("majorty", "must be voter or q-voter.*or a formula"),
        ("", "or a formula"),
        ("2x", "gives 2 where k = 2, n = 2"),
        ("x*s", "gives -0.5 where s = -1, k = 2, n = 1"),
        ("n/n", "gives no number where k = 2, n = 0"),
        ("sqrt(-1) > 0", "gives no number"),
        ("n/4", "gives 1.25 where k = 5, n = 5"),
    ],
)
def test_a_bad_formula_is_refused_with_its_place_or_neighbourhood(typed, message):
    with pytest.raises(ValueError, match=message):
        Model(rule=typed)


def test_only_neighbourhoods_that_can_occur_count_and_a_refused_change_changes_nothing():
    model = Model(topology="lattice", rule="a*n/4")
    for change in {"p": 0.1}, {"a": 1.1}, {"topology": "complete"}:
        with pytest.raises(ValueError, match="A chance must be from 0 to 1"):
            model.param.update(change)
    assert (model.p, model.a, model.topology) == (0, 1, "lattice")
    with pytest.raises(ValueError, match="k = 9999, n = 778"):  # one that a sample of the counts would miss
        Simulation(Model(L=10**4, topology="complete", rule="x + 2*(n == 778)"), seed=1)


PIECES = [*"nkxsabq()()+-*/^<>=!,. 019e²−", "**", "exp(", "min(", "comb(", "1e308", "log("]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(max_size=20))
def test_any_text_is_refused_or_gives_chances(text):
    try:
        rule = Model(rule=text, p=0, nu=2).dynamics
    except ValueError:
        return
    chances = rule.flip_chance([[-1], [1]], 4, range(5))
    assert ((chances >= 0) & (chances <= 1)).all()


def test_every_rule_has_the_chances_of_its_definition():
    for number in range(200):
        model = replace(Model(), **pick_rule(random.Random(number).choice))
        cases = [(s, k, n) for s in (-1, 1) for k in (0, 1, 2, 5, 10) for n in range(k + 1)]
        expected = [oracles.law_of(model)(*case) for case in cases]
        assert model.dynamics.flip_chance(*np.transpose(cases)) == pytest.approx(expected, abs=1e-12), model


@pytest.mark.parametrize("topology", [name for name, kind in KINDS.items() if not kind.is_given])
def test_a_network_has_only_the_degrees_that_it_declares(topology):
    for p, nu in (0, 1), (0.3, 1), (1, 3):
        model = replace(Model(), topology=topology, L=729, nu=nu, p=p or 0.01 * (topology == "communities"))
        wiring, declared = Simulation(model, seed=1).wiring, model.kind.possible_degrees
        degrees = [728] if model.kind.is_complete else np.diff(wiring.all_links()[0])
        assert declared[0] <= min(degrees) and max(degrees) <= declared[-1]


def test_a_named_rule_brings_its_defaults_and_limits():
    model = Model(rule="Ising")
    assert (model.rule, model.a, essentials(model)["a"]) == ("ising", 2, 2)
    assert essentials(replace(model, a=1))["a"] == 1
    model.param.update(a=0.3, rule="biased")
    assert model.a == 0.3
    model.rule = "x^a"
    assert model.a == 0.3
    model.rule = "nonlinear"
    assert (model.a, replace(model, rule="threshold").a, replace(model, rule="voter").a) == (1.5, 0.5, 1)
    with pytest.raises(ValueError, match="Under the biased rule, a = 2 is not allowed"):
        Model(rule="biased", a=2)
    with pytest.raises(ValueError, match=r"b = 2 makes no difference to the rule x\*\*a"):
        Model(rule="x**a", b=2)


def test_weights_and_other_update_schemes_are_refused_but_directions_are_not():
    with pytest.raises(ValueError, match="counts neighbours, and this network has weights"):
        Model.from_network(nx.karate_club_graph(), weights=True, rule="x")
    with pytest.raises(ValueError, match="update = “link” is not allowed"):
        Model(rule="x", update="link")
    assert Model.from_network(nx.cycle_graph(5, nx.DiGraph), directed=True, rule="n").dynamics.is_voter_law


@pytest.mark.parametrize(
    ("values", "is_voter_law", "is_symmetric", "final", "can_stick"),
    [
        ({"rule": "n/k"}, True, True, (-1, 1), False),
        ({"rule": "q-voter", "group": 1}, True, True, (-1, 1), False),
        ({"rule": "majority", "p": 0}, True, True, (-1, 1), False),
        ({"rule": "majority"}, False, True, (-1, 1), False),
        ({"rule": "majority", "topology": "quenched"}, False, True, (-1, 1), True),
        ({"rule": "majority", "topology": "complete"}, False, True, (-1, 1), False),
        ({"rule": "threshold", "a": 0.6, "topology": "complete"}, False, True, (-1, 1), True),
        ({"rule": "threshold", "a": 0.6, "p": 0}, False, True, (-1, 1), True),
        ({"rule": "biased"}, False, False, (-1, 1), False),
        ({"rule": "ising"}, False, True, (), False),
        ({"rule": "ising", "b": 0.1}, False, False, (), False),
        (EPIDEMIC, False, False, (-1,), False),
    ],
)
def test_what_follows_from_the_chances(values, is_voter_law, is_symmetric, final, can_stick):
    rule = Model(**values).dynamics
    assert (rule.is_voter_law, rule.is_symmetric, rule.final_opinions) == (is_voter_law, is_symmetric, final)
    assert rule.can_stick(has_zealots=False) == can_stick
    assert rule.offers(Offer.PLATEAU) == is_voter_law and not rule.offers(Offer.LINEAGES)


def test_only_a_consensus_that_the_rule_keeps_ends_a_run():
    restless = Simulation(Model(L=50, rule="0.1 + 0.8x", up_fraction=1), seed=1, dated=True)
    restless.advance_to(500)
    assert not restless.finished and (each_run(restless.spins) < 0).any()
    epidemic = Simulation(Model(L=20, up_fraction=1, **EPIDEMIC), seed=1, dated=True)
    assert not epidemic.finished
    epidemic.advance_to(10**6)
    assert epidemic.finished and not epidemic.spins.any() and (epidemic.consensus_updates() >= 20).all()
    assert "nobody against" in what_prevents_consensus(Model(rule="ising"))
    assert "zealots" in what_prevents_consensus(Model(zealots_up=1, **EPIDEMIC))


@pytest.mark.parametrize(
    "values",
    [
        *({"rule": "x", "topology": topology} for topology in ("annealed", "quenched", "scale-free", "complete")),
        {"rule": "x", "p": 5, "nu": 2, "noise": 0.05},
        {"rule": "q-voter", "group": 1},
        {"rule": "majority", "p": 0},
    ],
)
def test_whatever_has_the_voter_law_gets_its_exact_curves(values):
    model, times = Model(L=100, **values), [3, 30]
    exact = solve(model, times, seed=1, realizations=64 * 48).n_a
    assert exact.values == pytest.approx(solve(replace(model, rule="voter"), times, seed=1, realizations=64 * 48).n_a)
    data = simulate(model, times, 64 * 48, seed=1, workers=1)
    assert_agrees(data.n_a, data.n_a_err, exact)


def test_the_ising_lattice_has_onsager_s_magnetization():
    model = Model(L=40**2, topology="lattice", rule="ising", a=2, up_fraction=1)
    data = simulate(model, [150], 64 * 32, seed=1, workers=1)
    assert_agrees(data.magnetization, data.magnetization_err, (1 - math.sinh(1) ** -4) ** (1 / 8))


@pytest.mark.parametrize("values", [{"p": 0, "nu": 2}, {"topology": "lattice"}, {"topology": "complete"}])
def test_a_bias_wins_as_often_as_moran_says(values):
    model = Model(L=36, rule="biased", a=0.1, start="block", up_fraction=1 / 9, **values)
    data = simulate(model, [10**5], 64 * 64, seed=1, workers=1)
    assert_agrees((1 + data.magnetization) / 2, data.magnetization_err / 2, (1 - 0.9**4) / (1 - 0.9**36))

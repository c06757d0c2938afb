"""Choosing and typing rules on the page."""

import numpy as np
import pytest

from voterdash import Model
from voterdash.dashboard.lessons.lesson_links import read_setup
from voterdash.plots.flip_chance import flip_chance_chart
from voterdash.plots.live_charts import CHARTS
from voterdash.plots.scene import Scene

QUIET = "L=64&seed=1&t=0&tab=lessons"


def test_a_named_rule_brings_its_own_parameters_and_your_own_starts_from_its_formula(visit):
    page = visit(QUIET)
    assert (page["own_rule"], page["a_idle"], page["b_idle"]) == (False, True, True)
    page.do("choose_rule", "ising")
    assert (page["a"], page["a_label"], page["b_label"], page["group_idle"]) == ("2", "Temperature a", "Field b", True)
    assert "2.3" in page["a_stops"].split()
    page.do("set", "a", "2.5")
    page.do("choose_rule", "own")
    formula = "1/(1 + exp(2*(k - 2*n + b*s)/a))"
    assert (page["formula"], page["rule_choice"], page["a"], page["undo_note"]) == (formula, "own", "2.5", "")
    opened = visit(page["address"][1:]).session.model
    assert (opened.rule, opened.a) == (formula, 2.5)


def test_the_plot_follows_a_draft_and_the_run_waits_for_it(visit):
    page = visit(f"{QUIET}&rule=x")
    before, run = page["rule_plot"], page.session.run
    page.do("draft_formula", "x^q")
    assert (page["rule_plot"] != before, page["formula_waits"], page["group_idle"]) == (True, True, False)
    assert page.session.run is run
    page.do("run_formula")
    assert (page.session.model.rule, page["formula_waits"]) == ("x^q", False)
    page.do("choose_rule", "voter")
    assert page["undo_note"] == "That change cleared your formula."


@pytest.mark.parametrize(("text", "cause"), [("x +", "at its end"), ("2x", "from 0 to 1"), ("<b>y", "character 1")])
def test_a_refused_formula_stays_in_its_field_with_the_cause(visit, text, cause):
    page = visit(f"{QUIET}&rule=x")
    page.do("run_formula", text)
    assert (page["formula"], page["message"], page["formula_waits"], page["rule"]) == (text, "", False, "x")
    assert cause in page["rule_problem"]
    page.do("defaults")
    assert (page["own_rule"], page["rule_problem"]) == (False, "")


def test_a_slider_is_refused_in_place_and_can_mend_a_draft(visit):
    page = visit(f"{QUIET}&rule=a*x")
    page.do("set", "a", "2")
    assert (page["a"], page["message"], "from 0 to 1" in page["rule_problem"]) == ("1", "", True)
    page.do("run_formula", "2a*x")
    page.do("set", "a", "0.5")
    assert (page["formula"], page["rule_problem"], page["formula_waits"]) == ("2a*x", "", True)


def test_the_plot_has_each_opinions_chances_at_the_usual_degree():
    chart = flip_chance_chart(Model(topology="lattice", rule="(s<0)*(1-(1-a)**n) + (s>0)*b", a=0.5, b=0.1).dynamics)
    dots = {series.color: np.asarray(series.y).tolist() for series in chart.series if series.style == "points"}
    assert dots == {"up": [0.1] * 5, "down": [0, 0.5, 0.75, 0.875, 0.9375]}


@pytest.mark.parametrize(
    "link",
    [
        "rule=0.1+0.5*min(x, a)",
        "`rule=0.1 + 0.5*min(x, a)`",
        "(rule=0.1+%2B+0.5%2Amin%28x,+a%29)",
        "(rule=0.1+0.5*min(x,a))",
    ],
)
def test_a_lesson_takes_a_formula_as_typed_or_as_pasted(link):
    assert read_setup([(1, link)])["rule"].replace(" ", "") == "0.1+0.5*min(x,a)"


def test_contrarians_get_axes_that_show_their_alternating_correlation(visit):
    page = visit("L=200&p=0&rule=0.95-0.9x&seed=1&t=100")
    page.settle()
    chart = CHARTS["correlation"].draw(Scene(page.session.runs))
    nearest = chart.series[0].y[1]
    assert chart.y.low < nearest < -0.5 and not chart.y.log and chart.x.high < 20


@pytest.mark.parametrize(("rule", "gathers_pace"), [("biased&a=0.001&topology=complete", True), ("1-x", False)])
def test_auto_speed_outgrows_its_guess_only_on_the_way_to_consensus(visit, rule, gathers_pace):
    page = visit(f"L=1000&rule={rule}&seed=1&t=0&tab=lessons")
    page.settle()
    late, for_ever = page.session.pace(500), page.session.pace(10**9)
    assert (late >= 100) == gathers_pace and for_ever <= 200

"""The q-voter and majority rules on the page."""

import io

import numpy as np
import pandas
import pytest

from voterdash import simulate, solve
from voterdash.dashboard.options import TABS


def labels(page, chart):
    return {
        series["label"]
        for frame in page.frames
        for series in frame["values"].get(chart, {}).get("series", [])
        if series
    }


def test_a_pinned_ring_says_how_many_runs_are_stuck_and_shows_the_annealed_ring_for_comparison(visit):
    page = visit("L=300&p=0.3&topology=quenched&rule=majority&seed=1&t=500")
    page.settle()
    assert f"{page.session.run.snapshot.stuck} stuck · no further run can agree" in page["status"]
    assert "for redrawn shortcuts" in page["activity_note"]
    assert labels(page, "chart:activity") == {"80% of runs", "displayed run", "mean of 64", "annealed ring"}
    assert "predicted" not in page["correlation_note"]
    assert "rule=majority" in page["address"]
    page.do("set", "color", "origin")
    assert (page["color"], "no origin to trace" in page["message"]) == ("opinion", True)
    page.do("go_to", "1")
    page.settle()
    assert page.session.run.snapshot.activity.mean[-1] == simulate(page.session.model, 1, 64, 1).n_a.item()


def test_the_annealed_ring_has_the_infinite_ring_s_curves_until_they_end_or_are_hidden(visit):
    page = visit("p=1&rule=majority&noise=0.15&seed=1&t=3")
    page.settle()
    assert {"infinite ring", "steady 0.190 for L → ∞"} <= labels(page, "chart:activity")
    assert "infinite ring" in labels(page, "chart:correlation") & labels(page, "chart:activity")
    assert "chance takes 800 voters off" in page["activity_note"]
    page.do("download_run")
    rows = pandas.read_csv(io.StringIO(page["file:csv"]["text"])).query("quantity == 'n_a'")
    assert rows.theory.tolist() == pytest.approx(solve(page.session.model, rows.t, estimate=True).n_a.values)
    assert set(rows.theory_is) == {"estimate: infinite ring"}
    page.do("set", "tab", "theory")
    assert (page["theory_critical_noise"], "order can last" in page["theory_order_is"]) == ("0.2317", True)
    later = visit("p=1&rule=majority&noise=0.15&seed=1&t=100")
    later.settle()
    assert "infinite ring, steady" in labels(later, "chart:correlation")
    hidden = visit("p=1&rule=majority&noise=0.15&seed=1&t=3&theory=0")
    hidden.settle()
    assert labels(hidden, "chart:activity") == {"80% of runs", "displayed run", "mean of 64"}


@pytest.mark.parametrize(
    ("setup", "label", "note"),
    [
        ("topology=random&nu=3&noise=0.3&up_fraction=0.7", "approximation", "from the degrees alone"),
        ("topology=lattice&L=400", None, "no theory on this network"),
        ("start=block", None, "block start is correlated"),
        ("L=8&noise=1", "steady 0.500 for L → ∞", "At t = 0 chance"),
    ],
)
def test_the_plot_says_what_its_dashes_are_or_why_there_are_none(visit, setup, label, note):
    page = visit(f"rule=majority&{setup}&seed=1&t=3")
    page.settle()
    assert labels(page, "chart:activity") - {"80% of runs", "displayed run", "mean of 64"} == {label} - {None}
    assert (note in page["activity_note"], "approximation" in labels(page, "chart:correlation")) == (True, False)


def test_the_complete_graph_has_its_exact_curves_also_after_painting(visit):
    page = visit("L=200&topology=complete&rule=q-voter&up_fraction=0.55&seed=1&t=3&brush=down")
    page.settle()
    assert "Exact chance for +1: 84.2%" in page["tally"]
    page.do("download_run")
    rows = pandas.read_csv(io.StringIO(page["file:csv"]["text"])).query("quantity == 'n_a'")
    assert rows.theory.tolist() == pytest.approx(solve(page.session.model, rows.t).n_a.values)
    page.do("paint", 0, 0, 190)
    page.settle()
    assert page.session.run.exact.curves.table.magnetization[-1] == pytest.approx(-1)


@pytest.mark.parametrize(
    "setup",
    [
        "rule=majority&color=mean&size=influence&noise=0.01&speed=5",
        "rule=q-voter&group=3&network=karate&zealots=1:1&color=origin&trace=3@1&speed=5",
        "versus=rule:majority&topology=lattice&color=origin&trace=3@1",
    ],
)
def test_every_tab_can_be_drawn(visit, setup):
    page = visit(f"L=49&{setup}")
    page.until_time(0.1)
    for tab in TABS:
        page.do("set", "tab", tab)
        assert (page["message"], page["failure"]) == ("", "")


def test_the_correlation_loses_its_dashes_where_the_windows_differ_in_it(visit):
    page = visit("L=100000&p=0.02&rule=majority&up_fraction=0.55&seed=1&t=1")
    page.settle()
    curves = page.session.run.theory.curves
    early, late = (curves.mean_correlation(np.array([t]), curves.distances) for t in (1, curves.times[-1]))
    assert (early is None, late is None) == (False, True)

from urllib.parse import parse_qsl

import networkx
import numpy as np
import pytest

from voterdash import Model
from voterdash.dashboard import address
from voterdash.dashboard.session.brush import with_stroke
from voterdash.engine.simulation import Simulation, Stroke


@pytest.mark.parametrize(
    "model",
    [
        Model(L=40),
        Model(L=40, zealots={5: 1, 20: -1}, start="block", opinions={39: 1}),
        Model.from_network(networkx.les_miserables_graph(), zealots={"Valjean": 1}),
        Model.from_network(networkx.relabel_nodes(networkx.cycle_graph(40), lambda node: 100 - 2 * node)),
    ],
)
def test_the_setup_gives_the_very_runs_that_were_painted(model):
    painted = Simulation(model, 3)
    for stroke in Stroke(35, 12, True, False), Stroke(2, 6, False, True), Stroke(4, 1, True, False):
        painted.paint(stroke)
        model = with_stroke(model, stroke)
    fresh = Simulation(model, 3)
    for updates in 0, 300:
        painted.advance_to(updates)
        fresh.advance_to(updates)
        assert np.array_equal(painted.spins, fresh.spins)


def painted_page(visit, query):
    page = visit(f"{query}&seed=1&t=0&brush=up")
    page.settle()
    page.do("paint", 0, 10, 5)
    page.do("set", "brush", "zealot_down")
    page.do("paint", 0, 12, 1)
    page.settle()
    return page


def test_it_survives_a_restart_and_travels(visit):
    page = painted_page(visit, "L=50")
    expected = {"zealots": {12: -1}, "opinions": {10: 1, 11: 1, 13: 1, 14: 1}}
    assert "zealots=12:-1&opinions=10..11:1,13..14:1" in page["address"]
    page.do("set", "tab", "share")
    page.until(lambda: "zealots={12: -1}" in (page["python"] or ""))
    assert "strokes" not in page["python"]
    page.do("restart")
    for model in page.session.run.model, visit(page["address"][1:]).session.model:
        assert {name: dict(getattr(model, name)) for name in expected} == expected


def test_both_runs_of_a_comparison_get_it(visit):
    page = painted_page(visit, "L=50&versus=topology")
    page.do("toggle")
    assert [dict(run.model.zealots) for run in page.session.runs] == [{12: -1}] * 2


def test_a_later_stroke_stays_a_stroke(visit):
    page = visit("L=50&seed=1&t=2&brush=up")
    page.settle()
    page.do("paint", 0, 10, 5)
    page.until(lambda: page.session.run.painted)
    assert not page.session.model.opinions


def test_voters_who_are_gone_are_cleared_with_a_way_back(visit):
    page = visit("L=50&zealots=3:1&opinions=40:1")
    page.do("set", "L", "20")
    assert (dict(page.session.model.zealots), dict(page.session.model.opinions)) == ({3: 1}, {})
    page.do("set", "L", "15")
    assert "cleared chosen opinions" in page["undo_note"]
    page.do("undo")
    assert (page.session.model.L, dict(page.session.model.opinions), page["undo_note"]) == (50, {40: 1}, "")


def test_it_says_when_a_link_cannot_hold_them(visit):
    page = visit("L=4000&tab=share")
    page.do("set", "opinions", ",".join(f"{site}:1" for site in range(0, 4000, 2)))
    page.until(lambda: page["length_note"] == address.TOO_LONG)
    assert "opinions" not in dict(parse_qsl(page["address"][1:]))
    page.until(lambda: "3998:1" in page["python"])

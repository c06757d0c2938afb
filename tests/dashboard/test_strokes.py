"""What was painted during a run goes along with it."""

from urllib.parse import parse_qsl

import networkx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from voterdash import Model, simulate
from voterdash.dashboard import address
from voterdash.dashboard.networks.anonymity import Numbering
from voterdash.dashboard.recording.replay import Replay
from voterdash.dashboard.recording.request import Request
from voterdash.engine.simulation import Stroke
from voterdash.engine.strokes import parse_strokes, write_strokes
from voterdash.experiments.simulate import UntrustedErrors
from voterdash.live.scheduling.scheduler import Owner


def go_to(page, t):
    page.do("go_to", str(t))
    page.settle()


def painted(visit, query="L=60&topology=quenched"):
    page = visit(f"{query}&seed=2&t=3.35&brush=up")
    page.settle()
    page.do("paint", 0, 55, 12)
    page.settle()
    go_to(page, 7.2)
    page.do("set", "brush", "zealot_down")
    page.do("paint", len(page.session.runs) - 1, 20, 1)
    page.settle()
    go_to(page, 20)
    return page


def states(session):
    return [(run.snapshot.t, run.snapshot.ups.tolist(), run.snapshot.zealots.tolist()) for run in session.runs]


@pytest.mark.parametrize("query", ["L=60&topology=quenched", "L=60&versus=L:80", "L=60&zealots_up=2&color=origin"])
def test_the_link_and_restart_give_the_painted_runs(visit, query):
    page = painted(visit, query)
    expected, opened, unpainted = (
        states(page.session),
        visit(page["address"][1:] + "&t=20"),
        visit(f"{query}&seed=2&t=20"),
    )
    opened.settle()
    unpainted.settle()
    assert states(opened.session) == expected != states(unpainted.session)
    page.do("restart")
    go_to(page, 20)
    assert states(page.session) == expected


def test_the_python_lines_give_the_painted_means(visit):
    page = painted(visit)
    page.do("set", "tab", "share")
    page.settle()
    exec(page["python"], scope := {})
    assert scope["data"].strokes == "3.35@55..66:up,7.2@20:zealot_down"
    assert np.array_equal(scope["data"].n_a, page.session.run.snapshot.activity.mean)


def test_a_stroke_revives_runs_that_have_agreed():
    model, strokes = Model(L=20, up_fraction=0), "5@3..7:zealot_up"
    data = simulate(model, [1, 5, 10**4], 64, seed=1, strokes=strokes)
    assert data.magnetization.values.tolist() == [-1, -0.5, 1]
    with pytest.warns(UntrustedErrors, match="brush strokes"):
        simulate(model, 8, 256, seed=1, strokes=strokes)


def test_a_recording_repeats_them_on_numbered_voters(visit, room):
    page = visit("seed=2")
    page.session.open_network(Model.from_network(networkx.les_miserables_graph()).network)
    go_to(page, 2)
    page.do("set", "brush", "zealot_up")
    page.do("paint", 0, 5, 30)
    page.settle()
    go_to(page, 6)
    request = Request(".html", page.session.model, {"seed": 2, **page.session.strokes}, t_max=6).for_audience()
    replay = Replay(room, Owner(), request)
    for _ in (*replay.start_concealed(), *replay.reveal_and_solve(), *replay.moments(101, lambda _: iter(()))):
        pass
    names = Numbering(page.session.model.network).labelled.names
    painted = page.session.model.network.names[5:35]
    assert {names[site] for site in np.flatnonzero(replay.run.snapshot.zealots)} == set(painted)
    replay.close()


@pytest.mark.parametrize("drawn", [0, 2])
def test_a_sweep_has_the_zealots_that_are_on_screen(visit, drawn):
    page = visit(f"L=30&zealots_up={drawn}&seed=2&strokes=1@3..4:zealot_up,2@20:zealot_down&t=5&tab=experiments")
    page.settle()
    for field in ("vary", "nothing"), ("measure", "steady"), ("realizations", "128"):
        page.do("form", *field)
    page.do("sweep")
    page.until(lambda: page["has_findings"] and not page["computing"])
    (point,), shown = page.session.saved_state.sweep.findings.report.points, page.session.run.snapshot
    assert list(point.model.zealots) == np.flatnonzero(shown.zealots).tolist()
    assert (point.model.zealots[3], point.model.zealots[20], point.model.zealots_up) == (1, -1, 0)
    assert point.theory.value > 0.05


def test_painting_the_past_of_a_link_discards_its_later_strokes(visit):
    page = visit("L=60&seed=2&strokes=9@1:up&t=2&brush=down")
    page.settle()
    page.do("paint", 0, 5, 1)
    page.settle()
    assert dict(parse_qsl(page["address"][1:]))["strokes"] == "2@5:down"


def test_the_first_stroke_on_an_agreed_start_is_kept(visit):
    page = visit("L=60&up_fraction=0&seed=1&brush=up")
    page.settle()
    page.do("paint", 0, 10, 5)
    page.settle()
    assert page.session.run.snapshot.t == 0
    page.do("restart")
    assert len(page.session.run.model.opinions) == 5


def test_a_stroke_leaves_the_zealots_fields_and_shows_in_the_last_row(visit):
    page = visit("L=60&zealots_up=2&seed=1&t=0&brush=down&trace=3@0")
    page.settle()
    page.do("paint", 0, 10, 20)
    page.settle()
    assert (page["zealots_up"], page["trace"]) == ("2", "")
    assert not page.session.run.snapshot.rows[-1].sites(10, 20).any()
    assert "strokes=0@10..29:down" in page["address"]


def test_share_offers_no_link_that_would_lack_strokes(visit):
    page = visit("L=60&seed=1&t=9&tab=share&strokes=" + ",".join(["1.25@10..20:up"] * 300))
    page.settle()
    assert page["length_note"] == address.TOO_LONG
    assert page["python"].count("1.25@10..20:up") == 300


@pytest.mark.parametrize("text", ["5@60:up", "5@3..70:up", "5@7..3:up", "-1@3:up", "5@3", "nan@3:up"])
def test_bad_strokes_are_named_and_cost_nothing_else(text):
    model, options, (problem,) = address.read({"L": "60", "strokes": text}, Model())
    assert (model.L, options) == (60, {})
    assert text in problem


@given(st.integers(4, 10**6), st.data())
def test_strokes_survive_their_text(L, data):
    stroke = st.builds(Stroke, st.integers(0, L - 1), st.integers(1, L), st.booleans(), st.booleans(), st.just(False))
    timed = sorted(data.draw(st.lists(st.tuples(st.integers(0, 10**11), stroke), max_size=3)))
    strokes = [(updates / L, each) for updates, each in timed]
    assert parse_strokes(write_strokes(strokes, L), L) == strokes

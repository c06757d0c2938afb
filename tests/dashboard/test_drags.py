"""A drag is one stroke, however many moves of the pointer it takes."""

from urllib.parse import parse_qsl

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from voterdash import Model
from voterdash.dashboard import address
from voterdash.engine.origins import OriginSimulation
from voterdash.engine.simulation import Simulation, Stroke
from voterdash.engine.strokes import continued, parse_strokes, write_strokes
from voterdash.live import paced_simulation

MOVES = 60


def strokes_of(page):
    return dict(parse_qsl(page["address"][1:]))["strokes"]


@pytest.mark.parametrize(
    ("setup", "move"),
    [
        ("L=400", lambda drag, step: ("paint", 0, 60 * drag + step, 17)),
        ("L=784&topology=lattice", lambda drag, step: ("touch", 0, 28 * (step * 28 // MOVES) + 4 * drag)),
        ("L=200&topology=scale-free", lambda drag, step: ("touch", 0, (131 * step + drag) % 200)),
    ],
)
@pytest.mark.long(quick=1)
def test_the_link_repeats_three_long_drags(visit, setup, move):
    page = visit(f"{setup}&seed=1&t=0&brush=up&tab=lessons")
    for drag in range(3):
        page.do("go_to", str(1.5 + drag))
        page.settle()
        for step in range(MOVES):
            page.intend(*move(drag, step))
    page.do("go_to", "8")
    page.settle()
    opened = visit(f"{page['address'][1:]}&t=8")
    opened.settle()
    assert strokes_of(page).count("@") == 3
    first, second = (each.session.run.snapshot for each in (page, opened))
    assert np.array_equal(first.ups, second.ups)


def test_a_playing_run_waits_for_a_drag_and_then_goes_on(visit, monkeypatch):
    monkeypatch.setattr(paced_simulation, "_DRAG_SECONDS", 1)  # for a busy machine
    page = visit("L=800&seed=1&speed=20000&brush=down")
    page.until_time(1)
    for step in range(MOVES):
        page.do("paint", 0, 100 + step, 17)
    page.until(lambda: page.session.run.snapshot.stroke_count == MOVES)
    page.until_time(page.session.run.strokes[-1][0] + 1)
    page.pause()
    assert strokes_of(page).partition("@")[2] == "100..175:down"


def test_the_viewer_is_told_when_a_stroke_no_longer_fits_the_link(visit):
    page = visit("L=4000&seed=1&t=1&brush=up&tab=lessons&strokes=1@" + "/".join(map(str, range(1000, 2384, 2))) + ":up")
    page.settle()
    page.do("paint", 0, 3000, 1)
    page.settle()
    assert ("3000" in strokes_of(page), page["message"]) == (True, "")
    page.do("paint", 0, 3002, 5)
    assert page["message"] == address.TOO_LONG


def painted(strokes):
    simulation = OriginSimulation(Simulation(Model(L=20), seed=1), run=0)
    for t, stroke in strokes:
        simulation.advance_to(round(20 * t))
        simulation.paint(stroke)
    return simulation.spins.tolist(), simulation.zealots.tolist(), simulation.origins.tolist()


_STROKES = st.builds(Stroke, st.integers(0, 19), st.integers(1, 20), st.booleans(), st.booleans())


@given(st.lists(st.tuples(st.sampled_from([0.5, 1.0]), _STROKES), max_size=10))
def test_merged_strokes_give_the_opinions_zealots_and_origins_of_the_single_moves(moves):
    strokes = []
    for t, stroke in sorted(moves, key=lambda move: move[0]):
        strokes.append((t, continued(strokes, t, stroke)))
    assert painted(parse_strokes(write_strokes(strokes, 20), 20)) == painted(strokes)


def test_each_stroke_of_an_older_link_stays_an_origin_of_its_own():
    strokes = parse_strokes(text := "1@2..4:up,1@5..7:up", 20)
    assert write_strokes(strokes, 20) == text
    assert painted(strokes)[2][2:8] == [-1, -1, -1, -2, -2, -2]

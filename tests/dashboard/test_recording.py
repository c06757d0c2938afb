"""Recording from the Share tab."""

import base64
import threading

import pytest

from tests.recorded import Recorded
from voterdash.dashboard.html.markup import page_html
from voterdash.dashboard.recording import replay, request
from voterdash.dashboard.recording.replay import Replay
from voterdash.dashboard.session.room import Room


@pytest.fixture
def briefly(monkeypatch):
    monkeypatch.setattr(replay, "USUAL_UPDATES", 6)


def save(visitor):
    visitor.values.pop("file:recording", None)
    visitor.do("record", ".html")
    visitor.until(lambda: visitor["file:recording"])
    return Recorded(base64.b64decode(visitor["file:recording"]["base64"]))


def booked(visitor):
    return sum(sum(seat.held.values()) for seat in visitor.session.room._seats if seat.owner is visitor.session.owner)


def test_the_file_has_the_tab_last_watched_and_arrives_on_any_other(visit, briefly):
    visitor = visit("L=20&seed=5&run=3&tab=magnetization")
    run = visitor.session.run
    visitor.do("set", "tab", "theory")
    recorded = save(visitor)
    assert (recorded.data["tab"], recorded.at("live")["run"]) == ("magnetization", "3")
    assert recorded.data["about"]["recording_setup"].endswith("seed 5, run 3")
    assert visitor["file:recording"]["name"] == "voterdash-L20-p0.1-annealed-seed5.html"
    assert "cut at t = 0.3" in visitor["recording_note"]
    assert visitor.session.run is run


def test_it_has_the_origins_and_ends_on_the_lineages(visit):
    visitor = visit("L=20&seed=5&color=origin&trace=3@0.5,4@0.5")
    visitor.settle()
    last = save(visitor).at("live")
    assert (last["verdict"], last["origins_note"]) == (visitor["verdict"], visitor["origins_note"])
    assert last["raster:raster"]["origins"][-1] == visitor["raster:raster"]["origins"][-1]
    assert len(last["raster:raster"]["lineages"]) == 2


def test_a_lesson_is_saved_only_with_the_set_up_that_it_speaks_of(visit, briefly):
    visitor = visit("lesson=minority")
    assert "Can a minority win?" in save(visitor).data["lesson"]["steps"]["predict"][0]
    visitor.do("set", "L", "30")
    assert save(visitor).data["lesson"] is None


def test_it_works_in_the_viewer_s_share_and_cancelling_frees_the_memory(visit, monkeypatch):
    threads, advance = set(), Replay._advance
    monkeypatch.setattr(
        Replay, "_advance", lambda *a: threads.add((threading.current_thread().name, a[0].owner)) or advance(*a)
    )
    visitor = visit("L=20000&tab=share")
    visitor.pause()
    before = booked(visitor)
    visitor.do("record", ".html")
    visitor.until(lambda: visitor["recording_progress"] or "Recording t = 1" in visitor["recording_note"])
    assert threads == {("voterdash-engine", visitor.session.owner)}
    assert visitor["recording_busy"] and booked(visitor) > 2 * before
    visitor.do("cancel_recording")
    visitor.until(lambda: booked(visitor) == before)
    assert (visitor["recording_note"], visitor["recording_busy"], visitor["file:recording"]) == (
        "Cancelled.",
        False,
        None,
    )


@pytest.mark.parametrize("budget", [30, 90])
def test_a_room_without_memory_says_so(visit, budget):
    visitor = visit("L=1000000&tab=share", room=Room(memory_budget=budget * 10**6))
    visitor.do("toggle")
    before = booked(visitor)
    visitor.do("record", ".gif")
    visitor.until(lambda: "memory" in visitor["message"] + visitor["recording_note"])
    assert booked(visitor) == before and not visitor["file:recording"]


def test_the_share_tab_states_the_limit_in_force():
    assert f"{request.USUAL_UPDATES // 10**9}·10⁹ updates" in page_html()

import base64

import pytest

from voterdash.dashboard.options import TABS
from voterdash.dashboard.session.room import Room

LESSONS = Room().lessons


@pytest.mark.slow
@pytest.mark.parametrize("name", LESSONS)
@pytest.mark.long(quick=4)
def test_the_question_comes_with_its_own_set_up_paused_and_nothing_to_read(visit, name):
    page = visit("L=60&speed=max")
    page.until_time(1)
    page.do("pin")
    page.do("open_lesson", name)
    setup = {key: text for key, text in LESSONS[name].setup.items() if key in ("L", "p", "network")}
    assert ({key: page[key] for key in setup}, page["running"]) == (setup, False)
    for tab in TABS[:4]:
        page.do("set", "tab", tab)
        page.settle()
    charts = [value for key, value in page.values.items() if key.startswith("chart:")]
    assert len(charts) >= 4
    assert not any(chart["series"] for chart in charts)
    assert (page["tally"], page["outcome"], page["correlation_note"]) == ("", "", "")
    assert "prediction" in page["status"]
    page.do("set", "tab", "theory")
    unknown = "–" if page["rule"] == "voter" else None  # the other rules have no such numbers
    assert {page[f"theory_{value}"] for value in ("xi", "plateau", "tau")} == {unknown}


@pytest.mark.slow
@pytest.mark.parametrize("action", ["run_lesson", "toggle", "step"])
def test_running_goes_on_to_watch(visit, action):
    page = visit("lesson=pure-ring")
    page.do("set", "L", "500")
    page.settle()
    assert page.session.run.snapshot is None
    page.do(action)
    page.until_time(1)
    page.until(lambda: page.session.run.exact and page["chart:activity"]["series"])
    assert 'data-do="explain"' in page["lesson"]


@pytest.mark.parametrize(
    ("setup", "key"),
    [("tab=live", "raster:raster"), ("tab=network", "ring:ring"), ("topology=lattice&p=0", "graph:graph")],
)
def test_the_starting_state_is_on_show(visit, setup, key):
    page = visit(f"lesson=pure-ring&L=16&start=alternating&{setup}")
    page.settle()
    assert page.session.concealed
    assert set(base64.b64decode(page[key]["bits"])) == {0b10101010}


def test_closing_the_question_lets_the_run_play(visit):
    page = visit("lesson=pure-ring")
    page.do("close_lesson")
    page.until_time(0.1)
    assert (page["lesson"], page["running"]) == ("", True)

import gc
import io
import time
import weakref
from urllib.parse import parse_qsl

import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

from voterdash import Model, solve
from voterdash.dashboard import address
from voterdash.dashboard.options import OPTIONS, TABS
from voterdash.dashboard.session.room import Room
from voterdash.experiments.storage.files import CURVE_COLUMNS
from voterdash.model import PARAMETERS, settings


def test_an_address_keeps_its_good_values_and_names_the_bad(visit):
    page = visit("p=0,2&L=2e6&nu=2&topology=Quenched&seed=x&noise=3&zealots_up=900&fbclid=1&lesson=none")
    assert settings(page.session.model) == settings(Model(p=0.2, nu=2, topology="quenched"))
    for part in "L = 2000000", "4 to 1000000", "seed = “x”", "noise = 3", "more zealots than sites", "lesson = “none”":
        assert part in page["message"]


@given(
    st.dictionaries(st.sampled_from([*PARAMETERS, *OPTIONS]), st.text() | st.sampled_from(["0", "5", "p:9", "nu:9"]))
)
def test_no_address_raises(query):
    model, _, problems = address.read(query, Model())
    assert model.L <= 10**6
    assert len(problems) <= len(query)


def test_the_address_restores_everything(visit):
    text = "L=50&p=1e-05&nu=2&topology=quenched&start=block&up_fraction=0.3&noise=0.1&zealots_up=1&zealots_down=2"
    text += (
        "&seed=18446744073709551615&speed=50&raw=1&versus=p:0&tab=compare&theme=dark&projector=1&embed=1&lesson=noise"
    )
    assert dict(parse_qsl(visit(text)["address"][1:])) == dict(parse_qsl(text))


@pytest.mark.parametrize(("name", "text"), [("zealots_up", "801"), ("p", "-1"), ("speed", "fast"), ("versus", "L:3")])
def test_an_impossible_setting_leaves_the_run_as_it_was(visit, name, text):
    page = visit("seed=1")
    run, before = page.session.run, page["address"]
    page.do("set", name, text)
    assert text.split(":")[-1] in page["message"]
    assert (page.session.run, page["address"], page["play"]) == (run, before, "Pause")


def test_no_frame_of_the_old_run_follows_a_change(visit):
    page = visit("L=5000&speed=max&noise=0.1")
    page.until_time(1000)
    page.do("set", "speed", "5")
    seen = len(page.frames)
    page.do("set", "L", "300")
    page.until_time(0.005)
    rasters = [frame["values"]["raster:raster"] for frame in page.frames[seen:]]
    assert rasters[0]["whole"]
    assert {raster["L"] for raster in rasters} == {300}
    assert max(t for raster in rasters for t in raster.get("times", [])) < 5


@pytest.mark.slow
def test_a_silent_browser_gets_no_more_frames_and_costs_no_more_work(visit):
    page = visit("noise=0.1&speed=max")
    page.until_time(10)
    seen = len(page.frames)
    for _ in range(20):
        page.intend("set", "raw", "1")
    assert len(page.frames) <= seen + 1
    time.sleep(3)
    snapshot = page.session.run.paced.snapshot
    time.sleep(0.5)
    assert page.session.run.paced.snapshot is snapshot
    page.until_time(snapshot.t + 10)


def test_leaving_frees_the_simulation_and_the_seat(visit):
    room = Room(max_viewers=1, workers=1)
    page = visit("speed=max&noise=0.1", room)
    page.until_time(1)
    paced = weakref.ref(page.session.run.paced)
    assert room.full
    page.connection.close()
    time.sleep(0.5)
    gc.collect()
    assert (paced(), room.full) == (None, False)


def test_the_memory_limit_refuses_politely_and_still_lets_small_runs_in(visit):
    room = Room(memory_budget=100 * 10**6, workers=1)
    first, second = visit("L=1e6&speed=2", room), visit("L=1e6", room)
    assert (first["L"], second["L"]) == ("1000000", "800")
    assert "try a smaller L" in second["message"]
    first.do("defaults")
    second.do("set", "L", "1e6")
    assert (second["L"], second["message"]) == ("1000000", "")


def test_a_speed_may_be_typed_with_thousands(visit):
    assert visit("speed=10,000&p=1,500")["address"].startswith("?L=800&p=1.5&")
    assert visit("speed=10,000")["speed"] == "10000"


def test_step_makes_a_sweep_or_one_update(visit):
    page = visit("L=100")
    page.pause()
    page.do("restart")
    page.do("step")
    page.settle()
    page.do("set", "speed", "2")
    page.do("step")
    page.settle()
    assert page["status"].startswith("t = 1.01 ")


@pytest.mark.parametrize(
    "setup",
    [
        "L=4&p=4",
        "L=4&p=4&topology=quenched",
        "L=22&nu=10&p=10",
        "L=200&p=0",
        "L=200&p=1e-300&topology=quenched",
        "L=100&noise=1",
        "L=100&noise=1e-300&p=0",
        "L=100&up_fraction=1",
        "L=100&zealots_up=50&zealots_down=50",
        "L=101&start=alternating&raw=1&versus=L:7",
        "L=1e6&p=10&nu=10&topology=quenched&zealots_up=5",
    ],
)
def test_every_tab_draws_at_the_limits(visit, setup):
    page = visit(f"{setup}&speed=max")
    page.until(lambda: page["failure"] or (page.session.run.prediction and page.session.run.snapshot))
    for tab in TABS:
        page.do("set", "tab", tab)
        page.until(lambda: page.frames[-1]["resting"] or page.session.run.snapshot.updates > 10**5)
        assert (page["message"], page["failure"], page["tab"]) == ("", "", tab)
    for name in "activity", "correlation", "fan", "histogram":
        for axis in (page[f"chart:{name}"][side] for side in "xy"):
            assert (0 if axis["log"] else -np.inf) < axis["low"] < axis["high"] < np.inf


@pytest.mark.parametrize("setup", ["L=300&seed=3&speed=1e5", "L=4&p=2&topology=quenched&noise=0.1&speed=500"])
def test_the_python_lines_give_the_numbers_of_the_csv(visit, setup):
    page = visit(f"{setup}&tab=share")
    page.until_time(40)
    page.pause()
    page.do("download_run")
    table = pandas.read_csv(io.StringIO(page["file:csv"]["text"]), dtype=dict.fromkeys(CURVE_COLUMNS, str))
    table = table.astype(dict.fromkeys(CURVE_COLUMNS, float))  # to the last digit
    exec(page["python"], scope := {})
    data, n_a = scope["data"], table[table.quantity == "n_a"]
    assert (n_a.t.tolist(), n_a.value.tolist()) == (data.t.values.tolist(), data.n_a.values.tolist())
    near = table[(table.quantity == "correlation") & (table.r <= data.r.values[-1])]
    assert near.value.tolist() == data.correlation[-1].sel(r=near.r.astype(int).values).values.tolist()
    exact = solve(scope["model"], n_a.t, seed=data.attrs["seed"], realizations=64)
    assert n_a.theory.tolist() == pytest.approx(exact.n_a.values)
    assert set(n_a.theory_is) == {exact.theory_is}
    assert set(table.seed) == {data.attrs["seed"]}


def test_a_large_painted_run_drops_the_theory_and_its_exports_say_so(visit):
    page = visit("L=2500&seed=1&t=1")
    page.settle()
    page.do("set", "brush", "zealot_down")
    page.do("paint", 0, 100, 50)
    page.settle()
    assert not page.session.run.snapshot.now.sites(100, 50).any()
    assert "up to L = 2000" in page["activity_note"]
    assert "Predicted chance for +1: 0%" in page["tally"]
    page.do("set", "tab", "share")
    page.do("download_run")
    assert "@100..149:zealot_down" in page["python"]
    assert "This run was painted" in page["file:csv"]["text"]
    table = pandas.read_csv(io.StringIO(page["file:csv"]["text"]))
    assert table[table.quantity == "correlation"].theory.isna().all()


def test_up_to_six_runs_are_pinned(visit):
    page = visit()
    page.until_time(0.1)
    for _ in range(7):
        page.do("pin")
    assert (page["pins"].count("<li"), page["message"]) == (6, "6 runs are pinned already. Remove one first.")
    page.do("unpin", "c3")
    assert page["pins"].count("<li") == 5


def test_a_costly_sweep_is_refused_with_its_command_and_a_running_one_can_be_cancelled(visit):
    page = visit("tab=experiments&seed=1")
    page.do("figure", "4")
    page.do("form", "values", "1e5 2e5")
    page.do("sweep")
    page.until(lambda: page["message"])
    assert "voterdash sweep --p 0.1 --nu 1 --topology annealed --vary L --values 100000 200000" in page["message"]
    page.until(lambda: page["has_findings"])
    assert page["computing"]
    assert "left" in page["progress_note"]
    page.do("cancel")
    assert page["progress_note"].startswith("Cancelled")
    assert page["progress"] < 1


@pytest.mark.parametrize(
    "intent",
    [("set", "L", 50), ("paint", 0, "5", 1), ("paint", 0, 10**400, 1), ("trace", 0, 1, float("nan")), ("form", [], "")],
)
def test_arguments_of_another_type_reach_no_handler(visit, intent):
    with pytest.raises(TypeError, match="An intent's"):
        visit("L=40").intend(*intent)


def test_an_endless_text_is_refused(visit):
    page = visit("L=40")
    page.do("set", "zealots", "0:1," * 20_000)
    assert "too long" in page["message"]

"""Colouring by origin and by mean, influence, and tracing back, as the browser is told of them."""

import base64
from collections import defaultdict
from contextlib import nullcontext
from functools import reduce

import networkx
import numpy as np
import pytest

from tests.checks import assert_mean
from voterdash import Model, influence, simulate, solve, states
from voterdash.analysis.exact import case_of_origins
from voterdash.dashboard.transport.frames import merge
from voterdash.engine.origins import OriginSimulation
from voterdash.engine.simulation import Simulation
from voterdash.live.origins.colors import ALIKE, Recoloring, palette
from voterdash.live.origins.displayed import census
from voterdash.plots.live_charts import CHARTS
from voterdash.plots.scene import Scene
from voterdash.theory.pair_equation import AllPairs


def unpack(text, kind):
    return np.frombuffer(base64.b64decode(text), kind)


def tags(text):
    words = unpack(text, "<u4")
    return np.repeat(words & 0xFFFFFF, (words >> 24) + 1)


def settled(page, *intents):
    for intent in intents:
        page.settle()
        page.do(*intent)
    page.settle()
    assert not page["message"] + page["failure"]
    return reduce(merge, (frame["values"] for frame in page.frames))


def assert_raster_has_the_origins(page, shown):
    raster, session = shown["raster:raster"], page.session
    rows = [0, len(raster["times"]) // 2, -2]
    times = [*np.array([*raster["times"], 0])[rows], session.run.snapshot.t]
    origin = states(session.model, times, 64, session.options.seed).origin.values[:, session.options.run - 1]
    drawn = [tags(raster["origins"][row]) for row in (*rows, -1)]
    assert np.array_equal(drawn, origin[:, raster["first"] :][:, : raster["count"]])


def test_origins_can_be_switched_at_any_time_and_follow_the_run_and_the_slider(visit):
    page = visit("L=300&seed=2&topology=quenched&t=80")
    plain, status = settled(page), page["status"]
    assert not {"origin_palette", "chart:origins"} & plain.keys()
    assert type(page.session.run.paced._trajectory.simulation) is Simulation
    for intent in ("set", "color", "origin"), ("set", "run", "40"), ("go_to", "7"), ("set", "whole_run", "1"):
        assert_raster_has_the_origins(page, settled(page, intent))
    assert "color=origin" in page["address"]
    back = settled(page, ("set", "color", "opinion"), ("set", "run", "1"), ("go_to", "80"))
    assert page["status"] == status
    assert "origins" not in back["raster:raster"]


def test_rows_that_arrive_while_playing_and_a_far_window_have_them_too(visit):
    page = visit("L=40000&seed=1&colour=origin&speed=1e6")
    page.until_time(3)
    page.pause()
    assert_raster_has_the_origins(page, settled(page))
    assert_raster_has_the_origins(page, settled(page, ("window", 0, 39000, 700)))


def test_the_winner_is_named_with_its_chance(visit):
    page = visit("network=karate&seed=3&color=origin&speed=max&up_fraction=1")
    picture = settled(page)["graph:graph"]
    model, t = page.session.model, page.session.run.snapshot.t
    before, after = states(model, [t - 1 / 34, t], seed=3).origin.values[:, 0]
    assert (len(set(before)), len(set(after))) == (2, 1)
    assert np.array_equal(tags(picture["colors"]["origins"]), after)
    assert f"voter {model.network.names[after[0]]} had reached everyone" in page["outcome"]
    assert float(page["outcome"].split()[-1][:-2]) == pytest.approx(
        100 * model.network.degrees[after[0]] / 156, abs=0.05
    )
    assert page["origins_note"] == "1 origin survives. There were 4 at t = 10."
    settled(page, ("set", "color", "opinion"))
    assert page["status"].startswith("t = 0")  # the spins agreed from the start


@pytest.mark.parametrize(
    "address", ["start=block&noise=0.01", "zealots=0:1,9:1,30:-1", "topology=complete&zealots_up=3&noise=0.01"]
)
def test_the_chart_s_exact_curve_is_the_mean_of_many_runs(visit, address):
    page, times = visit(f"L=50&p=0.3&seed=1&color=origin&t=2&{address}"), [1, 10, 100]
    settled(page)
    (exact,) = (line for line in CHARTS["origins"].draw(Scene(page.session.runs)).series if line.style == "dashed")
    model, shares = page.session.model, defaultdict(list)
    for word in range(400):
        simulation = OriginSimulation(Simulation(model, 1, word), 0)
        for t in times:
            simulation.advance_to(50 * t)
            shares[word].append(census(model, simulation)[0])
    assert_mean(list(shares.values()), np.interp(times, exact.x, exact.y))


def test_with_zealots_of_one_opinion_their_origins_stay_apart():
    equation = AllPairs().curves(case_of_origins(Model(L=20, p=0, zealots={0: 1, 10: 1}), 1, np.arange(2)))
    list(equation.extend())
    assert 2 * equation.solution.at(np.array([1e6])).disagreement[0, 1] == pytest.approx(2 / 20)


def test_colours_differ_between_neighbours_and_between_the_last_few():
    colors, random = palette(), np.random.default_rng(1)
    start = colors.indices(np.arange(3000), {})
    assert min(colors.distances[start[:-gap], start[gap:]].min() for gap in range(1, 9)) >= ALIKE
    for count in (2, 8, 20, 300) * 5:
        origins, recoloring = random.choice(10**5, count, replace=False), Recoloring()
        recoloring.review(np.repeat(origins, random.integers(1, 9, count)), None)
        chosen = colors.indices(origins, recoloring.recolored)
        gaps = colors.distances[chosen][:, chosen] + np.eye(count)
        assert (gaps.min() if count <= 20 else np.diag(gaps, 1).min()) >= ALIKE


@pytest.mark.parametrize("whole_run", "01")
def test_two_clicks_give_two_lineages_that_keep_their_origins(visit, whole_run):
    page = visit(f"L=100&p=0.3&seed=1&t=60&whole_run={whole_run}")
    times = settled(page)["raster:raster"]["times"]
    raster = settled(page, ("trace", 0, 10, times[-1]), ("trace", 0, 11, times[-5]))["raster:raster"]
    origin = states(page.session.model, times, seed=1).origin.values[:, 0]
    ends = []
    for path in raster["lineages"]:
        rows, sites = np.array(path["rows"]) - raster["newest"] - 1, np.array(path["sites"])
        whole = rows % 1 == 0
        assert whole.sum() >= len(set(times)) - 4
        (end,) = set(origin[rows[whole].astype(int), sites[whole]])
        assert f"voter {end}" in page["raster_name"]
        ends.append(end)
    assert ("They met" in page["verdict"]) == (ends[0] == ends[1])
    other = visit(page["address"][1:])
    settled(other)
    assert other["verdict"] == page["verdict"]
    settled(page, ("trace", 0, 50, None))
    assert page["trace"] == "50@60"
    assert "lineages" not in settled(page, ("set", "p", "0.2"))["raster:raster"]


def test_playing_stops_at_the_traced_moment_and_then_goes_on(visit):
    page = visit("L=100&seed=1&trace=5@30&t=0&speed=1e4&noise=0.1")
    settled(page, ("toggle",))
    assert (page.session.run.snapshot.t, page["running"]) == (30, False)
    assert "a coin toss" in page["verdict"]
    page.do("toggle")
    page.until_time(40)


def test_a_long_trace_shows_its_progress_and_can_be_cancelled(visit, monkeypatch):
    monkeypatch.setattr("voterdash.engine.lineages.SLICE", 1)
    page = visit("seed=1&trace=5@1000")
    page.until(lambda: page["jump"] == "Tracing back" and page["jump_share"])
    page.do("cancel_jump")
    settled(page)
    assert (page["trace"], page["jump"], page.session.run.snapshot.t) == ("", "", 1000)


@pytest.mark.parametrize("text", ["800@1", "5", "1@2,3@4,5@6", "a@1", "1@-2", "1@nan"])
def test_a_bad_cell_is_explained(visit, text):
    page = visit(f"trace={text}&L=700")
    assert page["message"]
    assert (page["trace"], page["L"]) == ("", "700")


@pytest.mark.parametrize(
    ("address", "card"),
    [("network=karate&zealots=1:1,34:-1&update=invasion", "graph"), ("L=60&topology=quenched&start=block", "ring")],
)
def test_the_picture_has_the_means_and_the_influence(visit, address, card):
    page = visit(f"{address}&seed=1&color=mean&size=influence&tab=network&t=300")
    model = page.session.model
    for t in 4 if model.zealots else 300, 2:  # before there is a mean over time
        means = settled(page, ("go_to", str(t)))[f"{card}:{card}"]["colors"]["means"]
        measured, exact = (unpack(means[name], "<i2") / 1e4 for name in ("mean of 64 runs", "exact mean"))
        assert measured == pytest.approx(simulate(model, t, 64, 1, per_node=True).opinion.values[0], abs=1e-4)
        assert exact == pytest.approx(
            solve(model, t, seed=1, per_node=True, realizations=64).opinion.values[0], abs=1e-3
        )
    with pytest.warns(UserWarning, match="not certain") if model.zealots else nullcontext():
        shares = influence(model, 1)
    assert unpack(page[f"{card}_influence"], "<f4") == pytest.approx(shares.values)
    assert page[f"{card}_influential"].startswith(
        f"Most influential: voter {shares.node.values[shares.values.argmax()]} ("
    )


def test_the_exact_means_start_again_from_a_stroke(visit):
    page = visit("L=30&p=0&seed=1&color=mean&tab=network&noise=0.5&brush=up&t=3")
    means = settled(page, ("paint", 0, 0, 30), ("step",))["ring:ring"]["colors"]["means"]
    assert unpack(means["exact mean"], "<i2") / 1e4 == pytest.approx(np.exp(-0.5), abs=1e-4)


def test_arrows_lead_from_the_listener_where_a_link_is_not_mutual(visit):
    page = visit("tab=network")
    graph = networkx.DiGraph(["ab", "bc", "ca", "cd", "dc"])
    page.session.open_network(Model.from_network(graph, directed=True).network)
    shape = settled(page, ("toggle",))["graph:graph"]["shape"]
    assert {shape["names"][a] + shape["names"][b] for a, b in shape["arrows"]} == {"ab", "bc", "ca"}

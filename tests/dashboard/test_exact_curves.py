"""The page's theory, against `solve` and the engine."""

import io
import re

import numpy as np
import pandas
import pytest

from tests.checks import assert_agrees, assert_mean
from voterdash import Model, simulate, solve, theory
from voterdash.analysis.profile import Profile
from voterdash.dashboard.session.room import Room
from voterdash.live.distances import UNKNOWN_LENGTH, all_distances, distances_at
from voterdash.live.theory import estimates
from voterdash.plots.live_charts import CHARTS
from voterdash.plots.scene import Scene
from voterdash.theory.pair_equation import AllPairs


def chart(page, name, raw=False):
    return CHARTS[name].draw(Scene(page.session.runs, raw=raw))


def lines(page, name, label="exact theory", raw=False):
    return [series for series in chart(page, name, raw).series if series.label == label]


def paused_at(visit, setup, t, **options):
    """Gets there in a few dozen snapshots."""
    page = visit(setup, **options)
    page.pause()
    page.do("restart")
    page.until(lambda: all(run.at_rest for run in page.session.runs))
    advance(page, t)
    return page


def advance(page, t, steps=24):
    for _ in range(steps):
        for run in page.session.runs:
            run.average.shortest_gap = 0  # every step counts, however quick
            run.paced.step(round(t * run.model.L / steps))
        page.do("dismiss")
        page.until(lambda: all(run.at_rest for run in page.session.runs))  # the latest frame may predate the step
        page.settle()


def table_of(page):
    page.do("set", "tab", "share")
    page.until(lambda: page.session.run.snapshot)
    page.do("download_run")
    return pandas.read_csv(io.StringIO(page["file:csv"]["text"]))


@pytest.mark.parametrize(
    "setup",
    [
        "L=120&up_fraction=0.3&noise=0.01",
        "L=120&topology=quenched&nu=2&up_fraction=0.8",
        "L=120&p=0.5&zealots_up=3&zealots_down=1",
        "L=120&start=block&topology=quenched&noise=0.001",
        "L=121&start=alternating&p=0",
    ],
)
def test_the_drawn_theory_is_that_of_solve(visit, setup):
    page = paused_at(visit, f"{setup}&seed=5", 24)
    run = page.session.run
    (n_a,), (m,), (c,) = lines(page, "activity"), lines(page, "fan"), lines(page, "correlation", raw=True)
    assert n_a.y == pytest.approx(solve(run.model, n_a.x, seed=5, realizations=64).n_a.values, rel=0.01, abs=1e-6)
    assert m.y == pytest.approx(solve(run.model, m.x, seed=5, realizations=64).magnetization.values, abs=1e-4)
    exact = solve(run.model, run.snapshot.t, seed=5, r_max=60, realizations=64).correlation.values[0]
    assert c.y == pytest.approx(exact[c.x], abs=1e-3)
    assert (m.x[0], n_a.x[0] < 0.1, n_a.x[-1] > chart(page, "activity").x.high) == (0, True, True)


def test_the_exact_correlation_is_averaged_and_cleared_of_its_background_as_the_points_are(visit):
    page = paused_at(visit, "L=200&p=0.5&topology=quenched&seed=2", 240)
    distances, times = page.session.run.snapshot.distances, np.arange(160, 241, 10)
    exact = solve(page.session.model, times, seed=2, r_max=100, realizations=64).correlation.values[:, distances]
    assert lines(page, "correlation", "mean of 64, time-averaged")
    assert lines(page, "correlation")[0].y == pytest.approx(Profile(200, distances, exact.mean(0)).connected, abs=1e-4)


@pytest.mark.parametrize("model", [Model(), Model(L=2000, p=0), Model(L=10**6, p=1e-4, nu=10), Model(L=4)])
@pytest.mark.parametrize("length", [0.0, 3.9, 70.0, np.inf])
def test_the_theory_has_every_distance_that_is_measured(model, length):
    known = set(all_distances(model, length))
    for t in (0, *np.geomspace(0.1, 1e15, 200)):
        assert {*distances_at(model, length, t), *distances_at(model, UNKNOWN_LENGTH, t)} <= known


def test_before_the_plateau_the_points_have_their_own_curve_and_no_fitted_length(visit):
    page = paused_at(visit, "seed=1", 3)
    (points,), (exact,) = lines(page, "correlation", "mean of 64"), lines(page, "correlation")
    (limit,) = lines(page, "correlation", "its limit")
    assert page["correlation_note"] == "Growing towards ξ = 3.87"
    assert np.abs(points.y - exact.y).max() < np.abs(points.y - limit.y).max() / 5
    assert limit.y == pytest.approx(np.exp(-limit.x / theory.correlation_length(Model())))
    advance(page, 300)
    assert re.fullmatch(r"Fitted ξ = [\d.]+, predicted ξ = 3.87", page["correlation_note"])


@pytest.mark.slow
def test_a_bent_curve_has_no_length_and_its_time_belongs_to_its_graph(visit):
    page = paused_at(visit, "topology=quenched&seed=3", 1500)
    assert page["correlation_note"] == "Not exponential on this graph"
    (mark,) = (series for series in chart(page, "activity").series if series.style == "mark")
    late = solve(page.session.model, [5e4, 6e4], seed=3, realizations=64).n_a.values
    assert mark.x[0] == pytest.approx(1e4 / np.log(late[0] / late[1]), rel=1e-4)
    assert mark.label.endswith("on this graph")
    assert lines(page, "activity", "annealed")[0].color == "faint"


def test_the_last_two_runs_give_no_length(visit):
    page = visit("L=200&p=0.5&seed=1&speed=max")
    page.settle()
    last = np.sort(page.session.run.snapshot.consensus_times)
    page = paused_at(visit, "L=200&p=0.5&seed=1", last[-3] + 1)
    assert page["correlation_note"].startswith("Too few runs left to fit")


@pytest.mark.slow
def test_after_painting_the_runs_follow_a_curve_from_the_last_stroke(visit):
    """The engine's 64 runs share their order of updates, so each seed gives one sample."""
    pages = []
    for seed in range(12):
        page = visit(f"L=60&p=0.3&topology=quenched&brush=zealot_up&seed={seed}")
        page.pause()
        page.do("restart")
        advance(page, 4, steps=1)
        for first in 0, 10, 20:
            page.do("paint", 0, first, 5)
            page.do("set", "brush", "down")
        pages.append(page)
    misses = []
    for page in pages:
        advance(page, 6, steps=1)
        table = table_of(page)
        now = table[(table.t == 10) & table.theory.notna() & (table.r.isna() | (table.r == 3))]
        misses.append((now.value - now.theory).to_numpy())
    assert np.shape(misses) == (12, 3)
    assert_mean(np.array(misses), 0)

    before = table[(table.quantity == "n_a") & (table.t <= 4)]
    assert before.theory.tolist() == pytest.approx(
        solve(page.session.model, before.t, seed=11, realizations=64).n_a.values
    )
    (line,) = lines(page, "activity")
    (gap,) = np.flatnonzero(np.isnan(line.x))
    assert (line.x[gap - 1], line.x[gap + 1]) == (4, 4)


def test_a_stroke_at_the_start_is_exact_from_the_painted_state(visit):
    page = paused_at(visit, "L=100&seed=1&brush=up", 0)
    page.do("paint", 0, 0, 100)
    page.do("set", "brush", "down")
    page.do("paint", 0, 0, 10)
    page.do("set", "tab", "share")
    page.settle()
    table = table_of(page)
    assert table.theory.dropna().tolist() == pytest.approx(table.value[table.theory.notna()].tolist())
    assert set(table.theory_is.dropna()) == {"exact: pair equation"}


def test_both_runs_of_a_comparison_have_their_curves_and_their_rows(visit):
    page = paused_at(visit, "L=100&topology=quenched&seed=1&versus=seed:3&tab=compare", 12)
    assert (page["raster_name"], page["rival_name"], "versus=seed:3" in page["address"]) == ("seed 1", "seed 3", True)
    assert len(lines(page, "activity")) == len(lines(page, "correlation")) == 2
    table = table_of(page)
    for seed in 1, 3:
        rows = table[(table.seed == seed) & (table.quantity == "n_a")]
        assert rows.value.tolist() == simulate(page.session.model, rows.t, 64, seed).n_a.values.tolist()
        assert rows.theory.tolist() == pytest.approx(
            solve(page.session.model, rows.t, seed=seed, realizations=64).n_a.values
        )


def test_above_the_limit_the_page_says_why_there_is_only_the_approximation(visit, monkeypatch):
    monkeypatch.setattr(estimates, "_STAGES", [])
    page = paused_at(visit, "L=2001&versus=topology&tab=compare", 1)
    assert re.fullmatch("quenched: .* up to L = 2000.", page["activity_note"])
    rows = table_of(page).query("quantity == 'n_a'")
    assert dict(zip(rows.topology, rows.theory_is, strict=True)) == {
        "annealed": "exact: closed form",
        "quenched": "annealed approximation",
    }
    page.do("set", "versus", "")
    page.do("set", "topology", "quenched")
    page.settle()
    assert lines(page, "activity", "annealed approximation")
    assert not lines(page, "activity")


@pytest.mark.parametrize(("setup", "shared"), [("start=block", True), ("topology=quenched", False)])
def test_viewers_share_a_solution_unless_their_seeds_draw_different_graphs(visit, setup, shared):
    pages = [visit(f"L=100&{setup}&seed={seed}") for seed in (1, 1, 2)]
    for page in pages:
        page.pause()
    first, second, third = (page.session.run.exact.curves for page in pages)
    assert (first is second, first is third) == (True, shared)
    pages[2].do("restart")
    assert pages[2].session.run.exact.curves is third


def test_a_solution_counts_once_in_the_budget_and_a_run_goes_on_without_one(visit):
    room = Room(memory_budget=AllPairs().footprint(Model(L=2000)) + 10**7, workers=1)
    slow = "L=2000&p=0.01&topology=quenched"
    first, second, third = (visit(f"{slow}&seed={seed}", room) for seed in (1, 1, 2))
    assert first.session.run.why_not_exact == second.session.run.why_not_exact == ""
    third.until(lambda: third.session.run.theory and third.session.run.snapshot and third.session.run.snapshot.t)
    assert "no memory" in third["activity_note"]
    assert third.session.run.theory.kind == "annealed approximation"
    for page, is_refused in (first, True), (second, False):
        page.connection.close()
        third.do("restart")
        assert ("no memory" in third["activity_note"]) == is_refused


def test_a_run_too_large_to_solve_gets_an_estimate_ahead_of_it(visit, monkeypatch):
    monkeypatch.setattr(estimates, "_STAGES", [30, 300])
    page = paused_at(visit, "L=20000&topology=quenched&seed=1", 20)
    run = page.session.run
    for card in "activity", "correlation":
        assert lines(page, card, "estimate ± error")
        assert not lines(page, card)
    assert run.estimates.links.times[-1] == pytest.approx(300)
    runs = simulate(run.model, 20, 1024, seed=2, r_max=1)  # one graph scatters four times as much as these 16
    (value,), (error,) = run.estimates.links.at(np.array([20.0]))
    assert_agrees(value, np.hypot(error, 4 * runs.n_a_err), runs.n_a, 15)
    assert (table_of(page).quantity == "n_a_estimate").any()

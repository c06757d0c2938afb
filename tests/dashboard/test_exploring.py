"""The time slider and the choice of the displayed run, as the page uses them."""

import numpy as np
import pytest

from tests.dashboard.test_exact_curves import lines, table_of
from voterdash import Model
from voterdash.dashboard.session import brush
from voterdash.engine.simulation import Simulation


def opened(visit, address):
    page = visit(address)
    page.settle()
    return page


def do(page, *intent):
    page.do(*intent)
    page.settle()
    return page.session.run.snapshot


@pytest.mark.slow
def test_an_address_opens_paused_at_its_moment_and_play_goes_on_from_there(visit):
    page = opened(visit, "seed=3&topology=quenched&t=250&speed=max")
    assert (page["play"], page["moment"], page["furthest"]) == ("Play", "250", "")
    assert page["status"].startswith("t = 250 ")
    assert "&t=" not in page["address"]
    do(page, "toggle")
    assert "won the displayed run at t = 679" in page["outcome"]
    end = page["moment"]
    do(page, "go_to", "100")
    assert (page["play"], page["moment"], page["furthest"], page["outcome"]) == ("Play", "100", end, "")
    assert do(page, "toggle").finished
    assert page["moment"] == end


@pytest.mark.parametrize("text", ["-1", "soon", "nan", "1e30"])
def test_a_bad_moment_is_explained_and_costs_nothing_else(visit, text):
    page = visit(f"L=100&t={text}")
    assert page["message"].startswith("t = ")
    assert (page["L"], page["play"]) == ("100", "Pause")


@pytest.mark.parametrize("L", [7, 99, 1000, 99_999])
def test_the_moment_in_a_link_names_the_very_update(visit, L):
    page = opened(visit, f"L={L}&p=0&seed=1&t=0&speed=2")
    for updates in range(1, 4):
        assert do(page, "step").updates == updates
        assert do(page, "go_to", page["moment"]).updates == updates


def test_everything_follows_the_displayed_run(visit):
    page = opened(visit, "L=200&seed=1&t=40&tab=network")
    do(page, "set", "run", "17")
    simulation = Simulation(Model(L=200), 1)
    simulation.advance_to(8000)
    spins = (simulation.spins >> np.uint64(16) & np.uint64(1)).astype(int)
    n_a, m = np.mean(spins != np.roll(spins, 1)), 2 * spins.mean() - 1
    assert f"n_A = {n_a:.4f}" in page["status"]
    assert f"{abs(m):.2f} ·" in page["status"]
    assert np.array_equal(page.session.run.snapshot.now.sites(0, 200), spins)
    assert lines(page, "activity", "displayed run")[0].y[-1] == n_a
    assert lines(page, "fan", "displayed run")[0].y[-1] == pytest.approx(m)
    assert "run=17" in page["address"]
    last = table_of(page).groupby("quantity").last()
    assert last.value[["n_a_displayed_run", "magnetization_displayed_run"]].tolist() == pytest.approx([n_a, m])
    assert set(last.displayed_run) == {17}


def test_one_click_finds_an_undecided_run_and_a_click_on_a_walk_finds_its_run(visit):
    page = opened(visit, "seed=3&topology=quenched&t=600")
    assert not page["can_pick_undecided"]
    do(page, "go_to", "1000")
    assert page["can_pick_undecided"]
    snapshot = do(page, "pick_undecided")
    assert np.isnan(snapshot.consensus_times[snapshot.shown])
    assert not page["can_pick_undecided"]
    t, m = snapshot.walk_times[20:22].mean(), snapshot.walks[20:22, 41].mean()
    assert do(page, "pick_walk", t, m, 2, 0.005).shown == 41
    assert do(page, "pick_walk", 5000, 0, 2, 0.005).shown == 41


def test_two_runs_rewind_together(visit):
    page = opened(visit, "L=100&versus=L:150&seed=1&t=30&tab=compare")
    do(page, "go_to", "12")
    assert [run.snapshot.t for run in page.session.runs] == [12, 12]


def test_cancelling_goes_back_also_for_the_run_that_had_arrived(visit):
    page = opened(visit, "L=20&versus=noise:0.1&seed=1&t=1&tab=compare")
    page.do("go_to", "1e11")
    page.do("set", "run", "9")
    page.until(lambda: page["jump"] and page.session.run.finished)
    assert page["jump"] == "Going to t = 100000000000"
    do(page, "cancel_jump")
    assert [(run.snapshot.t, run.snapshot.shown) for run in page.session.runs] == [(1, 0), (1, 0)]
    assert (page["jump"], page["run"]) == ("", "1")


@pytest.mark.slow
def test_the_exact_curves_follow_the_strokes_back_and_forth(visit):
    def curve():
        (line,) = lines(page, "activity")
        return np.array([line.x, line.y])

    page = opened(visit, "L=60&seed=1&t=5&brush=up")
    curves = [curve()]
    for t, first in (5, 0), (10, 30):
        do(page, "go_to", str(t))
        do(page, "paint", 0, first, 12)
        curves.append(curve())
    assert not np.array_equal(curves[1], curves[2], equal_nan=True)
    for t, strokes in (7, 1), (2, 0), (7, 1), (10, 2), (5, 1):
        assert do(page, "go_to", str(t)).stroke_count == strokes
        np.testing.assert_allclose(curve(), curves[strokes])
    do(page, "go_to", "3")
    snapshot = do(page, "paint", 0, 0, 40)
    (segment,) = [each for each in page.session.run.segments if each.painted]
    assert (segment.start, page.session.run.segments[0].end) == (3, 3)
    assert segment.curves.n_a[0] == pytest.approx(snapshot.activity.mean[-1])


def test_after_a_jump_the_correlation_is_averaged_over_the_time_before_it(visit):
    page = opened(visit, "seed=1&t=900")
    do(page, "go_to", "600")
    assert 400 <= page.session.run.correlation(steady=True).since < 420


def test_a_run_says_when_it_can_keep_no_more_strokes(visit, monkeypatch):
    monkeypatch.setattr(brush, "MOST_STROKES", 1)
    page = opened(visit, "L=60&t=1&brush=up")
    assert [do(page, "paint", 0, 0, 5).stroke_count for _ in range(2)] == [1, 1]
    assert "Rewind, or erase" in page["message"]


@pytest.mark.parametrize("setup", ["", "&L=100"])
def test_the_predict_step_cannot_be_skipped_by_a_moment(visit, setup):
    page = opened(visit, f"lesson=pure-ring&t=250&whole_run=1{setup}")
    do(page, "go_to", "300")
    do(page, "pick_undecided")
    assert (page["status"], page["moment"], page["furthest"]) == ("t = 0 · paused for your prediction", "0", "")
    assert page.session.run.paced.snapshot.furthest == 0

"""What is saved is what the screen shows, and a reload loses nothing."""

import base64
import io

import numpy as np
import pandas
import pytest

from voterdash.dashboard.session import saved_state


def table(page, *intent):
    page.do(*intent or ["download_run"])
    return pandas.read_csv(io.StringIO(page["file:csv"]["text"]))


def plotted(page, chart, label):
    """The x and y of the series that the browser last got under this label."""
    parts = (frame["values"].get(f"chart:{chart}") for frame in reversed(page.frames))
    series = next(each for part in parts if part for each in part["series"] if each and each["label"] == label)
    return [np.frombuffer(base64.b64decode(series[axis]), "<f4") for axis in "xy"]


def test_the_csv_has_the_plotted_correlation_of_both_runs(visit):
    page = visit("L=400&seed=3&t=500&tab=compare&versus=topology")
    page.settle()
    rows = table(page)
    for topology in "annealed", "quenched":
        r, values = plotted(page, "correlation", topology)
        saved = rows[(rows.topology == topology) & rows.quantity.str.startswith("Correlation: mean")]
        assert saved.r.tolist() == r.tolist()
        assert saved.value.tolist() == pytest.approx(values, abs=1e-6)


def test_the_csv_has_the_origins_chart(visit):
    page = visit("L=100&seed=3&t=20&color=origin")
    page.settle()
    rows = table(page)
    saved = rows[rows.quantity == "Origins: origins left"]
    assert np.array([saved.t, saved.value]) == pytest.approx(np.array(plotted(page, "origins", "origins left")))


def pinned(visit):
    page = visit("L=400&p=0.1&seed=3&t=30&tab=compare")
    for seed in "3", "4", "4":
        page.do("set", "seed", seed)
        page.do("go_to", "30")
        page.settle()
        page.do("pin")
    page.do("set", "p", "0.02")
    page.settle()
    return page


def test_the_csv_has_each_pin_under_a_label_of_its_own(visit):
    page = pinned(visit)
    labels, rows = [pin.label for pin in page.session.saved_state.pins], table(page)
    assert len(set(labels)) == 3
    for label, seed in zip(labels, (3, 4, 4), strict=True):
        saved = rows[rows.quantity == f"Disagreement: {label}"]
        assert (set(saved.p), set(saved.seed)) == ({0.1}, {seed})
        assert saved.value.tolist() == pytest.approx(plotted(page, "activity", label)[1])


def reloaded(visit, page):
    page.connection.close()
    again = visit(page["address"][1:])
    again.do("resume", page["saved_state"])
    return again


def test_pins_and_a_finished_sweep_outlast_two_reloads_and_reach_nobody_else(visit):
    page = pinned(visit)
    page.do("set", "tab", "experiments")
    page.do("form", "values", "20 40")
    page.do("sweep")
    page.until(lambda: (page["progress_note"] or "").startswith("Done"))
    page.settle()
    again, stranger = reloaded(visit, reloaded(visit, page)), visit(page["address"][1:].partition("&vary=")[0])
    stranger.do("resume", "a guess")
    again.until(lambda: again["pins"] and not again["computing"])
    assert (again["pins"], again["findings"]) == (page["pins"], page["findings"])
    assert again["progress_note"] == page["progress_note"]  # the address has not computed it again
    assert set(table(again, "download_sweep", "curves").L) == {20, 40}
    assert not stranger["pins"] and not stranger["has_experiment"]


def test_a_reload_keeps_the_step_of_a_lesson_and_its_link_does_not(visit):
    page = visit("lesson=minority")
    for intent in ("predict", "1"), ("run_lesson",), ("explain",):
        page.do(*intent)
    again = reloaded(visit, page)
    assert "Not what you predicted" in again["lesson"] and not again.session.concealed
    assert visit(page["address"][1:]).session.concealed


def test_a_cancelled_figure_claims_only_what_it_has(visit):
    page = visit("tab=experiments&seed=1&t=0")
    page.do("figure", "4")
    page.until(lambda: page["has_findings"])
    page.do("cancel")
    page.settle()
    done = int(page["progress_note"].split()[2])
    assert done < 1000
    assert f"over {done} realizations" in page["caption"]
    assert f"Unfinished: {done} realizations" in page["experiment_setup"]


def test_the_status_follows_the_run_that_goes_on_longer(visit):
    page = visit("L=150&seed=4&tab=compare&versus=topology&speed=max")
    page.settle()
    first, second = (run.snapshot.t for run in page.session.runs)
    assert first < second
    assert page["status"].startswith(f"t = {second:.0f} · quenched: ")


def test_two_runs_pause_at_one_time(visit):
    page = visit("L=2000&p=0.01&seed=4&tab=compare&versus=topology&speed=max")
    page.until(lambda: all(run.snapshot and run.snapshot.t > 100 for run in page.session.runs))
    page.do("toggle")
    page.until(lambda: all(run.paced.at_rest and run.snapshot is run.paced.snapshot for run in page.session.runs))
    first, second = (run.snapshot.t for run in page.session.runs)
    assert first == second


def test_a_saved_state_is_forgotten_soon_after_its_viewer_has_left(visit, room, monkeypatch):
    monkeypatch.setattr(saved_state, "KEPT_SECONDS", 0.05)
    leaving, staying = visit("L=40"), visit("L=40")
    leaving.connection.close()
    staying.until(lambda: not room.saved_states.find(leaving["saved_state"]))
    assert room.saved_states.find(staying["saved_state"])

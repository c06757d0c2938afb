"""Each lesson's claim, at its own settings, and by the time that its speed reaches in 30 seconds."""

import re

import networkx
import numpy as np
import pytest
from scipy.optimize import brentq

from tests.checks import assert_agrees, assert_mean
from voterdash import Model, influence, simulate, solve, states, sweep, theory
from voterdash.analysis.profile import Profile, distances_for
from voterdash.model import replace
from voterdash.plots import chart


@pytest.fixture
def lesson(visit):
    def start(name):
        """The page, the models of its runs, and the time that they reach in 30 s."""
        page = visit(f"lesson={name}")
        page.do("run_lesson")
        assert page["message"] == ""
        assert f"lesson={name}" in page["address"]
        page.until(lambda: all(run.prediction for run in page.session.runs))
        t = 0
        for _ in range(3000):
            t += 0.01 * page.session.pace(t)
        return page, [run.model for run in page.session.runs], t

    return start


def measure(model, times, realizations=2048):
    return simulate(model, times, realizations, seed=1, r_max=1)


def to_the_end(page, t):
    """The lesson's own 64 runs: their magnetizations at the end, which must come before t."""
    page.do("set", "speed", "max")
    page.until(lambda: page.session.run.finished)
    assert page.session.run.snapshot.t < t
    return page.session.run.snapshot.magnetizations


def test_one_update(lesson):
    page, (model,), _ = lesson("one-update")
    assert page.session.follows_updates
    spins = states(model, np.arange(61) / model.L, 64, seed=1).spin.transpose("t", ...).values
    before, flipped = spins[:-1], spins[1:] != spins[:-1]
    against = 1 * (np.roll(before, 1, -1) != before) + (np.roll(before, -1, -1) != before)
    assert set(against[flipped]) == {1, 2}


def test_lessons_are_listed_by_subject_and_their_lecture_takes_45_minutes(visit, room):
    subjects = re.findall(r"<h2[^>]*>(.+?)</h2>", visit("tab=lessons")["lessons"])
    assert sorted(subjects) == sorted({lesson.subject for lesson in room.lessons.values()})
    minutes = [int(n) for lesson in room.lessons.values() for n in re.findall(r"\d+", lesson.lecture)]
    assert (minutes[0], minutes[1:-1:2], minutes[-1]) == (0, minutes[2::2], 45)


def test_pure_ring(lesson):
    _, (model,), reached = lesson("pure-ring")
    data = measure(model, [4, 400])
    assert reached > 400
    assert_agrees(data.n_a[1], data.n_a_err[1], 1 / (2 * np.sqrt(np.pi * 400)))
    assert 30**0.5 < data.n_a[0] / data.n_a[1] < 300**0.5  # nearer to the right answer than to the others


def test_shortcuts(lesson):
    _, (linked, plain), reached = lesson("shortcuts")
    stalled, falling = measure(linked, [100, 400]), measure(plain, [100, 400])
    assert reached > 400
    assert stalled.n_a[1] > 0.95 * stalled.n_a[0]
    assert falling.n_a[1] < 0.55 * falling.n_a[0]


def test_sooner(lesson):
    page, (linked, plain), reached = lesson("sooner")
    with_shortcuts, without = measure(linked, [50, reached]), measure(plain, [50, reached])
    assert with_shortcuts.n_a[0] > without.n_a[0]
    assert with_shortcuts.n_a[1] < without.n_a[1] / 10
    to_the_end(page, reached)
    assert abs(simulate(plain, reached, 64, 1).correlation[0, -1]) < 0.9


def test_size(lesson, room):
    _, models, reached = lesson("size")
    stated = [int(t) for t in re.findall(r"near t = (\d+)", room.lessons["size"].watch)]
    exact = [brentq(lambda t, m=model: theory.active_bonds(m, t) - 0.01, 1, reached) for model in models]
    assert stated == pytest.approx(exact, rel=0.05)
    assert exact[1] / exact[0] == pytest.approx(4, rel=0.02)
    for model, t in zip(models, exact, strict=True):
        data = measure(model, t)
        assert_agrees(data.n_a, data.n_a_err, 0.01)


@pytest.mark.slow
def test_quenched(lesson):
    page, models, _ = lesson("quenched")
    assert [model.topology for model in models] == ["annealed", "quenched"]
    page.until(lambda: (page["progress_note"] or "").startswith("Done"))
    fits = re.findall(r"power −([\d.]+) ± ([\d.]+)", page["findings"])
    (annealed, annealed_error), (quenched, quenched_error) = np.array(fits, float)
    assert_agrees(annealed, annealed_error, 0.5, degrees_of_freedom=7)
    assert quenched - 3 * quenched_error > 0.75  # nearer to 1 than to 1/2


@pytest.mark.slow
def test_neighbours(lesson, room):
    _, models, reached = lesson("neighbours")
    stated = re.search(r"from ([\d.]+) to (\d+\.\d)", room.lessons["neighbours"].explanation).groups()[::-1]
    assert reached > 400
    for model, xi in zip(models, map(float, stated), strict=True):
        assert xi == pytest.approx(theory.correlation_length(model), abs=0.05)
        data, r = simulate(model, [200, 400], 2048, 1, r_max=model.L // 2), distances_for(model.L, 60)
        profile = Profile(model.L, r, data.correlation.values[1, r])
        assert profile.fit(profile.signal(model.nu)).xi == pytest.approx(xi, rel=0.1)
        assert data.n_a[1] > 0.95 * data.n_a[0]


def test_minority(lesson):
    page, (model,), reached = lesson("minority")
    data = measure(model, 10 * reached)
    assert_agrees((data.magnetization + 1) / 2, data.magnetization_err / 2, 0.25)
    assert_agrees(np.sum(to_the_end(page, reached) > 0), np.sqrt(64 * 0.25 * 0.75), 16, degrees_of_freedom=np.inf)


@pytest.mark.slow
def test_noise(lesson):
    page, (model,), reached = lesson("noise")
    assert theory.relaxation_time(replace(model, noise=0)) == pytest.approx(190, rel=0.05)

    def middle_over_edges(noise):
        page.do("set", "speed", str(model.L * reached))
        page.do("set", "noise", noise)
        page.until_time(reached / 2)
        walks = page.session.run.snapshot.walks
        sizes = np.abs(walks[len(walks) // 2 :])
        return np.mean(sizes < 0.2) / max(np.mean(sizes > 0.8), 1e-9)

    assert middle_over_edges("0.02") > 5
    assert 0.5 < middle_over_edges("0.005") < 2
    assert middle_over_edges("0.001") < 0.2


def test_zealot(lesson):
    page, _, reached = lesson("zealot")
    assert np.all(to_the_end(page, reached) == 1)


def test_two_graphs(lesson):
    page, _, reached = lesson("two-graphs")
    slow, quick = relaxation_times(page)
    assert slow > 2 * quick
    page.do("set", "speed", "max")
    page.settle()
    slow, quick = (run.snapshot.consensus_times for run in page.session.runs)
    assert quick.mean() < slow.mean() < reached / 3


def relaxation_times(page):
    runs = page.session.runs
    page.until(lambda: all(run.exact and run.exact.curves.tau > 0 for run in runs))
    return [run.exact.curves.tau for run in runs]


def assert_stated(times, text):
    """As the page prints them."""
    assert list(map(chart.plain, times)) == re.findall(r"τ = (\d+(?:\.\d)?)", text)


def mean_consensus_time(run):
    """Of the lesson's own 64 runs, with its standard error."""
    times = simulate(run.model, 1e7, 64, run.seed, r_max=1, per_run=True).consensus_time.values
    return times.mean(), times.std() / 8


@pytest.mark.slow
def test_dimensions(lesson, room):
    page, _, reached = lesson("dimensions")
    (lattice, crowd), lattice_run = relaxation_times(page), page.session.run
    page.do("set", "topology", "annealed")
    ring, _ = relaxation_times(page)
    assert_stated([lattice, crowd, ring], room.lessons["dimensions"].watch)
    assert [crowd, ring] == pytest.approx([899 / 2, 900**2 / np.pi**2], rel=0.001)
    small_ring, crowd_time = (
        sweep(Model(L=L, p=0, topology=name), "L", [L], "consensus", 8192, progress=False).squeeze()
        for L, name in ((90, "annealed"), (900, "complete"))
    )
    ratio = 100 * small_ring.value / crowd_time.value  # a ring's time grows as L²
    assert_agrees(ratio, ratio * np.hypot(*(each.error / each.value for each in (small_ring, crowd_time))), 127)
    page.do("set", "topology", "cubic")
    relaxation_times(page)
    assert page.session.run.exact.curves.at(np.array([50.0])).disagreement[0, 1] == pytest.approx(0.33, abs=0.01)
    assert lattice < min(3 * crowd, reached)
    assert mean_consensus_time(lattice_run)[0] < 11**0.5 * 900 * np.log(2)  # nearer to the crowd than to halfway


@pytest.mark.slow
@pytest.mark.parametrize("seed", ["1", "2"])
def test_hubs(lesson, seed):
    page, _, reached = lesson("hubs")
    page.do("set", "seed", seed)
    times, runs = relaxation_times(page), page.session.runs
    assert 2 * times[0] < times[1] < reached
    degrees = [run.snapshot.graph.degrees for run in runs]
    assert degrees[0].max() > 24 and degrees[1].max() < 13
    assert [k.sum() / 2 for k in degrees] == pytest.approx([1200, 1200], abs=5)
    with_hubs, without = (k.sum() ** 2 / np.sum(k**2) for k in degrees)
    assert 150 < with_hubs < 300 and without == pytest.approx(530, abs=10)
    (quick, quick_error), (slow, slow_error) = map(mean_consensus_time, runs)
    assert slow - quick > 3 * np.hypot(quick_error, slow_error)


@pytest.mark.slow
def test_zealot_place(lesson, room):
    page, _, reached = lesson("zealot-place")
    times, runs, club = relaxation_times(page), page.session.runs, networkx.karate_club_graph()
    assert_stated(times, room.lessons["zealot-place"].watch)
    assert list(map(page.session.name_of, runs)) == ["+1 zealot at 34", "+1 zealot at 12"]
    president, loner = zealots = [int(np.flatnonzero(run.snapshot.zealots)[0]) for run in runs]
    assert (club.degree[president], [club.degree[friend] for friend in club[loner]]) == (17, [16])
    links = networkx.to_numpy_array(club, weight=None)
    for zealot, time in zip(zealots, times, strict=True):
        walk = np.delete(np.delete(links / links.sum(axis=1, keepdims=True), zealot, 0), zealot, 1)
        assert time == pytest.approx(1 / (1 - np.linalg.eigvals(walk).real.max()), rel=0.001)
    assert times[1] / times[0] == pytest.approx(10, rel=0.05)
    quick, slow = (mean_consensus_time(run)[0] for run in runs)
    assert 20**0.5 * quick < slow < reached  # nearer to ten times than to twice


def test_club_split(lesson, room):
    page, (model,), _ = lesson("club-split")
    text, club = room.lessons["club-split"], networkx.karate_club_graph()
    (tau,) = relaxation_times(page)
    assert f"τ = {chart.plain(tau)}" in text.watch
    means = solve(model, np.inf, per_node=True).opinion.values[0]
    assert [member for member in club if (means[member] > 0) != (club.nodes[member]["club"] == "Mr. Hi")] == [8]
    assert [f"{means[member]:+.2f}".replace("-", "−") for member in (2, 8)] == re.findall(r"[+−]0\.\d\d", text.watch)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_speaker_first(lesson, seed):
    page, models, reached = lesson("speaker-first")
    page.do("set", "seed", str(seed))
    listener_first, speaker_first = relaxation_times(page)
    assert 3 * listener_first < speaker_first < reached
    page.until(lambda: page["graph_influence"] and "more with as much" in (page["rival_graph_influential"] or ""))
    degrees = page.session.run.snapshot.graph.degrees
    listening, speaking = (influence(model, seed).values for model in models)
    assert degrees[speaking.argmax()] == degrees.min()
    assert 0.015 < listening[degrees.argmax()] < 0.06
    assert round(100 * speaking[degrees.argmax()], 2) == 0.01


def test_survivors(lesson):
    page, (model,), reached = lesson("survivors")
    page.do("go_to", "300")
    page.settle()
    assert f"{len(set(states(model, 100, 64, 1).origin.values[0, 0]))} at t = 100." in page["origins_note"]
    assert reached > 100
    left = [len(set(run)) for run in states(model, 100, 64, 1, independent=True).origin.values[0]]
    assert_mean(left, 2 * model.L * theory.active_bonds(model, 100))
    assert round(2 * model.L * float(theory.active_bonds(model, 100))) == round(1000 / np.sqrt(np.pi * 100)) == 56


def test_lineages(lesson, room):
    page, models, reached = lesson("lineages")
    stated = [int(share) / 100 for share in re.findall(r"(\d+)%", room.lessons["lineages"].explanation)]
    assert stated[::-1] == pytest.approx([solve(m, 200).correlation.sel(r=10).item() for m in models], abs=0.005)
    assert round(1 / models[0].kind.ring_part[1]) == 31
    assert reached > 200
    page.do("set", "speed", "max")
    page.until(lambda: page["verdict"] and page.frames[-1]["resting"])
    assert page["status"].startswith("t = 200 ")
    assert "They did not meet" in page["raster_name"]
    assert "They met" in page["rival_name"]
    page.do("new_seed")
    assert page["trace"] == "195@200,205@200"


def swept(page):
    page.until(lambda: (page["progress_note"] or "").startswith("Done"))
    return page.session.saved_state.sweep.findings.report


def test_who_wins(lesson):
    points = swept(lesson("who-wins")[0]).points
    shares = [point.model.up_fraction for point in points]
    assert_agrees(*np.transpose([point.estimate[:2] for point in points]), shares, degrees_of_freedom=15)


def test_order(lesson):
    report = swept(lesson("order")[0])
    densities = {point.model.noise: report.measure.curves(point.tally)[0].y for point in report.points}
    assert densities[0.002][[0, -1]].min() > 3 * densities[0.002][10]
    assert densities[0.02] == pytest.approx(0.5, abs=0.15)
    assert densities[0.2].argmax() in (9, 10, 11)


def test_communities(lesson):
    _, (model,), reached = lesson("communities")
    opinion = solve(model, [25, 100], seed=1, realizations=64, per_node=True, pairs=False).opinion.values
    difference = (opinion[:, :200].mean(axis=1) - opinion[:, 200:].mean(axis=1)) / 2
    assert difference[0] > 1 / 3 > difference[1]
    assert reached > 100


def test_pinning(lesson):
    _, (fixed, redrawn), reached = lesson("pinning")
    assert reached > 1000
    assert measure(redrawn, 500, 512).undecided < 0.1
    pinned = measure(fixed, [500, 1000], 512)
    assert (pinned.undecided[1] > 0.8, pinned.n_a[1] > 0.9 * pinned.n_a[0]) == (True, True)


def test_line_s_step(lesson):
    points = [point for point in swept(lesson("line-s-step")[0]).points if point.model.up_fraction == 0.6]
    line, s, step = (point.theory.value for point in points)
    assert (line, step) == (pytest.approx(0.6), pytest.approx(1))
    assert line + 0.1 < s < step - 0.02
    assert_agrees(*np.transpose([point.estimate[:2] for point in points]), [line, s, step], degrees_of_freedom=31)


def test_pressure(lesson):
    _, (model,), _ = lesson("pressure")
    order = [solve(replace(model, noise=noise), np.inf).magnetization_squared.item() for noise in (0.1, 0.13)]
    assert order[0] > 0.45 and order[1] < 0.1

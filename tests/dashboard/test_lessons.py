"""Each lesson's claim, at its own settings, and by the time that its speed reaches in 30 seconds.

A lesson named `a-b` needs a `test_a_b` here, which must `read` or `check` each number that the lesson `quotes`.
"""

import re

import networkx
import numpy as np
import pytest
from scipy import special, stats
from scipy.integrate import quad
from scipy.optimize import brentq

from tests.checks import assert_agrees, assert_mean
from tests.quotes import Quotes
from voterdash import Model, influence, simulate, solve, states, sweep, theory, to_networkx
from voterdash.analysis.profile import Profile, distances_for
from voterdash.dashboard import address
from voterdash.experiments.sweep_plan import parse_values
from voterdash.model import replace


@pytest.fixture
def quotes(request, room):
    yield (numbers := Quotes(room.lessons[request.node.originalname.removeprefix("test_").replace("_", "-")]))
    assert numbers.unchecked == []


@pytest.fixture
def lesson(visit, quotes):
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


def test_every_lesson_has_a_test(room):
    assert [name for name in room.lessons if f"test_{name.replace('-', '_')}" not in globals()] == []


def test_a_number_that_is_wrong_or_passed_over_is_noticed(room):
    quotes = Quotes(room.lessons["size"])
    with pytest.raises(AssertionError):
        quotes.check("near t = {} for the small", 682)
    assert [words.split()[-1] for words in quotes.unchecked] == ["0.01", "2750"]


def test_lessons_are_listed_by_subject_and_their_lecture_takes_45_minutes(visit, room):
    subjects = re.findall(r"<h2[^>]*>(.+?)</h2>", visit("tab=lessons")["lessons"])
    assert sorted(subjects) == sorted({lesson.subject for lesson in room.lessons.values()})
    minutes = [int(n) for lesson in room.lessons.values() for n in re.findall(r"\d+", lesson.lecture)]
    assert (minutes[0], minutes[1:-1:2], minutes[-1]) == (0, minutes[2::2], 45)


def test_pure_ring(lesson, quotes):
    _, (model,), reached = lesson("pure-ring")
    early, late = quotes.read("at t = {} and at t = {}")
    quotes.check("wait {} times", late / early)
    quotes.check("slope {}", np.log10(np.divide(*theory.active_bonds(model, [late, early]))) / 2, within=0.05)
    data = measure(model, [4, 400])
    assert reached > 400
    assert_agrees(data.n_a[1], data.n_a_err[1], 1 / (2 * np.sqrt(np.pi * 400)))
    assert 30**0.5 < data.n_a[0] / data.n_a[1] < 300**0.5  # nearer to the right answer than to the others


def test_shortcuts(lesson, quotes):
    _, (linked, plain), reached = lesson("shortcuts")
    t = quotes.read("Near t = {}")
    before, then = theory.active_bonds(linked, [t / 3, t]) / theory.plateau(linked)
    assert then < 1.05 < before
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


def test_size(lesson, quotes):
    _, models, reached = lesson("size")
    level = quotes.read("falls through {}")
    exact = [brentq(lambda t, m=model: theory.active_bonds(m, t) - level, 1, reached) for model in models]
    quotes.check("near t = {} for the small ring, and near t = {}", *exact, within=0.05)
    assert exact[1] / exact[0] == pytest.approx(4, rel=0.02)
    for model, t in zip(models, exact, strict=True):
        data = measure(model, t)
        assert_agrees(data.n_a, data.n_a_err, level)


@pytest.mark.slow
@pytest.mark.long
def test_quenched(lesson):
    page, models, _ = lesson("quenched")
    assert [model.topology for model in models] == ["annealed", "quenched"]
    page.until(lambda: (page["progress_note"] or "").startswith("Done"))
    fits = re.findall(r"power −([\d.]+) ± ([\d.]+)", page["findings"])
    (annealed, annealed_error), (quenched, quenched_error) = np.array(fits, float)
    assert_agrees(annealed, annealed_error, 0.5, degrees_of_freedom=7)
    assert quenched - 3 * quenched_error > 0.75  # nearer to 1 than to 1/2


@pytest.mark.slow
def test_neighbours(lesson, quotes):
    _, models, reached = lesson("neighbours")
    lengths, t = list(map(theory.correlation_length, models)), quotes.read("once t passes {}")
    quotes.check("from {} to {}", *lengths[::-1])
    assert reached > 2 * t
    for model, xi in zip(models, lengths, strict=True):
        data, r = simulate(model, [t, 2 * t], 2048, 1, r_max=model.L // 2), distances_for(model.L, 60)
        profile = Profile(model.L, r, data.correlation.values[1, r])
        assert profile.fit(profile.signal(model.nu)).xi == pytest.approx(xi, rel=0.1)
        assert data.n_a[1] > 0.95 * data.n_a[0]


def test_minority(lesson, quotes):
    page, (model,), reached = lesson("minority")
    wins = stats.binom(64, model.up_fraction)
    quotes.check("expect {}, give or take {}", wins.mean(), wins.std())
    data = measure(model, 10 * reached)
    assert_agrees((data.magnetization + 1) / 2, data.magnetization_err / 2, 0.25)
    assert_agrees(np.sum(to_the_end(page, reached) > 0), np.sqrt(64 * 0.25 * 0.75), 16, degrees_of_freedom=np.inf)


@pytest.mark.slow
def test_noise(lesson, quotes):
    page, (model,), reached = lesson("noise")
    quotes.check("here about {}", theory.relaxation_time(replace(model, noise=0)), within=0.05)
    flat, split = quotes.read("the noise to {}, then to {}")

    def middle_over_edges(noise):
        page.do("set", "speed", str(model.L * reached))
        page.do("set", "noise", str(noise))
        page.until_time(reached / 2)
        walks = page.session.run.snapshot.walks
        sizes = np.abs(walks[len(walks) // 2 :])
        return np.mean(sizes < 0.2) / max(np.mean(sizes > 0.8), 1e-9)

    assert middle_over_edges(model.noise) > 5
    assert 0.5 < middle_over_edges(flat) < 2
    assert middle_over_edges(split) < 0.2


def test_zealot(lesson):
    page, _, reached = lesson("zealot")
    assert np.all(to_the_end(page, reached) == 1)


def test_two_graphs(lesson, quotes):
    page, (model, _), reached = lesson("two-graphs")
    slow, quick = relaxation_times(page)
    quotes.check("promises {} shortcuts", model.p * model.L / 2)
    assert stats.poisson.pmf(quotes.read("may get {} or {}"), model.p * model.L / 2).min() > 0.05
    assert slow > 2 * quick
    page.do("set", "speed", "max")
    page.settle()
    slow, quick = (run.snapshot.consensus_times for run in page.session.runs)
    assert quick.mean() < slow.mean() < reached / 3


def relaxation_times(page):
    runs = page.session.runs
    page.until(lambda: all(run.exact and run.exact.curves.tau > 0 for run in runs))
    return [run.exact.curves.tau for run in runs]


def mean_consensus_time(run):
    """Of the lesson's own 64 runs, with its standard error."""
    times = simulate(run.model, 1e7, 64, run.seed, r_max=1, per_run=True).consensus_time.values
    return times.mean(), times.std() / 8


@pytest.mark.slow
def test_dimensions(lesson, quotes):
    page, _, reached = lesson("dimensions")
    (lattice, crowd), lattice_run = relaxation_times(page), page.session.run
    for name, text in {"topology": "annealed", "L": "900", "p": "0"}.items():
        page.do("set", name, text)
    ring, _ = relaxation_times(page)
    quotes.check("τ = {} and τ = {}. The plain ring has τ = {}", lattice, crowd, ring, within=0.002)
    assert [crowd, ring] == pytest.approx([899 / 2, 900**2 / np.pi**2], rel=0.001)
    small_ring, crowd_time = (
        sweep(Model(L=L, p=0, topology=name), "L", [L], "consensus", 8192, progress=False).squeeze()
        for L, name in ((90, "annealed"), (900, "complete"))
    )
    ratio = 100 * small_ring.value / crowd_time.value  # a ring's time grows as L²
    error = ratio * np.hypot(*(each.error / each.value for each in (small_ring, crowd_time)))
    assert_agrees(ratio, error, quotes.read("about {} times sooner"))
    page.do("set", "topology", "cubic")
    relaxation_times(page)
    quotes.check("stalls near {}", page.session.run.exact.curves.at(np.array([50.0])).disagreement[0, 1], within=0.03)
    visits = quad(lambda t: special.i0e(t / 3) ** 3, 0, np.inf)[0]  # of a walker in three dimensions to its start
    quotes.check("a chance of only {}", 1 - 1 / visits)
    quotes.check("(1 − {})", 1 - 1 / visits)
    assert lattice < min(quotes.read("less than {} times slower") * crowd, reached)
    assert mean_consensus_time(lattice_run)[0] < 11**0.5 * 900 * np.log(2)  # nearer to the crowd than to halfway


@pytest.mark.slow
@pytest.mark.parametrize("seed", ["1", "2"])
def test_hubs(lesson, quotes, seed):
    page, _, reached = lesson("hubs")
    page.do("set", "seed", seed)
    times, runs = relaxation_times(page), page.session.runs
    assert 2 * times[0] < times[1] < reached
    degrees = [run.snapshot.graph.degrees for run in runs]
    assert degrees[0].max() > 24 and degrees[1].max() < 1.3 * quotes.read("many more than {}")
    assert [k.sum() / 2 for k in degrees] == pytest.approx([quotes.read("about {} links")] * 2, abs=5)
    with_hubs, without = (k.sum() ** 2 / np.sum(k**2) for k in degrees)
    low, high = quotes.read("between {} and {} with hubs")
    assert low < with_hubs < high
    quotes.check("about {} without", without, within=0.02)
    (quick, quick_error), (slow, slow_error) = map(mean_consensus_time, runs)
    assert slow - quick > 3 * np.hypot(quick_error, slow_error)


@pytest.mark.slow
def test_zealot_place(lesson, quotes):
    page, _, reached = lesson("zealot-place")
    times, runs, club = relaxation_times(page), page.session.runs, networkx.karate_club_graph()
    quotes.check("τ = {} and τ = {}", *times)
    assert list(map(page.session.name_of, runs)) == ["+1 zealot at 34", "+1 zealot at 12"]
    president, loner = zealots = [int(np.flatnonzero(run.snapshot.zealots)[0]) for run in runs]
    (friend,) = club[loner]
    quotes.check("who has {} friends", club.degree[president])
    quotes.check("who has {} others", club.degree[friend] - 1)
    assert quotes.read("as in {}:1") - 1 in club
    links = networkx.to_numpy_array(club, weight=None)
    for zealot, time in zip(zealots, times, strict=True):
        walk = np.delete(np.delete(links / links.sum(axis=1, keepdims=True), zealot, 0), zealot, 1)
        assert time == pytest.approx(1 / (1 - np.linalg.eigvals(walk).real.max()), rel=0.001)
    assert times[1] / times[0] == pytest.approx(10, rel=0.05)
    quick, slow = (mean_consensus_time(run)[0] for run in runs)
    assert 20**0.5 * quick < slow < reached  # nearer to ten times than to twice


def test_club_split(lesson, quotes):
    page, (model,), _ = lesson("club-split")
    club = networkx.karate_club_graph()
    (tau,) = relaxation_times(page)
    quotes.check("τ = {}", tau)
    quotes.check("the other {}", model.L - len(model.zealots))
    means = solve(model, np.inf, per_node=True).opinion.values[0]
    (odd,) = (member for member in club if (means[member] > 0) != (club.nodes[member]["club"] == "Mr. Hi"))
    torn = np.abs(means).argmin()
    quotes.check("really took? {}", model.L - 1)
    quotes.check("member {}, whose exact mean is {}", torn + 1, means[torn])
    quotes.check("Member {} has {}", odd + 1, means[odd])
    quotes.check("in {}: member {} was", 1977, odd + 1)  # the year of Zachary's paper


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.long
def test_speaker_first(lesson, quotes, seed):
    page, models, reached = lesson("speaker-first")
    page.do("set", "seed", str(seed))
    listener_first, speaker_first = relaxation_times(page)
    assert 3 * listener_first < speaker_first < reached
    page.until(lambda: page["graph_influence"] and "more with as much" in (page["rival_graph_influential"] or ""))
    degrees = page.session.run.snapshot.graph.degrees
    listening, speaking = (influence(model, seed).values for model in models)
    assert degrees[speaking.argmax()] == degrees.min()
    assert 0.015 < listening[degrees.argmax()] < 0.06
    quotes.check("to about {}", speaking[degrees.argmax()])


def test_survivors(lesson, quotes):
    page, (model,), reached = lesson("survivors")
    page.do("go_to", "300")
    page.settle()
    assert f"{len(set(states(model, 100, 64, 1).origin.values[0, 0]))} at t = 100." in page["origins_note"]
    assert reached > 100
    left = [len(set(run)) for run in states(model, 100, 64, 1, independent=True).origin.values[0]]
    assert_mean(left, 2 * model.L * theory.active_bonds(model, 100))
    for phrase in "left at t = {}", "the count at t = {}":
        quotes.check(phrase, 100)
    for count in 2 * model.L * theory.active_bonds(model, 100), model.L / np.sqrt(np.pi * 100):
        quotes.check("which is {} at t = {}", count, 100)
        quotes.check("About {}", count, within=0.15)


def test_lineages(lesson, quotes):
    page, models, reached = lesson("lineages")
    with_shortcuts, plain = (solve(model, 200).correlation.sel(r=10).item() for model in models)
    quotes.check("{} of such pairs", plain)
    quotes.check("only {} have met", with_shortcuts)
    quotes.check("every {} units", 1 / models[0].kind.ring_part[1])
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


def test_who_wins(lesson, quotes):
    page, (model,), _ = lesson("who-wins")
    points = swept(page).points
    quotes.check("share of {} runs", points[0].tally.runs)
    quotes.check("a lead of {} to {}", model.up_fraction * model.L, (1 - model.up_fraction) * model.L)
    shares = [point.model.up_fraction for point in points]
    assert_agrees(*np.transpose([point.estimate[:2] for point in points]), shares, degrees_of_freedom=15)


def test_order(lesson, quotes):
    report = swept(lesson("order")[0])
    densities = {point.model.noise: report.measure.curves(point.tally)[0].y for point in report.points}
    assert densities[0.002][[0, -1]].min() > 3 * densities[0.002][10]
    assert densities[quotes.read("flat at ε = {}")] == pytest.approx(0.5, abs=0.15)
    assert densities[0.2].argmax() in (9, 10, 11)


def test_communities(lesson, quotes):
    _, (model,), reached = lesson("communities")
    opinion = solve(model, times := np.arange(20, 200), seed=1, realizations=64, per_node=True, pairs=False).opinion
    difference = (opinion.values[:, :200].mean(axis=1) - opinion.values[:, 200:].mean(axis=1)) / 2
    t = np.interp(-1 / 3, -difference, times)
    quotes.check("communities of {} voters", model.L / 2)
    quotes.check("so it takes until t = {}", t)
    low, high = quotes.read("Between t = {} and {}")
    assert low < t < high < reached
    quotes.check("a third at about t = {}", np.log(3) / (2 * model.p))
    links = np.array(to_networkx(model, 1).edges)
    quotes.check("has only {} of the {} links", np.sum(np.ptp(links // 200, axis=1)), model.p * model.nu * model.L)


def test_pinning(lesson, quotes):
    _, (fixed, redrawn), reached = lesson("pinning")
    assert reached > 1000
    assert measure(redrawn, quotes.read("gone by t = {}"), 512).undecided < 0.1
    pinned = measure(fixed, [500, 1000], 512)
    assert (pinned.undecided[1] > 0.8, pinned.n_a[1] > 0.9 * pinned.n_a[0]) == (True, True)


def test_line_s_step(lesson):
    points = [point for point in swept(lesson("line-s-step")[0]).points if point.model.up_fraction == 0.6]
    line, s, step = (point.theory.value for point in points)
    assert (line, step) == (pytest.approx(0.6), pytest.approx(1))
    assert line + 0.1 < s < step - 0.02
    assert_agrees(*np.transpose([point.estimate[:2] for point in points]), [line, s, step], degrees_of_freedom=31)


def test_pressure(lesson, quotes):
    _, (model,), _ = lesson("pressure")

    def order(**changes):
        return solve(replace(model, **changes), np.inf).magnetization_squared.item()

    holds, gone = quotes.read("up to ε = {}, and is gone by {}")
    assert order(noise=holds) > 0.45 and order(noise=gone) < 0.1
    group, low, high = quotes.read("the group to {}, and sweep the noise from {} to {}")
    critical = quotes.read("at ε = {}. A large")
    below, above = (order(group=group, noise=critical + step, L=2000) for step in (-0.03, 0.03))
    assert low < critical < high and below > 0.1 > 0.02 > above


def test_bias(lesson, quotes):
    page, (model,), reached = lesson("bias")
    quotes.check("and {} start with +1, so under the voter rule +1 wins {}", model.up_fraction, model.up_fraction)
    quotes.check("refuses {} of", model.a)
    supporters = quotes.read("the same {} would")
    assert supporters == model.up_fraction * model.L
    chance, among_a_million = ((1 - (1 - model.a) ** supporters) / (1 - (1 - model.a) ** L) for L in (model.L, 10**6))
    quotes.check("In about {}", chance, within=0.01)
    quotes.check("still win {}", among_a_million)
    assert page.session.run.prediction.endings[0] == pytest.approx(chance)
    wins = np.count_nonzero(to_the_end(page, reached) > 0)
    assert stats.binomtest(wins, 64, chance).pvalue > 0.001


def test_temperature(lesson, quotes):
    _, (cool, hot), reached = lesson("temperature")
    onsager = (1 - np.sinh(2 / cool.a) ** -4) ** (1 / 8)
    quotes.check("stays at {}", onsager)
    quotes.check("Below the temperature {}", 2 / np.log(1 + np.sqrt(2)))
    t = quotes.read("by t = {}")
    ordered, melted = (measure(model, t, 512) for model in (cool, hot))
    assert t < reached
    assert_agrees(ordered.magnetization, ordered.magnetization_err, onsager, degrees_of_freedom=7)
    assert (abs(melted.magnetization.item()) < 0.1, melted.n_a.item() < 0.3) == (True, True)


def test_critical_noise(lesson, quotes):
    page, (model,), _ = lesson("critical-noise")
    ordered, disordered = quotes.read("ordered at ε = {}, and both have lost their order by {}")
    report = swept(page)
    for topology in "annealed", "quenched":
        order = {each.model.noise: each.estimate.value for each in report.points if each.model.topology == topology}
        assert (order[ordered] > 0.3, order[disordered] < 0.05) == (True, True)
    assert "annealed critical ε = 0.232" in {series.label for series in report.inset_chart().series}
    quotes.check("The mark at {}", theory.critical_noise(model))
    quotes.check("where it is {}", theory.critical_noise(replace(model, p=quotes.read("set p to {}"))))


def test_order_map(room, quotes):
    lesson = room.lessons["order-map"]
    model = address.read(lesson.setup, Model())[0]
    weak, few, strong, many = quotes.read("from {} at p = {} to {} at p = {}")
    critical = [theory.critical_noise(replace(model, p=p)) for p in (few, many)]
    assert critical == pytest.approx([weak, strong], rel=0.02)
    sides = {name: parse_values(name, lesson.sweep[key]) for name, key in (("p", "values"), ("noise", "second_values"))}
    corners = {name: [values[0], values[-1]] for name, values in sides.items()}
    order = sweep(model, corners, measure="order", realizations=128, workers=1, progress=False).value
    assert (order > 0.25).values.tolist() == [[False, False], [True, False]]

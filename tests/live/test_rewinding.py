import math
from types import SimpleNamespace

import numpy as np
import pytest

from tests.engine.test_simulation import EVERYTHING_ON
from tests.live.test_paced_simulation import wait_until
from voterdash import Model
from voterdash.engine.simulation import Simulation, Stroke
from voterdash.live.memory import memory_needed
from voterdash.live.paced_simulation import PacedSimulation
from voterdash.live.past import rasters, trajectory
from voterdash.live.past.rasters import Display
from voterdash.live.past.trajectory import Trajectory
from voterdash.live.scheduling.scheduler import Owner, Scheduler

SEED = 3


@pytest.fixture(scope="module")
def scheduler():
    return Scheduler(1)


@pytest.fixture
def start(scheduler):
    started = []

    def paused(model, display=Display()):  # noqa: B008
        viewer = SimpleNamespace(watching=True, frame_seconds=0.05, pace=lambda t: max(1, t / 4))
        started.append(PacedSimulation(scheduler, Owner(), model, SEED, viewer, lambda t: np.arange(5), display))
        return started[-1]

    yield paused
    for paced in started:
        paced.close()


def rested(paced):
    wait_until(lambda: paced.at_rest)
    assert paced.error is None
    return paced.snapshot


def after(paced, order, *arguments):
    getattr(paced, order)(*arguments)
    return rested(paced)


def opinions(model, run, updates, strokes=()):
    """Straight from the engine. `strokes` are pairs of an update and a stroke."""
    simulation = Simulation(model, SEED)
    for when, stroke in strokes:
        if when <= updates:
            simulation.advance_to(when)
            simulation.paint(stroke)
    simulation.advance_to(updates)
    return simulation.spins >> np.uint64(run) & np.uint64(1)


def assert_rows_are_true(snapshot, model, strokes=()):
    for row in (*snapshot.rows[::7], snapshot.rows[-1], snapshot.now):
        assert np.array_equal(row.sites(0, model.L), opinions(model, snapshot.shown, round(row.t * model.L), strokes))


def assert_same_moment(one, other):
    assert (one.updates, one.finished) == (other.updates, other.finished)
    for name in "activity", "walk_times", "walks", "correlation", "consensus_times", "painted_spins":
        np.testing.assert_array_equal(getattr(one, name), getattr(other, name), name)
    assert (one.strokes, one.zealots.tolist()) == (other.strokes, other.zealots.tolist())
    assert np.array_equal(one.now.bits, other.now.bits)


@pytest.mark.parametrize("model", [Model(L=4, p=0), Model(L=70), Model(L=90, topology="quenched"), EVERYTHING_ON])
def test_any_order_of_jumps_gives_the_moments_that_playing_gave(start, model):
    paced, rng = start(model), np.random.default_rng(1)
    played = []
    for step in np.geomspace(1, 10**5, 14).astype(int):
        played.append(after(paced, "step", step))
        if rng.random() < 0.3:
            played[-1] = after(paced, "paint", Stroke(int(rng.integers(4)), 2, rng.random() < 0.5, rng.random() < 0.3))
    moments = {snapshot.updates: snapshot for snapshot in played}
    for updates in rng.permutation(list(moments)).tolist():
        assert_same_moment(after(paced, "jump", updates, Display()), moments[updates])
    after(paced, "jump", min(moments), Display())
    assert_same_moment(after(paced, "step", max(moments) - min(moments)), played[-1])


def test_painting_the_past_gives_it_a_new_future(start):
    model, old, new = Model(L=100), Stroke(0, 50, True, True), Stroke(30, 40, False, False)
    rewound, straight = start(model), start(model)
    for order in ("step", 5000), ("paint", old), ("step", 5000), ("jump", 2000, Display()):
        after(rewound, *order)
    after(straight, "step", 2000)
    for paced in rewound, straight:
        assert after(paced, "paint", new).furthest == 2000
        after(paced, "step", 9000)
    assert_same_moment(after(rewound, "jump", 8000, Display()), after(straight, "jump", 8000, Display()))
    assert_rows_are_true(rewound.snapshot, model, [(2000, new)])


@pytest.mark.parametrize("whole", [False, True])
def test_a_picked_run_brings_its_own_past(start, whole):
    model = Model(L=120)
    paced = start(model)
    after(paced, "step", 6000)
    snapshot = after(paced, "jump", None, Display(63, whole))
    assert (snapshot.updates, snapshot.shown) == (6000, 63)
    assert len(snapshot.rows) > 150
    assert_rows_are_true(snapshot, model)
    for t, n_a in zip(snapshot.activity.t[::9], snapshot.activity.shown[::9], strict=True):
        spins = opinions(model, 63, round(t * model.L))
        assert n_a == np.mean(spins != np.roll(spins, 1))


@pytest.mark.parametrize("way", ["step", "jump"])
def test_the_raster_stays_on_the_ending_until_the_brush_revives_the_run(start, way):
    model = Model(L=100)
    dates = after(start(model), "jump", 10**9, Display()).consensus_times
    first = int(np.argmin(dates))
    paced, late = start(model, Display(first)), round(dates.max() * model.L) - 100
    snapshot = after(paced, "step", late) if way == "step" else after(paced, "jump", late, Display(first))
    agreed = np.array([len(set(row.sites(0, model.L))) == 1 for row in snapshot.rows])
    assert agreed[-1]
    assert agreed.mean() < 0.07
    assert_rows_are_true(snapshot, model)
    after(paced, "paint", Stroke(0, 50, not snapshot.now.sites(0, 1)[0], True))
    assert after(paced, "step", 50).rows[-1].t == (late + 50) / model.L


@pytest.mark.parametrize("way", ["step", "jump"])
def test_the_whole_run_is_spaced_logarithmically_in_bounded_rows(start, way, monkeypatch):
    model = Model(L=50, noise=0.01)
    monkeypatch.setattr(rasters, "ROW_BYTES", 64 * model.L // 8)  # as many rows as a million sites have
    paced = start(model, Display(5, True))
    snapshot = after(paced, "step", 10**6) if way == "step" else after(paced, "jump", 10**6, Display(5, True))
    first, *rows = snapshot.rows
    assert first.t == 0
    assert 32 <= len(snapshot.rows) <= 64
    for row in rows:
        assert row.t == pytest.approx(10 ** (row.number / snapshot.rows_per_decade - 1), abs=0.51 / model.L)
    assert 0 <= math.log10(snapshot.t / rows[-1].t) < 1 / snapshot.rows_per_decade
    assert_rows_are_true(snapshot, model)


def test_a_long_jump_shows_progress_and_can_be_cancelled_or_overtaken(start):
    paced = start(Model(L=50, noise=0.01))
    before = after(paced, "step", 1000)
    paced.jump(10**13, Display(1))
    wait_until(lambda: paced.progress.share > 0)
    assert paced.snapshot is before
    assert_same_moment(after(paced, "cancel_jump"), before)
    assert (paced.progress, paced.snapshot.rows_version) == (None, before.rows_version)
    paced.jump(10**13, Display())
    wait_until(lambda: paced.progress.share > 0)
    assert after(paced, "jump", 300, Display()).updates == 300


@pytest.mark.parametrize("model", [Model(L=30, p=2), EVERYTHING_ON])
@pytest.mark.parametrize("run", [0, 63])
def test_the_reported_copy_is_the_one_that_happened(start, model, run):
    paced = start(model, Display(run))
    snapshot = rested(paced)
    for _ in range(60):
        expected = np.append(snapshot.now.sites(0, model.L), [0, 1])
        snapshot = after(paced, "step", 1)
        (site,), (source,) = snapshot.latest_copies(1)
        expected[site] = expected[source]
        assert np.array_equal(snapshot.now.sites(0, model.L), expected[:-2])


def test_checkpoints_stay_few_and_keep_every_replay_short():
    path, goal = Trajectory(Model(L=200, noise=0.01), SEED), 10**7
    while path.updates < goal:
        path.advance_towards(goal)
    starts = set()
    for updates in range(goal, 0, -goal // 500):
        path.approach(updates)
        assert 0 <= updates - path.updates < goal / 10
        starts.add(path.updates)
    assert len(starts) <= trajectory.most_checkpoints(200) + 1


def test_the_defaults_count_as_a_small_run_that_any_room_admits():
    assert memory_needed(Model()) <= 10**6

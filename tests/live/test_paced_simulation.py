import math
import threading
import time
from types import SimpleNamespace

import numpy as np
import pytest

from voterdash import Model
from voterdash.live.paced_simulation import PacedSimulation
from voterdash.live.scheduling.scheduler import Job, Owner, Scheduler, Task
from voterdash.slices import in_one_slice


@pytest.fixture(scope="module")
def scheduler():
    return Scheduler(1)


def start(scheduler, model, pace=math.inf):
    viewer = SimpleNamespace(watching=True, frame_seconds=0.01, pace=lambda t: pace)
    paced = PacedSimulation(scheduler, Owner(), model, 1, viewer, lambda t: np.arange(3))
    paced.play(True)
    return paced, viewer


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def test_speed_pauses_and_steps_do_not_change_the_curves(scheduler):
    (fast, _), (slow, _) = start(scheduler, Model(L=60)), start(scheduler, Model(L=60), pace=1500)
    for _ in range(5):
        time.sleep(0.02)
        slow.play(False)
        slow.step(7)
        wait_until(lambda: slow.at_rest)
        slow.play(True)
    wait_until(lambda: fast.at_rest and slow.at_rest)
    assert fast.snapshot.finished
    assert fast.snapshot.t == slow.snapshot.t == fast.snapshot.consensus_times.max()
    assert np.array_equal(fast.snapshot.activity, slow.snapshot.activity)
    assert np.array_equal(fast.snapshot.walks, slow.snapshot.walks)


@pytest.mark.slow
def test_history_is_bounded_and_an_unwatched_run_stands_still(scheduler):
    paced, viewer = start(scheduler, Model(L=20, noise=0.1))
    wait_until(lambda: paced.snapshot and paced.snapshot.t > 10**7)
    viewer.watching = False
    time.sleep(0.3)
    snapshot = paced.snapshot
    time.sleep(0.3)
    assert paced.snapshot is snapshot
    assert len(snapshot.rows) == 280
    assert len(snapshot.walks) <= 129
    assert len(snapshot.activity.t) <= 30 * math.log10(10 * snapshot.t) + 2
    assert np.all(np.diff([row.t for row in snapshot.rows]) > 0)


def test_an_owner_of_many_jobs_gets_no_more_than_an_owner_of_one(scheduler):
    turns = []

    class Busy(Job):
        def work(self):
            time.sleep(0.002)
            turns.append(self.owner)
            return 0

    greedy, modest = Owner(), Owner()
    jobs = [Busy(scheduler, owner) for owner in [modest] + [greedy] * 9]
    for job in jobs:
        job.wake()
    wait_until(lambda: len(turns) > 400)
    for job in jobs:
        job.close()
    assert 0.3 < turns.count(modest) / len(turns) < 0.7  # taking jobs in turn would give 0.1


def test_small_slow_runs_share_one_thread_that_long_work_does_not_hold_up():
    scheduler, threads, release = Scheduler(2), set(), threading.Event()
    slow = [start(scheduler, Model(L=100, noise=0.1), pace=50) for _ in range(4)]
    heavy = [start(scheduler, Model(L=100, noise=0.1))[0], start(scheduler, Model(L=10**5), pace=1)[0]]
    wait_until(lambda: all(run.snapshot and run.snapshot.t > 0 for run in (*heavy, *dict(slow))))
    for _ in range(scheduler.threads):
        Task(scheduler, Owner(), in_one_slice(release.wait))
    try:
        for _, viewer in slow:
            viewer.pace = lambda t: threads.add(threading.get_ident()) or 50
        goal = max(run.snapshot.t for run, _ in slow) + 20
        wait_until(lambda: all(run.snapshot.t > goal for run, _ in slow))
        assert len(threads) == 1
        assert not any(run.is_light for run in heavy)
    finally:
        release.set()
        for run in (*heavy, *dict(slow)):
            run.close()

"""What can go wrong on a Dask cluster, with real processes on loopback."""

import os
import shutil
import signal
import subprocess
import sys
import time
from collections import deque
from contextlib import ExitStack

import numpy as np
import pytest

from tests.hosting import ROOT, free_port, wait_for_port
from voterdash import Model
from voterdash.analysis.ensemble import Tally
from voterdash.experiments import cluster
from voterdash.experiments.simulate import plan_ensemble
from voterdash.experiments.workers import fill

pytestmark = pytest.mark.slow

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Machines(ExitStack):
    def start(self, program, *arguments, folder=ROOT):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *map(str, arguments), *LOOPBACK]
        process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        self.callback(process.wait)
        self.callback(process.kill)
        return process

    def start_worker(self, folder=ROOT):
        return self.start("worker", self.address, "--nthreads", 1, "--no-nanny", folder=folder)


@pytest.fixture
def machines():
    with Machines() as machines:
        port = free_port()
        machines.address, machines.scheduler = f"tcp://127.0.0.1:{port}", machines.start("scheduler", "--port", port)
        wait_for_port(port, machines.scheduler)
        yield machines


def empty_tally(realizations=200):
    return Tally(plan_ensemble(Model(L=50), [1, 5], realizations, 1, 3))


def test_a_scheduler_without_workers_says_so_and_waits(machines):
    remote, local, notices = empty_tally(), empty_tally(), []

    def notify(text):
        notices.append(text)
        machines.start_worker()

    deque(fill([remote], scheduler=machines.address, notify=notify))
    deque(fill([local]))
    assert ["no workers" in notice for notice in notices] == [True]
    np.testing.assert_equal(remote.groups, local.groups)


@pytest.fixture
def other_checkout(tmp_path):
    """The same version, with other random numbers."""
    package = shutil.copytree(ROOT / "voterdash", tmp_path / "voterdash", ignore=shutil.ignore_patterns("__pycache__"))
    streams = package / "streams.py"
    streams.write_bytes(streams.read_bytes().replace(b"0x9E3779B97F4A7C15", b"0x9E3779B97F4A7C17"))
    return tmp_path


@pytest.mark.parametrize("is_older_release", [False, True])
def test_a_worker_with_another_voterdash_is_refused(machines, other_checkout, is_older_release):
    if is_older_release:
        (other_checkout / "voterdash" / "experiments" / "cluster.py").unlink()
    tally = empty_tally()
    with pytest.raises(ValueError, match=r"The Dask worker tcp://127.* install the same voterdash on every machine"):
        deque(fill([tally], scheduler=machines.address, notify=lambda _: machines.start_worker(other_checkout)))
    assert not tally.runs


def test_such_a_worker_is_refused_by_its_task_if_it_joins_unseen(machines, other_checkout):
    workers = []
    with (
        pytest.raises(ValueError, match=r"A Dask worker has .* install the same voterdash"),
        cluster.connect(machines.address, lambda _: workers.append(machines.start_worker())) as connected,
    ):
        workers[0].kill()
        machines.start_worker(other_checkout)
        connected.submit(abs, -1).result(60)


@pytest.mark.parametrize("while_", ["waiting", "working"])
def test_a_lost_scheduler_is_named(machines, monkeypatch, caplog, while_):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 3)

    def notify(_):
        machines.scheduler.kill() if while_ == "waiting" else machines.start_worker()

    with pytest.raises(ConnectionError, match=f"scheduler at {machines.address} was lost"):
        for _ in fill([empty_tally(10**6)], scheduler=machines.address, notify=notify):
            machines.scheduler.kill()
    assert "Traceback" not in caplog.text


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process.")
def test_ctrl_c_ends_a_sweep_on_a_cluster(machines, tmp_path):
    machines.start_worker()
    command = f"sweep --vary L --values 10 4000 --measure consensus --realizations 5000 --scheduler {machines.address}"
    sweep = subprocess.Popen(
        [sys.executable, "-m", "voterdash", *command.split(), "--out", tmp_path], cwd=ROOT, stderr=subprocess.PIPE
    )
    machines.callback(sweep.kill)
    while not list(tmp_path.glob("points/point-*")):
        assert sweep.poll() is None
        time.sleep(0.05)
    sweep.send_signal(signal.SIGINT)
    _, notices = sweep.communicate(timeout=30)
    assert (sweep.returncode, b"Traceback" in notices) == (130, False)

"""What can go wrong on a Dask cluster, with real processes on loopback."""

import os
import shutil
import signal
from collections import deque

import numpy as np
import pytest

from tests.machines import Machines, wait_for_first_point
from tests.programs import ROOT
from voterdash import Model
from voterdash.analysis.ensemble import Tally
from voterdash.experiments import cluster
from voterdash.experiments.simulate import plan_ensemble
from voterdash.experiments.workers import fill

pytestmark = pytest.mark.slow


@pytest.fixture
def machines():
    with Machines() as machines:
        machines.start_scheduler()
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


def test_a_worker_with_another_voterdash_is_refused(machines, other_checkout):
    tally = empty_tally()
    with pytest.raises(ValueError, match=r"Dask worker.* install the same voterdash on every machine"):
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
@pytest.mark.long
def test_ctrl_c_ends_a_sweep_on_a_cluster(machines, tmp_path):
    machines.start_worker()
    command = f"sweep --vary L --values 10 4000 --measure consensus --realizations 5000 --scheduler {machines.address}"
    sweep = machines.start("voterdash", *command.split(), "--out", tmp_path / "out", log=tmp_path / "log")
    wait_for_first_point(tmp_path / "out", sweep)
    sweep.send_signal(signal.SIGINT)
    assert (sweep.wait(30), b"Traceback" in (tmp_path / "log").read_bytes()) == (130, False)


def test_an_encrypted_address_without_certificates_is_refused():
    with pytest.raises(ValueError, match="needs certificates"), cluster.connect("tls://127.0.0.1:1", print):
        pass


def test_a_workers_own_trouble_is_not_taken_for_a_lost_scheduler():
    with pytest.raises(RuntimeError, match=r"a worker reports .*no-such-file"):
        cluster._call_if_same(cluster._CODE, open, "no-such-file")


def test_an_ensemble_travels_to_the_cluster_once(machines, monkeypatch):
    machines.start_worker()
    sent, submit = [], cluster.Client.submit
    monkeypatch.setattr(cluster.Client, "submit", lambda *all, **named: sent.extend(all) or submit(*all, **named))
    tally = empty_tally(2000)
    deque(fill([tally], scheduler=machines.address))
    assert tally.complete
    assert sum(each is tally.ensemble for each in sent) == 1

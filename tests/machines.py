"""Sweeps and a Dask cluster, as real processes on loopback."""

import time
from contextlib import ExitStack

from tests.hosting import free_port, wait_for_port
from tests.programs import ROOT, start

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Machines(ExitStack):
    """Whatever it starts ends with it."""

    def start(self, module, *arguments, **options):
        process = start(module, *arguments, template="dask", **options)
        self.callback(process.wait)
        self.callback(process.kill)
        return process

    def start_scheduler(self):
        port = free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        self.scheduler = self.start("distributed.cli.dask_scheduler", "--port", port, *LOOPBACK)
        wait_for_port(port, self.scheduler)

    def start_worker(self, folder=ROOT):
        options = "--nthreads", 1, "--no-nanny", *LOOPBACK
        return self.start("distributed.cli.dask_worker", self.address, *options, folder=folder)


def wait_for_first_point(folder, process):
    while not list(folder.glob("points/point-*.npz")):
        assert process.poll() is None
        time.sleep(0.02)

"""Wall time and peak memory of whole commands: the four figures, more realizations, and larger rings."""

import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from voterdash import Model
from voterdash.engine.simulation import Simulation
from voterdash.experiments.paper import figure

from . import peers

MOST_SECONDS = 1200  # for one command


def run(*arguments: str) -> str:
    """`seconds | megabytes` of one command."""
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [sys.executable, "-m", "voterdash", *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while process.poll() is None:
        if time.perf_counter() - started > MOST_SECONDS:
            process.kill()
            raise SystemExit(f"voterdash {' '.join(arguments)} was stopped after {MOST_SECONDS} s")
        with contextlib.suppress(psutil.Error):
            peak = max(peak, process.memory_info().rss)
        time.sleep(0.02)
    if process.returncode:
        raise SystemExit(f"voterdash {' '.join(arguments)} failed")
    return f"{time.perf_counter() - started:.1f} | {peak / 1e6:.0f}"


def plain_loop_minutes(number: int) -> float:
    """The same updates in a plain numba loop on two cores, extrapolated from its measured rate."""
    points = figure(number, 1).sweep.points
    L = points[0].model.L
    rate = peers.plain_loop(L, peers.small_world(L, 0.05, 0), 10**7)
    return sum(point.realizations * float(point.updates[-1]) for point in points) / rate / 120


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        out = ["--overwrite", "--out", str(Path(folder, "run.csv"))]
        run("run", "--topology", "quenched", "--times", "1", *out)
        print("| Command | Seconds | Peak MB | Plain numba loop, minutes |\n|---|---|---|---|")
        for number in 1, 2, 3, 4:
            # A folder each, or Figure 3 would reuse the points of Figure 2.
            measured = run("figure", str(number), "--out", str(Path(folder, str(number))))
            print(f"| figure {number} | {measured} | {plain_loop_minutes(number):.0f} |", flush=True)
        for options in (
            "--L 1000 --realizations 1000",
            "--L 1000 --realizations 1000000",
            "--L 1e7 --p 0.05 --topology quenched --realizations 128",
            "--L 1e7 --p 10 --topology quenched --realizations 128",
        ):
            print(f"| run {options} --times 1 | {run('run', *options.split(), '--times', '1', *out)} | |", flush=True)
    for L in 10**5, 10**6, 10**7:
        model = Model(L=L, p=0.05, topology="quenched")
        seconds = min(peers.cpu_seconds(lambda: Simulation(model, 1)) for _ in range(4))  # noqa: B023
        print(f"Setting up a quenched ring of {L} sites takes {1000 * seconds:.0f} ms.")

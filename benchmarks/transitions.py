"""Three known critical points from the crossing of Binder's cumulant, with the time that each takes on all cores.

With --rings it measures the points of the docs' figure instead, which `benchmarks.critical_noise` then draws.
"""

import argparse
import math
import time
from collections.abc import Iterator

import numpy as np
import pandas

from tests.programs import ROOT
from voterdash import Model, sweep, theory

RING = Model(rule="majority", p=1)
CASES = {  # a set-up, what varies, and the known critical value
    "Noisy majority, square lattice": (
        Model(topology="lattice", p=0, rule="majority"),
        {"noise": [0.142, 0.146, 0.15, 0.154, 0.158], "L": [64, 256, 1024]},
        0.150,
    ),
    "Ising, square lattice": (
        Model(topology="lattice", p=0, rule="ising"),
        {"a": [2.22, 2.24, 2.26, 2.28, 2.3, 2.32], "L": [64, 256, 1024]},
        2 / math.asinh(1),
    ),
    "Noisy majority, annealed ring": (
        RING,
        {"noise": [0.222, 0.226, 0.23, 0.234, 0.238], "L": [250, 1000, 4000]},
        theory.critical_noise(RING),
    ),
}


def known_points(realizations: int, seed: int) -> None:
    print("| Set-up | Sizes | Measured | Known | Wall time, s | CPU time, s |\n|---|---|---|---|---|---|")
    for name, (model, vary, known) in CASES.items():
        wall, cpu = time.perf_counter(), time.process_time()
        data = sweep(model, vary, measure="binder", realizations=realizations, seed=seed, progress=False)
        seconds = f"{time.perf_counter() - wall:.0f} | {time.process_time() - cpu:.0f}"
        measured = f"{data.critical.item():.4f} ± {data.critical_err.item():.4f}"
        print(f"| {name} | {', '.join(map(str, vary['L']))} | {measured} | {known:.4f} | {seconds} |", flush=True)


def ring_points(seed: int) -> Iterator[dict[str, object]]:
    """The critical noise of both rings. The quenched one lies a little below the annealed formula."""
    for p in 0.5, 1, 2, 4, 8:
        formula, sizes = theory.critical_noise(Model(rule="majority", p=p)), np.array([1, 3, 9]) * round(150 / p**0.5)
        for topology, shares in ("annealed", np.linspace(0.92, 1.08, 5)), ("quenched", np.linspace(0.84, 1.04, 6)):
            vary = {"noise": np.round(formula * shares, 4), "L": sizes}
            data = sweep(
                Model(rule="majority", p=p, topology=topology), vary, None, "binder", seed=seed, progress=False
            )
            found = {"critical": data.critical.item(), "critical_err": data.critical_err.item()}
            print(f"{topology}, p = {p}: {found}, {data.critical_is.item()}; formula {formula:.4f}", flush=True)
            yield {"topology": topology, "p": p, **found}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rings", action="store_true")
    parser.add_argument("--realizations", type=int, default=4096, help="of the three known points")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if arguments.rings:
        table = pandas.DataFrame(ring_points(arguments.seed))
        table.round(4).to_csv(ROOT / "docs" / "critical_noise.csv", index=False)
    else:
        known_points(arguments.realizations, arguments.seed)

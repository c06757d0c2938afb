"""How far the approximate master equations are from simulations, over random rules, noise and starts."""

import argparse
import warnings

import numpy as np

from voterdash import Model, simulate, solve
from voterdash.model import replace

from .infinite_ring import random_model

TIMES = [1, 3, 10, 30]


def deviations(model: Model, seed: int) -> np.ndarray:
    """The largest difference in n_A and in m, over the times at which the equations give a value."""
    expected = solve(model, TIMES, seed=seed, estimate=True)
    measured = simulate(model, TIMES, 128, seed, r_max=1, workers=1)
    return np.array([abs(measured[name] - expected[name]).max().item() for name in ("n_a", "magnetization")])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--setups", type=int, default=20, help="for each graph")
    seeds = range(parser.parse_args().setups)
    warnings.simplefilter("ignore")
    print("| Graph | n_A: median | largest | m: median | largest |")
    for topology in "random", "scale-free":
        for nu in 1, 2, 5:
            drawn = (random_model(np.random.default_rng(seed), 20_000) for seed in seeds)
            found = [deviations(replace(model, topology=topology, nu=nu), seed) for seed, model in enumerate(drawn)]
            figures = np.column_stack((np.nanmedian(found, axis=0), np.nanmax(found, axis=0))).ravel()
            print(f"| {topology}, ν = {nu} | {' | '.join(f'{each:.3f}' for each in figures)} |", flush=True)

"""The kernel for any formula, beside graph-tool's `GeneralizedBinaryState` with the same chances on the same graph."""

import argparse

import numpy as np

from voterdash import Model
from voterdash.engine.pair_counter import PairCounter
from voterdash.engine.simulation import Simulation
from voterdash.model import replace

from . import peers
from .engine import update_seconds

GRAPHS = {
    "Annealed ring, p = 0.1": {},
    "Annealed ring, p = 1": {"p": 1},
    "Quenched ring, p = 0.1": {"topology": "quenched"},
    "Plain ring, ν = 2": {"p": 0, "nu": 2, "topology": "quenched"},
    "Square lattice": {"L": 1024, "topology": "lattice"},
    "Cubic lattice": {"topology": "cubic"},
    "Random, degree 6": {"nu": 3, "topology": "random"},
    "Scale-free, degree 6": {"nu": 3, "topology": "scale-free"},
    "Random, degree 20": {"nu": 10, "topology": "random"},
    "Square lattice, L = 99,856": {"L": 316**2, "topology": "lattice"},
    "Random, degree 6, L = 10⁵": {"L": 10**5, "nu": 3, "topology": "random"},
    "Scale-free, degree 6, L = 10⁵": {"L": 10**5, "nu": 3, "topology": "scale-free"},
    "Complete": {"topology": "complete"},
}
ALIKE, UNLIKE = {"rule": "ising", "a": 2.5}, {"rule": "ising", "a": 2.5, "b": 0.1}


def peer_seconds(model: Model, python: str) -> float:
    """For one update of one run. NaN on the annealed ring, which has no list of links to give it."""
    if model.p and not (model.kind.along_links or model.kind.is_drawn):
        return np.nan
    links = model.kind.fixed_links(Simulation(model, seed=1).wiring)
    links = links[links[:, 0] < links[:, 1]]
    ups, degree = np.indices((np.bincount(links.ravel()).max() + 1,) * 2)
    ups, flip = np.minimum(ups, degree), model.dynamics.flip_chance
    to_up = [flip(-1, degree, ups).tolist(), (1 - flip(1, degree, degree - ups)).tolist()]
    updates = min(2 * 10**6, 2 * 10**7 * model.L // len(links))
    return 1 / peers.graph_tool(model.L, links, updates, python, "GeneralizedBinaryState", to_up)


def rates(rounds: int, python: str) -> None:
    print("| Graph, L = 1000 unless given | graph-tool, ns | 64 runs, ns | Ratio | With a field, ns | Ratio |")
    print("|---" * 6 + "|")
    for name, values in GRAPHS.items():
        models = [Model(**{"L": 1000} | values | rule) for rule in (ALIKE, UNLIKE)]
        updates = 3 * 10**5 if models[0].kind.is_complete else 3 * 10**6
        seconds = 1e9 * np.array(
            [[peer_seconds(models[0], python), *(update_seconds(m, updates) for m in models)] for _ in range(rounds)]
        )
        (theirs, *ours), ratios = np.median(seconds, axis=0), np.median(64 * seconds[:, :1] / seconds[:, 1:], axis=0)
        cells = f"{theirs:.1f} | {ours[0]:.1f} | {ratios[0]:.0f} | {ours[1]:.1f} | {ratios[1]:.0f}"
        print(f"| {name} | {cells.replace('nan', '')} |", flush=True)


def error_bars(python: str, words: int = 300, t: int = 100) -> None:
    """The variance of a word's mean, over that of 64 independent runs, and what is then left of the ratio."""
    print(f"\n| Ising lattice of 32², t = {t} | Variance of n_A, and of \\|m\\| | graph-tool's time for equal errors |")
    print("|---|---|---|")
    for temperature in 1.5, 2.0, 2.269, 3.0:
        model, samples = Model(L=1024, topology="lattice", rule="ising", a=temperature, up_fraction=1), []
        for word in range(words):
            (simulation := Simulation(model, seed=1, word=word)).advance_to(t * model.L)
            ups = (simulation.spins[:, None] >> np.arange(64, dtype=np.uint64) & np.uint64(1)).mean(axis=0)
            counter = PairCounter(model, simulation.graph, np.array([1]))
            samples.append((counter.n_a_per_run(simulation.spins), np.abs(2 * ups - 1)))
        inflation = 64 * np.mean(samples, axis=2).var(axis=0, ddof=1) / np.var(samples, axis=0, ddof=1).mean(axis=1)
        gains = 64 * peer_seconds(model, python) / update_seconds(replace(model, up_fraction=0.5)) / inflation
        print(f"| T = {temperature} | {inflation[0]:.1f}, {inflation[1]:.1f} | {gains[0]:.0f}, {gains[1]:.0f} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    peers.add_peer_option(parser)
    options = parser.parse_args()
    rates(options.rounds, options.peer_python)
    error_bars(options.peer_python)

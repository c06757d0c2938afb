"""The q-voter and majority rules, beside the voter rule and graph-tool's majority voter on the same graph."""

import argparse

import numpy as np

from voterdash import Model
from voterdash.engine.simulation import Simulation
from voterdash.model import replace

from . import peers
from .engine import update_seconds

GRAPHS = {
    "Annealed ring": {"p": 0.1},
    "Annealed ring, p = 1": {"p": 1},
    "Annealed ring, p = 4": {"p": 4},
    "Quenched ring": {"p": 0.1, "topology": "quenched"},
    "Quenched ring, ν = 2, p = 2": {"p": 2, "nu": 2, "topology": "quenched"},
    "Cubic lattice": {"topology": "cubic"},
    "Random, degree 6": {"nu": 3, "topology": "random"},
    "Scale-free, degree 6": {"nu": 3, "topology": "scale-free"},
    "Complete": {"topology": "complete"},
}


def peer_seconds(model: Model, python: str) -> float:
    """For one update of one run. NaN where there is no list of links to give it."""
    if not model.kind.degree:
        return np.nan
    links = model.kind.fixed_links(Simulation(model, seed=1).wiring)
    return 1 / peers.graph_tool(model.L, links[links[:, 0] < links[:, 1]], 2 * 10**6, python, "MajorityVoterState")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--L", type=int, default=1000, help="A cube.")
    peers.add_peer_option(parser)
    options = parser.parse_args()
    print("| Graph | Voter, ns | q-voter's share | Majority's share | q-voter over graph-tool | Majority over it |")
    print("|---|---|---|---|---|---|")
    for name, values in GRAPHS.items():
        model = Model(L=options.L, **values)
        models = [replace(model, rule=rule) for rule in ("voter", "q-voter", "majority")]
        seconds = np.array([[update_seconds(each, 3 * 10**6) for each in models] for _ in range(options.rounds)])
        shares = np.median(seconds[:, :1] / seconds[:, 1:], axis=0)
        ratios = 64 * peer_seconds(model, options.peer_python) / np.median(seconds[:, 1:], axis=0)
        cells = [f"{1e9 * np.median(seconds[:, 0]):.1f}", *(f"{x:.2f}" for x in shares), *(f"{x:.0f}" for x in ratios)]
        print(f"| {name} | {' | '.join(cells).replace('nan', '')} |")

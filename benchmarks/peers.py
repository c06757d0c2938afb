"""Other ways to simulate one trajectory on a fixed graph. Each gives updates per CPU second."""

import json
import subprocess
import time
from argparse import ArgumentParser
from collections.abc import Callable, Sequence
from pathlib import Path

import numba
import numpy as np


def cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def small_world(L: int, p: float, seed: int) -> np.ndarray:
    random = np.random.default_rng(seed)
    shortcuts = random.integers(L, size=(random.poisson(p * L / 2), 2))
    ring = np.column_stack((np.arange(L), (np.arange(L) + 1) % L))
    return np.vstack((ring, shortcuts[shortcuts[:, 0] != shortcuts[:, 1]]))


def add_peer_option(parser: ArgumentParser) -> None:
    parser.add_argument("--peer-python", required=True, help="A Python with conda-forge's graph-tool-base.")


def graph_tool(
    L: int, edges: np.ndarray, updates: int, python: str, state: str = "VoterState", arguments: Sequence = ()
) -> float:
    job = json.dumps({"L": L, "edges": edges.tolist(), "updates": updates, "state": state, "arguments": arguments})
    script = Path(__file__).with_name("graph_tool_peer.py")
    done = subprocess.run([python, "-I", script], input=job, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"graph-tool does not run under {python}.\n{done.stderr}")
    return float(done.stdout)


def sponet(L: int, edges: np.ndarray, updates: int) -> float:
    import networkx
    from sponet import CNVM, CNVMParameters

    graph = networkx.empty_graph(L)
    graph.add_edges_from(edges.tolist())
    model = CNVM(CNVMParameters(num_opinions=2, network=graph, r=1, r_tilde=0))
    start = np.random.default_rng(0).integers(2, size=L)
    model.simulate(0.1, start, t_eval=2)
    return updates / cpu_seconds(lambda: model.simulate(updates / L, start, t_eval=2))


def plain_loop(L: int, edges: np.ndarray, updates: int) -> float:
    both_ways = np.vstack((edges, edges[:, ::-1]))
    both_ways = both_ways[np.argsort(both_ways[:, 0])]
    offsets, neighbours = np.searchsorted(both_ways[:, 0], np.arange(L + 1)), both_ways[:, 1].copy()
    spins = np.random.default_rng(0).integers(2, size=L, dtype=np.int8)
    _plain_loop(spins, offsets, neighbours, 1)
    return updates / cpu_seconds(lambda: _plain_loop(spins, offsets, neighbours, updates))


@numba.njit
def _plain_loop(spins: np.ndarray, offsets: np.ndarray, neighbours: np.ndarray, updates: int) -> None:
    for _ in range(updates):
        site = np.random.randint(len(spins))
        spins[site] = spins[neighbours[np.random.randint(offsets[site], offsets[site + 1])]]

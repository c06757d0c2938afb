"""One word of an ensemble, simulated and counted."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from ..engine import observables
from ..engine.pair_counter import PairCounter
from ..engine.simulation import Simulation
from ..slices import Slices
from . import exact, scales
from .ensemble import CONSENSUS_BINS, EXACT_UNIT, OUTCOMES, UNIT, Counts, Ensemble
from .estimating import Estimator

_SAMPLING_SHARE = 0.1  # steps of walks, for each update


def measure_word(ensemble: Ensemble, word: int) -> Generator[int, None, Counts]:
    """Simulate one word. Yields the updates done between slices, and returns sums over its realizations."""
    model, runs, L = ensemble.model, ensemble.runs_in(word), ensemble.model.L
    simulation = Simulation(model, ensemble.seed, word, runs, ensemble.dated)
    counter = PairCounter(model, simulation.graph, ensemble.distances)
    counts: Counts = {}
    if not scales.starts_evenly(model) and (model.kind.along_links or scales.is_uneven(model)):
        counts["bias"] = np.array(runs * round((2 * simulation.weighted_share() - 1) ** 2 * UNIT))
    disagreements = np.zeros((len(ensemble.updates), len(ensemble.distances)), np.int64)
    ups = np.zeros((len(ensemble.updates), runs), np.int64)
    if ensemble.per_node:
        counts["ups_per_node"] = np.zeros((len(ensemble.updates), L), np.uint8)
    for row, updates in enumerate(ensemble.updates.tolist()):
        for _ in simulation.slices_to(updates):
            yield simulation.updates
        ups[row:] = observables.ones_per_run(simulation.spins)[:runs]
        if ensemble.per_node:
            counts["ups_per_node"][row : None if simulation.finished else row + 1] = np.bitwise_count(
                simulation.spins & simulation.runs
            )
        if simulation.finished:
            break
        disagreements[row] = counter.disagreements(simulation.spins, simulation.runs)
    counts |= {
        "runs": np.array(runs),
        "disagreements": disagreements,
        "ups": ups.sum(axis=1),
        "squares": np.rint((2 * ups / L - 1) ** 2 * UNIT).astype(np.int64).sum(axis=1),
        "undecided": (ups % L > 0).sum(axis=1),
        "all_up": (ups == L).sum(axis=1),
    }
    if model.kind.along_links:  # graphs differ in their numbers of pairs, and may have none at some distance
        shares = np.rint(disagreements / np.maximum(counter.sizes, 1) * UNIT).astype(np.int64)
        counts |= {"disagreements": shares, "runs_with_pairs": runs * (counter.sizes > 0)}
    if ensemble.dated:
        dates = simulation.consensus_updates()[:runs]
        counts |= _consensus_counts(dates, ensemble.updates)
        if ensemble.per_run:
            counts[OUTCOMES] = np.column_stack((dates, np.where(ups[-1], 1, -1) * (dates >= 0), ups.T))
    if ensemble.solved and word < ensemble.distinct_words:
        equation = exact.equation_from_start(model, ensemble.seed, word, ensemble.distances)
        for _ in equation.extend(ensemble.times[-1]):
            yield simulation.updates
        apart = np.nan_to_num(equation.solution.at(ensemble.times, discrete=True).disagreement)
        solved_runs = counts.get("runs_with_pairs", counts["runs"])
        counts |= {"solved_runs": solved_runs, "solved": runs * np.rint(apart * EXACT_UNIT).astype(np.int64)}
    if ensemble.estimated:
        effort = _SAMPLING_SHARE * ensemble.updates[-1] / len(ensemble.distances)
        sampling = Slices(Estimator(model, ensemble.seed, word).at(ensemble.times, ensemble.distances, effort))
        for _ in sampling:
            yield simulation.updates
        counts["sampled"] = runs * np.rint(sampling.result.disagreement * UNIT).astype(np.int64)
    return counts


def _consensus_counts(dates: np.ndarray, updates: np.ndarray) -> Counts:
    """A run that is still divided counts with the last time, which makes the mean a lower bound.

    The histogram reaches to the first.
    """
    ended, horizon = dates[dates >= 0], updates[-1]
    bins = (ended * (CONSENSUS_BINS / max(updates[0], 1)))[ended <= updates[0]].astype(np.int64)
    return {
        "unfinished": np.array(len(dates) - len(ended)),
        "consensus_updates": np.where(dates >= 0, dates, horizon).sum(),
        "consensus_histogram": np.bincount(np.minimum(bins, CONSENSUS_BINS - 1), minlength=CONSENSUS_BINS),
    }

"""One word of an ensemble, simulated and counted."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from ..engine import observables
from ..engine.pair_counter import PairCounter
from ..engine.simulation import Simulation
from ..engine.strokes import PaintedSimulation
from ..slices import Slices
from ..theory.methods import Method
from . import exact, scales
from .ensemble import CONSENSUS_BINS, EXACT_UNIT, OUTCOMES, UNIT, Counts, Ensemble
from .estimating import Estimator

_SAMPLING_SHARE = 0.1  # steps of walks, for each update


def measure_word(ensemble: Ensemble, word: int) -> Generator[int, None, Counts]:
    """Simulate one word and solve its theory. It yields the updates done so far, and returns sums over its runs."""
    simulation = Simulation(ensemble.model, ensemble.seed, word, ensemble.runs_in(word), ensemble.dated)
    counts = yield from _simulate(ensemble, simulation, ensemble.runs_in(word))
    if ensemble.solves_pairs and word < ensemble.distinct_words:
        theory = Slices(_solve(ensemble, word, counts))
    elif ensemble.method is Method.SAMPLED_WALKS:
        theory = Slices(_sample_walks(ensemble, word))
    else:
        return counts
    for _ in theory:
        yield simulation.updates
    return counts | theory.result


def _simulate(ensemble: Ensemble, simulation: Simulation, runs: int) -> Generator[int, None, Counts]:
    model, times = ensemble.model, len(ensemble.updates)
    counter = PairCounter(model, simulation.graph, ensemble.distances)
    counts: Counts = {"runs": np.array(runs)}
    if not scales.starts_evenly(model) and (model.kind.along_links or scales.is_uneven(model)):
        counts["bias"] = np.array(runs * round((2 * simulation.weighted_share() - 1) ** 2 * UNIT))
    disagreements, ups = np.zeros((times, len(ensemble.distances)), np.int64), np.zeros((times, runs), np.int64)
    if ensemble.per_node:
        counts["ups_per_node"] = np.zeros((times, model.L), np.uint8)
    painted = PaintedSimulation(simulation, ensemble.strokes)
    for row, updates in enumerate(ensemble.updates.tolist()):
        for _ in painted.slices_to(updates):
            yield simulation.updates
        rows = slice(row, None if painted.finished else row + 1)  # a finished word stays as it is
        ups[rows] = observables.ones_per_run(simulation.spins)[:runs]
        if ensemble.per_node:
            counts["ups_per_node"][rows] = np.bitwise_count(simulation.spins & simulation.runs)
        if painted.finished:
            break
        disagreements[row] = counter.disagreements(simulation.spins, simulation.runs)

    counts |= _opinion_counts(ups, model.L) | {"disagreements": disagreements}
    if model.kind.along_links:  # graphs differ in their numbers of pairs, and may have none at some distance
        shares = np.rint(disagreements / np.maximum(counter.sizes, 1) * UNIT).astype(np.int64)
        counts |= {"disagreements": shares, "runs_with_pairs": np.where(counter.sizes > 0, runs, 0)}
    if ensemble.dated:
        dates = simulation.consensus_updates()[:runs]
        counts |= _consensus_counts(dates, ensemble.updates)
        if ensemble.per_run:
            winners = np.select([dates < 0, ups[-1] > 0], [0, 1], -1)
            counts[OUTCOMES] = np.column_stack((dates, winners, ups.T))
    return counts


def _solve(ensemble: Ensemble, word: int, measured: Counts) -> Generator[None, None, Counts]:
    """The exact disagreement on the word's graph, weighted as its measured one is."""
    equation = exact.equation_from_start(ensemble.model, ensemble.seed, word, ensemble.distances)
    yield from equation.extend(ensemble.times[-1])
    apart = np.nan_to_num(equation.solution.at(ensemble.times, discrete=True).disagreement)
    solved = measured["runs"] * np.rint(apart * EXACT_UNIT).astype(np.int64)
    return {"solved_runs": measured.get("runs_with_pairs", measured["runs"]), "solved": solved}


def _sample_walks(ensemble: Ensemble, word: int) -> Generator[None, None, Counts]:
    effort = _SAMPLING_SHARE * ensemble.updates[-1] / len(ensemble.distances)
    sampled = yield from Estimator(ensemble.model, ensemble.seed, word).at(ensemble.times, ensemble.distances, effort)
    return {"sampled": ensemble.runs_in(word) * np.rint(sampled.disagreement * UNIT).astype(np.int64)}


def _opinion_counts(ups: np.ndarray, L: int) -> Counts:
    """Sums over the runs at each time, from each run's number of voters for +1 (T, runs)."""
    return {
        "ups": ups.sum(axis=1),
        "squares": np.rint((2 * ups / L - 1) ** 2 * UNIT).astype(np.int64).sum(axis=1),
        "undecided": (ups % L > 0).sum(axis=1),
        "all_up": (ups == L).sum(axis=1),
    }


def _consensus_counts(dates: np.ndarray, updates: np.ndarray) -> Counts:
    """Sums of the runs' consensus times, and their histogram up to the first of `updates`.

    A run that is still divided counts with the last of them, which makes the mean a lower bound.
    """
    ended, horizon = dates[dates >= 0], updates[-1]
    bins = (ended * (CONSENSUS_BINS / max(updates[0], 1)))[ended <= updates[0]].astype(np.int64)
    return {
        "unfinished": np.array(len(dates) - len(ended)),
        "consensus_updates": np.where(dates >= 0, dates, horizon).sum(),
        "consensus_histogram": np.bincount(np.minimum(bins, CONSENSUS_BINS - 1), minlength=CONSENSUS_BINS),
    }

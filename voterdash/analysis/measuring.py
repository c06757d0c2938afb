"""One word of an ensemble, simulated and counted."""

from __future__ import annotations

from collections.abc import Generator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..engine import observables
from ..engine.pair_counter import PairCounter
from ..engine.simulation import Simulation
from ..engine.strokes import PaintedSimulation
from ..slices import Slices
from ..theory.theory import FOR_EVER
from . import scales, waiting
from .ensemble import CONSENSUS_BINS, EXACT_UNIT, LIMB, OUTCOMES, STEADY_MEANS, TWINS, UNIT, Counts, Ensemble
from .exact import case_of_start
from .histograms import magnetization_bins
from .observing import Observer

_TWINNED = ("disagreements", "ups", "leads", "squares", "fourths", "observed")  # how the sums' names begin
_SAMPLING_SHARE = 0.1  # steps of walks, for each update


def measure_word(ensemble: Ensemble, word: int) -> Generator[int, None, Counts]:
    """Simulate one word and solve its theory. It yields the updates done so far, and returns sums over its runs."""
    runs = ensemble.runs_in(word)
    simulation = Simulation(ensemble.model, ensemble.seed, word, runs, ensemble.dated, ensemble.persistence)
    counts = yield from _simulate(ensemble, simulation, runs)
    for prefix, twin in zip(TWINS, ensemble.twins, strict=False):
        other = yield from _simulate(replace(ensemble, model=twin), Simulation(twin, ensemble.seed, word, runs), runs)
        counts |= {prefix + name: sums for name, sums in other.items() if name.startswith(_TWINNED)}
    for _ in (predicted := Slices(_predict(ensemble, word, counts))):
        yield simulation.updates
    return counts | predicted.result


class _Samples:
    """What is counted of one word at each of an ensemble's times."""

    def __init__(self, ensemble: Ensemble, simulation: Simulation, runs: int) -> None:
        self._ensemble, self._simulation, self._runs = ensemble, simulation, runs
        model, times = ensemble.model, len(ensemble.updates)
        self.counter = PairCounter(model, simulation.graph, ensemble.distances)
        self._disagreements = np.zeros((times, len(ensemble.distances)), np.int64)
        self._ups = np.zeros((times, observables.WORD), np.int64)
        self._n_a = np.zeros((times if ensemble.per_run else 0, runs))
        self._optional: Counts = {}
        if ensemble.per_node:
            self._optional["ups_per_node"] = np.zeros((times, model.L), np.uint8)
        if ensemble.persistence:
            self._optional["flipped"] = np.zeros(times, np.int64)

    def take(self, row: int, is_final: bool) -> None:
        """Count the present as the time with this index. If it `is_final`, all runs have agreed and will stay so."""
        ensemble, simulation, rows = self._ensemble, self._simulation, slice(row, None if is_final else row + 1)
        self._ups[rows] = observables.ones_per_run(simulation.spins)
        if ensemble.per_node:
            self._optional["ups_per_node"][rows] = np.bitwise_count(simulation.spins & simulation.runs)
        if ensemble.persistence:
            self._optional["flipped"][rows] = np.bitwise_count(simulation.flipped & simulation.runs).sum()
        if not is_final:
            self._disagreements[row] = self.counter.disagreements(simulation.spins, simulation.runs)
        if ensemble.per_run and not is_final:
            self._n_a[row] = self.counter.n_a_per_run(simulation.spins)[: self._runs]

    def counts(self) -> Counts:
        ensemble, ups, runs, sizes = self._ensemble, self._ups[:, : self._runs], self._runs, self.counter.sizes
        L = ensemble.model.L
        counts = self._optional | _opinion_counts(ups, L) | {"disagreements": self._disagreements}
        if ensemble.model.kind.along_links:  # graphs differ in their numbers of pairs, and may have none at a distance
            shares = np.rint(self._disagreements / np.maximum(sizes, 1) * UNIT).astype(np.int64)
            counts |= {"disagreements": shares, "runs_with_pairs": np.where(sizes > 0, runs, 0)}
        if ensemble.is_steady:
            counts |= _moment_counts(ups, L)
            memory = waiting.memory(np.abs(2 * self._ups[-ensemble.averaged :] - L))
            counts["memory"] = np.array(runs * round(memory * UNIT))
        if ensemble.averaged > 1:
            counts["m_histogram"] = np.histogram(2 * ups[-ensemble.averaged :] / L - 1, magnetization_bins(L))[0]
        if ensemble.dated:
            dates = self._simulation.consensus_updates()[:runs]
            counts |= _consensus_counts(dates, ensemble.updates)
            counts["stuck"] = np.array(int(self._simulation.stuck).bit_count())
            if ensemble.per_run:
                winners = np.select([dates < 0, ups[-1] > 0], [0, 1], -1)
                counts[OUTCOMES] = np.column_stack((dates, winners, 2 * ups.T / L - 1, self._n_a.T))
        return counts


def _simulate(ensemble: Ensemble, simulation: Simulation, runs: int) -> Generator[int, None, Counts]:
    model, samples = ensemble.model, _Samples(ensemble, simulation, runs)
    counts: Counts = {"runs": np.array(runs)}
    has_own_bias = not scales.starts_evenly(model) and (model.kind.along_links or scales.is_uneven(model))
    if has_own_bias and model.dynamics.is_voter_law:
        counts["bias"] = np.array(runs * round((2 * simulation.weighted_share() - 1) ** 2 * UNIT))
    observer = Observer(ensemble, simulation, runs) if ensemble.observe else None
    painted = PaintedSimulation(simulation, ensemble.strokes)
    only_waits = ensemble.dated and not ensemble.per_run  # for consensus, so that stuck runs need not go on
    first_averaged, stretch = len(ensemble.updates) - ensemble.averaged, 1
    for row, updates in enumerate(ensemble.updates.tolist()):
        if row == first_averaged and ensemble.patience > 1:
            stretch = yield from waiting.settle(model, simulation, samples.counter, updates, ensemble.patience)
        for _ in painted.slices_to(waiting.stretched(updates, stretch)):
            yield simulation.updates
            if only_waits and simulation.is_settled:
                break
        samples.take(row, painted.finished)
        if observer:
            observer.look(row)
        elif painted.finished:
            break
    if ensemble.is_steady:
        counts["stretch"] = np.array(runs * stretch)
    return counts | samples.counts() | (observer.counts if observer else {})


def _predict(ensemble: Ensemble, word: int, measured: Counts) -> Generator[None, None, Counts]:
    """The theory on the word's own graph, weighted as what was measured. A dated ensemble wants the chance to win."""
    theory, runs = ensemble.theory, ensemble.runs_in(word)
    if theory and ensemble.is_steady and not (theory.is_exact or word):
        case = case_of_start(ensemble.model, ensemble.seed, word, ensemble.distances)
        means = yield from theory.means(case, np.array([FOR_EVER]))
        return {"estimated_steady": np.concatenate((_steady_means(means._asdict()), _steady_means(means.errors)))}
    if not (theory and theory.per_word and (theory.is_sampled or word < ensemble.distinct_words)):
        return {}
    effort = _SAMPLING_SHARE * ensemble.updates[-1] / len(ensemble.distances)
    case = case_of_start(ensemble.model, ensemble.seed, word, ensemble.distances, discrete=True, effort=effort)
    if ensemble.dated:
        return {"solved_wins": np.array([runs * round(theory.exit_probability(case) * UNIT), runs * UNIT])}
    last = [measured["stretch"] / runs * ensemble.times[-1], FOR_EVER] if ensemble.is_steady else []
    means = yield from theory.means(case, np.append(ensemble.times, last))
    if theory.is_sampled:
        return {"sampled": runs * np.rint(means.disagreement * UNIT).astype(np.int64)}
    apart, rows = np.nan_to_num(means.disagreement), slice(len(ensemble.times))
    curves = {"solved": apart[rows], "solved_squares": means.magnetization_squared[rows]}
    sums = {name: runs * np.rint(curve * EXACT_UNIT).astype(np.int64) for name, curve in curves.items()}
    if ensemble.is_steady:  # (2, 5): when this word's runs stopped, and at t = ∞
        steady = np.nan_to_num(_steady_means(means._asdict())[-2:])
        sums["solved_steady"] = runs * np.rint(steady * EXACT_UNIT).astype(np.int64)
    return sums | {"solved_runs": measured.get("runs_with_pairs", measured["runs"])}


def _steady_means(fields: Mapping[str, Any]) -> np.ndarray:
    """(T, 5): the `STEADY_MEANS` from the fields of a theory's means or errors. NaN where one is absent."""
    named = {"n_a": fields.get("disagreement", np.full((1, 1), np.nan))[:, 0], **fields, **fields.get("further", {})}
    return np.column_stack(np.broadcast_arrays(*(named.get(name, np.nan) for name in STEADY_MEANS)))


def _opinion_counts(ups: np.ndarray, L: int) -> Counts:
    """Sums over the runs at each time, from each run's number of voters for +1 (T, runs)."""
    return {
        "ups": ups.sum(axis=1),
        "squares": np.rint((2 * ups / L - 1) ** 2 * UNIT).astype(np.int64).sum(axis=1),
        "undecided": (ups % L > 0).sum(axis=1),
        "all_up": (ups == L).sum(axis=1),
    }


def _moment_counts(ups: np.ndarray, L: int) -> Counts:
    """The sums of L|m| and of m⁴ over the runs at each time, from each run's number of voters for +1 (T, runs)."""
    leads = np.abs(2 * ups - L)
    fourths = np.rint((leads / L) ** 4 * LIMB**2).astype(np.int64)
    return {"leads": leads.sum(axis=1), "fourths": np.sum(np.divmod(fourths, LIMB), axis=2)}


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

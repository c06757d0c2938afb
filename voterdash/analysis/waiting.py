"""How long runs wait before they are averaged, where no theory gives their relaxation time.

Near a transition runs forget slowly, so each word doubles its waiting until its own runs have settled. The word judges
that before it begins to average. Judging the averaged times themselves would favour quiet stretches, and bias the mean.
"""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from ..engine.observables import WORD, ones_per_run
from ..engine.pair_counter import PairCounter
from ..engine.simulation import Simulation
from ..model import Model
from ..model.outcome import consensus_is_final, what_divides, what_prevents_consensus
from ..model.population import zealot_counts

_PROBES = 12  # over the later half of the waiting
_MOST_MEMORY = 0.3  # with which the whole waiting has lasted 12 autocorrelation times
_MOST_DRIFT, _MOST_CREEP = 0.5, 0.2  # of a run's own fluctuations: if runs forget their start, and if they do not
_LAST_FEW = WORD // 8


def forgets_start(model: Model) -> bool:
    """Whether all runs come to one steady state, whatever their start. If not, they may end in consensus or stuck."""
    rule, kind = model.dynamics, model.kind
    if model.noise:
        return True
    is_in_parts = what_divides(model) and not (kind.is_mutual and kind.part_count == 1)
    may_freeze = not rule.final_opinions and max(map(rule.most_withstood, (1, -1))) > 0
    may_stick = rule.can_stick(any(zealot_counts(model)))
    return bool(what_prevents_consensus(model)) and not (is_in_parts or may_freeze or may_stick)


def settle(
    model: Model, simulation: Simulation, counter: PairCounter, planned: int, patience: int
) -> Generator[int, None, int]:
    """Wait for `planned` updates, and double that while the runs have not settled. Returns the factor reached.

    It yields the updates done so far. All 64 runs of the word are judged, also those that the ensemble leaves out.
    """
    stretch, ups, n_a = 1, np.zeros((_PROBES, WORD), np.int64), np.zeros((_PROBES, WORD))
    while stretch < patience:
        end = stretched(planned, stretch)
        for probe in range(_PROBES):
            for _ in simulation.slices_to(end - (_PROBES - 1 - probe) * end // (2 * _PROBES)):
                yield simulation.updates
            if simulation.finished:
                return stretch
            ups[probe], n_a[probe] = ones_per_run(simulation.spins), counter.n_a_per_run(simulation.spins)
        if _have_settled(model, ups, n_a):
            break
        stretch *= 2
    return stretch


def stretched(updates: int, stretch: int) -> int:
    """A count of updates, put off by a factor. An odd count stays odd, as a rule that always flips has the period 2."""
    return stretch * (updates - updates % 2) + updates % 2


def memory(values: np.ndarray) -> float:
    """The share of the variance between runs that outlasts the times, from `values` (T, runs).

    Over a span of k autocorrelation times it is about 2/k, and at least 1/T. Luck that all runs share is left out.
    """
    deviations = values - values.mean(axis=1, keepdims=True)
    variance = np.mean(deviations**2)
    return float(np.mean(deviations.mean(axis=0) ** 2) / variance) if variance > 1e-24 else 0.0


def spans_for(share: float) -> float:
    """How many autocorrelation times a span lasts whose `memory` is this share, if correlations fall exponentially."""
    spans = np.geomspace(1000, 0.1, 50)
    return float(np.interp(share, 2 / spans * (1 + np.expm1(-spans) / spans), spans))


def _have_settled(model: Model, ups: np.ndarray, n_a: np.ndarray) -> bool:
    """Whether runs with these numbers of voters for +1 and these n_A, both (T, runs), are ready to be averaged."""
    series = np.abs(2 * ups - model.L), n_a
    if forgets_start(model):
        return all(memory(each) <= _MOST_MEMORY and not _drifts(each, _MOST_DRIFT) for each in series)
    final_ups = [model.L * (opinion > 0) for opinion in model.dynamics.final_opinions]
    left_before, left = np.isin(ups[[0, -1]], final_ups, invert=True).sum(axis=1)
    are_ending = left < left_before or (0 < left <= _LAST_FEW and consensus_is_final(model))
    return not (are_ending or any(_drifts(each, _MOST_CREEP) for each in series))


def _drifts(values: np.ndarray, most: float) -> bool:
    """Whether the mean of `values` (T, runs) moves by more than this share of a run's own standard deviation."""
    earlier, later = np.split(values, 2)
    return bool(abs(later.mean() - earlier.mean()) > most * np.sqrt(values.var(axis=0).mean()) + 1e-12)

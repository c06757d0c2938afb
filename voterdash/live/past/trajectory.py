"""A simulation that can go back in time.

Random numbers are addressed by the update's number, so any moment follows from an earlier copy of the spins and
the brush strokes since.
"""

from __future__ import annotations

import copy
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...engine.origins import OriginSimulation
from ...engine.pair_counter import PairCounter, list_pairs
from ...engine.simulation import Simulation, Stroke
from ...engine.strokes import Strokes, continued
from ...engine.update_log import UpdateLog
from ...model import Model
from ...theory.pair_equation import MAX_SITES as MOST_SOLVABLE_SITES
from ..distances import UNKNOWN_LENGTH, distances_at
from .history import History

_CHECKPOINT_BYTES = 16 * 10**6
_MOST_CHECKPOINTS = 32


class Checkpoint(NamedTuple):
    simulation: Simulation
    stroke_count: int
    painted_spins: np.ndarray


def most_checkpoints(L: int) -> int:
    """How many checkpoints a trajectory keeps, the start among them."""
    return 1 + max(2, min(_CHECKPOINT_BYTES // (8 * L), _MOST_CHECKPOINTS))


def checkpoint_bytes(L: int) -> int:
    """The size of a checkpoint: the spins and, in a painted run, the zealots and the painted state."""
    return (8 + 1 + (8 if L <= MOST_SOLVABLE_SITES else 0)) * L


def _without_origins(checkpoint: Checkpoint) -> Checkpoint:
    assert isinstance(checkpoint.simulation, OriginSimulation)
    return checkpoint._replace(simulation=checkpoint.simulation.without_origins())


class Trajectory:
    """One word's run, which can go back in time.

    A moment includes the strokes painted at it, and later strokes happen again when their time comes.
    """

    def __init__(self, model: Model, seed: int, strokes: Strokes = (), start: Simulation | None = None) -> None:
        self.simulation, self._model = start or Simulation(model, seed, dated=True), model
        first_distances = distances_at(model, UNKNOWN_LENGTH, t=0)  # `correlation` is later asked for others
        self._counter = PairCounter(model, self.simulation.graph, first_distances)
        self.history = History(model, self._counter)
        self.starting_share = self.simulation.weighted_share()
        self.furthest = 0  # the last update that has been reached
        self.strokes = list(strokes)  # only appended to, as snapshots share it
        self.stroke_count = 0  # of those that have happened by now
        # The spins just after the latest stroke, from which the theory goes on. Empty if it is too large to be solved.
        self.painted_spins = np.empty(0, np.uint64)
        self._L = model.L
        self._checkpoints = [self.save()]
        self.history.sample_if_due(self.simulation)
        self._repeat_strokes()

    @classmethod
    def in_slices(cls, model: Model, seed: int, strokes: Strokes = ()) -> Generator[None, None, Trajectory]:
        """Make one, with pauses in the search for the pairs of a large graph."""
        start = Simulation(model, seed, dated=True)
        if start.graph:
            yield from list_pairs(start.graph, distances_at(model, UNKNOWN_LENGTH, t=0))
        return cls(model, seed, strokes, start)

    @property
    def updates(self) -> int:
        return self.simulation.updates

    @property
    def log(self) -> UpdateLog:
        """The log of its updates up to the present."""
        return UpdateLog(self._checkpoints[0].simulation, self.simulation)

    def following(self, run: int | None) -> Trajectory:
        """This trajectory with the origins of one run, or of none.

        It returns itself if it follows that run already, and otherwise a copy. New origins put the copy back at t = 0.
        """
        if run == (self.simulation.run if isinstance(self.simulation, OriginSimulation) else None):
            return self
        twin = copy.copy(self)
        if run is None:
            twin.history = copy.copy(self.history)
            # Origins may have kept it going after all spins had agreed.
            start, *later = (_without_origins(each) for each in self._checkpoints)
            twin._checkpoints = [start, *(each for each in later if not each.simulation.finished)]
            now = _without_origins(self.save())
            twin.restore(twin._checkpoints[-1] if now.simulation.finished else now)
        else:
            start = self._checkpoints[0]
            twin._checkpoints = [start._replace(simulation=OriginSimulation(start.simulation, run))]
            twin.restore(twin._checkpoints[0])
            twin.history = History(self._model, self._counter)
            twin.history.sample_if_due(twin.simulation)
        twin._repeat_strokes()
        return twin

    def correlation(self, distances: np.ndarray) -> np.ndarray:
        """C(r) at present, as the mean of all 64 runs. NaN at a distance that no pair has."""
        return self._correlation_of(self.simulation, distances)

    def earlier_correlations(self, distances: np.ndarray) -> list[tuple[float, np.ndarray]]:
        """The time and C(r) of each checkpoint before the present."""
        earlier = [each.simulation for each in self._checkpoints if each.simulation.updates < self.updates]
        return [(each.updates / self._L, self._correlation_of(each, distances)) for each in earlier]

    def advance_towards(self, updates: int) -> None:
        """Go on for a few milliseconds at most."""
        simulation, history = self.simulation, self.history
        for _ in simulation.slices_to(
            int(min(updates, history.next_due, self._next_stroke, simulation.updates + simulation.slice))
        ):
            if simulation.is_searching:  # for stuck runs, which the next call goes on with
                break
        if simulation.finished:
            simulation.rewind_to_end()
        self.furthest = max(self.furthest, self.updates)
        if self.updates == history.next_activity:
            self._keep_checkpoint()
        history.sample_if_due(simulation)
        self._repeat_strokes()

    def approach(self, updates: int) -> None:
        """Move to the latest known moment that is not after `updates`."""
        nearest = next(each for each in reversed(self._checkpoints) if each.simulation.updates <= updates)
        if not nearest.simulation.updates <= self.updates <= updates:
            self.restore(nearest)
            self._repeat_strokes()

    def paint(self, stroke: Stroke) -> None:
        """Apply a stroke at the present moment. Painting the past gives it a new future."""
        if self.updates < self.furthest or self.stroke_count < len(self.strokes):
            self.furthest, self.strokes = self.updates, self.strokes[: self.stroke_count]
            self._checkpoints = [each for each in self._checkpoints if each.simulation.updates <= self.updates]
            self.history.forget_after(self.updates)
        t = self.updates / self._L
        self.strokes.append((t, continued(self.strokes, t, stroke)))
        self._repeat_strokes()

    def save(self) -> Checkpoint:
        return Checkpoint(self.simulation.copy(), self.stroke_count, self.painted_spins)

    def restore(self, checkpoint: Checkpoint) -> None:
        self.simulation = checkpoint.simulation.copy()
        self.stroke_count, self.painted_spins = checkpoint.stroke_count, checkpoint.painted_spins

    def _correlation_of(self, simulation: Simulation, distances: np.ndarray) -> np.ndarray:
        if not np.array_equal(distances, self._counter.distances):
            self._counter = PairCounter(self._model, simulation.graph, distances)
        return 1 - 2 * self._counter.shares(simulation.spins, simulation.runs)

    @property
    def _next_stroke(self) -> float:
        pending = self.stroke_count < len(self.strokes)
        return round(self.strokes[self.stroke_count][0] * self._L) if pending else np.inf

    def _repeat_strokes(self) -> None:
        while self._next_stroke == self.updates:
            self.simulation.paint(self.strokes[self.stroke_count][1])
            self.stroke_count += 1
            if self._L <= MOST_SOLVABLE_SITES:
                self.painted_spins = self.simulation.spins.copy()

    def _keep_checkpoint(self) -> None:
        """Keep the present as a checkpoint.

        To make room, the one goes that leaves the shortest gap, which keeps the longest replay short.
        """
        if len(self._checkpoints) == most_checkpoints(self._L):
            updates = np.array([*(each.simulation.updates for each in self._checkpoints), self.updates])
            del self._checkpoints[1 + int(np.argmin(updates[2:] - updates[:-2]))]
        self._checkpoints.append(self.save())

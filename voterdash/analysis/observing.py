"""The user's own observables, summed over the runs of one word."""

from __future__ import annotations

import numpy as np

from ..engine.observables import each_run
from ..engine.simulation import Simulation
from .ensemble import GROUPS, Counts, Ensemble, changing_shape

MOST_NUMBERS = 10**8  # held at once, at eight bytes each
_MOST_PAIRS = 5 * 10**7
BYTES_PER_SPIN = 16  # with a few copies that a function may make


def most_values(ensemble: Ensemble) -> int:
    """How many means one quantity may have. Each has a sum and a jackknife estimate per group, and a few copies."""
    return MOST_NUMBERS // (2 * min(GROUPS, ensemble.words) + 8)


def check_size(ensemble: Ensemble) -> None:
    """Raise ValueError if a function would be given more spins or links than fit the memory."""
    kind = ensemble.model.kind
    spins, pairs = ensemble.runs_in(0) * kind.L, kind.fixed_link_count if kind.along_links else kind.L
    if spins > MOST_NUMBERS or pairs > _MOST_PAIRS:
        raise ValueError(
            f"A function of observe or measure is given up to {MOST_NUMBERS} spins and {_MOST_PAIRS} links at once, "
            f"and here it would get {spins} and {pairs:.0f}."
        )


class Observer:
    """Calls each of an ensemble's functions on one word, and keeps their sums in `counts`."""

    def __init__(self, ensemble: Ensemble, simulation: Simulation, runs: int) -> None:
        self._ensemble, self._simulation, self._runs = ensemble, simulation, runs
        self._links = ensemble.model.kind.adjacent_pairs(simulation.wiring).astype(np.int32)
        self._links.flags.writeable = False
        self.counts: Counts = {}

    def look(self, row: int) -> None:
        """Observe the present, as the ensemble's time with this index."""
        spins = each_run(self._simulation.spins, self._runs).astype(np.int32, "C")  # products of int8 would overflow
        spins.flags.writeable = False
        has_agreed, times = spins.min(axis=1) == spins.max(axis=1), len(self._ensemble.updates)
        for name, function in self._ensemble.observe.items():
            values = self._checked(name, np.asarray(function(spins, self._links)))
            if not row:
                self.counts[f"observed {name}"] = np.zeros((times, *values.shape[1:]))
                self.counts[f"outlasting {name}"] = np.zeros(times, np.int64)
                if values.dtype.kind != "f":
                    self.counts[f"squared {name}"] = np.zeros((times, *values.shape[1:]))
            if f"squared {name}" in self.counts:  # only for whole numbers, whose error has a floor
                self.counts[f"squared {name}"][row] = np.square(values, dtype=float).sum(axis=0)
            self.counts[f"observed {name}"][row] = values.sum(axis=0, dtype=float)
            self.counts[f"outlasting {name}"][row] = np.count_nonzero(values[has_agreed])

    def _checked(self, name: str, values: np.ndarray) -> np.ndarray:
        if values.dtype.kind not in "biuf" or values.shape[:1] != (self._runs,):
            raise ValueError(
                f"“{name}” must give one real number or array for each of the {self._runs} runs that it is given, "
                f"and gave {values.dtype} in the shape {values.shape}. A sum over the voters takes axis=1."
            )
        if (earlier := self.counts.get(f"observed {name}")) is not None and earlier.shape[1:] != values.shape[1:]:
            raise changing_shape(name)
        if (size := len(self._ensemble.updates) * values[0].size) > (most := most_values(self._ensemble)):
            raise ValueError(f"“{name}” has {size} means over all times, and the limit is {most}. Ask for fewer.")
        return values

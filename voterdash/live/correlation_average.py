"""C(r) of a live run, averaged over its recent past. That keeps it clear when few runs are left."""

from __future__ import annotations

import math
import time
from collections import deque
from functools import partial
from typing import NamedTuple

import numpy as np

from ..analysis.profile import LinkProfile, Profile
from ..model import Model
from .snapshot import Snapshot
from .theory.run_theory import Segment

_MOST_SAMPLES = 200
_SHORTEST_GAP = 0.04  # seconds between samples, so that faster frames do not shorten the average


class Correlation(NamedTuple):
    """The mean C(r) of the 64 runs, and of the theory, both averaged over the same times."""

    measured: Profile
    theory: Profile | None
    since: float
    times: np.ndarray


class CorrelationAverage:
    """Keeps the C(r) of the snapshots that it is given, over the last third of the time.

    A finished run has no C(r) left, and at full speed it may have given no frame before its end. So its average is
    over its checkpoints, from when it had settled.
    """

    def __init__(self, model: Model) -> None:
        self._profile = partial(LinkProfile if model.kind.along_links else Profile, model.L)
        self._samples: deque[tuple[float, np.ndarray]] = deque(maxlen=_MOST_SAMPLES)  # of t and C(r)
        self._latest: Snapshot | None = None
        self._sampled_at = -math.inf
        self.shortest_gap = _SHORTEST_GAP  # 0 keeps the clock out of the average

    def add(self, snapshot: Snapshot, settling_time: float) -> None:
        """Take a snapshot's C(r). Before `settling_time` its shape still changes, so only the latest is kept."""
        previous, self._latest = self._latest, snapshot
        if snapshot is previous:
            return
        since = max(2 * snapshot.t / 3, settling_time)
        if snapshot.finished:
            painted_at = snapshot.strokes[-1][0] if snapshot.strokes else 0
            since = min(settling_time, (painted_at + snapshot.t) / 2)
        if snapshot.finished or snapshot.arrival != (previous.arrival if previous else 0):
            self._samples.clear()
            self._samples.extend(snapshot.passed)
        elif previous and not np.array_equal(previous.distances, snapshot.distances):
            since = math.inf
        elif previous and (previous.t == snapshot.t or time.monotonic() < self._sampled_at + self.shortest_gap):
            self._samples.pop()
        else:
            self._sampled_at = time.monotonic()
        while self._samples and self._samples[0][0] < since:
            self._samples.popleft()
        self._samples.append((snapshot.t, snapshot.correlation))

    def beside(self, theory: Segment | None, steady: bool) -> Correlation:
        """The average if `steady`, or else the latest C(r), with the theory for the same times."""
        assert self._latest
        samples, distances = self._samples if steady else [self._samples[-1]], self._latest.distances
        times, correlations = map(np.array, zip(*samples, strict=True))
        expected = theory.curves.mean_correlation(times - theory.start, distances) if theory else None
        predicted = None if expected is None else self._profile(distances, expected)
        return Correlation(self._profile(distances, correlations.mean(axis=0)), predicted, times[0], times)

"""What the views see of a live simulation: immutable, and of bounded size."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..engine.simulation import Stroke
from ..engine.update_log import UpdateLog
from ..networks.graph import Graph
from ..networks.wiring import Wiring
from .origins.displayed import Origins

_MOST_STROKES = 500


class Row(NamedTuple):
    """The displayed run at one moment."""

    number: int
    updates: int
    t: float
    bits: np.ndarray  # a bit per site, packed
    origins: np.ndarray | None  # the tags of a stretch of sites, while origins are followed

    def at(self, sites: np.ndarray) -> np.ndarray:
        return (self.bits[sites >> 3] >> (7 - sites % 8) & 1).astype(np.uint8)

    def sites(self, first: int, count: int) -> np.ndarray:
        return np.unpackbits(self.bits[first // 8 : (first + count + 7) // 8])[first % 8 :][:count]


class Activity(NamedTuple):
    """n_A over time, up to the present: of the displayed run, and the mean, 10% and 90% points of all 64."""

    t: np.ndarray
    shown: np.ndarray
    mean: np.ndarray
    low: np.ndarray
    high: np.ndarray


@dataclass(frozen=True, eq=False)
class Snapshot:
    """One moment of a word of 64 runs, with the curves that lead up to it."""

    wiring: Wiring
    zealots: np.ndarray  # (L,) flags, or empty if there are none
    log: UpdateLog
    updates: int
    furthest: int  # the last update that has been reached, before any rewinding
    finished: bool
    shown: int  # the displayed run, from 0
    now: Row
    rows: tuple[Row, ...]  # oldest first
    depth: int  # how many rows are kept
    rows_version: int  # changes whenever the rows do more than grow
    rows_per_decade: float  # if they cover the whole run, or else 0
    origins: Origins | None  # of the displayed run, if they are followed
    ups: np.ndarray  # (L,): in how many runs each voter holds +1
    activity: Activity
    walk_times: np.ndarray  # (W,), evenly spaced but for the last, which is the present
    walks: np.ndarray  # (W, 64) magnetizations
    distances: np.ndarray
    correlation: np.ndarray  # the mean of all 64, at `distances`
    arrival: int  # changes with each jump in time
    passed: Sequence[tuple[float, np.ndarray]]  # t and C(r) on the way of that jump, or all through a finished run
    consensus_times: np.ndarray  # (64,), NaN until a run has agreed for good
    stuck: int  # how many runs are known never to agree
    starting_share: float  # of +1, weighted by degree
    all_strokes: Sequence[tuple[float, Stroke]]  # each with its time. It may go on into the future
    stroke_count: int  # of those up to the present
    painted_spins: np.ndarray  # just after the last stroke, if the ring is small enough to be solved from there

    @property
    def L(self) -> int:
        return self.wiring.L

    @property
    def graph(self) -> Graph | None:
        return self.wiring.graph

    @property
    def t(self) -> float:
        return self.updates / self.L

    @property
    def past_strokes(self) -> Sequence[tuple[float, Stroke]]:
        """All strokes up to the present."""
        return self.all_strokes[: self.stroke_count]

    @property
    def strokes(self) -> Sequence[tuple[float, Stroke]]:
        """The latest of the `past_strokes`, few enough for every frame."""
        return self.all_strokes[max(0, self.stroke_count - _MOST_STROKES) : self.stroke_count]

    @property
    def magnetizations(self) -> np.ndarray:
        return self.walks[-1]

    @property
    def has_zealots(self) -> bool:
        return len(self.zealots) > 0

    def are_zealots(self, sites: ArrayLike) -> np.ndarray:
        """A flag for each of the sites."""
        return self.zealots[np.asarray(sites)] if self.has_zealots else np.zeros(np.shape(sites), np.bool_)

    def latest_copies(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Who was updated, and whom they copied, in the displayed run's last `count` updates."""
        return self.log.latest_copies(self.shown, count)

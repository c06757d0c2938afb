"""What the colours of a network's picture show: the opinions, their origins, or their means."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..engine.observables import WORD
from .run import Run

_LAGGING = 0.9  # an exact mean that has not got this share of the way names its own time


class Coloring(NamedTuple):
    """What colours some sites. The means do if there are any, or else the origins, or else the opinions."""

    opinions: np.ndarray  # 1 where the displayed run holds +1
    origins: np.ndarray | None  # tags
    recolored: dict[int, int]
    means: dict[str, np.ndarray]  # by caption: each gets a picture of its own


def coloring_of(run: Run, sites: np.ndarray) -> Coloring:
    snapshot, means = run.pictured, {}
    assert snapshot
    if run.showing.color == "mean":
        means[f"mean of {WORD} runs"] = 2 * (snapshot.ups[sites] / WORD) - 1
        if exact := run.voters.means:
            is_current = _LAGGING * (snapshot.t - 1) <= exact.t <= snapshot.t
            means["exact mean" if is_current else f"exact mean at t = {exact.t:.3g}"] = exact.values[sites]
    opinions, origins = snapshot.now.at(sites), snapshot.origins
    return Coloring(opinions, origins and origins.tags[sites], origins.recolored if origins else {}, means)

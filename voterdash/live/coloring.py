"""What the colours of a network's picture show: the opinions, their origins, or their means."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..engine.observables import WORD
from ..model import Model
from ..networks.karate_split import instructors_side
from ..networks.reading import KARATE_CLUB
from .run import Run
from .snapshot import Snapshot

_LAGGING = 0.9  # an exact mean that has not got this share of the way names its own time


class Coloring(NamedTuple):
    """What colours some sites. The means do if there are any, or else the origins, or else the opinions."""

    opinions: np.ndarray  # 1 where the displayed run holds +1
    origins: np.ndarray | None  # tags
    recolored: dict[int, int]
    means: dict[str, np.ndarray]  # by caption: each gets a picture of its own


def coloring_of(run: Run, sites: np.ndarray) -> Coloring:
    snapshot = run.pictured
    assert snapshot
    means = _means(run, snapshot) if run.showing.color == "mean" else {}
    opinions, origins = snapshot.now.at(sites), snapshot.origins
    at_sites = {caption: values[sites] for caption, values in means.items()}
    return Coloring(opinions, origins and origins.tags[sites], origins.recolored if origins else {}, at_sites)


def _means(run: Run, snapshot: Snapshot) -> dict[str, np.ndarray]:
    """(L,) by caption: the measured means, the exact ones, and what became of the voters in reality."""
    if average := run.time_average.average:
        error = np.sqrt(np.mean(average.errors[average.errors > 0] ** 2)) if average.errors.any() else 0
        means = {f"mean over time, ± {error:.2g}": average.values}
    else:
        means = {f"mean of {WORD} runs": 2 * (snapshot.ups / WORD) - 1}
    if exact := run.voters.means:
        is_current = _LAGGING * (snapshot.t - 1) <= exact.t <= snapshot.t
        means["exact mean" if is_current else f"exact mean at t = {exact.t:.3g}"] = exact.values
        if (sides := _real_sides(run.model)) is not None:
            means["the side really taken"] = sides
    return means


def _real_sides(model: Model) -> np.ndarray | None:
    """The karate club's split, in the opinions of its two leaders. None unless they are the zealots, and opposed."""
    if not (model.kind.is_given and model.network.source == KARATE_CLUB and set(model.zealots) == {1, 34}):
        return None
    instructor, president = model.zealots[1], model.zealots[34]
    if instructor == president:
        return None
    return np.array([instructor if name in instructors_side() else president for name in model.kind.names])

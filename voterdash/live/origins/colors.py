"""A colour for each origin. It follows from the origin's number, and changes only where two would be confused."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from ...networks.graph import Graph

_COLORS = 96
_PERIOD = 1009  # a prime beyond any lattice's side, so that no column has one colour
_APART = 12  # voters this close in number never look alike
# Distances in Oklab, where 0.02 is just noticeable: between neighbours, and between all of up to so many origins.
ALIKE, FEW = 0.09, {8: 0.15, 24: 0.09}
_MOST_COMPARED, _MOST_LINKS, _MOST_RECOLORED = 400, 50_000, 200
_TO_CONES = [[0.41222, 0.53633, 0.05145], [0.21190, 0.68070, 0.10740], [0.08830, 0.28172, 0.62998]]
_TO_OKLAB = [[0.21045, 0.79362, -0.00407], [1.97800, -2.42859, 0.45059], [0.02590, 0.78277, -0.80868]]


class Palette(NamedTuple):
    rgb: np.ndarray  # (C, 3) bytes
    distances: np.ndarray  # (C, C)
    cycle: np.ndarray  # an origin's colour, by its number modulo the length

    def indices(self, origins: np.ndarray, recolored: dict[int, int]) -> np.ndarray:
        indices = self.cycle[origins % len(self.cycle)]
        if recolored:
            changed, colors = np.array(sorted(recolored.items())).T
            nearest = np.minimum(np.searchsorted(changed, origins), len(changed) - 1)
            indices = np.where(changed[nearest] == origins, colors[nearest], indices)
        return indices


@cache
def palette() -> Palette:
    """Colours that show on white and on black, each as far as can be from those before it."""
    rgb = np.stack(np.meshgrid(*[np.arange(0, 256, 15)] * 3), axis=-1).reshape(-1, 3)
    lab = np.cbrt(((rgb / 255 + 0.055) / 1.055) ** 2.4 @ np.transpose(_TO_CONES)) @ np.transpose(_TO_OKLAB)
    usable = (np.abs(lab[:, 0] - 0.67) < 0.22) & (np.abs(np.hypot(lab[:, 1], lab[:, 2]) - 0.12) < 0.06)
    rgb, lab = rgb[usable], lab[usable]
    chosen, gaps = [], np.full(len(lab), np.inf)
    for _ in range(_COLORS):
        chosen.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, np.linalg.norm(lab - lab[chosen[-1]], axis=1))
    distances = np.linalg.norm(lab[chosen, None] - lab[chosen], axis=2)
    cycle = [0]
    for n in range(1, _PERIOD):
        near = cycle[-_APART:] + cycle[: max(0, n + _APART + 1 - _PERIOD)]
        gaps = distances[near].min(axis=0)
        free = np.flatnonzero(gaps >= min(ALIKE, gaps.max()))
        cycle.append(int(free[n * n % _PERIOD % len(free)]))
    return Palette(rgb[chosen].astype(np.uint8), distances, np.array(cycle, np.uint8))


class Recoloring:
    """Of two origins that look alike, the one with fewer voters gets another colour, in its past too.

    Neighbours change all the time, so they are compared only when the number of origins has moved by a third.
    Otherwise the picture would flicker.
    """

    def __init__(self) -> None:
        self.recolored: dict[int, int] = {}  # replaced whole, as snapshots share it
        self._compared = 0  # how many origins there were then

    def review(self, origins: np.ndarray, graph: Graph | None) -> None:
        """Recolour origins that look alike. `origins` are those of a row of sites, or of all the sites of `graph`."""
        names, sizes = np.unique(origins, return_counts=True)
        few = [gap for most, gap in FEW.items() if len(names) <= most]
        if len(names) > _MOST_COMPARED or (not few and 0.7 < len(names) / max(self._compared, 1) < 1.5):
            return
        self._compared = len(names)
        rivals = np.ones((len(names),) * 2, np.bool_) if few else _touching(np.searchsorted(names, origins), graph)
        np.fill_diagonal(rivals, False)
        gap, distances = max(few, default=ALIKE), palette().distances
        colors, changes = palette().indices(names, self.recolored), {}
        confused = (rivals & (distances[colors][:, colors] < gap)).any(axis=1)
        for index in sorted(np.flatnonzero(confused), key=sizes.__getitem__):
            gaps = distances[colors[rivals[index]]].min(axis=0)
            if gaps[colors[index]] < gap <= gaps.max():
                likeness = distances[colors[index]] if few else np.bincount(colors, minlength=_COLORS)
                colors[index] = changes[int(names[index])] = int(np.where(gaps >= gap, likeness, np.inf).argmin())
        if changes:
            alive = set(names.tolist())
            self.recolored = dict(
                sorted((self.recolored | changes).items(), key=lambda item: item[0] in alive)[-_MOST_RECOLORED:]
            )


def _touching(kinds: np.ndarray, graph: Graph | None) -> np.ndarray:
    """(K, K): which kinds are next to each other in the row, or linked."""
    touching = np.zeros((kinds.max() + 1,) * 2, np.bool_)
    touching[kinds, np.roll(kinds, 1)] = True
    if graph:
        links = np.arange(0, len(graph.ends), 1 + len(graph.ends) // _MOST_LINKS)
        touching[kinds[np.searchsorted(graph.offsets, links, "right") - 1], kinds[graph.ends[links]]] = True
    return touching | touching.T

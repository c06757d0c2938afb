"""What is drawn of a network other than the ring: a lattice as an image, any other as nodes and links."""

from __future__ import annotations

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..model import Model
from ..networks.graph import Graph
from ..networks.layout import Layout, lay_out, lay_out_complete
from ..text.wording import counted
from .snapshot import Snapshot

WIDEST_LATTICE = 200
NOTES = {
    "whole_grid": "All {} voters. Opposite edges are joined.",
    "face": "One face of {} voters. Opposite edges are joined.",
    "corner": "A corner of {} × {} voters, of {}.",
    "no_links": "Links are not drawn.",
}


@dataclass(frozen=True, eq=False)
class Picture:
    graph: Graph | None  # None for the complete graph
    sites: np.ndarray  # those that are drawn; of a lattice, row by row
    layout: Layout | None  # None for a lattice
    note: str  # what it shows, and what it leaves out

    def describe(self, by_influence: bool) -> str:
        return self.note.replace("by degree", "by influence") if by_influence else self.note

    @property
    def side(self) -> int:
        """The number of voters along a side of a lattice's image."""
        return math.isqrt(len(self.sites))

    @property
    def places(self) -> np.ndarray:
        """(N, 2): each drawn voter's place, across and down, centred in the unit square."""
        if self.layout:
            return self.layout.places + (1 - self.layout.places.max(axis=0)) / 2
        return (np.column_stack(np.divmod(np.arange(len(self.sites)), self.side)[::-1]) + 0.5) / self.side

    @cached_property
    def arrows(self) -> np.ndarray:
        """(A, 2): the drawn links that go one way only, from the listener to the speaker, as indices into `sites`."""
        graph, layout = self.graph, self.layout
        if not (graph and layout) or graph.weights is None or graph.is_mutual:
            return np.empty((0, 2), int)
        unheard = np.flatnonzero(graph.weights == 0)
        deaf = (np.searchsorted(graph.offsets, unheard, "right") - 1) * graph.L + graph.ends[unheard]
        both_ways = np.vstack((layout.links, layout.links[:, ::-1]))
        return both_ways[np.isin(self.sites[both_ways] @ [1, graph.L], deaf)]

    def opinions(self, snapshot: Snapshot) -> np.ndarray:
        """For each drawn voter, 1 if it holds +1 in the displayed run."""
        return snapshot.now.at(self.sites)

    def zealots(self, snapshot: Snapshot) -> np.ndarray:
        """The drawn zealots, as indices into `sites`."""
        return np.flatnonzero(snapshot.are_zealots(self.sites))


def picture_of(model: Model, graph: Graph | None, earlier: Picture | None = None) -> Generator[None, None, Picture]:
    """Make the picture of a model's graph. It is laid out anew, unless it is that of the `earlier` picture."""
    if not graph:
        layout = lay_out_complete(model.L)
        links = "" if len(layout.links) else f" {NOTES['no_links']}"
        return Picture(None, layout.sites, layout, f"{_how_many(layout, model.L)} voters.{links}")
    if grid := model.kind.grid:
        return _lattice(graph, grid)
    communities = model.kind.communities
    layout = (earlier and earlier.graph == graph and earlier.layout) or (yield from lay_out(graph, communities))
    which = ": the well-linked part around a hub" if len(layout.sites) < graph.L else ""
    note = f"{_how_many(layout, graph.L)} voters, sized by degree{which}."
    if communities:
        note += " The communities stand side by side."
    if len(layout.links) < layout.link_count:
        note += f" A sample of {len(layout.links)} of the {layout.link_count} links between them is drawn."
    picture = Picture(graph, layout.sites, layout, note)
    if len(picture.arrows):
        note += " An arrow points from a voter to one it listens to, where that is not mutual."
    return replace(picture, note=note)


def _lattice(graph: Graph, grid: tuple[int, ...]) -> Picture:
    side = grid[0]
    shown = np.arange(min(side, WIDEST_LATTICE))
    whole = " × ".join(map(str, grid))
    note = NOTES["face" if len(grid) > 2 else "whole_grid"].format(whole)
    if len(shown) < side:
        note = NOTES["corner"].format(len(shown), len(shown), whole)
    if shortcuts := graph.link_count - len(grid) * graph.L:
        note += f" Not drawn: {counted(shortcuts, 'shortcut')}."
    return Picture(graph, np.add.outer(side * shown, shown).ravel(), None, note)


def _how_many(layout: Layout, L: int) -> str:
    return f"All {L}" if len(layout.sites) == L else f"{len(layout.sites)} of {L}"

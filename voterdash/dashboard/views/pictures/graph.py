"""The picture of a network other than the ring. Its shape travels once, and after that a bit per voter."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ....engine.simulation import Stroke
from ....live.picture import WIDEST_LATTICE, Picture, picture_of
from ....live.run import Run
from ....live.scheduling.latest import Latest
from ....live.snapshot import Snapshot
from ....plots.words import LONGEST_NAME, copy_in_words
from ....text.wording import counted
from ....topologies import Kind
from ...frame_keys import GRAPH_CARDS, GraphPart
from ...session.session import Session
from ..base import Values, View
from ..slots import pack
from .coloring import colors_part, influence_values

BRUSH_SHARE = 1 / 10  # of a lattice's side in view


class _Card:
    """One run's picture on the page."""

    def __init__(self, name: str, session: Session) -> None:
        self.name, self._session = name, session
        self._layout: Latest[Picture] = Latest(session.room.scheduler, session.owner)
        self._earlier: Picture | None = None  # it outlasts its run, so that a restart needs no new layout
        self.sent: Picture | None = None

    def picture_of(self, run: Run) -> Picture | None:
        """The run's picture, or None until it has been laid out."""
        if not (snapshot := run.pictured):
            return None
        picture = self._layout.ask(run.number, lambda: picture_of(run.model, snapshot.graph, self._earlier))
        self._earlier = picture or self._earlier
        return picture

    def busy(self, run: Run) -> bool:
        return bool(not self.picture_of(run) and run.pictured and not self._layout.error)

    def draw(self, run: Run) -> Values:
        picture, snapshot, heading = self.picture_of(run), run.pictured, self._session.name_of(run)
        if not (picture and snapshot):
            self.sent = None
            return self._values({"shape": None}, self._why_missing(run), heading) | {f"{self.name}_influential": ""}
        copy = _latest_copy(snapshot) if self._session.follows_updates else None
        are_zealots = snapshot.are_zealots(picture.sites)
        zealots = pack(np.packbits(are_zealots)) if snapshot.has_zealots else ""
        part: GraphPart = {**colors_part(run, picture.sites), "zealots": zealots, "copy": copy}
        if picture is not self.sent:
            part["shape"], self.sent = shape_of(picture, run.labelled.kind), picture
        if copy and not heading:
            heading = copy_in_words(run, copy[0], copy[1])
        note = picture.describe(run.showing.size == "influence" and run.voters.influence is not None)
        if undrawn := int(np.count_nonzero(snapshot.zealots) - np.count_nonzero(are_zealots)):
            note += f" Outside the picture: {counted(undrawn, 'zealot')}."
        return self._values(part, note, heading) | influence_values(self.name, self._session, run, picture.sites)

    def close(self) -> None:
        self._layout.close()

    def _values(self, part: GraphPart, note: str, heading: str) -> Values:
        return {f"graph:{self.name}": part, f"{self.name}_note": note, f"{self.name}_name": heading}

    def _why_missing(self, run: Run) -> str:
        if not run.pictured:
            return ""
        if error := self._layout.error:
            return f"The picture could not be laid out ({type(error).__name__}: {error})."
        return "Laying it out…"


class GraphView(View):
    tabs = ("live", "network", "compare")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._cards = [_Card(name, session) for name in GRAPH_CARDS]

    def intents(self) -> dict[str, Callable[..., None]]:
        return {
            "touch": self._touch,
            "place_zealots": lambda on: self.session.set("brush", "zealot_up" if on == "1" else "off"),
        }

    def busy(self) -> bool:
        waiting = [card.busy(run) for card, run in self._shown()]
        return any(waiting)

    def draw(self) -> Values:
        values: Values = {"placing_zealots": "zealot" in self.session.options.brush}
        for card, run in self._shown():
            values |= card.draw(run)
        return values

    def forget(self) -> None:
        for card in self._cards:
            card.sent = None

    def close(self) -> None:
        for card in self._cards:
            card.close()

    def _shown(self) -> list[tuple[_Card, Run]]:
        runs = self.session.runs[: 2 if self.session.options.tab == "compare" else int(self.visible())]
        return [(card, run) for card, run in zip(self._cards, runs, strict=False) if run.model.kind.has_picture]

    def _touch(self, index: int, site: int) -> None:
        """The brush on one voter, or on a patch of a lattice. A zealot's own brush sets it free."""
        session, brush = self.session, self.session.options.brush
        if brush == "off" or not 0 <= index < len(session.runs) or not (snapshot := session.runs[index].snapshot):
            return
        run = session.runs[index]
        site, up = int(site) % run.model.L, brush.endswith("up")
        if "zealot" in brush:
            is_zealot = snapshot.are_zealots(site)
            session.brush.apply(run, Stroke(site, 1, up, not (is_zealot and snapshot.now.sites(site, 1)[0] == up)))
            return
        rows = _patch(site, grid[0]) if (grid := run.model.kind.grid) else [(site, 1)]
        session.brush.apply(run, *(Stroke(first, count, up, False) for first, count in rows))


def _patch(site: int, side: int) -> list[tuple[int, int]]:
    """A disc on a lattice, as the first site and the length of each of its rows."""
    (row, column), reach = divmod(site, side), int(min(side, WIDEST_LATTICE) * BRUSH_SHARE / 2)
    rows = []
    for y in range(max(row - reach, 0), min(row + reach + 1, side)):
        half = math.isqrt(reach * (reach + 1) - (y - row) ** 2)
        left, right = max(column - half, 0), min(column + half + 1, side)
        rows.append((y * side + left, right - left))
    return rows


def shape_of(picture: Picture, kind: Kind) -> dict[str, Any]:
    """What `static/js/graph_shapes.js` draws the voters by."""
    if not (layout := picture.layout):
        return {"side": picture.side, "wholeSide": kind.grid[0]}
    return {
        "sites": layout.sites.tolist(),
        "names": [kind.network.name_of(site)[:LONGEST_NAME] for site in layout.sites] if kind.network else [],
        "degrees": layout.degrees.tolist(),
        "places": np.round(layout.places, 3).tolist(),
        "links": layout.links.tolist(),
        "arrows": picture.arrows.tolist(),
    }


def _latest_copy(snapshot: Snapshot) -> list[int] | None:
    return np.ravel(snapshot.latest_copies(1)).tolist() or None

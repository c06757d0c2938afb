"""The picture of a network other than the ring. Its shape travels once, and after that a bit per voter."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...engine.simulation import Stroke
from ...live.picture import WIDEST_LATTICE, Picture, picture_of
from ...live.run import Run
from ...live.scheduler import Task
from ...live.snapshot import Snapshot
from ...plots.words import LONGEST_NAME, copy_in_words
from ...topologies import Kind
from ..session import Session
from .base import Values, View
from .coloring import colors_part, influence_values
from .slots import pack

CARDS = ("graph", "rival_graph")
_BRUSH_SHARE = 1 / 10  # of a lattice's side in view


class _Card:
    def __init__(self, name: str, session: Session) -> None:
        self.name, self._session = name, session
        self._job: Task[Picture] | None = None
        self._run_number = -1
        self._latest: Picture | None = None  # it outlasts its run, so that a restart needs no new layout
        self.sent: Picture | None = None

    def picture_of(self, run: Run) -> Picture | None:
        """None until it has been laid out."""
        if not run.pictured:
            return None
        if not self._job or self._run_number != run.number:
            self.close()
            scheduler, owner = self._session.room.scheduler, self._session.owner
            self._job = Task(scheduler, owner, picture_of(run.model, run.pictured.graph, self._latest))
            self._run_number = run.number
        self._latest = self._job.result or self._latest
        return self._job.result

    def busy(self, run: Run) -> bool:
        return bool(not self.picture_of(run) and run.pictured and self._job and not self._job.error)

    def draw(self, run: Run) -> Values:
        picture, snapshot, name = self.picture_of(run), run.pictured, self._session.name_of(run)
        part: dict[str, Any] = {"shape": None}
        values: Values = {f"{self.name}_influential": ""}
        note, copy = "Laying it out…" * bool(snapshot), None
        if snapshot and self._job and self._job.error:
            note = f"The picture could not be laid out ({type(self._job.error).__name__}: {self._job.error})."
        if picture and snapshot:
            copy = _latest_copy(snapshot) if self._session.follows_updates else None
            zealots = np.zeros(len(picture.sites) if len(snapshot.rule.zealots) else 0, np.bool_)
            zealots[picture.zealots(snapshot)] = True
            part = colors_part(run, picture.sites) | {"zealots": pack(np.packbits(zealots))}
            part |= {"copy": copy} | ({} if picture is self.sent else {"shape": _shape(picture, run.model.kind)})
            note = picture.describe(run.size == "influence" and run.voters.influence is not None)
            values = influence_values(self.name, self._session, run, picture.sites)
        self.sent = picture
        heading = name or (copy_in_words(run, copy[0], copy[1]) if snapshot and copy else "")
        return values | {f"graph:{self.name}": part, f"{self.name}_note": note, f"{self.name}_name": heading}

    def close(self) -> None:
        if self._job:
            self._job.close()


class GraphView(View):
    tabs = ("live", "network", "compare")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._cards = [_Card(name, session) for name in CARDS]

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
            is_zealot = len(snapshot.rule.zealots) and snapshot.rule.zealots[site]
            session.apply(run, Stroke(site, 1, up, not (is_zealot and snapshot.now.sites(site, 1)[0] == up)))
            return
        for first, count in _patch(site, grid[0]) if (grid := run.model.kind.grid) else [(site, 1)]:
            session.apply(run, Stroke(first, count, up, False))


def _patch(site: int, side: int) -> list[tuple[int, int]]:
    """A disc on a lattice, as the first site and the length of each of its rows."""
    (row, column), reach = divmod(site, side), int(min(side, WIDEST_LATTICE) * _BRUSH_SHARE / 2)
    rows = []
    for y in range(max(row - reach, 0), min(row + reach + 1, side)):
        half = math.isqrt(reach * (reach + 1) - (y - row) ** 2)
        left, right = max(column - half, 0), min(column + half + 1, side)
        rows.append((y * side + left, right - left))
    return rows


def _shape(picture: Picture, kind: Kind) -> dict[str, Any]:
    if not (layout := picture.layout):
        return {"side": picture.side, "wholeSide": kind.grid[0]}
    names = kind.names
    return {
        "sites": layout.sites.tolist(),
        "names": [names[site][:LONGEST_NAME] for site in layout.sites] if names else [],
        "degrees": layout.degrees.tolist(),
        "places": np.round(layout.places, 3).tolist(),
        "links": layout.links.tolist(),
        "arrows": picture.arrows.tolist(),
    }


def _latest_copy(snapshot: Snapshot) -> list[int] | None:
    return [int(each[0]) for each in snapshot.latest_copies(1)] if snapshot.updates else None

"""Puts one viewer's page together."""

from __future__ import annotations

from typing import Any

import panel as pn
from bokeh.events import ConnectionLost

from ..model import PARAMETERS, Model, settings
from ..parsing import show
from . import assets
from .markup import page_html
from .room import Room, default_room
from .session import Session
from .transport.connection import Connection
from .transport.page import Page
from .views import build_views


class Dashboard(pn.viewable.Viewer):
    """The dashboard, for a server or a notebook. It starts from the address, or else from `model` and `seed`."""

    def __init__(self, model: Model | None = None, seed: int | None = None, *, _room: Room = default_room) -> None:
        super().__init__()
        given = ({} if model is None else settings(model)) | ({} if seed is None else {"seed": seed})
        self._query, self._room = {name: show(value) for name, value in given.items()}, _room

    def __panel__(self) -> pn.viewable.Viewable:
        if self._room.full:
            return pn.pane.HTML(assets.render("full.html", limit=self._room.max_viewers), sizing_mode="stretch_width")
        document = pn.state.curdoc
        served = bool(document and document.session_context)
        query = _address()
        if not query.keys() & PARAMETERS.keys():
            query = self._room.opening | self._query | query
        session = Session(self._room, query)
        views = build_views(session, query)
        slots = [slot for view in views for slot in view.slots]
        size: dict[str, Any] = (
            {"sizing_mode": "stretch_both"} if served else {"sizing_mode": "stretch_width", "height": 760}
        )
        connection = Connection(session, views)
        if document and served:
            document.on_event(ConnectionLost, lambda _event: connection.close())
            pn.state.on_session_destroyed(lambda _context: connection.close())  # it may never have connected
        return Page(
            connection.answer,
            html=page_html(),
            slot_names=[slot.name for slot in slots],
            slots=[slot.holder for slot in slots],
            standalone=served,
            margin=0,
            **size,
        )


def _address() -> dict[str, str]:
    return {key: values[-1].decode(errors="replace") for key, values in pn.state.session_args.items()}

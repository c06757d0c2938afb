"""Puts one viewer's page together."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from contextlib import nullcontext
from functools import partial
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

from ..model import Model
from ..text.parsing import show
from ..topologies import GraphGenerator
from . import assets
from .address import names_a_parameter, network_keys
from .html.markup import page_html
from .networks.known import key_of
from .page_views import page_views
from .session.room import Room, default_room
from .session.session import Session
from .shared_model import ModelLink, current_viewer
from .transport import presence
from .transport.connection import Connection
from .transport.page import Page
from .views.empty_plots import blueprints


class Dashboard(pn.viewable.Viewer):
    """The dashboard, for a server or a notebook. It starts from the address, or else from `model` and `seed`.

    The page and `model` follow each other. Viewers of a server who share one model still have a run each.
    """

    def __init__(self, model: Model | None = None, seed: int | None = None, *, _room: Room = default_room) -> None:
        super().__init__()
        if model and isinstance(model.network, GraphGenerator):
            raise ValueError(
                "The page takes no generator. Show one of its graphs, as in Model.from_network(to_networkx(model, 1)), "
                "or use plots.Live."
            )
        self._model, self._seed, self._room = model, seed, _room

    def __panel__(self) -> pn.viewable.Viewable:
        if self._room.full:
            notice = assets.render("full.html", limit=self._room.max_viewers, has_lecture=self._room.has_lecture)
            return pn.pane.HTML(notice, sizing_mode="stretch_width")
        document, address = current_viewer(), _address()
        link = None if self._model is None else ModelLink(self._model)
        query, addressed = address, names_a_parameter(address)
        network = link.opening["network"] if link else None
        if not addressed:
            given = (link.opening if link else {}) | ({} if self._seed is None else {"seed": self._seed})
            query = self._room.opening | _texts(given) | (network_keys(network) if network else {}) | address
        lectured = self._room.lecture_network
        is_from_lecture = lectured and query.get("network") == key_of(lectured)
        session = Session(self._room, query, [lectured if is_from_lecture else network])
        if link:
            session.on_new_model = link.write
            if addressed:
                link.write(session.model)
        connection = Connection(session, page_views(session, address))
        size = {"sizing_mode": "stretch_both"} if document else {"sizing_mode": "stretch_width", "height": 760}
        place = {"standalone": bool(document), "beside_lecture": self._room.has_lecture}
        page = Page(connection.answer, html=page_html(), blueprints=blueprints(), **place, **size)
        if link:
            link.on_change = partial(_follow, page, connection, document, link)

        def leave() -> None:
            connection.close()
            if link:
                link.close()

        if document:
            connection.on_seated = partial(presence.hang_up_when_silent, document)
            presence.when_disconnected(document, leave)
        else:
            presence.when_output_discarded(page, leave)
        return page

    def show(self, *arguments: Any, **options: Any) -> Any:
        """Serve the dashboard and open it in a browser, as Panel's `show` does, but with a page for each viewer."""
        options = inspect.signature(super().show).bind_partial(*arguments).arguments | options
        return pn.serve(lambda: self.__panel__(), show=options.pop("open", True), **options)


def _follow(page: Page, connection: Connection, document: Document | None, link: ModelLink) -> None:
    def apply() -> None:
        with set_curdoc(document) if document else nullcontext():
            if (changes := link.take_changes()) and (frame := connection.follow(changes | _texts(changes))):
                page.push(frame)

    if document:
        document.add_next_tick_callback(apply)  # which holds the document's lock, whatever thread made the change
    else:
        apply()


def _texts(values: Mapping[str, Any]) -> dict[str, str]:
    return {name: show(value) for name, value in values.items() if name != "network"}


def _address() -> dict[str, str]:
    return {key: values[-1].decode(errors="replace") for key, values in pn.state.session_args.items()}

"""The hall's pages: /join to follow, /try for the explorer, and /present."""

from __future__ import annotations

from functools import cache
from typing import Any
from urllib.parse import urlencode

from bokeh.server.views.static_handler import StaticHandler
from tornado.ioloop import PeriodicCallback
from tornado.web import RedirectHandler

from ...dashboard import address, assets
from ...dashboard.explorer.coverage import why_declined
from ...dashboard.html.markup import page_html
from ...dashboard.html.plain_page import plain_page
from ...dashboard.networks.known import KnownNetworks
from ...dashboard.options import setups_of
from ...dashboard.transport.internals import UnloggedQueryHandler, tornado_application, wait_before_viewers
from ...model import Model
from ..compression import CompressedResponse
from .access import query_of
from .broadcast import FRAMES_PER_SECOND
from .explorers import ExplorerPages
from .lecture import FRAME_SECONDS
from .sockets import ExplorerSocket, FollowerSocket, Hall, PresenterSocket

_SAVING_SECONDS = 1  # for votes that are not on show yet


def open_hall(server: Any, hall: Hall) -> None:
    """Add the hall to a Bokeh server."""
    handlers = {
        "/join": _JoinPage,
        "/join/ws": FollowerSocket,
        "/try/ws": ExplorerSocket,
        "/present": _PresenterPage,
        "/present/ws": PresenterSocket,
    }
    routes: list[Any] = [(path, handler, {"hall": hall}) for path, handler in handlers.items()]
    routes.append(("/try", _OwnRunPage, {"hall": hall, "pages": ExplorerPages(hall.room.scheduler, _bokeh_url())}))
    tornado_application(server).add_handlers(
        ".*", [*routes, ("/(join|try|present)/", RedirectHandler, {"url": "../{0}"})]
    )
    wait_before_viewers(server, hall.turns.wait)
    for name in "follower", "presenter":
        _page(name)
    for work, seconds in (
        (hall.lecture.advance, FRAME_SECONDS),
        (hall.lecture.send_to_followers, 1 / FRAMES_PER_SECOND),
        (hall.lecture.save_votes, _SAVING_SECONDS),
    ):
        server.io_loop.add_callback(PeriodicCallback(work, 1000 * seconds).start)


@cache
def _page(name: str) -> CompressedResponse:
    html = plain_page(
        f"{name}.js", page_html(f"hall/{name}.html"), styles=["hall.css", "vote.css"], bokeh_url=_bokeh_url()
    )
    return CompressedResponse(html.encode(), "text/html; charset=utf-8")


def _bokeh_url() -> str:
    return "static/" + StaticHandler.append_version("js/bokeh.min.js")


class _Page(UnloggedQueryHandler):
    def initialize(self, hall: Hall) -> None:
        self.hall = hall


class _JoinPage(_Page):
    def get(self) -> None:
        self.hall.access.mark_device(self)
        _page("follower").send(self)


class _OwnRunPage(_Page):
    """The explorer, or the way to /app for a set-up that it declines."""

    def initialize(self, hall: Hall, pages: ExplorerPages) -> None:  # type: ignore[override]
        self.hall, self._pages = hall, pages

    async def get(self) -> None:
        await self.hall.turns.wait()  # a long address takes a while to read
        asked, room = query_of(self), self.hall.room
        query = asked if address.names_a_parameter(asked) else room.opening | asked
        model, options, _ = address.read(query, Model(), KnownNetworks([room.lecture_network, room.network]))
        versus, page = options.get("versus", ""), None
        has_its_network = model.kind.is_given or "network" not in query
        if has_its_network and "lesson" not in query and not why_declined(model, versus):
            setups = setups_of(model, options.get("seed", 0), versus)
            page = await self._pages.page_for(setups, self.hall.lecture.covered_setups)
        if not page:
            self.redirect(f"app?{self.request.query}")
        elif query != asked:
            self.redirect(f"try?{urlencode(query)}")
        else:
            page.send(self)


class _PresenterPage(_Page):
    """The page /present. Its query is acted on and then taken out of the address, so a reload repeats none of it."""

    def get(self) -> None:
        self.set_header("Cache-Control", "no-store")
        access, query = self.hall.access, query_of(self)
        key = query.pop("key", "")
        steers = address.names_a_parameter(query) or "lesson" in query
        if access.is_key(key):
            access.hand_key(self)
        elif not access.is_presenter(self):
            self.set_status(403)
            self.write(assets.render("hall/no_key.html", wrong_key=bool(key), is_https=access.is_https))
            return
        elif steers and not access.is_presenters_own(self):
            lesson = self.hall.room.lessons.get(query.get("lesson", ""))
            self.write(assets.render("hall/confirm.html", query=query, lesson=lesson))
            return
        if steers:
            self.hall.lecture.open(query)
        if self.request.query:
            self.redirect("present")
        else:
            _page("presenter").send(self)

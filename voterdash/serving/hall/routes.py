"""The hall's pages: /join to follow, /try for a run of one's own, and /present."""

from __future__ import annotations

import contextlib
import sys
from functools import cache
from typing import Any

from bokeh.server.views.static_handler import StaticHandler
from tornado.ioloop import PeriodicCallback
from tornado.web import RedirectHandler, RequestHandler

from ...dashboard import address, assets
from ...dashboard.html.markup import page_html
from ...dashboard.html.plain_page import plain_page
from ...dashboard.room import Room
from ...dashboard.transport.internals import tornado_application
from ..compression import Compressed
from .broadcast import FRAMES_PER_SECOND
from .door import Door, query_of
from .lecture import FRAME_SECONDS
from .sockets import MOST_SOCKETS, FollowerSocket, OwnRunSocket, PresenterSocket


def open_hall(server: Any, room: Room) -> str:
    """Add the hall to a Bokeh server. Returns the presenter's key."""
    allow_open_files(8 * MOST_SOCKETS)  # a phone that loads the page also holds a few plain connections
    door = Door(room, server.port)
    handlers = {
        "/join": _JoinPage,
        "/join/ws": FollowerSocket,
        "/try": _OwnRunPage,
        "/try/ws": OwnRunSocket,
        "/present": _PresenterPage,
        "/present/ws": PresenterSocket,
    }
    routes: list[Any] = [(path, handler, {"door": door}) for path, handler in handlers.items()]
    tornado_application(server).add_handlers(
        ".*", [*routes, ("/(join|try|present)/", RedirectHandler, {"url": "../{0}"})]
    )
    for name in "follower", "own_run", "presenter":
        _page(name)
    for work, seconds in (door.lecture.advance, FRAME_SECONDS), (door.lecture.broadcast.send, 1 / FRAMES_PER_SECOND):
        server.io_loop.add_callback(PeriodicCallback(work, 1000 * seconds).start)
    return door.key


@cache
def _page(name: str) -> Compressed:
    bokeh = "static/" + StaticHandler.append_version("js/bokeh.min.js")
    html = plain_page(f"{name}.js", page_html(f"hall/{name}.html"), styles=["hall.css", "vote.css"], bokeh_url=bokeh)
    return Compressed(html.encode(), "text/html; charset=utf-8")


class _Page(RequestHandler):
    def initialize(self, door: Door) -> None:
        self.door = door


class _JoinPage(_Page):
    def get(self) -> None:
        self.door.mark_device(self)
        _page("follower").send(self)


class _OwnRunPage(_Page):
    def get(self) -> None:
        _page("own_run").send(self)


class _PresenterPage(_Page):
    """Whatever follows /present is acted on and then taken out of the address, so a reload repeats none of it."""

    def get(self) -> None:
        query = query_of(self)
        if self.door.is_key(query.pop("key", "")):
            self.door.hand_key(self)
        elif not self.door.is_presenter(self):
            self.set_status(403)
            self.finish(assets.render("hall/no_key.html"))
            return
        if address.names_a_parameter(query) or "lesson" in query:
            self.door.lecture.open(query)
        if self.request.query:
            self.set_header("Cache-Control", "no-store")
            self.redirect("present")
        else:
            _page("presenter").send(self)

    def _request_summary(self) -> str:
        return f"{self.request.method} /present"  # Tornado logs this, and the query may hold the key


def allow_open_files(count: int) -> None:
    """The usual limit is 1024 on Linux and 256 on macOS, and each follower takes one."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < count:
            with contextlib.suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (min(count, hard) if hard > 0 else count, hard))

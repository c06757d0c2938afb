"""Noticing that a page is gone, also when it does not say so."""

from __future__ import annotations

import asyncio
import itertools
import sys
from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.events import ConnectionLost
from tornado.websocket import WebSocketClosedError

from . import internals

PING_SECONDS = 10.0
_MOST_UNANSWERED = 3
_numbers = itertools.count(10**9)  # Bokeh notes the number of the latest pong. Its own pings count from 0.
_leaving_by_cell: dict[str, list[Callable[[], None]]] = {}


def when_disconnected(document: Document, leave: Callable[[], None]) -> None:
    document.on_event(ConnectionLost, lambda _event: leave())
    pn.state.on_session_destroyed(lambda _context: leave())  # it may never have connected


def hang_up_when_silent(document: Document) -> None:
    """Close a document's sockets once they stop answering pings.

    A phone that leaves the Wi-Fi closes no socket, and Bokeh ignores whether its own pings are answered. The browser
    answers by itself, so a hidden or paused page stays.
    """
    for socket in internals.websockets(document):
        internals.event_loop(document).call_soon_threadsafe(keep_pinging, socket)


def keep_pinging(socket: Any, last_pong: object = None, unanswered: int = 0) -> None:
    """Ping a socket until it is closed or stays silent.

    It counts pings and not seconds, so that a server that was busy or asleep drops nobody.
    """
    unanswered = unanswered + 1 if socket.latest_pong == last_pong else 0
    if unanswered == _MOST_UNANSWERED:
        socket.close()
        return
    try:
        socket.ping(str(next(_numbers)))
    except WebSocketClosedError:
        return
    asyncio.get_running_loop().call_later(PING_SECONDS, keep_pinging, socket, socket.latest_pong, unanswered)


def when_output_discarded(page: internals.AnsweringComponent, leave: Callable[[], None]) -> None:
    """Call `leave` when the notebook cell that shows the page is run again, cleared or deleted."""
    page.on_discarded = leave
    shell = ipython.get_ipython() if (ipython := sys.modules.get("IPython")) else None
    if shell and (cell := getattr(shell, "parent_header", {}).get("metadata", {}).get("cellId")):
        _leaving_by_cell.setdefault(cell, []).append(leave)
        shell.events.register("pre_run_cell", _before_running)  # IPython ignores a repeat


def _before_running(info: Any) -> None:
    """End the pages of a cell that is about to run again. Not every front end tells Panel that their output is gone."""
    for leave in _leaving_by_cell.pop(info.cell_id, []):
        leave()

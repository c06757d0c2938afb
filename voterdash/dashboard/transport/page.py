"""The Panel component that carries the page, and the messages to and from it."""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Callable
from typing import Any

import param
from bokeh.document import Document
from panel.custom import Children, JSComponent
from panel.io.state import set_curdoc
from panel.models.esm import DataEvent, ESMEvent

from .. import assets

# A tab that closes while a frame is on its way is routine, and not worth a warning in the server's log.
for _logger in "bokeh.server.views.ws", "panel.io.document":
    logging.getLogger(_logger).addFilter(lambda record: "as connection was closed" not in record.getMessage())


class Page(JSComponent):
    """The page's HTML, with a place for each plot. `static/js/main.js` is the browser's side."""

    html = param.String()
    slot_names = param.List(item_type=str)
    slots = Children()
    standalone = param.Boolean(doc="The page owns the browser's window, address and space bar.")

    _esm = assets.script()
    _stylesheets = [assets.read("page.css")]  # noqa: RUF012

    def __init__(self, answer: Callable[[dict[str, Any]], str | None], **parameters: Any) -> None:
        """`answer` takes each message from the browser, and may return a frame for it."""
        super().__init__(**parameters)
        self._answer = answer

    def _handle_msg(self, data: Any) -> None:
        if frame := self._answer(data):
            self._send_msg(frame)

    def _server_event(self, doc: Document, event: Any) -> None:
        """A shortcut past `_handle_msg`, on a server. Panel's way there and back costs more than the frame does."""
        if not isinstance(event, DataEvent):
            super()._server_event(doc, event)
            return
        _send_without_delay(doc)
        with set_curdoc(doc):
            frame = self._answer(event.data)
        if frame:
            doc.callbacks.send_event(ESMEvent(model=event.model, data=frame))


def _send_without_delay(doc: Any) -> None:
    """Bokeh writes a message in three parts, and Nagle's algorithm would hold the last two back for 40 ms."""
    with contextlib.suppress(AttributeError, AssertionError):  # it is an optimisation, and the socket may be gone
        for connection in doc.session_context.session._subscribed_connections:
            connection._socket.set_nodelay(True)

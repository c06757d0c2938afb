"""The names under which the server answers.

Tornado skips its check of the origin when that equals the host. So without a check of the host, any web site whose
name resolves to this computer could use the server.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from bokeh.server.util import check_allowlist
from bokeh.settings import settings
from tornado.httputil import HTTPServerRequest
from tornado.routing import Matcher
from tornado.web import RequestHandler

from ..dashboard import assets
from ..dashboard.transport.internals import add_first_route, tornado_application


def with_port(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def read_origin(text: str) -> str:
    """An `--allow-origin`, which may be a pasted link, as `host:port`."""
    match = re.fullmatch(r"(?:https?://)?([\w.*-]+|\[[\da-f:.]+\])(:\d+)?(/.*)?", text.strip().lower())
    if not match:
        raise ValueError(
            f"--allow-origin {text} is not allowed: it must be HOST or HOST:PORT, such as lecture.org:8080."
        )
    return "*" if match[0] == "*" else match[1] + (match[2] or ":80")


def answer_only_as(server: Any, origins: Sequence[str]) -> None:
    """Refuse other websocket origins and other hosts. Bokeh's own option for the former cannot take IPv6."""
    application, origins = tornado_application(server), [*origins, *settings.allowed_ws_origin()]
    application.websocket_origins.clear()
    application.websocket_origins.update(origins, _without_port_80(origins))
    add_first_route(server, _UnknownHost(origins), _Refusal)


def _without_port_80(origins: Sequence[str]) -> list[str]:
    """The IPv6 origins without port 80. Bokeh takes the colons of `[::1]` for a port, and so supplies no default."""
    return [origin.removesuffix(":80") for origin in origins if origin.endswith("]:80")]


class _UnknownHost(Matcher):
    def __init__(self, origins: Sequence[str]) -> None:
        self._origins = origins

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        host = request.host.lower()
        known = self._origins
        if host == request.host_name:  # no port, which a proxy may have dropped
            host, known = f"{host}:80", [re.sub(r":\d+$", ":80", origin) for origin in known]
        return None if request.path == "/liveness" or check_allowlist(host, known) else {}


class _Refusal(RequestHandler):
    def prepare(self) -> None:
        self.set_status(403)
        self.finish(assets.render("unknown_host.html", host=self.request.host))

"""The address under which others reach the server, where a proxy or a container hides its own."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from tornado.httputil import HTTPServerRequest
from tornado.routing import Matcher, PathMatches
from tornado.web import RequestHandler

from ..dashboard.transport.internals import add_first_route

_URL = re.compile(r"(https?)://([\w.-]+|\[[\da-f:.]+\])(?::(\d{1,5}))?((?:/[\w~-][\w.~-]*)*)/?", re.I | re.ASCII)
_DEFAULT_PORTS = {"http": 80, "https": 443}
_ROUTES = r"/($|(app|join|try|present|static|liveness|favicon\.ico)\b)"


class PublicUrl(NamedTuple):
    scheme: str
    host: str
    port: int
    prefix: str  # such as /voter, or empty

    @classmethod
    def read(cls, text: str) -> PublicUrl:
        match = _URL.fullmatch(text.strip())
        if not match or not 0 < int(match[3] or 80) < 2**16:
            raise ValueError(
                f"--public-url {text} is not allowed: it must be http:// or https://, a host, and perhaps a port and"
                " a path, in ASCII and with no query, such as https://lecture.org/voter."
            )
        scheme = match[1].lower()
        return cls(scheme, match[2].lower(), int(match[3] or _DEFAULT_PORTS[scheme]), match[4])

    def __str__(self) -> str:
        port = f":{self.port}" if self._names_its_port else ""
        return f"{self.scheme}://{self.host}{port}{self.prefix}"

    @property
    def origins(self) -> list[str]:
        """The websocket origins to allow.

        Browsers leave the default port out, and Bokeh then takes it for 80 whatever the scheme.
        """
        return [f"{self.host}:{port}" for port in {self.port, self.port if self._names_its_port else 80}]

    @property
    def _names_its_port(self) -> bool:
        return self.port != _DEFAULT_PORTS[self.scheme]


def accept_prefix(server: Any, prefix: str) -> None:
    """Answer under a proxy's prefix too, which it may take off or leave on. The pages' own links are relative."""
    if prefix:
        add_first_route(server, _PrefixRemover(prefix), RequestHandler)


def open_app_at_root(server: Any) -> None:
    """Lead the bare address to /app with its query, which Panel's own redirection drops."""
    add_first_route(server, PathMatches("/"), _ToApp)


class _ToApp(RequestHandler):
    def get(self) -> None:
        self.redirect(f"app?{self.request.query}" if self.request.query else "app")


class _PrefixRemover(Matcher):
    """Takes the prefix off a request's path. It matches nothing, and leaves the request to the routes after it."""

    def __init__(self, prefix: str) -> None:
        self._prefix, self._prefixed = prefix, re.compile(re.escape(prefix) + _ROUTES)

    def match(self, request: HTTPServerRequest) -> None:
        if self._prefixed.match(request.path):
            request.path = request.path.removeprefix(self._prefix)
            request.uri = (request.uri or "").removeprefix(self._prefix)

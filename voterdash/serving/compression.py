"""Scripts and pages, compressed once and cached by the browser. A hall that joins at once shares one Wi-Fi."""

from __future__ import annotations

import gzip
import hashlib
from functools import cache
from pathlib import Path
from typing import Any

from bokeh.embed.bundle import extension_dirs
from bokeh.resources import Resources
from bokeh.settings import settings
from tornado.web import GZipContentEncoding, HTTPError, RequestHandler

from ..dashboard.transport.internals import tornado_application

WEBSOCKET_LEVEL = 1  # of a viewer's own frames, which cannot be compressed once for all
_FOR_GOOD = "public, max-age=31536000, immutable"


class CompressedResponse:
    def __init__(self, content: bytes, content_type: str) -> None:
        self._content, self._type = content, content_type
        self._zipped = gzip.compress(content)
        self._tag = f'W/"{hashlib.sha256(content).hexdigest()[:20]}"'

    def send(self, handler: RequestHandler, for_good: bool = False) -> None:
        """Answer a request. Unless it is `for_good`, the browser asks each time whether its copy still holds."""
        handler.set_header("Content-Type", self._type)
        handler.set_header("Cache-Control", _FOR_GOOD if for_good else "no-cache")
        handler.set_header("Etag", self._tag)
        if handler.check_etag_header():
            handler.set_status(304)
        elif "gzip" in handler.request.headers.get("Accept-Encoding", ""):
            handler.set_header("Content-Encoding", "gzip")
            handler.write(self._zipped)
        else:
            handler.write(self._content)


def compress_responses(server: Any) -> None:
    application = tornado_application(server)
    application.transforms.append(GZipContentEncoding)  # for /app, which differs with each visit
    application.add_handlers(".*", [(r"/static/((?:js|extensions)/.+\.(?:js|css))", _Script)])
    application.add_handlers(".*", [("/favicon.ico", _Icon)])
    resources = application.resources
    application.resources = lambda *given, **named: _without_webgl(resources(*given, **named))
    for path in "js/bokeh.min.js", "extensions/panel/panel.min.js":
        _read(_locate(path))


def _without_webgl(resources: Resources) -> Resources:
    """The resources without WebGL, as the plots paint on a plain canvas. Panel needs Bokeh's widgets and tables."""
    return resources.clone(components=[name for name in resources.components if name != "bokeh-gl"])


class _Icon(RequestHandler):
    def get(self) -> None:
        self.set_status(204)  # the page brings its own


class _Script(RequestHandler):
    def get(self, path: str) -> None:
        # Bokeh and Panel put a file's hash or their version in its address.
        _read(_locate(path)).send(self, for_good="v" in self.request.query_arguments)

    head = get


def _locate(path: str) -> Path:
    """Where Bokeh's own handlers would look."""
    root: Path | None = Path(settings.bokehjs_path())
    if path.startswith("extensions/"):
        name, _, path = path.removeprefix("extensions/").partition("/")
        root = extension_dirs.get(name)
    try:
        if root and not Path(path).anchor and ".." not in Path(path).parts and (root / path).is_file():
            return root / path
    except OSError:  # such as a name that is too long
        pass
    raise HTTPError(404)


@cache
def _read(file: Path) -> CompressedResponse:
    kind = "text/javascript" if file.suffix == ".js" else "text/css"
    return CompressedResponse(file.read_bytes(), f"{kind}; charset=utf-8")

"""The explorer as one HTML page: the player, the compiled kernels and the declarations."""

from __future__ import annotations

import base64
import json
from functools import cache
from typing import Any

from .. import assets
from ..html.markup import page_html
from ..html.plain_page import plain_page
from .coverage import COVERED_OPTIONS, COVERED_PARAMETERS, MOST_SITES
from .declarations import declarations

_OPENING = "the-opening-query"


def explorer_page(opening: str = "") -> str:
    """The page that needs no other file. It opens on the URL-encoded query `opening`, unless its address has one."""
    return _whole_page().replace(_OPENING, opening)


@cache
def _whole_page() -> str:
    return build_explorer("explorer/source.js", _OPENING)


def build_explorer(script: str, opening: str = "", bokeh_url: str = "") -> str:
    """A page whose script is given `built(opening)`."""
    html = page_html("explorer.html", only=(*COVERED_PARAMETERS, *COVERED_OPTIONS), most_sites=MOST_SITES)
    notice, title = assets.render("cannot_explore.html"), "voterdash explorer"
    data = built(opening)
    return plain_page(script, html, title=title, styles=["explorer.css"], data=data, still=notice, bokeh_url=bokeh_url)


def built(opening: str = "") -> dict[str, Any]:
    """The `Built` of `static/js/explorer/source.js`."""
    return {
        "code": base64.b64encode((assets.STATIC / "engine.wasm").read_bytes()).decode(),
        "signatures": json.loads(assets.read("engine.json"))["signatures"],
        "declared": declarations(),
        "opening": opening,
    }

"""The player as a plain HTML page: BokehJS alone, with no Panel and no Bokeh session."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bokeh.settings import settings

from .. import assets
from ..views.empty_plots import blueprints

BOKEH_JS = Path(settings.bokehjs_path()) / "js" / "bokeh.min.js"
_NOT_ASCII = re.compile(r"[^\0-\x7f]")


def plain_page(
    script: str,
    html: str,
    *,
    title: str = "voterdash",
    styles: Sequence[str] = (),
    data: Any = None,
    bokeh_url: str = "",
    still: str = "",
) -> str:
    """A page that runs `start(data)` of a module in `static/js`, which is to call `play` of `player.js`.

    `html` comes from `markup.page_html`, and `styles` names further files in `static`. Without `bokeh_url`, BokehJS is
    inlined, and the page needs no other file. `still` is HTML to show where the script cannot run.

    The page is ASCII, so it survives whatever encoding a server claims for it.
    """
    page = assets.render(
        "plain.html",
        script=script,
        html=html,
        title=title,
        css=_inline_style("\n".join(assets.read(name) for name in (*assets.STYLES, *styles))),
        data=data,
        blueprints=blueprints(),
        modules=_inline_script(assets.bundle(script)),
        oldest=_inline_script(assets.read("js/oldest.js")),
        still=still,
        still_script=_inline_script(assets.read("js/still.js")),
        bokeh_url=bokeh_url,
        bokeh="" if bokeh_url else _inline_script(BOKEH_JS.read_text(encoding="utf-8")),
    )
    return page.encode("ascii", "xmlcharrefreplace").decode()


def shared_script(script: str, html: str, styles: Sequence[str]) -> str:
    """All of a `plain_page` but its title and its data, as a script for several pages.

    It is no module, which a browser would not load from a disk.
    """
    css = "\n".join(assets.read(name) for name in (*assets.STYLES, *styles))
    parts = assets.render("plain_parts.html", css=css, html=html, blueprints=blueprints())
    start = f'modules[{json.dumps(script)}].start(JSON.parse(document.getElementById("data").textContent))'
    statements = (
        assets.read("js/oldest.js"),
        f'document.body.insertAdjacentHTML("beforeend", {json.dumps(parts)})',
        BOKEH_JS.read_text(encoding="utf-8"),
        f'(() => {{\n"use strict"\n{assets.bundle(script)}\n{start}\n}})()',
    )
    return _inline_script("\n;\n".join(statements))


def page_with_shared_script(script_url: str, title: str, data: Any, still: str) -> str:
    """A page that hands its `data` to the `shared_script` at an address."""
    own = {"title": title, "data": data, "still": still, "still_script": _inline_script(assets.read("js/still.js"))}
    return (
        assets.render("plain_shared.html", script_url=script_url, **own).encode("ascii", "xmlcharrefreplace").decode()
    )


def _inline_script(source: str) -> str:
    return _NOT_ASCII.sub(lambda found: json.dumps(found[0])[1:-1], source).replace("</script", r"<\/script")


def _inline_style(source: str) -> str:
    return _NOT_ASCII.sub(lambda found: f"\\{ord(found[0]):x} ", source)

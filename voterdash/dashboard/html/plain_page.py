"""The player as a plain HTML page: BokehJS alone, with no Panel and no Bokeh session."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bokeh.settings import settings

from .. import assets
from ..views.empty_plots import BLUEPRINTS, blueprint

BOKEH_JS = Path(settings.bokehjs_path()) / "js" / "bokeh.min.js"


def plain_page(
    script: str,
    html: str,
    *,
    title: str = "voterdash",
    styles: Sequence[str] = (),
    data: Any = None,
    bokeh_url: str = "",
) -> str:
    """A page that runs `start(data)` of a module in `static/js`, which is to call `play` of `player.js`.

    `html` comes from `markup.page_html`, and `styles` names further files in `static`. Without `bokeh_url`, BokehJS is
    inlined, and the page needs no other file.
    """
    return assets.render(
        "plain.html",
        script=script,
        html=html,
        title=title,
        css="\n".join(assets.read(name) for name in (*assets.STYLES, *styles)),
        data=data,
        blueprints={name: blueprint(name) for name in BLUEPRINTS},
        import_map=assets.import_map(script),
        oldest=assets.script_url("oldest.js"),
        bokeh_url=bokeh_url,
        bokeh="" if bokeh_url else BOKEH_JS.read_text(encoding="utf-8").replace("</script", r"<\/script"),
    )

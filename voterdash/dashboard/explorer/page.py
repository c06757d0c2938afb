"""The explorer as one HTML page: the player, the compiled kernels, the declarations and the cargo."""

from __future__ import annotations

import base64
import json
from collections.abc import Generator, Mapping
from typing import Any

from ...model import PARAMETERS, Model
from ...plots.live_charts import CHARTS
from ...rules import RULES
from .. import assets
from ..html.markup import render_page
from ..html.plain_page import plain_page
from ..options import setups_of
from ..views.controls import STOPS
from .cargo import Cargo, pack
from .coverage import COVERED_CHARTS, COVERED_OPTIONS, COVERED_PARAMETERS, MOST_SITES, TABS, explorer_query
from .declarations import declarations, generated_topologies

_NO_CARGO = Cargo()


def explorer_on(model: Model, options: Mapping[str, Any]) -> Generator[None, None, str]:
    """The page that opens on a covered set-up, with all that has to travel for it. It needs no other file."""
    cargo = yield from pack(setups_of(model, options.get("seed", 0), options.get("versus", "")))
    return explorer_page(explorer_query(model, options, is_link=False), cargo)


def explorer_page(opening: str = "", cargo: Cargo = _NO_CARGO, bokeh_url: str = "") -> str:
    """The page. It opens on the URL-encoded query `opening`, unless its address has one.

    With a `bokeh_url` it is a lecture's page, which loads BokehJS from there, and leads back to the hall.
    """
    is_in_lecture = bool(bokeh_url)
    html = render_page(
        "explorer.html",
        offered=(*COVERED_PARAMETERS, *COVERED_OPTIONS),
        stops=STOPS | {"L": [stop for stop in PARAMETERS["L"].stops if int(stop) <= MOST_SITES]},
        tabs=TABS,
        charts=[CHARTS[name] for name in COVERED_CHARTS],
        generated=generated_topologies(),
        travelling={network["id"]: network["label"] for network in cargo.networks},
        rules=(*RULES, *cargo.formulas),
        formulas=cargo.formulas,
        is_in_lecture=is_in_lecture,
    )
    return plain_page(
        "own_run.js" if is_in_lecture else "explorer/source.js",
        html,
        title="voterdash explorer",
        styles=["explorer.css"],
        data=built(opening, cargo, is_in_lecture),
        still=assets.render("cannot_explore.html"),
        bokeh_url=bokeh_url,
    )


def built(opening: str = "", cargo: Cargo = _NO_CARGO, is_in_lecture: bool = False) -> dict[str, Any]:
    """The `Built` of `static/js/explorer/source.js`."""
    return {
        "code": base64.b64encode((assets.STATIC / "engine.wasm").read_bytes()).decode(),
        "signatures": json.loads(assets.read("engine.json"))["signatures"],
        "declared": declarations(cargo, is_in_lecture),
        "opening": opening,
    }

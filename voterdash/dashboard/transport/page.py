"""The Panel component that carries the page, and the messages to and from it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import panel as pn
import param

from .. import assets
from .internals import AnsweringComponent


class Page(AnsweringComponent):
    """The page's HTML, and the blueprints of its plots. `static/js/panel.js` is the browser's side."""

    html = param.String()
    blueprints = param.Dict()
    standalone = param.Boolean(doc="The page owns the browser's window, address and space bar.")
    beside_lecture = param.Boolean(doc="The server has a lecture, to which the page leads back.")

    _esm = 'export {render} from "voterdash/panel.js"'
    _importmap = assets.import_map("panel.js")
    _stylesheets = [assets.read(name) for name in assets.STYLES]  # noqa: RUF012

    def __init__(self, answer: Callable[[dict[str, Any]], str | None], **parameters: Any) -> None:
        """Make the component. `answer` takes each message from the browser, and may return a frame for it."""
        super().__init__(margin=0, **parameters)
        self.answer = answer
        if self.standalone:  # Panel keeps this setting for each viewer apart
            pn.config.js_files["voterdash"] = assets.script_url("oldest.js")

"""The files in `static/`. They are inlined, because a plain `panel serve` does not serve that folder."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path
from typing import Any, Literal
from urllib.parse import quote

import jinja2

from ..parsing import show

_PACKAGE = Path(__file__).resolve().parents[1]
STATIC = _PACKAGE / "static" if (_PACKAGE / "static").is_dir() else _PACKAGE.parent / "static"
STYLES = ("page.css", "networks.css", "upload.css", "screens.css", "print.css")

_templates = jinja2.Environment(
    loader=jinja2.FileSystemLoader([STATIC / "templates", STATIC]),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_templates.filters["show"] = show


def render(template: str, **context: Any) -> str:
    return _templates.get_template(template).render(context)


@cache
def read(name: str) -> str:
    return (STATIC / name).read_text(encoding="utf-8")


def import_map(entry: str) -> dict[Literal["imports", "scopes"], dict[str, str]]:
    """A module of `static/js` and all that it needs, for the browser to import as `voterdash/main.js` and so on."""
    names = [entry]
    for name in names:
        imported = re.findall(r'^(?:import|export|\}) .*"voterdash/(.+)"$', read(f"js/{name}"), re.MULTILINE)
        names.extend(each for each in dict.fromkeys(imported) if each not in names)
    return {"imports": {f"voterdash/{name}": script_url(name) for name in names}}


def script_url(name: str) -> str:
    """A script as a data URL. Its last line names it in stack traces and in the debugger."""
    source = read(f"js/{name}") + f"//# sourceURL=voterdash/{name}"
    return "data:text/javascript;charset=utf-8," + quote(source, safe=" !$()*+,/:;=@[]{}|")

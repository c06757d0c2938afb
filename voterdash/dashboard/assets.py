"""The files in `static/`. They are inlined, because a plain `panel serve` does not serve that folder."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path
from typing import Any, Literal
from urllib.parse import quote

import jinja2

from ..text.parsing import show

_PACKAGE = Path(__file__).resolve().parents[1]
STATIC = _PACKAGE / "static" if (_PACKAGE / "static").is_dir() else _PACKAGE.parent / "static"
STYLES = (
    "page.css",
    "experiments.css",
    "networks.css",
    "colors.css",
    "upload.css",
    "screens.css",
    "way_back.css",
    "print.css",
)
_COMMENTS = re.compile(r"^ *(//[^\n]*|/\*\*((?!\*/).)*\*/)\n", re.MULTILINE | re.DOTALL)  # that fill whole lines
_IMPORT = re.compile(r'^import (\{[^}]*\}) from "voterdash/(.+)"$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?:async )?(?:class|const|function\*?) (\w+)", re.MULTILINE)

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
    return {"imports": {f"voterdash/{name}": script_url(name) for name in _needed(entry)}}


def bundle(entry: str) -> str:
    """A module of `static/js` and all that it needs as one script, for a page that may run only inline ones.

    It has no comments or indents, and fills `modules["main.js"]` and so on.
    """
    parts = ["const modules = {}"]
    for name in _needed(entry):
        source = _IMPORT.sub(
            lambda found: f'const {found[1].replace(" as ", ": ")} = modules["{found[2]}"];',
            _COMMENTS.sub("", read(f"js/{name}")),
        )
        exports, source = _EXPORT.findall(source), _EXPORT.sub(lambda found: found[0].removeprefix("export "), source)
        if other := re.search(r"^(?:import|export)\b.*", source, re.MULTILINE):
            raise ValueError(f"{name} cannot be bundled: {other[0]}. Import by name, and export declarations.")
        parts.append(f'modules["{name}"] = (() => {{\n{source}return {{{", ".join(exports)}}}\n}})();')
    return re.sub(r"\n +", "\n", "\n".join(parts))


def _needed(entry: str) -> list[str]:
    """The module and all that it imports, each after those that it needs."""
    imported = [found[2] for found in _IMPORT.finditer(read(f"js/{entry}"))]
    return list(dict.fromkeys([*(name for each in imported for name in _needed(each)), entry]))


def script_url(name: str) -> str:
    """A script as a data URL. Its last line names it in stack traces and in the debugger."""
    source = read(f"js/{name}") + f"//# sourceURL=voterdash/{name}"
    return "data:text/javascript;charset=utf-8," + quote(source, safe=" !$()*+,/:;=@[]{}|")

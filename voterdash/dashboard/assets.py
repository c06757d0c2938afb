"""The files in `static/`. They are inlined, because a plain `panel serve` does not serve that folder."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from ..parsing import show

_PACKAGE = Path(__file__).resolve().parents[1]
STATIC = _PACKAGE / "static" if (_PACKAGE / "static").is_dir() else _PACKAGE.parent / "static"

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


def script() -> str:
    """The modules in `static/js` as one. They share one scope, so their top-level names must differ."""
    modules = (read(f"js/{path.name}") for path in sorted((STATIC / "js").glob("*.js")))
    return re.sub(r"^import .*\n", "", "\n".join(modules), flags=re.MULTILINE)

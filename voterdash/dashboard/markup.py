"""The page's HTML, made from the declarations of the parameters and the options."""

from __future__ import annotations

from functools import cache

from ..model import PARAMETERS
from . import assets
from .options import OPTIONS, TABS
from .views.controls import STOPS


@cache
def page_html() -> str:
    return assets.render("page.html", fields=PARAMETERS | OPTIONS, stops=STOPS, tabs=TABS)

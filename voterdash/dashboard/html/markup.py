"""The page's HTML, made from the declarations of the parameters, the options and the charts."""

from __future__ import annotations

from functools import cache
from typing import Any

from ...analysis.measures import MEASURES
from ...experiments.paper import PREVIEWS
from ...model import PARAMETERS, RULE_PARAMETERS
from ...plots.live_charts import CHARTS
from ...rules import RULES
from ...topologies import OTHERS, RINGS
from .. import assets
from ..options import MAX_PAGE_SITES, OPTIONS, PREDICTING_TABS, TABS
from ..upload.upload import MOST_BYTES
from ..views.controls import STOPS
from ..views.experiments import CHARTS_BESIDE
from ..views.rule_choice import OWN


@cache
def page_html(template: str = "page.html") -> str:
    """The HTML of the page, or of a `template` that extends page.html."""
    return render_page(template)


def render_page(template: str, **own: Any) -> str:
    """As `page_html`, with values of the template's own. Only the parameters and options `offered` get controls."""
    usual = {
        "fields": PARAMETERS | OPTIONS,
        "rings": RINGS,
        "other_networks": OTHERS,
        "rules": RULES,
        "own_rule": OWN,
        "rule_parameters": RULE_PARAMETERS,
        "offered": (*PARAMETERS, *OPTIONS, "network"),
        "stops": STOPS | {"L": [stop for stop in PARAMETERS["L"].stops if int(stop) <= MAX_PAGE_SITES]},
        "predicting_tabs": PREDICTING_TABS,
        "tabs": TABS,
        "charts": list(CHARTS.values()),
        "charts_beside": CHARTS_BESIDE,
        "measures": {name: measure.label for name, measure in MEASURES.items()},
        "figures": PREVIEWS,
        "most_bytes": MOST_BYTES,
    }
    return assets.render(template, **usual | own)

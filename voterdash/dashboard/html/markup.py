"""The page's HTML, made from the declarations of the parameters, the options and the charts."""

from __future__ import annotations

from functools import cache

from ...analysis.measures import MEASURES
from ...experiments.paper import PREVIEWS
from ...model import PARAMETERS, RULE_PARAMETERS
from ...plots.live_charts import CHARTS
from ...rules import CLASSIC_RULES, RULES
from ...topologies import OTHERS, RINGS
from .. import assets
from ..options import MAX_PAGE_SITES, OPTIONS, PREDICTING_TABS, TABS
from ..upload.upload import MOST_BYTES
from ..views.controls import STOPS
from ..views.experiments import CHARTS_BESIDE
from ..views.rule_choice import OWN


@cache
def page_html(template: str = "page.html", only: tuple[str, ...] = (), most_sites: int = MAX_PAGE_SITES) -> str:
    """The HTML of the page, or of a `template` that extends page.html.

    If `only` names parameters and options, the others get no controls. The slider of L ends at `most_sites`.
    """
    charts = list(CHARTS.values())
    return assets.render(
        template,
        fields=PARAMETERS | OPTIONS,
        rings=RINGS,
        other_networks=OTHERS,
        rules=RULES,
        classic_rules=CLASSIC_RULES,
        own_rule=OWN,
        rule_parameters=RULE_PARAMETERS,
        offered=only or (*PARAMETERS, *OPTIONS, "network"),
        stops=STOPS | {"L": [stop for stop in PARAMETERS["L"].stops if int(stop) <= most_sites]},
        predicting_tabs=PREDICTING_TABS,
        tabs=TABS,
        charts=charts,
        charts_beside=CHARTS_BESIDE,
        measures={name: measure.label for name, measure in MEASURES.items()},
        figures=PREVIEWS,
        most_bytes=MOST_BYTES,
    )

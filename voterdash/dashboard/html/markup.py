"""The page's HTML, made from the declarations of the parameters, the options and the charts."""

from __future__ import annotations

from functools import cache

from ...analysis.measures import MEASURES
from ...experiments.paper import PREVIEWS
from ...model import PARAMETERS
from ...plots.live_charts import CHARTS
from ...topologies import OTHERS, RINGS
from .. import assets
from ..options import OPTIONS, TABS
from ..upload import MOST_BYTES
from ..views.controls import STOPS


@cache
def page_html(template: str = "page.html") -> str:
    """The HTML of the page, or of a `template` that extends page.html."""
    charts = list(CHARTS.values())
    return assets.render(
        template,
        fields=PARAMETERS | OPTIONS,
        rings=RINGS,
        other_networks=OTHERS,
        stops=STOPS,
        tabs=TABS,
        charts=charts,
        measures={name: measure.label for name, measure in MEASURES.items()},
        figures=PREVIEWS,
        most_bytes=MOST_BYTES,
    )

"""One file per view. Each turns the session into values for the page, and names the intents that it handles."""

from collections.abc import Mapping

from ...plots.live_charts import CHARTS
from ..session.session import Session
from .base import View
from .chart import ChartView
from .compare import CompareView
from .controls import ControlsView
from .experiments import ExperimentsView
from .exploring import ExploringView
from .lessons import LessonsView
from .network_choice import NetworkChoiceView
from .pictures.coloring import ColoringView
from .pictures.graph import GraphView
from .pictures.lineages import LineagesView
from .pictures.raster import RasterView
from .pictures.ring import NetworkView
from .rule_choice import RuleChoiceView
from .share import ShareView
from .status import StatusView
from .theory import TheoryView


def build_views(
    session: Session, address: Mapping[str, str], lessons_view: type[LessonsView] = LessonsView
) -> list[View]:
    """The views that show a session, whether it is live or recorded."""
    raster, compare, experiments = RasterView(session), CompareView(session), ExperimentsView(session)
    lessons = lessons_view(session, experiments, address)
    rule = RuleChoiceView(session)
    return [
        ControlsView(session, lessons, rule, experiments),
        rule,
        NetworkChoiceView(session),
        StatusView(session),
        ExploringView(session),
        LineagesView(session),
        ColoringView(session),
        raster,
        *(ChartView(session, compare, chart) for chart in CHARTS.values()),
        NetworkView(session, raster),
        GraphView(session),
        compare,
        lessons,
        experiments,
        TheoryView(session),
        ShareView(session),
    ]

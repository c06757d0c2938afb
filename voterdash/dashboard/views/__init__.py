"""One file per view. Each turns the session into values for the page, and names the intents that it handles."""

import importlib
import pkgutil
from collections.abc import Mapping

from ..session import Session
from .base import View
from .chart import ChartView
from .compare import CompareView
from .controls import ControlsView
from .experiments import ExperimentsView
from .lessons import LessonsView
from .network import NetworkView
from .raster import RasterView
from .share import ShareView
from .status import StatusView
from .theory import TheoryView


def _find_charts() -> list[type[ChartView]]:
    """Every `ChartView` with a card in this folder."""
    modules = [importlib.import_module(f".{module.name}", __name__) for module in pkgutil.iter_modules(__path__)]
    classes = {each for module in modules for each in vars(module).values() if isinstance(each, type)}
    charts = [each for each in classes if issubclass(each, ChartView) and hasattr(each, "card")]
    return sorted(charts, key=lambda chart: (chart.card.order, chart.card.name))


CHARTS = _find_charts()


def build_views(session: Session, address: Mapping[str, str]) -> list[View]:
    raster, compare, experiments = RasterView(session), CompareView(session), ExperimentsView(session)
    lessons = LessonsView(session, experiments, address)
    return [
        ControlsView(session, lessons),
        StatusView(session),
        raster,
        *(chart(session, compare) for chart in CHARTS),
        NetworkView(session, raster),
        compare,
        lessons,
        experiments,
        TheoryView(session),
        ShareView(session),
    ]

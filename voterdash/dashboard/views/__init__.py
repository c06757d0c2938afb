"""One file per view. Each turns the session into values for the page, and names the intents that it handles."""

from collections.abc import Mapping

from ..session import Session
from .activity import ActivityView
from .base import View
from .compare import CompareView
from .controls import ControlsView
from .correlation import CorrelationView
from .experiments import ExperimentsView
from .lessons import LessonsView
from .magnetization import MagnetizationView
from .network import NetworkView
from .raster import RasterView
from .share import ShareView
from .status import StatusView
from .theory import TheoryView


def build_views(session: Session, address: Mapping[str, str]) -> list[View]:
    raster, compare, experiments = RasterView(session), CompareView(session), ExperimentsView(session)
    lessons = LessonsView(session, experiments, address.get("lesson", ""))
    return [
        ControlsView(session, lessons),
        StatusView(session),
        raster,
        ActivityView(session, compare),
        CorrelationView(session, compare),
        NetworkView(session, raster),
        MagnetizationView(session),
        compare,
        lessons,
        experiments,
        TheoryView(session),
        ShareView(session),
    ]

"""A live chart on the page. What each one shows is in `plots/live_charts/`."""

from __future__ import annotations

from ...plots.live_charts import CHARTS
from ...plots.scene import LiveChart, Scene
from ..options import TABS
from ..session import Session
from ..transport.slots import ChartSlot
from .base import Values, View
from .compare import CompareView

_FRAMES_PER_TURN = 2


class ChartView(View):
    def __init__(self, session: Session, compare: CompareView, chart: LiveChart) -> None:
        if not chart.tabs or not set(chart.tabs) <= set(TABS):
            raise ValueError(f"The chart {chart.name} needs a tuple of tabs from {TABS}, and has {chart.tabs!r}.")
        super().__init__(session)
        self._compare, self._chart, self._slot = compare, chart, ChartSlot(chart.name)
        self.slots = [self._slot]

    def visible(self) -> bool:
        return self.session.options.tab in self._chart.tabs

    def due(self, frame: int) -> bool:
        """The charts of a tab take turns, as painting one is slow."""
        charts = [chart for chart in CHARTS.values() if self.session.options.tab in chart.tabs]
        return frame % (_FRAMES_PER_TURN * len(charts)) == _FRAMES_PER_TURN * charts.index(self._chart)

    def draw(self) -> Values:
        session = self.session
        chart = self._chart.draw(Scene(session.runs, self._compare.pins, session.options.raw))
        return self._slot.draw(chart, repr(session.model)) | {f"{self._chart.name}_note": chart.note}

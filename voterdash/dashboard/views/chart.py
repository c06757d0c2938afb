"""A live chart on the page. What each one shows is in `plots/live_charts/`."""

from __future__ import annotations

from ...plots.live_charts import CHARTS
from ...plots.scene import LiveChart, Scene
from ..options import TABS
from ..session.session import Session
from .base import Values, View
from .compare import CompareView
from .slots import ChartSlot


class ChartView(View):
    def __init__(self, session: Session, compare: CompareView, chart: LiveChart) -> None:
        if not chart.tabs or not set(chart.tabs) <= set(TABS):
            raise ValueError(f"The chart {chart.name} needs a tuple of tabs from {TABS}, and has {chart.tabs!r}.")
        super().__init__(session)
        self._compare, self._chart, self._slot = compare, chart, ChartSlot(chart.name)

    def visible(self) -> bool:
        return self._shows(self._chart)

    def forget(self) -> None:
        self._slot.forget()

    def due(self, frame: int) -> bool:
        """Whether it is this chart's turn. Painting one is slow, so those of a tab take turns, in every other frame."""
        charts = [chart for chart in CHARTS.values() if self._shows(chart)]
        return frame % (2 * len(charts)) == 2 * charts.index(self._chart)

    def draw(self) -> Values:
        session = self.session
        chart = self._chart.draw(Scene(session.runs, self._compare.pins, session.options.raw))
        return self._slot.draw(chart, repr(session.model)) | {f"{self._chart.name}_note": chart.note}

    def _shows(self, chart: LiveChart) -> bool:
        if self.session.runs_beside_sweep:
            return chart.name == self.session.chart_beside
        return chart.shows_on(self.session.options.tab, self.session.options.color)

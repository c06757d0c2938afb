"""Places on the page that hold a plot. A plot is built when it is first drawn."""

from __future__ import annotations

import base64
from typing import Any

import numpy as np
import panel as pn
from numpy.typing import ArrayLike

from ...plots.chart import Chart, Series
from .empty_plots import chart_name, copy_of

_FILL: dict[str, Any] = {"sizing_mode": "stretch_both", "margin": 0, "styles": {"min-height": "0", "min-width": "0"}}


def pack(array: np.ndarray) -> str:
    return base64.b64encode(array.tobytes()).decode()


def pack_floats(values: ArrayLike) -> str:
    return pack(np.asarray(values, "<f4"))


class Slot:
    """In a plain page the browser builds the plot, and `figure_id` is the name of its blueprint."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.figure_id = ""
        self._holder: pn.Column | None = None

    def hold_in_panel(self) -> pn.Column:
        self._holder = pn.Column(**_FILL)
        return self._holder

    def forget(self) -> None:
        """Send everything again."""

    def mount(self, blueprint: str) -> None:
        self.figure_id = blueprint
        if self._holder is not None:
            figure = copy_of(blueprint)
            self.figure_id = figure.id
            self._holder[:] = [pn.pane.Bokeh(figure, **_FILL)]


class ChartSlot(Slot):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._scales: tuple[bool, bool] | None = None
        self._sent: list[dict[str, Any]] = []

    def forget(self) -> None:
        self._sent = []

    def draw(self, chart: Chart, subject: str) -> dict[str, Any]:
        """The chart as part of a frame. A zoom lasts while `subject` does. An unchanged series is sent as null."""
        if self._scales != (scales := (chart.x.log, chart.y.log)):
            self._scales = scales
            self.mount(chart_name(*scales))
        series = [_encode(each) for each in chart.series]
        fresh = [None if self._sent[index : index + 1] == [each] else each for index, each in enumerate(series)]
        self._sent = series
        axes = {"x": vars(chart.x), "y": vars(chart.y)}
        return {f"chart:{self.name}": {"figure": self.figure_id, "subject": subject, "series": fresh, **axes}}


def _encode(series: Series) -> dict[str, Any]:
    arrays = {"x": series.x, "y": series.y} | ({} if series.error is None else {"error": series.error})
    packed = {name: pack_floats(values) for name, values in arrays.items()}
    return {"style": series.style, "color": series.color, "label": series.label, **packed}

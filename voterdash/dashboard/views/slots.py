"""Arrays and charts on their way to the page. `figure` names the blueprint from which the browser builds a plot."""

from __future__ import annotations

import base64
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...plots.chart import Chart, Series
from ..frame_keys import ChartPart
from .empty_plots import chart_name


def pack(array: np.ndarray) -> str:
    return base64.b64encode(array.tobytes()).decode()


def pack_floats(values: ArrayLike) -> str:
    return pack(np.asarray(values, "<f4"))


class ChartSlot:
    def __init__(self, name: str) -> None:
        self.name = name
        self._sent: list[dict[str, Any]] = []

    def forget(self) -> None:
        self._sent = []

    def draw(self, chart: Chart, subject: str) -> dict[str, Any]:
        """The chart as part of a frame. A zoom lasts while `subject` does. An unchanged series is sent as null."""
        series = [_encode(each) for each in chart.series]
        fresh = [None if self._sent[index : index + 1] == [each] else each for index, each in enumerate(series)]
        self._sent = series
        part: ChartPart = {
            "figure": chart_name(chart.x.log, chart.y.log),
            "x": vars(chart.x),
            "y": vars(chart.y),
            "subject": subject,
            "series": fresh,
        }
        return {f"chart:{self.name}": part}


def _encode(series: Series) -> dict[str, Any]:
    arrays = {"x": series.x, "y": series.y} | ({} if series.error is None else {"error": series.error})
    packed = {name: pack_floats(values) for name, values in arrays.items()}
    return {"style": series.style, "color": series.color, "label": series.label, **packed}

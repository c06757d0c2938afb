"""A measure over two parameters, as coloured cells."""

from __future__ import annotations

from typing import Any, NamedTuple

import holoviews as hv
import numpy as np
from matplotlib.axes import Axes

from .overlay import COLORS, FRAME, captioned
from .painter import typeset

_COLORS = "viridis"
_WIDE_RANGE = 30  # from the least value to the greatest, beyond which the colours are logarithmic


class HeatMap(NamedTuple):
    """Every value of a parameter gets an equal cell, however the values are spaced."""

    x_label: str
    x: list[str]
    y_label: str
    y: list[str]
    label: str
    values: np.ndarray  # (y, x). A NaN leaves its cell blank
    marked: np.ndarray | None = None  # (y, x): the cells that have a problem, and get a cross
    note: str = ""  # lines under the plot

    @property
    def is_log(self) -> bool:
        known = self.values[np.isfinite(self.values)]
        return bool(len(known) and known.max() > _WIDE_RANGE * known.min() > 0)

    @property
    def marked_cells(self) -> tuple[np.ndarray, ...]:
        """The columns and the rows of the cells with a cross."""
        return np.nonzero(np.zeros((0, 0)) if self.marked is None else self.marked.T)

    def element(self, title: str) -> hv.HeatMap:
        import holoviews.plotting.mpl  # noqa: F401

        cells = [(x, y, self.values[row, column]) for row, y in enumerate(self.y) for column, x in enumerate(self.x)]
        axes = [hv.Dimension(self.x_label, values=self.x), hv.Dimension(self.y_label, values=self.y)]
        style: dict[str, Any] = {"cmap": _COLORS, "colorbar": True, "clabel": self.label, "logz": self.is_log}
        drawn = hv.HeatMap(cells, axes, [self.label]).opts(title=title, **style, backend="matplotlib")
        drawn.opts(title=title, **style, **FRAME, tools=["hover"], backend="bokeh")
        return captioned(drawn, self.note, {"bokeh": self._cross_in_bokeh, "matplotlib": self._cross_in_matplotlib})

    def paint(self, axes: Axes) -> None:
        cells = axes.pcolormesh(self.values, cmap=_COLORS, norm="log" if self.is_log else "linear")
        axes.plot(*np.add(self.marked_cells, 0.5), "x", color=COLORS["muted"])
        for axis, label, names in (axes.xaxis, self.x_label, self.x), (axes.yaxis, self.y_label, self.y):
            stride = -(-len(names) // 6)
            axis.set_ticks(np.arange(len(names))[::stride] + 0.5, [_short(name) for name in names[::stride]])
            axis.set_label_text(typeset(label))
        axes.figure.colorbar(cells, ax=axes, label=typeset(self.label))

    def _cross_in_bokeh(self, plot: Any, _element: Any) -> None:
        columns, rows = self.marked_cells
        if len(columns) and not plot.state.select(name="crosses"):
            x, y = [self.x[column] for column in columns], [self.y[row] for row in rows]
            plot.state.scatter(x, y, marker="x", size=12, color=COLORS["muted"], name="crosses")

    def _cross_in_matplotlib(self, plot: Any, _element: Any) -> None:
        plot.handles["axis"].plot(*self.marked_cells, "x", color=COLORS["muted"], scalex=False, scaley=False)


def _short(value: str) -> str:
    return f"{float(value):.3g}" if "." in value else value

"""Charts as a figure for print."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from .chart import Chart, palette

_OKABE_ITO = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a5195", "#8c6d31")
_COLORS = {"ink": "#111111", "muted": "#777777"} | {palette(i): color for i, color in enumerate(_OKABE_ITO)}
_LINES = {"line": ("-", 1.4), "thin": ("-", 0.8), "dashed": ("--", 1.0), "dotted": (":", 1.0)}
_STYLE = {"font.size": 9, "xtick.direction": "in", "ytick.direction": "in", "pdf.fonttype": 42}
_LEGEND_COLUMNS = 3
# In inches.
_PLOT_HEIGHT, _TOP, _AXIS_LABEL, _LINE = 3.9, 0.45, 0.5, 0.19


class Sheet(NamedTuple):
    title: str
    findings: Sequence[str]
    main: Chart
    scaling: Chart | None
    is_inset: bool  # the paper's figures have room for an inset. Any other sweep might not, and gets a second panel


def power(base: str, exponent: str) -> str:
    """A base with its exponent, typeset."""
    value, _, remark = exponent.partition(" (")
    return f"{base}$^{{{value.replace(' ', '')}}}$" + f" ({remark}" * bool(remark)


def render(sheet: Sheet) -> dict[str, bytes]:
    """The figure as "png" and as "pdf"."""
    files = {}
    with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        figure = lay_out(sheet)
        for file_type in "png", "pdf":
            figure.savefig(content := io.BytesIO(), format=file_type, dpi=300)
            files[file_type] = content.getvalue()
    return files


def lay_out(sheet: Sheet) -> Figure:
    """Legends stand under the plots, where they can neither hide data nor be taken for it."""
    beside = bool(sheet.scaling) and not sheet.is_inset
    wrapped = (textwrap.wrap(line, 170 if beside else 110, break_long_words=False) for line in sheet.findings)
    lines = [_typeset(part) for parts in wrapped for part in parts]
    main_rows, scaling_rows = (_legend_rows(chart) for chart in (sheet.main, sheet.scaling))
    legend_rows = max(main_rows, scaling_rows) if beside else main_rows + scaling_rows
    footer = _AXIS_LABEL + _LINE * (legend_rows + len(lines)) + 0.35
    width, height = 10.4 if beside else 6.4, _TOP + _PLOT_HEIGHT + footer
    figure = Figure(figsize=(width, height))
    figure.subplots_adjust(0.8 / width, footer / height, 1 - 0.2 / width, 1 - _TOP / height, wspace=0.2)
    figure.suptitle(_typeset(sheet.title), y=1 - 0.15 / height)
    figure.text(0.5, 0.1 / height, "\n".join(lines), ha="center", va="bottom", fontsize=9, linespacing=1.3)
    main = figure.add_subplot(1, 1 + beside, 1)
    _draw(main, sheet.main, "o")
    _legend(main, main, _AXIS_LABEL)
    if sheet.scaling and beside:
        _draw(second := figure.add_subplot(1, 2, 2), sheet.scaling, "s")
        _legend(second, second, _AXIS_LABEL)
    elif sheet.scaling:  # decays in log t leave the lower left corner free, and exponentials the upper right
        inset = main.inset_axes((0.13, 0.12, 0.36, 0.38) if sheet.main.x.log else (0.64, 0.6, 0.33, 0.36))
        inset.tick_params(labelsize=7)
        _draw(inset, sheet.scaling, "s")
        _legend(inset, main, _AXIS_LABEL + _LINE * main_rows + 0.05, "inset: ")
    return figure


def _draw(axes: Axes, chart: Chart, marker: str) -> None:
    for series in chart.series:
        x, y, color = np.asarray(series.x), np.asarray(series.y, float), _COLORS[series.color]
        if chart.y.log:
            y = np.where(y > 0, y, np.nan)
        if series.style == "points":
            axes.errorbar(x, y, series.error, fmt=marker, ms=3, elinewidth=0.7, color=color, label=series.label)
        elif series.style == "area":
            axes.fill(x, y, color=color, alpha=0.2, linewidth=0)
        else:
            dashes, width = _LINES[series.style]
            axes.plot(x, y, dashes, color=color, linewidth=width, label=series.label, zorder=3)
    for name, axis, ticks in ("x", chart.x, axes.xaxis), ("y", chart.y, axes.yaxis):
        axes.set(**{f"{name}lim": (axis.low, axis.high), f"{name}label": _typeset(axis.label)})
        if axis.log:
            axes.set(**{f"{name}scale": "log"})
        if axis.log and axis.high < 100 * axis.low:
            ticks.set_major_locator(LogLocator(subs=(1, 2, 5) if axis.high > 4 * axis.low else (1, 1.5, 2, 3, 5, 7)))
            ticks.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            ticks.set_minor_formatter(NullFormatter())
    axes.tick_params(which="both", top=True, right=True)


def _legend(source: Axes, under: Axes, inches: float, prefix: str = "") -> None:
    handles, labels = source.get_legend_handles_labels()
    # Points before lines, and each label once.
    entries = dict(sorted(zip(labels, handles, strict=True), key=lambda entry: hasattr(entry[1], "get_xydata")))
    place: dict[str, Any] = {"bbox_to_anchor": (0.5, -inches / _PLOT_HEIGHT), "bbox_transform": under.transAxes}
    if entries:
        names = [prefix + label for label in entries]
        options = {"frameon": False, "fontsize": 8, "columnspacing": 1.2, "borderaxespad": 0, "borderpad": 0}
        under.figure.legend(entries.values(), names, loc="upper center", ncols=_LEGEND_COLUMNS, **place, **options)


def _legend_rows(chart: Chart | None) -> int:
    return -(-len({series.label for series in chart.series} - {""}) // _LEGEND_COLUMNS) if chart else 0


def _typeset(text: str) -> str:
    return text.replace("n_A", "$n_A$")

"""An experiment as a figure for print."""

from __future__ import annotations

import io
import textwrap
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ..experiments.report import Report
from .chart import Chart, palette

_OKABE_ITO = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a5195", "#8c6d31")
_COLORS = {"ink": "#111111", "muted": "#777777"} | {palette(i): color for i, color in enumerate(_OKABE_ITO)}
_LINES = {"line": ("-", 1.4), "thin": ("-", 0.8), "dashed": ("--", 1.0)}
_STYLE = {"font.size": 9, "xtick.direction": "in", "ytick.direction": "in", "pdf.fonttype": 42}


def render(report: Report, per_site: bool = False) -> dict[str, bytes]:
    """The figure as "png" and as "pdf"."""
    files = {}
    with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        figure = _lay_out(report, per_site)
        for file_type in "png", "pdf":
            figure.savefig(content := io.BytesIO(), format=file_type, dpi=300)
            files[file_type] = content.getvalue()
    return files


def _lay_out(report: Report, per_site: bool) -> Figure:
    """The paper's figures have room for an inset. Any other sweep might not, and gets a second panel."""
    chart, has_inset = report.main_chart(per_site), len(report.sweep.values) > 1
    beside = has_inset and not report.experiment.number
    lines = [part for line in report.findings() for part in textwrap.wrap(line, 150 if beside else 100)]
    footer = 0.7 + 0.15 * len(lines)  # in inches, like the other margins
    width, height = 10.4 if beside else 6.4, 4.4 + footer
    figure = Figure(figsize=(width, height))
    figure.subplots_adjust(0.9 / width, footer / height, 1 - 0.2 / width, 1 - 0.45 / height, wspace=0.2)
    figure.suptitle(report.experiment.title, y=1 - 0.15 / height)
    figure.text(0.5, 0.1 / height, "\n".join(lines), ha="center", va="bottom", fontsize=8)
    main = figure.add_subplot(1, 2 if beside else 1, 1)
    _draw(main, chart)
    if not report.experiment.number:
        _legend(main, fontsize=7)
    else:
        _legend(main, loc="upper right" if chart.x.log else "lower center", ncols=2 if chart.x.log else 1)
    if beside:
        inset = figure.add_subplot(1, 2, 2)
    elif has_inset:  # decays in log t leave the lower left corner free, and exponentials the upper right
        inset = main.inset_axes((0.14, 0.12, 0.36, 0.38) if chart.x.log else (0.65, 0.62, 0.33, 0.35))
        inset.tick_params(labelsize=7)
    else:
        return figure
    _draw(inset, report.inset_chart())
    _legend(inset, fontsize=7 if beside else 6)
    return figure


def _draw(axes: Axes, chart: Chart) -> None:
    for series in chart.series:
        x, y, color = np.asarray(series.x), np.asarray(series.y, float), _COLORS[series.color]
        if chart.y.log:
            y = np.where(y > 0, y, np.nan)
        if series.style == "points":
            axes.errorbar(x, y, series.error, fmt="o", ms=2.8, elinewidth=0.7, color=color, label=series.label)
        elif series.style == "area":
            axes.fill(x, y, color=color, alpha=0.2, linewidth=0)
        else:
            dashes, width = _LINES[series.style]
            axes.plot(x, y, dashes, color=color, linewidth=width, label=series.label, zorder=3)
    for name, axis, ticks in ("x", chart.x, axes.xaxis), ("y", chart.y, axes.yaxis):
        axes.set(**{f"{name}lim": (axis.low, axis.high), f"{name}label": axis.label.replace("n_A", "$n_A$")})
        if axis.log:
            axes.set(**{f"{name}scale": "log"})
        if axis.log and axis.high < 100 * axis.low:
            ticks.set_major_locator(LogLocator(subs=(1, 2, 5) if axis.high > 4 * axis.low else (1, 1.5, 2, 3, 5, 7)))
            ticks.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            ticks.set_minor_formatter(NullFormatter())
    axes.tick_params(which="both", top=True, right=True)


def _legend(axes: Axes, **options: Any) -> None:
    handles, labels = axes.get_legend_handles_labels()
    if once_each := dict(zip(labels, handles, strict=True)):
        axes.legend(once_each.values(), once_each, frameon=False, **options)

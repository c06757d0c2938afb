"""n_A(t), log-log."""

from __future__ import annotations

import math

import numpy as np

from ...analysis.measures import ACTIVE_BONDS, TIME
from ...live.prediction import Exact
from ...live.run import theory_label
from ...plots.chart import Axis, Chart, Series, band, palette
from .base import brush_marks, plain
from .chart import Card, ChartView


class ActivityView(ChartView):
    card = Card("activity", "Disagreement", ("live", "compare"), symbol="n<sub>A</sub>(t)", order=1)
    period, phase = 4, 0

    def chart(self) -> Chart:
        run, (x, y) = self.session.run, self._axes()
        series = [Series("line", pin.color, pin.activity.t, pin.activity.mean, pin.label) for pin in self.compare.pins]
        series += self._one_run(x, y) if len(self.session.runs) == 1 else self._two_runs()
        series += brush_marks(run.snapshot, y)
        self.note = f"No theory here. {run.why_no_theory}" if run.why_no_theory else ""
        if run.exact and run.exact.approximate:
            self.note = "The gap is what annealing misses."
        return Chart(x, y, series)

    def _one_run(self, x: Axis, y: Axis) -> list[Series]:
        run, series = self.session.run, []
        if run.snapshot:
            t, shown, mean, low, high = run.snapshot.activity
            sparse = np.append(np.arange(0, len(t) - 1, 3), len(t) - 1)
            series += [
                band("c0", t[sparse], low[sparse], high[sparse], "80% of runs"),
                Series("thin", "muted", t, shown, "displayed run"),
                Series("line", "c0", t, mean, "mean of 64"),
            ]
        if exact := run.exact:
            series += [Series("dashed", "ink", exact.times, exact.n_a, theory_label([run])), *_marks(exact, x, y)]
        return series

    def _two_runs(self) -> list[Series]:
        series, runs = [], self.session.runs
        for index, run in enumerate(runs):
            if run.snapshot:
                label = self.session.name_of(run)
                series.append(
                    Series("line", palette(index), run.snapshot.activity.t, run.snapshot.activity.mean, label)
                )
        theories = {repr(run.exact.model): run.exact for run in runs if run.exact}
        return series + [Series("dashed", "ink", e.times, e.n_a, theory_label(runs)) for e in theories.values()]

    def _axes(self) -> tuple[Axis, Axis]:
        """Wide enough for the whole story from the start, so that the axes stand still."""
        latest, lowest, now = 10.0, 0.01, 1.0
        for run in self.session.runs:
            if run.prediction:
                latest = max(latest, 10 * run.prediction.ordering_time)
                lowest = min(lowest, 0.002 * run.model.L / run.prediction.ordering_time)  # the plateau is about L/4τ
            now = max(now, run.snapshot.t if run.snapshot else 0)
        reached = 10 ** math.ceil(math.log10(now))
        if len(self.session.runs) > 1 and latest > (soon := max(1e4, 10 * reached)):
            latest, lowest = soon, max(lowest, 0.2 / math.sqrt(soon))  # an end that far off would dwarf their gap
        latest = reached if now > latest else latest
        for pin in self.compare.pins:
            latest, lowest = max(latest, 1.5 * pin.activity.t[-1]), min(lowest, pin.activity.mean[-1] / 3 or 1)
        return Axis(TIME, 0.1, latest, log=True), Axis(ACTIVE_BONDS, lowest, 1.05, log=True)


def _marks(exact: Exact, x: Axis, y: Axis) -> list[Series]:
    whose = "annealed " * exact.approximate
    marks = [Series("mark", "muted", [exact.tau] * 2, [y.low, y.high], f"{whose}relaxation τ = {plain(exact.tau)}")]
    if exact.plateau:
        label = f"{whose}plateau {plain(exact.plateau)}"
        ends = [x.high, x.low] if exact.approximate else [x.low, x.high]  # the label goes clear of the curve
        marks.append(Series("mark", "muted", ends, [exact.plateau] * 2, label))
    return marks

"""How the displayed run's origins die out, log-log."""

from __future__ import annotations

import math

from ...analysis.measures import TIME
from ...live.run_theory import APPROXIMATION
from ..chart import Axis, Chart, Series, palette
from ..scene import Scene, brush_marks, live_chart


@live_chart("Origins", tabs=("live", "compare"), order=0, color="origin")
def origins(scene: Scene) -> Chart:
    x, y = _axes(scene)
    series, counts, is_pair = [], [], len(scene.runs) > 1
    for index, run in enumerate(scene.runs):
        if not (run.snapshot and (known := run.snapshot.origins)):
            continue
        name, left = f", {scene.name_of(run)}" * is_pair, int(known.survivors[-1])
        shares = known.survivors / run.model.L
        series += [
            Series("line", palette(index), known.t, known.borders, f"links between origins{name}"),
            Series("thin", palette(index if is_pair else 4), known.t, shares, f"origins left{name}"),
        ]
        if theory := run.origin_theory:
            until = run.snapshot.all_strokes[0][0] if run.painted else math.inf
            t, borders = theory.curves.times, 2 * theory.curves.n_a
            shown = (t >= x.low / 2) & (t <= min(until, 100 * x.high))
            label = "exact theory" if theory.is_exact else APPROXIMATION
            series += [Series("dashed", "ink", t[shown], borders[shown], label)] * bool(shown.any())
        counts.append(f"{left}{name}" if is_pair else f"{left} origin{'s survive' if left > 1 else ' survives'}")
    note = "Left: " * (is_pair and bool(counts)) + "; ".join(counts) + "." * bool(counts)
    return Chart(x, y, series + brush_marks(scene.run.snapshot, y), note)


def _axes(scene: Scene) -> tuple[Axis, Axis]:
    now = max([1, *(run.snapshot.t for run in scene.runs if run.snapshot)])
    latest = max(1000, 10 ** math.ceil(math.log10(now)))
    return Axis(TIME, 0.1, latest, log=True), Axis("share", 0.7 / max(run.model.L for run in scene.runs), 1.3, log=True)

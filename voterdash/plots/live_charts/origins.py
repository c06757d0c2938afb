"""How the displayed run's origins die out, log-log."""

from __future__ import annotations

import math

from ...analysis.measures import TIME
from ...live.snapshot import Snapshot
from ...text.wording import clauses, sentences
from ..chart import Axis, Chart, Series, palette
from ..scene import Scene, brush_marks, live_chart
from ..words import why_no_origins


@live_chart("Origins", tabs=("live", "compare"), order=0, color="origin")
def origins(scene: Scene) -> Chart:
    x, y = _axes(scene)
    series = [each for index in range(len(scene.runs)) for each in _series_of(scene, index, x)]
    return Chart(x, y, series + brush_marks(scene.run.snapshot, y), _note(scene))


def _series_of(scene: Scene, index: int, x: Axis) -> list[Series]:
    run = scene.runs[index]
    if not (run.snapshot and (known := run.snapshot.origins)):
        return []
    name, shares = scene.name_of(run), known.survivors / run.model.L
    series = [
        Series("line", palette(index), known.t, known.borders, clauses("links between origins", name)),
        Series("thin", palette(index if len(scene.runs) > 1 else 4), known.t, shares, clauses("origins left", name)),
    ]
    if theory := run.origin_theory:
        until = run.snapshot.all_strokes[0][0] if run.painted else math.inf
        t, borders = theory.curves.times, 2 * theory.curves.n_a
        if (shown := (t >= x.low / 2) & (t <= min(until, 100 * x.high))).any():
            series.append(Series("dashed", "ink", t[shown], borders[shown], theory.curves.theory.legend))
    return series


def _note(scene: Scene) -> str:
    left = {run: int(run.snapshot.origins.survivors[-1]) for run in scene.runs if run.snapshot and run.snapshot.origins}
    if not left:
        return why_no_origins(scene.run.model)
    if len(scene.runs) > 1:
        return f"Left: {'; '.join(clauses(str(count), scene.name_of(run)) for run, count in left.items())}."
    now = "1 origin survives." if left[scene.run] == 1 else f"{left[scene.run]} origins survive."
    return sentences(now, _earlier_counts(scene.run.snapshot))


def _earlier_counts(snapshot: Snapshot | None) -> str:
    """How many origins were left at the last few powers of ten, as the present count changes too fast to read."""
    assert snapshot and snapshot.origins
    counts = dict(zip(snapshot.origins.t[:-1].tolist(), snapshot.origins.survivors.tolist(), strict=False))
    passed = [f"{counts[10**power]:.0f} at t = {10**power}" for power in range(1, 13) if 10**power in counts]
    return f"There were {', '.join(passed[-3:])}." if passed else ""


def _axes(scene: Scene) -> tuple[Axis, Axis]:
    now = max([1, *(run.snapshot.t for run in scene.runs if run.snapshot)])
    latest = max(1000, 10 ** math.ceil(math.log10(now)))
    return Axis(TIME, 0.1, latest, log=True), Axis("share", 0.7 / max(run.model.L for run in scene.runs), 1.3, log=True)

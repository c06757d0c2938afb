"""n_A(t), log-log."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...live.run import Run
from ...live.theory.run_theory import MOST_SOLVED_SITES
from ...text.wording import sentences
from ...theory.pair_equation import largest_size
from ..chart import Axis, Chart, Series, band, estimate, palette, plain
from ..live_vocabulary import Axes, Layers, Says
from ..scene import Scene, brush_marks, live_chart, scope, theory_color, theory_label, theory_line

_ROOM_TO_ZOOM_OUT = 100


@live_chart("Disagreement", tabs=("live", "compare"), symbol="n<sub>A</sub>(t)", order=1)
def activity(scene: Scene) -> Chart:
    x, y = _axes(scene)
    series = [Series("line", pin.color, pin.activity.t, pin.activity.mean, pin.label) for pin in scene.pins]
    series += _one_run(scene.run, x, y) if len(scene.runs) == 1 else _two_runs(scene, x, y)
    return Chart(x, y, series + brush_marks(scene.run.snapshot, y), _note(scene))


def _one_run(run: Run, x: Axis, y: Axis) -> list[Series]:
    series = []
    if run.snapshot:
        t, shown, mean, low, high = run.snapshot.activity
        sparse = np.append(np.arange(0, len(t) - 1, 3), len(t) - 1)
        series += [
            band(Layers.spread.color, t[sparse], low[sparse], high[sparse], Layers.spread.label),
            Layers.displayed.through(t, shown),
            Layers.mean.through(t, mean),
        ]
    series += _theory(run, x)
    if run.exact and run.model.kind.is_quenched_ring and not run.painted and run.prediction:
        annealed = run.prediction.annealed
        series += [Series("dashed", "faint", annealed.times, annealed.n_a, "annealed")] if annealed else []
    return series + _marks(run, x, y)


def _two_runs(scene: Scene, x: Axis, y: Axis) -> list[Series]:
    series = [
        Series("line", palette(index), run.snapshot.activity.t, run.snapshot.activity.mean, scene.name_of(run))
        for index, run in enumerate(scene.runs)
        if run.snapshot
    ]
    for line in (line for run in scene.runs for line in _theory(run, x)):
        if not (series and np.array_equal(line.y, series[-1].y)):  # drawn twice, its dashes would close up
            series.append(line)
    for index, exact in enumerate(run.exact for run in scene.runs):
        if exact and math.isfinite(tau := exact.curves.tau):
            series += _time_mark(palette(index), exact.start + tau, f"τ = {plain(tau)}", x, y, line=index)
    return series


def _theory(run: Run, x: Axis) -> list[Series]:
    t, n_a = theory_line(run, lambda curves: curves.n_a, _ROOM_TO_ZOOM_OUT * x.high)
    shown = ~(t < x.low / 2)
    series = [Series("dashed", theory_color(run), t[shown], n_a[shown], theory_label(run))] if shown.any() else []
    if run.estimates:
        times, values, errors = _clear_estimate(run)
        in_view = times >= x.low / 2
        series += estimate(times[in_view], values[in_view], errors[in_view])
    return series


def _clear_estimate(run: Run) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The times, values and errors of the estimate, where it stands clear of its error."""
    assert run.estimates
    times, _, (values, errors) = run.estimates.links
    clear = values[:, 0] > 2 * errors[:, 0]
    return times[clear], values[clear, 0], errors[clear, 0]


def _marks(run: Run, x: Axis, y: Axis) -> list[Series]:
    if not (theory := run.theory):
        return []
    marks, whose = [], "" if theory.is_exact else Says.annealed
    if math.isfinite(tau := theory.curves.tau):
        label = sentences(Layers.relaxation.label.format(whose, plain(tau)), scope(run) if theory.is_exact else "")
        marks += _time_mark(Layers.relaxation.color, theory.start + tau, label, x, y)
    annealed = run.prediction.annealed if run.prediction else None
    if annealed and annealed.plateau and not theory.curves.theory.per_word:
        ends = [x.low, x.high] if theory.is_exact else [x.high, x.low]  # the label goes clear of the curve
        marks.append(Layers.plateau.through(ends, [annealed.plateau] * 2, whose, plain(annealed.plateau)))
    if theory.curves.why_ended and (steady := theory.curves.steady_n_a) > y.low:
        whose = Says.annealed if theory.curves.theory.is_comparison else ""
        marks.append(Layers.steady.through([x.low, x.high], [steady] * 2, whose, plain(steady)))
    return marks


def _time_mark(color: str, t: float, label: str, x: Axis, y: Axis, line: int = 0) -> list[Series]:
    """A vertical mark at time t, or none if that is off the axis.

    Its label goes to the side that has more room, on a line of its own.
    """
    if not x.low <= t <= x.high:
        return []
    inset = (y.high / y.low) ** (0.1 * line)
    heights = [y.low * inset, y.high] if t * t > x.low * x.high else [y.high / inset, y.low]
    return [Series("mark", color, [t, t], heights, label)]


def _note(scene: Scene) -> str:
    if all(run.estimates for run in scene.runs):
        limit = f"exact up to L = {largest_size(scene.run.model, MOST_SOLVED_SITES)}"
        end = min(max(_clear_estimate(run)[0], default=0) for run in scene.runs)
        is_passed = any(run.snapshot and run.snapshot.t > end for run in scene.runs)
        return f"The estimate reaches only t = {plain(end)}; {limit}." if is_passed else f"Estimated: {limit}."
    reasons = {scene.name_of(run): _why_not_exact(run) for run in scene.runs if run.why_not_exact}
    own = [run for run in scene.runs if run.theory and not _has_comparison(run)]
    if len(reasons) == 2 and len(own) == 1 and all(run.theory for run in scene.runs):
        return _why_not_exact(own[0])  # the quenched ring's dashes are the annealed ring's own
    if len(reasons) == len(scene.runs) and len(set(reasons.values())) == 1:
        return _why_not_exact(scene.run)
    if reasons:
        return " ".join(f"{name}: {reason[0].lower()}{reason[1:]}" for name, reason in reasons.items())
    run = scene.run
    beside_annealed = run.model.kind.is_quenched_ring and run.prediction and run.prediction.annealed and not run.painted
    return Says.gap if beside_annealed and len(scene.runs) == 1 else ""


def _has_comparison(run: Run) -> bool:
    return bool(run.theory and run.theory.curves.theory.is_comparison)


def _why_not_exact(run: Run) -> str:
    """What the dashed line is, or why it has ended, or why there is none."""
    if not (run.theory and (caveat := run.theory.curves.theory.caveat)):
        return run.why_not_exact
    return caveat if _has_comparison(run) else run.theory.curves.why_ended or caveat


def _axes(scene: Scene) -> tuple[Axis, Axis]:
    """Axes that are wide enough for the whole story from the start, so that they stand still."""
    latest, lowest, now = Axes.time.high, Axes.active_bonds.low, 1.0  # a shorter log axis gets crowded ticks
    for run in scene.runs:
        if run.prediction:
            latest = max(latest, 10 * run.prediction.ordering_time)
            below_plateau = 0.002 * run.model.L / run.prediction.ordering_time  # which is about L/4τ
            lowest = min(lowest, below_plateau if run.prediction.has_theory else min(0.001, 1 / run.model.L))
        if run.model.kind.along_links and run.exact and math.isfinite(tau := run.exact.curves.tau):
            latest = max(latest, 3 * tau)  # a badly placed zealot takes far longer than any estimate
        now = max(now, run.snapshot.t if run.snapshot else 0)
    reached = 10 ** math.ceil(math.log10(now))
    if len(scene.runs) > 1 and latest > (soon := max(1e4, 10 * reached)):
        latest, lowest = soon, max(lowest, 0.2 / math.sqrt(soon))  # an end that far off would dwarf their gap
    latest = reached if now > latest else latest
    for pin in scene.pins:
        latest, lowest = max(latest, 1.5 * pin.activity.t[-1]), min(lowest, pin.activity.mean[-1] / 3 or 1)
    return replace(Axes.time, high=latest), replace(Axes.active_bonds, low=lowest)

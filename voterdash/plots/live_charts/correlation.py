"""C(r): semi-log on the ring, where it is an exponential, and otherwise linear."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...analysis.decay import SHORTEST_RING, Decay
from ...analysis.profile import Profile
from ...live.correlation_average import Correlation
from ...live.run import Run
from ...live.theory.estimates import Sampled
from ...model.outcome import what_upsets
from ...text.cases import choose
from .. import live_cases as cases
from ..chart import Axis, Chart, Series, estimate, palette, plain
from ..live_vocabulary import FEWEST_RUNS, Axes, Layers, Says
from ..scene import Scene, live_chart, scope, theory_color, theory_label


@live_chart("Correlation", tabs=("live", "compare"), symbol="C(r)", order=2)
def correlation(scene: Scene) -> Chart:
    series = [
        Series("thin", pin.color, *_points(pin.profile if scene.raw else pin.steady_profile, scene.raw), pin.label)
        for pin in scene.pins
    ]
    readings = []
    for index, run in enumerate(scene.runs):
        name = scene.name_of(run)
        curves, reading = _draw_run(run, palette(index), name, scene.raw)
        series += curves
        if reading:
            readings.append(f"{name}: {reading}" if name else reading[:1].upper() + reading[1:])
    series.sort(key=lambda each: each.color in ("ink", "faint", "muted"))  # the theory goes on top, and last
    x = replace(Axes.distance, high=1.02 * max((float(np.asarray(each.x).max()) for each in series), default=10))
    y = Axes.raw if scene.raw else Axes.connected
    if all(run.model.kind.along_links for run in scene.runs):
        x, y = replace(Axes.along_links, high=x.high + 0.2), _linear(y, series)
        remarks = dict.fromkeys(run.model.kind.correlation_remark for run in scene.runs if run.snapshot)
        readings = [remark[0].upper() + remark[1:] for remark in remarks if remark]
    elif any(run.model.dynamics.is_contrarian for run in scene.runs):
        y = _linear(y, series)
    return Chart(x, y, series, " · ".join(readings))


def _linear(axis: Axis, series: list[Series]) -> Axis:
    """The axis with room for negative values. Its lower end has few steps, so that it mostly stays."""
    lowest = min((np.nan_to_num(each.y).min() for each in series), default=0)
    return Axis(axis.label, next((low for low in (-0.25, -0.5, -1.05) if low < lowest), -2), 1.08)


def fitted_length(run: Run) -> float | None:
    """The ξ that the chart names for this run, if it names one."""
    if not (run.snapshot and (steady := run.correlation(steady=True))):
        return None
    decay, _ = _read_length(run, steady, run.snapshot.t >= run.settling_time, brief=True)
    return decay.xi if decay else None


def _draw_run(run: Run, color: str, name: str, raw: bool) -> tuple[list[Series], str]:
    """The run's points, fit and theory, and its ξ in words. `name` tells it from a rival."""
    if not (run.snapshot and (steady := run.correlation(steady=True))):
        return [], ""
    shown = (run.correlation(steady=False) if raw else None) or steady
    layer = Layers.averaged if shown.since < run.snapshot.t else Layers.points
    series = [Series(layer.style, color, *_points(shown.measured, raw), name or layer.label)]
    settled = run.snapshot.t >= run.settling_time
    decay, reading = _read_length(run, steady, settled, brief=bool(name))
    if decay and not raw:
        ends = steady.measured.r[steady.measured.signal(run.model.nu)[[0, -1]]]
        series.append(Series(Layers.fit.style, color, ends, decay.at(ends), "" if name else Layers.fit.label))
    if shown.theory:
        series.append(Series("dashed", theory_color(run), *_points(shown.theory, raw), theory_label(run)))
    if run.estimates and (sampled := run.estimates.profile(shown.times)):
        series += _estimate(shown.measured, *sampled, raw)
    if not (shown.theory or name):
        series += _steady_state(run, shown.measured, raw)
    if not (raw or name):
        series += _limit(run, shown.measured.r, settled)
    return series, reading


def _estimate(measured: Profile, distances: np.ndarray, sampled: Sampled, raw: bool) -> list[Series]:
    profile, errors = (
        type(measured)(measured.L, distances, each) for each in (1 - 2 * sampled.disagreement, 2 * sampled.error)
    )
    r, values = _points(profile, raw)
    error = (r > 0) * errors.raw / (1 if raw else max(1 - profile.background, 1e-9))
    clear = (r <= 1.15 * measured.r[-1]) & (values > error)
    return estimate(r[clear], values[clear], error[clear])


def _steady_state(run: Run, measured: Profile, raw: bool) -> list[Series]:
    """Once the theory's curves have ended, the C(r) in which it settles, unless that is a consensus."""
    curves = run.theory.curves if run.theory else None
    if not (curves and curves.why_ended and curves.steady and curves.steady_n_a > 1 / run.model.L):
        return []
    values = curves.steady.correlation[0, np.searchsorted(curves.distances, measured.distances)]
    if np.isnan(values).any():
        return []
    points = _points(Profile(measured.L, measured.distances, values), raw)
    return [Series("dotted", "ink", *points, f"{curves.theory.legend}, steady")]


def _limit(run: Run, r: np.ndarray, settled: bool) -> list[Series]:
    """The analytic exponential. Once an annealed ring has reached it, the theory's line lies on it."""
    quenched = run.model.kind.is_quenched_ring
    if not (run.exact and run.prediction and _annealed_length(run)) or (settled and not quenched):
        return []
    annealed = run.prediction.annealed
    assert annealed
    limit = annealed.limit[np.searchsorted(annealed.distances, r)]
    if quenched:
        return [Series("dashed", "faint", r, limit, "annealed limit")]
    return [Layers.limit.through(r, limit)]


def _read_length(run: Run, steady: Correlation, settled: bool, brief: bool) -> tuple[Decay | None, str]:
    """The fitted exponential, if it means something, and what to say of it. `brief` leaves room for a rival."""
    if run.model.kind.along_links:
        return None, run.model.kind.correlation_remark or (Says.along_links if brief else "")
    model, measured, exact = run.model, steady.measured, steady.theory if run.exact else None
    points, exact_points = measured.signal(model.nu), exact.signal(model.nu) if exact else np.empty(0, int)
    decay, exact_decay = measured.fit(points, measured.scatter), exact and exact.fit(exact_points)
    lengths = {
        "fitted_xi": decay and decay.xi,
        "exact_xi": exact and (same_fit := exact.fit(points)) and same_fit.xi,
        "predicted_xi": _predicted_length(run),
        "annealed_xi": None if run.exact else _annealed_length(run),
    }
    facts: dict[str, Any] = {name: plain(xi) for name, xi in lengths.items() if isinstance(xi, float) and xi} | {
        "brief": brief,
        "where": "" if brief else scope(run),
        "coarsens": not (model.p or what_upsets(model) or (run.snapshot and run.snapshot.has_zealots)),
        "early": not (settled or run.finished),
        "exact": exact,
        "exact_is_faint": exact and not len(exact_points),
        "exact_is_bent": exact and not (exact_decay and exact_decay.is_exponential),
        "few_runs": _undecided(run) < FEWEST_RUNS,
        "bent": decay and not decay.is_exponential,
    }
    facts["beside"] = choose(cases.PREDICTED_LENGTH, facts)
    obstacle = choose(cases.WHY_NO_LENGTH, facts)
    return (None, obstacle) if obstacle else (decay, choose(cases.LENGTH, facts))


def _predicted_length(run: Run) -> float | None:
    """ξ in closed form, where that holds for this run."""
    if run.model.kind.is_quenched_ring:
        return None
    if run.theory and not run.theory.curves.why_ended and (xi := run.theory.curves.landmarks.get("even_xi")):
        return xi
    return _annealed_length(run)


def _annealed_length(run: Run) -> float | None:
    """ξ in closed form, if the ring is long enough to show it."""
    annealed = run.prediction.annealed if run.prediction and not run.painted else None
    return annealed.xi if annealed and SHORTEST_RING * annealed.xi <= run.model.L else None


def _undecided(run: Run) -> int:
    return int(np.isnan(run.snapshot.consensus_times).sum()) if run.snapshot else 0


def _points(profile: Profile, raw: bool) -> tuple[np.ndarray, np.ndarray]:
    return profile.r, profile.raw if raw else profile.connected

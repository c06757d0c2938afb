"""What the plots of a sweep show."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.measures import Curve, Measure
from ..analysis.trend import Trend
from .chart import Axis, Chart, Series, Style, axis_around, band, estimate, histogram, palette, with_error

HAS_PROBLEM = "has a problem"
_WIDE_RANGE = 25  # from the least value to the greatest


def curves_chart(measure: Measure, series: Sequence[Series], x_suffix: str = "") -> Chart:
    """The curves behind the estimates."""
    x, y = (
        Axis(scale.label + suffix, *scale.range, scale.log)
        if scale.range
        else axis_around(scale.label + suffix, [getattr(each, name) for each in series], scale.log)
        for name, scale, suffix in zip("xy", measure.scales, (x_suffix, ""), strict=True)
    )
    return Chart(x, y, series)


def curve_series(curve: Curve, color: str, label: str) -> list[Series]:
    if curve.kind == "histogram":
        return histogram(color, curve.x, curve.y, label)
    if curve.kind == "measured":
        return [Series("points", color, curve.x, curve.y, label, curve.error)]
    if curve.kind == "estimate" and curve.error is not None:
        return estimate(curve.x, curve.y, curve.error)
    if curve.kind == "exact":
        return [Series("thin", "ink", curve.x, curve.y, curve.kind)]
    return [Series("dashed", "muted", curve.x, curve.y, curve.kind)]


def scaling_chart(
    variable: str, symbol: str, trends: Sequence[Trend], with_exponents: bool = False, with_undecided: bool = False
) -> Chart:
    """The estimates against the parameter. An axis is logarithmic unless that would hide a point or serve nothing."""
    series = [Series("points", palette(i), t.x, t.value, t.name, t.error) for i, t in enumerate(trends)]
    for index, trend in enumerate(trends):
        series.append(Series("points", "muted", trend.x, trend.lower_bound, "lower bound"))
        series += _branches(trend, palette(index))
        if with_undecided:
            series += _undecided_range(trend, palette(index))
        if law := trend.fit:
            fitted = trend.x[(trend.x > 0) & np.isfinite(trend.value)]
            x = np.geomspace(fitted.min(), fitted.max(), 30)
            exponent = with_error(law.exponent, law.error).partition(" (")[0]
            color, label = (
                (palette(index), f"∝ {variable}^({exponent})") if with_exponents else ("muted", "power-law fit")
            )
            series.append(Series("dashed", color, x, law.at(x), label))
        if np.isfinite(trend.theory_error).any():
            series += _estimated_theory(trend)
        else:
            series.append(Series("thin", "ink", trend.x, trend.theory, trend.theory_is))
        if not any(_covers_limit(other, trend) for other in trends):
            series.append(Series("dotted", "ink", trend.x, trend.annealed_limit, "annealed, L → ∞"))
    series = [each for each in series if np.isfinite(each.y).any()]
    x, y = (np.concatenate([np.empty(0), *(getattr(each, name) for each in series)]) for name in "xy")
    x, y = np.concatenate([x, *(trend.x for trend in trends)]), y[np.isfinite(y)]
    is_power_law = all(trend.is_power_law for trend in trends) and np.all(x > 0)
    is_share = np.all(y <= 1)  # such as a chance, whose steps and jumps a logarithm would flatten
    log_x = bool(np.all(x > 0) and (is_power_law or _spans_decades(x)))
    log_y = bool(np.all(y > 0) and (is_power_law or (_spans_decades(y) and not is_share)))
    # A point at zero must not lie on the frame.
    x, y = (each if is_log or each.all() else np.append(each, -1e-12) for each, is_log in ((x, log_x), (y, log_y)))
    x_axis, y_axis = axis_around(variable, [x], log_x), axis_around(symbol, [y], log_y)
    if len(troubled := np.unique([at for trend in trends for at in trend.x[_is_unshown(trend)]])):
        series.append(_verticals("dotted", "muted", troubled, y_axis.low, y_axis.high, HAS_PROBLEM))
    return Chart(x_axis, y_axis, series + _critical_marks(trends, x_axis, y_axis))


def with_crossings(chart: Chart, variable: str, crossings: Iterable[tuple[float, float]]) -> Chart:
    """The chart with its points joined, and a mark at each critical value, which has its error and may be NaN."""
    points, y = (each for each in chart.series if each.style == "points" and each.label), chart.y
    marks = [Series("thin", each.color, each.x, each.y) for each in points]
    for at, error in crossings:
        if np.isfinite(at):
            low, high = np.clip([at - error, at + error], chart.x.low, chart.x.high)
            marks.append(band("muted", np.array([low, high]), np.full(2, y.low), np.full(2, y.high), ""))
            marks.append(Series("mark", "ink", [at, at], [y.low, y.high], f"{variable} = {with_error(at, error)}"))
    return replace(chart, series=[*chart.series, *marks])


def _estimated_theory(trend: Trend) -> list[Series]:
    """A theory that has errors. One that reaches 0, as a magnetization may, needs no room for a logarithmic axis."""
    error = np.nan_to_num(trend.theory_error)
    if not np.any(trend.theory <= 0):
        return estimate(trend.x, trend.theory, error)
    x, y, error = (each[np.isfinite(trend.theory)] for each in (trend.x, trend.theory, error))
    return [band("muted", x, y - error, y + error), Series("dashed", "ink", x, y, "estimate ± error")]


def _branches(trend: Trend, color: str) -> list[Series]:
    """Both values of each point at which starts disagree, joined to the points on either side, as in a hysteresis."""
    if not (is_split := np.isfinite(trend.upper_branch)).any():
        return []
    is_joined = np.convolve(is_split, np.ones(3))[1:-1] > 0
    series = []
    for values, errors in (trend.upper_branch, trend.upper_branch_err), (trend.lower_branch, trend.lower_branch_err):
        joined = np.where(is_joined, np.fmin(values, trend.value), np.nan)
        series.append(Series("dashed", color, trend.x, joined, "depends on the start"))
        series.append(Series("points", color, trend.x, values, "", errors))
    return series


def _is_unshown(trend: Trend) -> np.ndarray:
    """Which points have a problem that no branches show."""
    return trend.has_problem & np.isnan(trend.upper_branch)


def _critical_marks(trends: Sequence[Trend], x: Axis, y: Axis) -> list[Series]:
    """A vertical mark for each known critical value in view. Where two rings share one, it names the annealed ring."""
    labels = dict(sorted((trend.critical for trend in trends if trend.critical), reverse=True))
    return [
        Series("mark", "muted", [at, at], [y.high, y.low], label) for at, label in labels.items() if x.low < at < x.high
    ]


def _undecided_range(trend: Trend, color: str) -> list[Series]:
    """From each share of runs up to what it would be if all the undecided runs counted too."""
    low = np.fmin(trend.value, trend.lower_bound)
    x, low, high = (each[np.isfinite(low + trend.undecided)] for each in (trend.x, low, low + trend.undecided))
    if not np.any(high > low):
        return []
    return [band(color, x, low, high, "undecided runs"), _verticals("dotted", color, x, low, high)]


def _verticals(style: Style, color: str, x: np.ndarray, low: ArrayLike, high: ArrayLike, label: str = "") -> Series:
    heights = np.column_stack(np.broadcast_arrays(low, high, np.full(len(x), np.nan)))
    return Series(style, color, np.repeat(x, 3), heights.ravel(), label)


def _spans_decades(values: np.ndarray) -> bool:
    return bool(len(values) and values.max() >= _WIDE_RANGE * values.min())


def _covers_limit(other: Trend, trend: Trend) -> bool:
    """Whether the theory of `other` lies on the limit of `trend`. While a sweep runs, their points may differ."""
    theory = dict(zip(other.x, other.theory, strict=True))
    return np.allclose(trend.annealed_limit, [theory.get(x, np.nan) for x in trend.x], rtol=0.01, atol=0)

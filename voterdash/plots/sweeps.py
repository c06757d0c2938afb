"""What the plots of a sweep show."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..analysis.measures import Curve, Measure
from ..analysis.trend import Trend
from .chart import Axis, Chart, Series, axis_around, estimate, histogram, palette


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


def scaling_chart(variable: str, symbol: str, trends: Sequence[Trend]) -> Chart:
    """The estimates against the parameter."""
    series = [Series("points", palette(i), t.x, t.value, t.name, t.error) for i, t in enumerate(trends)]
    for trend in trends:
        series.append(Series("points", "muted", trend.x, trend.lower_bound, "lower bound"))
        if trend.fit:
            fitted = trend.x[(trend.x > 0) & np.isfinite(trend.value)]
            x = np.geomspace(fitted.min(), fitted.max(), 30)
            series.append(Series("dashed", "muted", x, trend.fit.at(x), "power-law fit"))
        if np.isfinite(trend.theory_error).any():
            series += estimate(trend.x, trend.theory, np.nan_to_num(trend.theory_error))
        else:
            series.append(Series("thin", "ink", trend.x, trend.theory, trend.theory_is))
        if not any(_covers_limit(other, trend) for other in trends):
            series.append(Series("dotted", "ink", trend.x, trend.annealed_limit, "annealed, L → ∞"))
    series = [each for each in series if np.isfinite(each.y).any()]
    values = [trend.x for trend in trends]
    return Chart(
        axis_around(variable, values, log=all(np.all(x > 0) for x in values)),
        axis_around(symbol, [each.y for each in series], log=True),
        series,
    )


def _covers_limit(other: Trend, trend: Trend) -> bool:
    """Whether the theory of `other` lies on the limit of `trend`. While a sweep runs, their points may differ."""
    theory = dict(zip(other.x, other.theory, strict=True))
    return np.allclose(trend.annealed_limit, [theory.get(x, np.nan) for x in trend.x], rtol=0.01, atol=0)

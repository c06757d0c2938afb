"""What an experiment has found so far: estimates, fits and charts."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..analysis import scales
from ..analysis.ensemble import Tally
from ..analysis.fits import PowerLaw, fit_power_law
from ..analysis.measures import Estimate, Measure, exact_model
from ..model import SYMBOLS, Model, replace, settings
from ..parsing import show
from ..plots.chart import Chart, Series, axis_around, palette
from .paper import Experiment


class Point(NamedTuple):
    tally: Tally
    topology: str
    x: float
    estimate: Estimate
    theory: float  # NaN where none holds


class Fit(NamedTuple):
    topology: str
    law: PowerLaw
    theory: float | None  # the same fit to the theory's values
    paper: str | None


class Report:
    def __init__(self, experiment: Experiment, tallies: Sequence[Tally]) -> None:
        self.experiment, self.sweep, self.measure = experiment, experiment.sweep, experiment.sweep.measure
        self.variable = SYMBOLS.get(self.sweep.vary, self.sweep.vary)
        self.points = [self._point(tally) for tally in tallies if tally.runs]

    @cached_property
    def fits(self) -> list[Fit]:
        fits = []
        for topology in self.sweep.topologies:
            x, y, error, predicted = self._columns(topology, sound=True)
            if law := fit_power_law(x, y, error):
                exact = fit_power_law(x, predicted, 0 * x) if np.isfinite(predicted).all() else None
                fits.append(Fit(topology, law, exact.exponent if exact else None, self.experiment.paper.get(topology)))
        return fits

    def findings(self) -> list[str]:
        """The results in words, a line each."""
        lines = []
        for fit in self.fits:
            line = f"{fit.topology}: {self.measure.symbol} ∝ {self.variable} to the power "
            line += with_error(fit.law.exponent, fit.law.error)
            line += f"; paper {fit.paper}" if fit.paper else ""
            line += "" if fit.theory is None else f"; {self.measure.prediction} {fit.theory:.3f}".replace("-", "−")
            lines.append(line)
        for point in self.points:
            value, error, problem = point.estimate
            if problem:
                bound = "" if math.isnan(value) else f", so {self.measure.symbol} > {value:.6g}"
                lines.append(f"{self.name(point)}: {problem}{bound}. It is left out of any fit.")
            elif len(self.sweep.values) == 1:
                predicted = "" if math.isnan(point.theory) else f"; {self.measure.prediction} {point.theory:.4g}"
                lines.append(f"{self.name(point)}: {self.measure.label} {with_error(value, error)}{predicted}")
        return lines

    @property
    def can_collapse(self) -> bool:
        """Whether the decays of different sizes can be laid on one another, against t/L."""
        return self.sweep.vary == "L" and self.sweep.quantity == "tau"

    def name(self, point: Point) -> str:
        return f"{self.variable} = {show(point.x)}" + f", {point.topology}" * (len(self.sweep.topologies) > 1)

    def main_chart(self, per_site: bool = False) -> Chart:
        """The curves behind the estimates. `per_site` divides time by L."""
        series: list[Series] = []
        featured = self.experiment.featured
        order = list(featured) or [(t, x) for t in self.sweep.topologies for x in self.sweep.values]
        for point in self.points:
            if (point.topology, point.x) in order:
                color = palette(order.index((point.topology, point.x)))
                scale = point.tally.ensemble.model.L if per_site else 1
                curves = self.measure.curves(point.tally, color, self.name(point))
                series += [dataclasses.replace(curve, x=np.asarray(curve.x) / scale) for curve in curves]
        x, y = self.measure.axes(series)
        return Chart(dataclasses.replace(x, label=f"{x.label} / L") if per_site else x, y, series)

    def inset_chart(self) -> Chart:
        """The estimates against the parameter."""
        series, values = [], np.array(sorted(self.sweep.values), float)
        for index, topology in enumerate(self.sweep.topologies):
            x, y, error, _ = self._columns(topology, sound=True)
            series.append(Series("points", palette(index), x, y, topology, error))
            x, y, _, _ = self._columns(topology, sound=False)
            if np.isfinite(y).any():
                series.append(Series("points", "muted", x, y, "lower bound"))
        for fit in self.fits:
            x = np.geomspace(values[values > 0][0], values[-1], 30)
            series.append(Series("dashed", "muted", x, fit.law.at(x), "power-law fit"))
        predicted = [self._predict(scales.annealed(replace(self.sweep.model, **{self.sweep.vary: x}))) for x in values]
        if np.isfinite(predicted).any():
            qualifier = "" if self.sweep.topologies == ("annealed",) else " (annealed)"
            series.append(Series("thin", "ink", values, predicted, self.measure.prediction + qualifier))
        heights = [s.y for s in series]
        return Chart(
            axis_around(self.variable, [values], log=bool(values[0] > 0)),
            axis_around(self.measure.symbol, heights, log=True),
            series,
        )

    def _point(self, tally: Tally) -> Point:
        model = tally.ensemble.model
        x, predicted = getattr(model, self.sweep.vary), self._predict(exact_model(model))
        return Point(tally, model.topology, x, self.measure.estimate(tally), predicted)

    def _predict(self, model: Model | None) -> float:
        return _prediction(self.measure, tuple(settings(model).items())) if model else math.nan

    def _columns(self, topology: str, sound: bool) -> np.ndarray:
        """x, estimate, error and theory of the sound points of a topology, or of the others."""
        chosen = [p for p in self.points if p.topology == topology and sound != bool(p.estimate.problem)]
        return np.array([(p.x, *p.estimate[:2], p.theory) for p in chosen], float).reshape(-1, 4).T


@lru_cache(maxsize=1024)
def _prediction(measure: Measure, parameters: tuple[tuple[str, Any], ...]) -> float:
    return measure.predict(Model(**dict(parameters)))


def with_error(value: float, error: float) -> str:
    """`1.003 ± 0.021`: the error to two digits, and the value to match."""
    if not error > 0:
        return f"{value:.4g} (no error estimate)".replace("-", "−")
    decimals = max(0, 1 - math.floor(math.log10(error)))
    return f"{value:.{decimals}f} ± {error:.{decimals}f}".replace("-", "−")

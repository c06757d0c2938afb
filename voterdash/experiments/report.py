"""What an experiment has found so far: estimates, fits and charts."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..analysis.ensemble import Tally
from ..analysis.measures import Branches, Estimate, Theory
from ..analysis.transition import Transition, find_transition, without_transition
from ..analysis.trend import Critical, Trend
from ..model import SYMBOLS, Model, describe_values
from ..model.population import zealot_counts
from ..plots.chart import PALETTE_SIZE, Chart, Series, palette, with_error
from ..plots.reports.notes import definition, gathered
from ..plots.sweeps import curve_series, curves_chart, scaling_chart, with_crossings
from ..text.wording import as_sentence, clauses, sentences
from ..theory.annealed import annealed_counterpart
from ..theory.choice import NO_THEORY
from .paper import Experiment

_MOST_CURVES = 12


class Point(NamedTuple):
    tally: Tally
    estimate: Estimate
    theory: Theory
    annealed_limit: float  # the formula for an infinite annealed ring, or NaN
    remark: str = ""  # sentences on what the value means, and on what its error leaves out
    network_is: str = ""
    branches: Branches | None = None

    @property
    def model(self) -> Model:
        return self.tally.ensemble.model

    @property
    def result(self) -> dict[str, Any]:
        """The point's numbers as files and datasets hold them. One with a problem has a lower bound at most."""
        value, error, problem = self.estimate
        return {
            "value": math.nan if problem else float(value),
            "error": math.nan if problem else float(error),
            "theory": float(self.theory.value),
            "lower_bound": float(value) if problem else math.nan,
            "problem": problem,
            "theory_is": self.theory.kind or f"{NO_THEORY} {self.theory.why_not}",
            "annealed_limit": float(self.annealed_limit),
            "theory_error": float(self.theory.error),
            "undecided": float(self.tally.undecided_runs[-1] / self.tally.runs),
            "remark": self.remark,
            "network_is": self.network_is,
            **(self.branches._asdict() if self.branches else {}),
        }


class Report:
    def __init__(self, experiment: Experiment, tallies: Sequence[Tally]) -> None:
        self.experiment, self.sweep, self.measure = experiment, experiment.sweep, experiment.sweep.measure
        self.variable = SYMBOLS.get(self.sweep.vary, self.sweep.vary)
        self.points = [self._point(tally) for tally in tallies if tally.runs]

    @cached_property
    def trends(self) -> list[tuple[dict[str, Any], Trend]]:
        """One for each topology, rule, update scheme and value of a second parameter, which the dictionary names."""
        trends = []
        for group in self.sweep.groups:
            chosen = [p for p in self.points if _is_in(group, p.model)]
            x = [getattr(point.model, self.sweep.vary) for point in chosen]
            shortcuts = max((point.model.p for point in chosen), default=0)
            results, is_power_law = [point.result for point in chosen], self._is_fitted(group)
            name = clauses(describe_values(group, shortcuts), self._definition(group["topology"]))
            critical = Critical.of(chosen[0].model, self.sweep.vary) if chosen else None
            trends.append((group, Trend.of(name, x, results, is_power_law, critical)))
        return trends

    @cached_property
    def transitions(self) -> list[tuple[dict[str, Any], Transition]]:
        """Where the curves of different L cross: for each topology, rule and update scheme, which the dictionary names.

        Only a measure that `finds_transition` has any.
        """
        if not self.measure.finds_transition:
            return []
        kept = ([(name, each[name]) for name in each if name not in self.sweep.varied] for each in self.sweep.groups)
        groups = map(dict, dict.fromkeys(map(tuple, kept)))
        return [(group, self._transition([p for p in self.points if _is_in(group, p.model)])) for group in groups]

    @property
    def control(self) -> str:
        """The varied parameter other than L, along which a transition lies."""
        return next((name for name in self.sweep.varied if name != "L"), "L")

    def findings(self, power: Callable[[str, str], str] = "{} to the power {}".format) -> list[str]:
        """The results in words, a line each. `power` writes a base with its exponent."""
        lines, fitted = [], [group for group, trend in self.trends if trend.is_power_law]
        for group, trend in self.trends:
            if law := trend.fit:
                line = f"{trend.name}: {self.measure.symbol} ∝ {power(self.variable, with_error(*law[:2]))}"
                if paper := self.experiment.paper.get(group["topology"]):
                    line += f"; paper {paper}"
                if trend.theory_exponent is not None:
                    line += f"; {trend.theory_is} {trend.theory_exponent:.3f}".replace("-", "−")
                lines.append(line)
        lines += self._transition_lines()
        for point in self.points:
            value, error, problem = point.estimate
            is_fitted = any(_is_in(group, point.model) for group in fitted)
            if problem:
                bound = "" if math.isnan(value) else f", so {self.measure.symbol} > {value:.6g}"
                lines.append(
                    f"{self.name(point.model)}: {problem}{bound}.{' It is left out of any fit.' if is_fitted else ''}"
                )
            elif len(self.sweep.values) == 1 or not is_fitted:
                measured = f"{self.name(point.model)}: {self.measure.label} {with_error(value, error)}"
                lines.append(
                    "; ".join(filter(None, [measured, *_predictions(point), self.measure.remark(point.tally)]))
                )
            elif remark := self.measure.remark(point.tally):
                lines.append(f"{self.name(point.model)}: {remark}.")
        caveats = (self.measure.caveat(point.tally.ensemble) for point in self.points if not point.estimate.problem)
        shortfalls = gathered([(self.name(point.model), point.model.kind.shortfall) for point in self.points])
        return lines + list(dict.fromkeys(filter(None, caveats))) + shortfalls

    def network_lines(self) -> list[str]:
        """What is to be said of the networks, beyond the findings."""
        notes = ((p.model.topology, p.network_is.removeprefix(p.model.kind.shortfall).strip()) for p in self.points)
        return gathered(list(notes))

    @property
    def can_collapse(self) -> bool:
        """Whether the decays of different sizes can be laid on one another, against t/L."""
        return self.sweep.vary == "L" and self.sweep.quantity == "tau"

    def name(self, model: Model) -> str:
        names = [*self.sweep.varied, *(["topology"] if len(self.sweep.topologies) > 1 else []), *self.sweep.choices]
        values = describe_values({name: getattr(model, name) for name in names}, model.p)
        return clauses(values, self._definition(model.topology))

    def main_chart(self, per_site: bool = False) -> Chart:
        """The curves behind the estimates. `per_site` divides time by L."""
        series: list[Series] = []
        featured = self.experiment.featured
        models = (point.model for point in self.sweep.points)
        order = [self.name(m) for m in models if not featured or (m.topology, getattr(m, self.sweep.vary)) in featured]
        if len(order) > _MOST_CURVES:  # more could not be told apart
            order = [order[index * (len(order) - 1) // (PALETTE_SIZE - 1)] for index in range(PALETTE_SIZE)]
        for point in self.points:
            if (name := self.name(point.model)) in order:
                for curve in self.measure.curves(point.tally):
                    scaled = curve._replace(x=curve.x / point.model.L) if per_site else curve
                    series += curve_series(scaled, palette(order.index(name)), name)
        return curves_chart(self.measure, series, " / L" if per_site else "")

    def inset_chart(self) -> Chart:
        trends = [trend for _, trend in self.trends]
        chart = scaling_chart(self.variable, self.measure.symbol, trends, with_undecided=self.measure.draws_undecided)
        crossings = [each[:2] for _, each in self.transitions if self.sweep.vary == self.control]
        return with_crossings(chart, self.variable, crossings) if crossings else chart

    def _transition(self, points: list[Point]) -> Transition:
        if not all(point.model.dynamics.is_symmetric and len(set(zealot_counts(point.model))) == 1 for point in points):
            return without_transition("The curves cross at a transition only if the two opinions are alike.")
        control = self.control if "L" in self.sweep.varied and self.control != "L" else None
        places = [(point.model.L, getattr(point.model, control) if control else 0) for point in points]
        sizes, x = (np.unique([place[axis] for place in places]) for axis in (0, 1))
        table = np.full((2, len(sizes), len(x)), np.nan)
        for (size, value), point in zip(places, points, strict=True):
            table[:, np.searchsorted(sizes, size), np.searchsorted(x, value)] = point.estimate[:2]
        return find_transition(x, sizes, *table)

    def _transition_lines(self) -> list[str]:
        """A line on each transition, if the sweep could have one."""
        lines, symbol = [], SYMBOLS.get(self.control, self.control)
        for group, (critical, error, critical_is) in self.transitions if len(self.sweep.varied) > 1 else []:
            name = describe_values(group, max((point.model.p for point in self.points), default=0))
            if math.isnan(critical):
                lines.append(f"{name}: no critical {symbol}.{critical_is.removeprefix(NO_THEORY)}")
            else:
                lines.append(f"{name}: critical {symbol} = {with_error(critical, error)}, {critical_is}.")
        return lines

    def _is_fitted(self, group: dict[str, Any]) -> bool:
        models = (point.model for point in self.sweep.points if _is_in(group, point.model))
        return all(self.measure.expects_power_law(self.sweep.vary, model) for model in models)

    def _definition(self, topology: str) -> str:
        return definition(self.measure.scales[1].label, [topology], self.sweep.topologies)

    def _point(self, tally: Tally) -> Point:
        annealed = annealed_counterpart(tally.ensemble.model)
        limit = self.measure.limit(annealed) if annealed else math.nan
        theory = self.measure.theory(tally)
        if math.isnan(theory.value):
            theory = Theory(why_not=theory.why_not or self.measure.why_no_theory(tally))
        estimate, remark = self.measure.estimate(tally), self.measure.remark(tally)
        caveat = "" if estimate.problem else self.measure.caveat(tally.ensemble)
        remarks = sentences("" if remark == estimate.problem else as_sentence(remark), caveat)
        network_is = tally.ensemble.model.kind.describe(tally.ensemble.distances[-1] > 1)
        return Point(tally, estimate, theory, limit, remarks, network_is, self.measure.branches(tally))


def _is_in(group: dict[str, Any], model: Model) -> bool:
    return all(getattr(model, name) == value for name, value in group.items())


def _predictions(point: Point) -> list[str]:
    value, kind, error, _ = point.theory
    number = f"{value:.4g}" if math.isnan(error) else with_error(value, error)
    words = [f"{'exact for this L' if kind.startswith('exact') else kind}: {number}"] if kind else []
    if not math.isnan(point.annealed_limit):
        whose = "annealed " if point.model.kind.is_quenched_ring else ""
        words.append(f"{whose}formula for L → ∞: {point.annealed_limit:.4g}")
    return words

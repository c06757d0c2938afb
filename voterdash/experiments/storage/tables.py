"""An experiment's numbers, as tables and as a summary."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...model import recorded
from ...plots.sweeps import curve_series
from ..report import Point, Report
from .files import to_csv, to_json


def points_csv(report: Report) -> str:
    """A row per point of the sweep."""
    return to_csv({"measure": report.sweep.quantity} | point.result | _setup(point) for point in report.points)


def curves_csv(report: Report) -> str:
    """The curves behind every point, with the theory or fit drawn beside them."""
    rows, (across, up) = [], report.measure.scales
    for point in report.points:
        for curve in report.measure.curves(point.tally):
            line = curve_series(curve, "ink", "measured")[-1]
            errors = np.nan if line.error is None else line.error
            if curve.kind == "estimate":  # its error is drawn as a band
                line, errors = replace(line, x=curve.x, y=curve.y, label=curve.kind), np.asarray(curve.error)
            for x, y, error in np.transpose(np.broadcast_arrays(line.x, line.y, errors)).tolist():
                rows.append({"series": line.label, across.label: x, up.label: y, "error": error} | _setup(point))
    return to_csv(rows)


def _fits(report: Report) -> list[dict[str, Any]]:
    fits = []
    for group, trend in report.trends:
        if law := trend.fit:
            paper = report.experiment.paper.get(group["topology"])
            fit = {"exponent": law.exponent, "exponent_err": law.error, "prefactor": law.prefactor}
            fits.append(group | fit | {"theory_exponent": trend.theory_exponent, "paper_exponent": paper})
    return fits


def summary_json(report: Report) -> bytes:
    sweep, fits = report.sweep, _fits(report)
    headline: dict[str, Any] = {name: fits[0][name] for name in ("exponent", "exponent_err")} if len(fits) == 1 else {}
    if transitions := [group | transition._asdict() for group, transition in report.transitions]:
        headline |= {"transitions": transitions} | (report.transitions[0][1]._asdict() if len(transitions) == 1 else {})
    varied = (*sweep.varied, *sweep.groups[0])
    points = [
        {"measure": sweep.quantity} | point.result | {name: getattr(point.model, name) for name in varied}
        for point in report.points
    ]
    about = {"title": report.experiment.title, "seed": sweep.seed, "setup": sweep.setup()}
    return to_json(about | headline | {"fits": fits, "points": points})


def _setup(point: Point) -> dict[str, Any]:
    ensemble = point.tally.ensemble
    independence = {"independent": 1} if ensemble.independent else {}
    return recorded(point.model) | {"realizations": point.tally.runs, "point_seed": ensemble.seed} | independence

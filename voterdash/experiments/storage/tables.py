"""An experiment's numbers, as tables and as a summary."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...model import settings
from ..report import Point, Report
from .files import to_csv, to_json


def points_csv(report: Report) -> str:
    """A row per point of the sweep."""
    return to_csv(_result(report, point) | _setup(point) for point in report.points)


def curves_csv(report: Report) -> str:
    """The curves behind every point, with the theory or fit drawn beside them."""
    rows = []
    for point in report.points:
        curves = [curve for curve in report.measure.curves(point.tally, "ink", "measured") if curve.label]
        across, up = report.measure.axes(curves)
        for curve in curves:
            errors = np.nan if curve.error is None else curve.error
            for x, y, error in np.transpose(np.broadcast_arrays(curve.x, curve.y, errors)).tolist():
                rows.append({"series": curve.label, across.label: x, up.label: y, "error": error} | _setup(point))
    return to_csv(rows)


def summary_json(report: Report) -> bytes:
    fits = [
        {
            "topology": fit.topology,
            "exponent": fit.law.exponent,
            "exponent_err": fit.law.error,
            "prefactor": fit.law.prefactor,
            "theory_exponent": fit.theory,
            "paper_exponent": fit.paper,
        }
        for fit in report.fits
    ]
    headline = {name: fits[0][name] for name in ("exponent", "exponent_err")} if len(fits) == 1 else {}
    points = [_result(report, p) | {report.sweep.vary: p.x, "topology": p.topology} for p in report.points]
    about = {"title": report.experiment.title, "seed": report.sweep.seed, "setup": report.sweep.setup()}
    return to_json(about | headline | {"fits": fits, "points": points})


def _result(report: Report, point: Point) -> dict[str, Any]:
    value, error, problem = point.estimate
    return {
        "measure": report.sweep.quantity,
        "value": np.nan if problem else float(value),
        "error": np.nan if problem else float(error),
        "theory": float(point.theory),
        "lower_bound": float(value) if problem else np.nan,
        "problem": problem,
    }


def _setup(point: Point) -> dict[str, Any]:
    ensemble = point.tally.ensemble
    return settings(ensemble.model) | {"realizations": point.tally.runs, "point_seed": ensemble.seed}

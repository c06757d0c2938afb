"""What a viewer's sweep has found, apart from the job that computes it."""

from __future__ import annotations

from typing import NamedTuple

from ...experiments.paper import Experiment
from ...experiments.report import Report
from ...plots.chart import Chart


class Findings(NamedTuple):
    """All that the page shows of a report, worked out away from the server's event loop."""

    report: Report
    lines: list[str]
    main: Chart
    per_site: Chart | None
    inset: Chart


class SweepResult(NamedTuple):
    """How far an experiment has got, as the page shows it."""

    experiment: Experiment
    findings: Findings | None
    note: str  # on its progress, or on how it ended

    @property
    def realizations(self) -> int:
        """How many realizations every point has had."""
        points = self.findings.report.points if self.findings else []
        return min(point.tally.runs for point in points) if len(points) == len(self.experiment.sweep.points) else 0

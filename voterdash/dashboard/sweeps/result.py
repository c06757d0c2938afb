"""What a viewer's sweep has found, apart from the job that computes it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from ...experiments.paper import Experiment
from ...experiments.report import Report
from ...plots.chart import Chart
from .map import SweepMap

_MOST_ASKED = 7  # cells of a map, for their caveats


class Charts(NamedTuple):
    main: Chart
    per_site: Chart | None
    inset: Chart


class Findings(NamedTuple):
    """All that the page shows of a report, worked out away from the server's event loop."""

    report: Report
    lines: list[str]
    charts: Charts | None  # None for a map

    @classmethod
    def of(cls, report: Report) -> Findings:
        if report.sweep.second:
            return cls(report, _map_lines(report), None)
        per_site = report.main_chart(per_site=True) if report.can_collapse else None
        return cls(report, report.findings(), Charts(report.main_chart(), per_site, report.inset_chart()))


class SweepResult(NamedTuple):
    """How far an experiment has got, as the page shows it."""

    experiment: Experiment
    form: Mapping[str, str]  # that describes it. Empty for a figure
    findings: Findings | None
    map: SweepMap | None
    note: str  # on its progress, or on how it ended

    @property
    def realizations(self) -> int:
        """How many realizations every point has had."""
        points = self.findings.report.points if self.findings else []
        return min(point.tally.runs for point in points) if len(points) == self.experiment.sweep.size else 0


def _map_lines(report: Report) -> list[str]:
    """What holds for a map as a whole. A line for each cell would bury it."""
    trusted = [point for point in report.points if not point.estimate.problem]
    typical = trusted[:: 1 + len(trusted) // _MOST_ASKED]
    return list(dict.fromkeys(filter(None, (report.measure.caveat(point.tally.ensemble) for point in typical))))

"""Carry out an experiment: compute the points that its folder lacks, and write its results there."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from ..analysis.costs import available_cores, cpu_seconds, forecast, word_seconds
from ..analysis.ensemble import Tally
from ..text.wording import counted
from .paper import Experiment, custom
from .report import Report
from .storage import tables
from .storage.sweep_folder import SUMMARY, as_stored, open_folder, record_in
from .workers import fill


@dataclass(frozen=True)
class Runner:
    """Where words are computed, and who hears of it. `progress` gets the share done, from 0 to 1."""

    workers: int | None = None
    scheduler: str | None = None
    progress: Callable[[float], None] = lambda _: None
    notify: Callable[[str], None] = lambda _: None

    def complete(self, tallies: Sequence[Tally], finished: Callable[[Tally], None] = lambda _: None) -> None:
        """Fill the empty `tallies`, and hand each to `finished` as soon as it is complete."""
        if not tallies:
            return
        ensembles = [tally.ensemble for tally in tallies]
        total, done = cpu_seconds(ensembles), 0.0
        cores = 1 if self.scheduler else self.workers or available_cores()
        where = "of CPU time on the cluster" if self.scheduler else f"on {counted(cores, 'core')}"
        self.notify(f"Estimated: {forecast(ensembles, cores, where)}.")
        self.progress(0.0)
        cost = {tally: word_seconds(tally.ensemble) for tally in tallies}
        with closing(fill(tallies, self.workers, self.scheduler, self.notify)) as words:
            for tally in words:
                if tally.complete:
                    finished(tally)
                done += cost[tally]
                self.progress(1.0 if all(each.complete for each in reversed(tallies)) else min(done / total, 1.0))


def run_experiment(
    experiment: Experiment, runner: Runner, folder: Path | None = None, overwrite: bool = False
) -> tuple[Report, list[str]]:
    """Compute an experiment, and return its report with the names of the files written.

    Without a folder there are none.
    """
    record = None if folder is None or overwrite else record_in(folder)
    for point in experiment.sweep.points:
        if not (record and record.has_network_of(point.model)):  # what an earlier release began may go on
            point.model.kind.refuse_shortfall()
        if not (record and record.has_measured(experiment.sweep.quantity, point.model)):
            experiment.sweep.measure.require_offered(point.model)
    if folder is None:
        runner.complete(tallies := [Tally(point) for point in experiment.sweep.points])
        return Report(experiment, tallies), []
    if not overwrite and (stored := as_stored(folder, experiment.sweep, runner.notify)) is not experiment.sweep:
        experiment = custom(stored)
    with open_folder(folder, experiment.sweep, experiment.stem, overwrite, runner.notify) as store:
        tallies = store.load()
        missing = [tally for tally in tallies if not tally.complete]
        if len(missing) < len(tallies):
            runner.notify(f"Resuming: {len(tallies) - len(missing)} of {len(tallies)} points are saved.")
        runner.complete(missing, store.save)
        report = Report(experiment, tallies)
        store.publish(results := _results(report))
    return report, list(results)


def _results(report: Report) -> dict[str, bytes]:
    stem = report.experiment.stem
    files = {
        f"{stem}.csv": tables.points_csv(report).encode(),
        f"{stem}_curves.csv": tables.curves_csv(report).encode(),
    }
    files |= {f"{stem}.{ending}": content for ending, content in _pictures(report).items()}
    if report.can_collapse:
        files |= {f"{stem}_collapsed.{ending}": content for ending, content in _pictures(report, per_site=True).items()}
    return files | {SUMMARY: tables.summary_json(report)}


def _pictures(report: Report, per_site: bool = False) -> dict[str, bytes]:
    from ..plots.printing import Sheet, power, render  # loads Matplotlib

    experiment, scaling = report.experiment, report.inset_chart() if len(report.sweep.values) > 1 else None
    lines = [*report.findings(power), *(line.replace("$", r"\$") for line in report.network_lines())]
    return render(Sheet(experiment.title, lines, report.main_chart(per_site), scaling, bool(experiment.number)))

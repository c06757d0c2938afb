"""The paper's figures, and the viewer's own sweeps."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache

from ...analysis.costs import cpu_seconds, duration
from ...experiments import paper
from ...experiments.storage import tables
from ...live.latest import Latest
from ...plots.chart import Axis, Chart
from ...plots.sweeps import curves_chart
from ...slices import in_one_slice
from .. import sweep_form
from ..session import Session
from ..sweep_job import Findings, SweepJob
from .base import Values, View
from .slots import ChartSlot


class ExperimentsView(View):
    tabs = ("experiments",)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._main, self._inset = ChartSlot("result"), ChartSlot("inset")
        self._form = sweep_form.BLANK
        self._proposing: Latest[sweep_form.Proposal] = Latest(session.room.scheduler, session.owner)
        self._requested = False  # the form's sweep starts as soon as it is checked
        self._job: SweepJob | None = None
        self._costing: Latest[dict[int, float]] = Latest(session.room.scheduler, session.owner)
        self._per_site = False
        self._drawn: tuple[SweepJob, Findings | None, bool] | None = None

    def intents(self) -> dict[str, Callable[..., None]]:
        return {
            "figure": lambda number: self._start(paper.figure(int(number), self.session.options.seed)),
            "form": lambda name, text: setattr(self, "_form", sweep_form.edited(self._form, name, text)),
            "sweep": lambda: self.start_sweep(self._form),
            "cancel": self.close,
            "per_site": lambda on: setattr(self, "_per_site", on == "1"),
            "download_sweep": self._download,
        }

    def start_sweep(self, form: Mapping[str, str]) -> None:
        self._form, self._requested = {**sweep_form.BLANK, **form}, True

    def busy(self) -> bool:
        checking = (self.visible() or self._requested) and not self._proposal()
        if self._requested and not checking:
            self._start_requested()
        if self._job:
            self._job.keep_going()
        estimating = self.visible() and self._figure_costs() is None
        return checking or estimating or bool(self._job and self._job.active)

    def forget(self) -> None:
        self._main.forget()
        self._inset.forget()
        self._drawn = None

    def close(self) -> None:
        if self._job:
            self._job.cancel()

    def draw(self) -> Values:
        values: Values = {f"form_{name}": text for name, text in self._form.items()}
        proposal = self._proposal()
        values |= {"sweep_cost": proposal.verdict if proposal else "", "has_experiment": bool(self._job)}
        for number, seconds in (self._figure_costs() or {}).items():
            values[f"figure{number}_time"] = duration(seconds / self.session.room.scheduler.threads)
        if not (job := self._job):
            return values
        experiment, findings = job.experiment, job.findings
        values |= self._charts(job, findings)
        return values | {
            "experiment_title": experiment.title,
            "experiment_setup": f"{experiment.title}. {experiment.command()}",
            "caption": experiment.caption or experiment.sweep.command(),
            "findings": "\n".join(findings.lines) if findings else "",
            "computing": job.active,
            "progress": round(job.progress, 3),
            "progress_note": _progress(job),
            "can_collapse": bool(findings and findings.per_site),
            "per_site": self._per_site,
            "has_findings": bool(findings),
            "has_inset": len(experiment.sweep.values) > 1,
        }

    def _charts(self, job: SweepJob, findings: Findings | None) -> Values:
        if self._drawn == (job, findings, self._per_site):
            return {}
        self._drawn = job, findings, self._per_site
        main = curves_chart(job.experiment.sweep.measure, [])
        inset = Chart(Axis("", 1, 10, log=True), Axis("", 1, 10, log=True), [])
        if findings:
            main, inset = (self._per_site and findings.per_site) or findings.main, findings.inset
        subject = f"{job.experiment.sweep.command()} {self._per_site}"
        return self._main.draw(main, subject) | self._inset.draw(inset, subject)

    def _proposal(self) -> sweep_form.Proposal | None:
        """The form as checked against the present set-up, or None while that is under way."""
        session = self.session
        question = self._form, session.model, session.options.seed
        cores = session.room.scheduler.threads
        proposal = self._proposing.ask(question, lambda: in_one_slice(sweep_form.propose, *question, cores))
        if error := self._proposing.error:
            return sweep_form.Proposal(None, f"This sweep cannot be planned: {error}")
        return proposal

    def _figure_costs(self) -> dict[int, float] | None:
        """Each figure's CPU time, or None while that is being estimated from the theory of its points."""
        costs = self._costing.ask(None, lambda: in_one_slice(_figure_cpu_seconds))
        return {} if self._costing.error else costs

    def _start_requested(self) -> None:
        self._requested = False
        if (proposal := self._proposal()) and proposal.experiment:
            self._start(proposal.experiment)
        elif proposal:
            self.session.message = proposal.verdict

    def _start(self, experiment: paper.Experiment) -> None:
        self.close()
        try:
            self._job = SweepJob(self.session, experiment)
        except ValueError as error:  # the room's memory is taken
            self.session.message = str(error)

    def _download(self) -> None:
        if self._job and (findings := self._job.findings):
            name = f"voterdash-{self._job.experiment.stem}.csv"
            self.session.download = {"name": name, "text": tables.points_csv(findings.report)}


@cache
def _figure_cpu_seconds() -> dict[int, float]:
    return {number: cpu_seconds(paper.figure(number, seed=0).sweep.points) for number in paper.PREVIEWS}


def _progress(job: SweepJob) -> str:
    sweep, findings = job.experiment.sweep, job.findings
    runs = min((point.tally.runs for point in findings.report.points), default=0) if findings else 0
    so_far = f"{runs} of {sweep.realizations} realizations"
    if error := job.error:
        return f"The computation failed ({type(error).__name__}: {error})."
    if job.cancelled:
        return f"Cancelled at {so_far}."
    if job.active:
        return f"{so_far}, {duration(job.seconds_left)} left"
    return f"Done: {sweep.realizations} realizations per point in {job.elapsed:.1f} s, seed {sweep.seed}."

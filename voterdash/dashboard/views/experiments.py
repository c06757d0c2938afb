"""The paper's figures, and the viewer's own sweeps."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache

from ...analysis.costs import cpu_seconds, duration
from ...experiments import paper
from ...experiments.storage import tables
from ...live.scheduling.latest import Latest
from ...model import Model
from ...networks.graph import Graph
from ...plots.chart import Axis, Chart
from ...plots.sweeps import curves_chart
from ...slices import in_one_slice
from ..session.brush import with_painted_zealots
from ..session.session import Session
from ..session.sweep_job import SweepJob
from ..sweeps import form as sweep_form
from ..sweeps.result import Findings, SweepResult
from .base import Values, View
from .slots import ChartSlot


class ExperimentsView(View):
    tabs = ("experiments",)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._main, self._inset = ChartSlot("result"), ChartSlot("inset")
        self._form: Mapping[str, str] = sweep_form.BLANK
        self._proposing: Latest[sweep_form.Proposal] = Latest(session.room.scheduler, session.owner)
        self._requested = False  # the form's sweep starts as soon as it is checked
        self._job: SweepJob | None = None
        self._costing: Latest[dict[int, float]] = Latest(session.room.scheduler, session.owner)
        self._painting: object = None
        self._painted_model = session.model
        self._per_site = False
        self._drawn: tuple[paper.Experiment, Findings | None, bool] | None = None

    def intents(self) -> dict[str, Callable[..., None]]:
        return {
            "figure": lambda number: self._start(paper.figure(int(number), self.session.options.seed)),
            "form": self._edit,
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
            self.session.saved_state.sweep = None if self._job.active else self._job.result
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
        values: Values = {f"form_{name}": text for name, text in self._suited_form().items()}
        values["form_independent"] = values["form_independent"] == "1"
        proposal, result = self._proposal(), self._result()
        values |= {"sweep_cost": proposal.verdict if proposal else "", "has_experiment": bool(result)}
        for number, seconds in (self._figure_costs() or {}).items():
            values[f"figure{number}_time"] = duration(seconds / self.session.room.scheduler.threads)
        if not result:
            return values
        job, (experiment, findings, note) = self._job, result
        values |= self._charts(experiment, findings) | _captions(result, self.session.labels)
        return values | {
            "experiment_title": experiment.title,
            "findings": "\n".join(findings.lines) if findings else "",
            "computing": bool(job and job.active),
            "progress": round(job.progress, 3) if job else 1,
            "progress_note": note,
            "can_collapse": bool(findings and findings.per_site),
            "per_site": self._per_site,
            "has_findings": bool(findings),
            "has_inset": len(experiment.sweep.values) > 1,
        }

    def _result(self) -> SweepResult | None:
        """The sweep on show: this page's, or else the one that had ended before a reload."""
        return self._job.result if self._job else self.session.saved_state.sweep

    def _model_on_screen(self) -> Model:
        """The set-up with the zealots that the brush has made. It stays the same object until those change."""
        model, snapshot = self.session.model, self.session.run.pictured
        if self.session.runs_lag or not (snapshot and snapshot.stroke_count):
            return model
        if self._painting != (painting := (model, snapshot.stroke_count, snapshot.strokes[-1])):
            self._painting, self._painted_model = painting, with_painted_zealots(model, snapshot)
        return self._painted_model

    def _suited_form(self) -> Mapping[str, str]:
        return sweep_form.suited(self._form, self.session.model)

    def _edit(self, name: str, text: str) -> None:
        self._form = sweep_form.edited(self._suited_form(), name, text, self.session.model)

    def _charts(self, experiment: paper.Experiment, findings: Findings | None) -> Values:
        if self._drawn == (drawn := (experiment, findings, self._per_site)):
            return {}
        self._drawn = drawn
        main = curves_chart(experiment.sweep.measure, [])
        inset = Chart(Axis("", 1, 10, log=True), Axis("", 1, 10, log=True), [])
        if findings:
            main, inset = (self._per_site and findings.per_site) or findings.main, findings.inset
        subject = f"{experiment.sweep.command()} {self._per_site}"
        return self._main.draw(main, subject) | self._inset.draw(inset, subject)

    def _proposal(self) -> sweep_form.Proposal | None:
        """The form as checked against the present set-up, or None while that is under way."""
        session = self.session
        question = self._suited_form(), self._model_on_screen(), session.options.seed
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

    def _download(self, table: str = "points") -> None:
        if (result := self._result()) and result.findings:
            ending, write = ("_curves", tables.curves_csv) if table == "curves" else ("", tables.points_csv)
            name = f"voterdash-{result.experiment.stem}{ending}.csv"
            self.session.download = {"name": name, "text": write(result.findings.report)}


@cache
def _figure_cpu_seconds() -> dict[int, float]:
    return {number: cpu_seconds(paper.figure(number, seed=0).sweep.points) for number in paper.PREVIEWS}


def _captions(result: SweepResult, labels: Graph | None) -> Values:
    """The words under the findings and under a PNG. They claim only the realizations that are in."""
    experiment, done = result.experiment, result.realizations
    is_whole = done == experiment.sweep.realizations
    command = experiment.command(labels)
    source = command if is_whole else f"Unfinished: {done} realizations of {command}"
    return {"experiment_setup": f"{experiment.title}. {source}", "caption": experiment.caption_for(done) or source}

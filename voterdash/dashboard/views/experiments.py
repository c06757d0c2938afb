"""The paper's figures and the viewer's own sweeps, as curves or as a map, with any of their points running beside."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from ...experiments import paper
from ...experiments.storage import tables
from ...experiments.sweep_plan import Sweep
from ...model import describe_values, essentials
from ...model.population import labelled
from ...networks.graph import Graph
from ...plots.chart import Axis, Chart
from ...plots.sweeps import curves_chart
from ...text.parsing import parse_choice, parse_number
from .. import assets
from ..session.session import Session
from ..session.sweep_job import SweepJob
from ..sweeps import link
from ..sweeps.result import SweepResult
from .base import Values, View
from .slots import ChartSlot
from .sweeps.launcher import SweepLauncher
from .sweeps.map import LAYERS, MapSlot

CHARTS_BESIDE = {"activity": ("plateau", "tau", "steady"), "correlation": ("xi",), "fan": ()}  # by their measures
_DRAW_SECONDS = 0.15


class ExperimentsView(View):
    tabs = ("experiments",)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._launcher = SweepLauncher(session, self._start)
        self._main, self._inset, self._map = ChartSlot("result"), ChartSlot("inset"), MapSlot()
        self._job: SweepJob | None = None
        self._per_site = False
        self._drawn: object = None
        self._picked_from: paper.Experiment | None = None  # the experiment of which a point was last run live

    def intents(self) -> dict[str, Callable[..., None]]:
        return self._launcher.intents() | {
            "cancel": self.close,
            "per_site": lambda on: setattr(self, "_per_site", on == "1"),
            "map_layer": lambda layer: setattr(self._map, "layer", parse_choice("layer", layer, LAYERS)),
            "run_point": self._run_point,
            "pick_point": self._pick_point,
            "download_sweep": self._download,
        }

    def start_sweep(self, form: Mapping[str, str]) -> None:
        self._launcher.request(form)

    @property
    def address_keys(self) -> dict[str, str]:
        """The keys with which the page's address repeats the viewer's own sweep, while that is on show."""
        if not (self.visible() and (result := self._result()) and result.form):
            return {}
        return link.write(result.form, result.experiment.sweep, self.session.model, self.session.options.seed)

    def due(self, frame: int) -> bool:
        """A few times a second, however many frames a run beside it takes."""
        return frame % max(1, round(_DRAW_SECONDS / self.session.frame_seconds)) == 0

    def busy(self) -> bool:
        saved_state = self.session.saved_state
        is_launching = self._launcher.busy(self.visible())
        if self._job and self._job.active and _is_same(saved_state.sweep, self._job.experiment):
            self.close()  # a reload has asked for a sweep that the page before had finished
            self._job = None
        if self._job:
            self._job.keep_going()
            saved_state.sweep = None if self._job.active else self._job.result
        result = self._result()
        is_beside = result and (result.map or result.experiment is self._picked_from)
        self.session.chart_beside = _chart_for(result.experiment.sweep) if result and is_beside else ""
        return is_launching or bool(self._job and self._job.active)

    def forget(self) -> None:
        for slot in self._main, self._inset, self._map:
            slot.forget()
        self._drawn = None

    def close(self) -> None:
        if self._job:
            self._job.cancel()

    def draw(self) -> Values:
        session, job, result = self.session, self._job, self._result()
        values = self._launcher.draw() | {"has_experiment": bool(result), "beside": session.chart_beside}
        if not result:
            return values
        findings, is_active = result.findings, bool(job and job.active)
        values |= self._map.draw(result.map, session.model, is_active) if result.map else self._charts(result)
        return (values | _captions(result, session.labels)) | {
            "experiment_title": result.experiment.title,
            "findings": "\n".join(findings.lines) if findings else "",
            "computing": is_active,
            "progress": round(job.progress, 3) if job else 1,
            "progress_note": result.note,
            "can_collapse": bool(findings and findings.charts and findings.charts.per_site),
            "per_site": self._per_site,
            "has_findings": bool(findings),
            "has_link": bool(result.form),
            "has_map": bool(result.map),
            "has_inset": not result.map and len(result.experiment.sweep.values) > 1,
        }

    def _result(self) -> SweepResult | None:
        """The sweep on show: this page's, or else the one that had ended before a reload."""
        return self._job.result if self._job else self.session.saved_state.sweep

    def _charts(self, result: SweepResult) -> Values:
        sweep, charts = result.experiment.sweep, result.findings.charts if result.findings else None
        if self._drawn == (drawn := (result.experiment, charts, self._per_site)):
            return {}
        self._drawn = drawn
        main = curves_chart(sweep.measure, [])
        inset = Chart(Axis("", 1, 10, log=True), Axis("", 1, 10, log=True), [])
        if charts:
            main, inset = (self._per_site and charts.per_site) or charts.main, charts.inset
        subject = f"{sweep.command()} {self._per_site}"
        points = assets.render("sweep_points.html", names=[_name_of(sweep, index) for index in range(sweep.size)])
        return self._main.draw(main, subject) | self._inset.draw(inset, subject) | {"sweep_points": points}

    def _start(self, experiment: paper.Experiment, form: Mapping[str, str]) -> None:
        if not self._job and _is_same(self.session.saved_state.sweep, experiment):
            return  # it has come back after a reload
        self.close()
        self.session.saved_state.sweep = None
        try:
            self._job, self._map.layer = SweepJob(self.session, experiment, form), LAYERS[0]
        except ValueError as error:  # the room's memory is taken
            self.session.message = str(error)

    def _run_point(self, number: str) -> None:
        """Run the set-up of the point or the cell with this index, live."""
        if not (result := self._result()):
            return
        sweep = result.experiment.sweep
        model = sweep.model_at(parse_number("point", number, 0, sweep.size - 1, whole=True))
        self.session.run_model(model, asked=(*sweep.varied, *sweep.choices))
        self._picked_from = result.experiment

    def _pick_point(self, group: int, x: float) -> None:
        """Run the point of the trend's chart that is in this group, and nearest to x."""
        if (result := self._result()) and 0 <= group < len((sweep := result.experiment.sweep).groups):
            self._run_point(str(group * len(sweep.values) + np.argmin(np.abs(np.subtract(sweep.values, x)))))

    def _download(self, table: str = "points") -> None:
        if (result := self._result()) and result.findings:
            ending, write = ("_curves", tables.curves_csv) if table == "curves" else ("", tables.points_csv)
            experiment, sweep = result.experiment, result.experiment.sweep
            stem = experiment.stem if experiment.number else "-".join([sweep.quantity, *sweep.varied])
            self.session.download = {"name": f"voterdash-{stem}{ending}.csv", "text": write(result.findings.report)}


def _is_same(result: SweepResult | None, experiment: paper.Experiment) -> bool:
    """Whether a result is the whole of this experiment."""
    if not (result and result.realizations == experiment.sweep.realizations):
        return False
    return result.experiment.command() == experiment.command() and link.is_on_sweep(
        result.experiment.sweep.model, experiment.sweep
    )


def _chart_for(sweep: Sweep) -> str:
    """The live chart that shows best what the sweep measures."""
    return next((chart for chart, measures in CHARTS_BESIDE.items() if sweep.quantity in measures), "fan")


def _name_of(sweep: Sweep, index: int) -> str:
    model = sweep.model_at(index)
    names = [*sweep.varied, *(["topology"] if len(sweep.topologies) > 1 else []), *sweep.choices]
    return describe_values({name: getattr(model, name) for name in names}, model.p)


def _captions(result: SweepResult, labels: Graph | None) -> Values:
    """The words under the findings and under a PNG. They claim only the realizations that are in."""
    experiment, done, sweep = result.experiment, result.realizations, result.experiment.sweep
    command = experiment.command(labels)
    source = command if done == sweep.realizations else f"Unfinished: {done} realizations of {command}"
    fixed = {
        name: value for name, value in essentials(labelled(sweep.model, labels)).items() if name not in sweep.varied
    }
    brief = describe_values(fixed, sweep.model.p) if result.map else ""
    return {
        "experiment_setup": f"{experiment.title}. {source}",
        "caption": brief or experiment.caption_for(done) or source,
    }

"""The paper's figures, and the viewer's own sweeps."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from ...experiments import figures, tables
from ...experiments.chart import Axis, Chart
from ...experiments.measures import MEASURES
from ...experiments.simulate import MAX_REALIZATIONS
from ...experiments.sweep import TOPOLOGIES, VARIABLES, Sweep, cpu_seconds, duration, parse_values
from ...model import parse_choice, parse_number
from ..computation import Computation, Findings, check_affordable
from ..room import MAX_PAGE_SITES
from ..session import Session
from ..slots import ChartSlot
from .base import Values, View

_NOTHING = "nothing"
_SUGGESTED_VALUES = {
    "L": "200 400 800 1600",
    "p": "0.02 0.05 0.1 0.2 0.5",
    "nu": "1 2 3 5",
    "noise": "0.001 0.003 0.01 0.03 0.1",
    "up_fraction": "0.1 0.2 0.3 0.4 0.5",
    "zealots_up": "1 2 5 10",
    "zealots_down": "1 2 5 10",
    _NOTHING: "",
}
_FORM = {
    "vary": "L",
    "values": _SUGGESTED_VALUES["L"],
    "topologies": "annealed",
    "measure": "tau",
    "realizations": "1024",
}


class ExperimentsView(View):
    tabs = ("experiments",)
    period = 3

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.slots = self._main, self._inset = ChartSlot("result"), ChartSlot("inset")
        self._form = dict(_FORM)
        self._computation: Computation | None = None
        self._per_site = False
        self._cost: tuple[str, str] = ("", "")  # what was estimated, and the estimate
        self._file: Values = {}
        self._drawn: tuple[Computation, Findings | None, bool] | None = None

    def intents(self) -> dict[str, Callable[..., None]]:
        return {
            "figure": lambda number: self._start(figures.figure(int(number), self.session.options.seed)),
            "form": self._edit,
            "sweep": lambda: self.start_sweep(self._form),
            "cancel": self.close,
            "per_site": lambda on: setattr(self, "_per_site", on == "1"),
            "download_sweep": self._download,
        }

    def start_sweep(self, form: Mapping[str, str]) -> None:
        self._form = _FORM | dict(form)
        self._start(figures.custom(self._sweep()))

    def busy(self) -> bool:
        if self._computation:
            self._computation.keep_going()
        return bool(self._computation and self._computation.active)

    def forget(self) -> None:
        super().forget()
        self._drawn = None

    def close(self) -> None:
        if self._computation:
            self._computation.cancel()

    def draw(self) -> Values:
        values: Values = {f"form_{name}": text for name, text in self._form.items()}
        values |= {"sweep_cost": self._estimate(), "has_experiment": bool(self._computation), **self._file}
        self._file = {}
        if not (computation := self._computation):
            return values
        experiment, findings = computation.experiment, computation.findings
        return (
            values
            | self._charts(computation, findings)
            | {
                "experiment_title": experiment.title,
                "caption": experiment.caption or experiment.sweep.command(),
                "findings": "\n".join(findings.lines) if findings else "",
                "computing": computation.active,
                "progress": round(computation.progress, 3),
                "progress_note": _progress(computation),
                "can_collapse": bool(findings and findings.per_site),
                "per_site": self._per_site,
                "has_findings": bool(findings),
                "has_inset": len(experiment.sweep.values) > 1,
            }
        )

    def _charts(self, computation: Computation, findings: Findings | None) -> Values:
        if (
            self._drawn
            and self._drawn[0] is computation
            and self._drawn[1] is findings
            and self._drawn[2] == self._per_site
        ):
            return {}
        self._drawn = computation, findings, self._per_site
        main = Chart(*computation.experiment.sweep.measure.axes([]), [])
        inset = Chart(Axis("", 1, 10, log=True), Axis("", 1, 10, log=True), [])
        if findings:
            main, inset = (self._per_site and findings.per_site) or findings.main, findings.inset
        subject = f"{computation.experiment.sweep.command()} {self._per_site}"
        return self._main.draw(main, subject) | self._inset.draw(inset, subject)

    def _edit(self, name: str, text: str) -> None:
        self._form[name] = text
        if name == "vary":
            self._form["values"] = _SUGGESTED_VALUES.get(text, "")
            self._form["measure"] = {_NOTHING: "consensus", "noise": "plateau"}.get(text, self._form["measure"])

    def _sweep(self) -> Sweep:
        form, model = self._form, self.session.model
        vary = parse_choice("vary", form["vary"], (*VARIABLES, _NOTHING))
        vary, values = ("L", (model.L,)) if vary == _NOTHING else (vary, parse_values(vary, form["values"]))
        topology = parse_choice("topologies", form["topologies"], (*TOPOLOGIES, "both"))
        if len(values) > 50:
            raise ValueError("The page takes up to 50 values. For more, use voterdash sweep.")
        sweep = Sweep(
            model,
            vary,
            values,
            TOPOLOGIES if topology == "both" else (topology,),
            parse_choice("measure", form["measure"], MEASURES),
            parse_number("realizations", form["realizations"], 1, MAX_REALIZATIONS, whole=True),
            self.session.options.seed,
        )
        if vary == "L" and max(values) > MAX_PAGE_SITES:
            raise ValueError(f"The page runs up to L = {MAX_PAGE_SITES}. This command runs it: {sweep.command()}")
        return sweep

    def _estimate(self) -> str:
        if self._cost[0] != (subject := f"{self._form} {self.session.model!r}"):
            try:
                seconds = cpu_seconds(self._sweep().points) / self.session.room.scheduler.threads
                self._cost = subject, f"Takes {duration(seconds)}."
            except ValueError as error:
                self._cost = subject, str(error)
        return self._cost[1]

    def _start(self, experiment: figures.Experiment) -> None:
        check_affordable(experiment)  # first, so that a refusal leaves the current result alone
        self.close()
        self._computation = Computation(self.session, experiment)

    def _download(self) -> None:
        if self._computation and (findings := self._computation.findings):
            name = f"voterdash-{self._computation.experiment.stem}.csv"
            self._file = {"file:csv": {"name": name, "text": tables.points_csv(findings.report)}}


def _progress(computation: Computation) -> str:
    sweep, findings = computation.experiment.sweep, computation.findings
    runs = min((point.tally.runs for point in findings.report.points), default=0) if findings else 0
    so_far = f"{runs} of {sweep.realizations} realizations"
    if error := computation.error:
        return f"The computation failed ({type(error).__name__}: {error})."
    if computation.cancelled:
        return f"Cancelled at {so_far}."
    if computation.active:
        return f"{so_far}, {duration(computation.seconds_left)} left"
    return f"Done: {sweep.realizations} realizations per point in {computation.elapsed:.1f} s, seed {sweep.seed}."

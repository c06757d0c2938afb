"""The ways to start a sweep: the form, a ready map, a figure, a lesson or a link."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache

from ....analysis.costs import cpu_seconds, duration
from ....experiments import paper
from ....live.scheduling.latest import Latest
from ....model import Model
from ....slices import in_one_slice
from ....text.parsing import parse_number
from ... import assets
from ...frame_keys import Values
from ...session.brush import with_painted_zealots
from ...session.session import Session
from ...sweeps import form as sweep_form
from ...sweeps import link
from ...sweeps.ready_maps import ready_maps


class SweepLauncher:
    """The part of the Experiments tab that comes before a result. It hands each checked experiment to `start`."""

    def __init__(self, session: Session, start: Callable[[paper.Experiment, Mapping[str, str]], None]) -> None:
        self._session, self._start = session, start
        self._form: Mapping[str, str] = sweep_form.BLANK
        self._request: link.Request | None = None  # it starts as soon as it is checked
        self._query: Mapping[str, str] | None = None  # the latest address whose sweep was requested
        self._proposing: Latest[sweep_form.Proposal] = Latest(session.room.scheduler, session.owner)
        self._costing: Latest[dict[int, float]] = Latest(session.room.scheduler, session.owner)
        self._painted: tuple[object, Model] = None, session.model
        self._cards: tuple[Model | None, str] = None, ""

    def intents(self) -> dict[str, Callable[..., None]]:
        return {
            "figure": lambda number: self._start(paper.figure(int(number), self._session.options.seed), {}),
            "ready_map": self._run_ready_map,
            "form": self._edit,
            "sweep": lambda: self.request(self._form),
        }

    def request(self, form: Mapping[str, str], model: Model | None = None, seed: int | None = None) -> None:
        self._form = {**sweep_form.BLANK, **form}
        self._request = link.Request(self._form, model, seed)

    def busy(self, is_visible: bool) -> bool:
        self._follow_address()
        proposal = self._proposal() if is_visible or self._request else None
        if self._request and proposal:
            form, self._request = self._suited_form(), None
            if proposal.experiment:
                self._start(proposal.experiment, form)
            else:
                self._session.message = proposal.verdict
        return bool(self._request) or (is_visible and (not self._proposal() or self._figure_costs() is None))

    def draw(self) -> Values:
        session, proposal = self._session, self._proposal()
        values: Values = {f"form_{name}": text for name, text in self._suited_form().items()}
        values["form_independent"] = values["form_independent"] == "1"
        values["form_is_map"] = sweep_form.is_map(self._suited_form())
        for number, seconds in (self._figure_costs() or {}).items():
            values[f"figure{number}_time"] = duration(seconds / session.room.scheduler.threads)
        if self._cards[0] is not session.model:
            self._cards = session.model, assets.render("ready_maps.html", maps=ready_maps(session.model))
        return values | {"sweep_cost": proposal.verdict if proposal else "", "ready_maps": self._cards[1]}

    def _follow_address(self) -> None:
        """Request the sweep of a new address, once any file that it waits for is there."""
        session = self._session
        if session.query is self._query or session.networks.awaited:
            return
        self._query = session.query
        try:
            if session.options.theory and (request := link.read(session.query, session.networks)):
                self.request(*request)
        except ValueError as error:
            session.message = str(error)

    def _run_ready_map(self, number: str) -> None:
        offered = ready_maps(self._session.model)
        chosen = offered[parse_number("map", number, 0, len(offered) - 1, whole=True)]
        self._session.set_parameters(chosen.changes)
        self.request(chosen.form)

    def _edit(self, name: str, text: str) -> None:
        self._form = sweep_form.edited(self._suited_form(), name, text, self._session.model)

    def _suited_form(self) -> Mapping[str, str]:
        return sweep_form.suited(self._form, self._model())

    def _model(self) -> Model:
        """The set-up to sweep: a link's own, or the one on screen with the zealots that the brush has made."""
        if self._request and self._request.model:
            return self._request.model
        model, snapshot = self._session.model, self._session.run.pictured
        if self._session.runs_lag or not (snapshot and snapshot.stroke_count):
            return model
        if self._painted[0] != (painting := (model, snapshot.stroke_count, snapshot.strokes[-1])):
            self._painted = painting, with_painted_zealots(model, snapshot)
        return self._painted[1]

    def _proposal(self) -> sweep_form.Proposal | None:
        """The form as checked against the set-up, or None while that is under way."""
        session, own_seed = self._session, self._request.seed if self._request else None
        question = self._suited_form(), self._model(), session.options.seed if own_seed is None else own_seed
        cores = session.room.scheduler.threads
        proposal = self._proposing.ask(question, lambda: in_one_slice(sweep_form.propose, *question, cores))
        if error := self._proposing.error:
            return sweep_form.Proposal(None, f"This sweep cannot be planned: {error}")
        return proposal

    def _figure_costs(self) -> dict[int, float] | None:
        """Each figure's CPU time, or None while that is being estimated from the theory of its points."""
        costs = self._costing.ask(None, lambda: in_one_slice(_figure_cpu_seconds))
        return {} if self._costing.error else costs


@cache
def _figure_cpu_seconds() -> dict[int, float]:
    return {number: cpu_seconds(paper.figure(number, seed=0).sweep.points) for number in paper.PREVIEWS}

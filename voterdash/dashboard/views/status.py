"""The state of the run, in numbers and in words."""

from __future__ import annotations

import math

import numpy as np

from ...analysis.scales import starts_evenly
from ...live.run import Run
from ...live.snapshot import Snapshot
from ...live.theory.prediction import Prediction
from ...model import Model
from ...model.outcome import OPPOSED_ZEALOTS, way_to_consensus, what_divides, what_upsets
from ...model.population import has_plain_rates
from ...plots.chart import plain
from ...plots.live_vocabulary import Says
from ...plots.words import winner_in_words
from ...rules import Offer
from ...text.wording import clauses, sentences
from ...theory.choice import find_theory
from .base import Values, View


class StatusView(View):
    def draw(self) -> Values:
        session, run = self.session, self._reported_run()
        if not (snapshot := run.snapshot):
            waiting = "paused for your prediction" if session.concealed else "setting up"
            return {"status": f"t = 0 · {waiting}", "phase": "", "outcome": "", "tally": ""}
        in_words = phase(run, snapshot)
        magnetization = signed(snapshot.magnetizations[snapshot.shown])
        whose = "" if run is session.run else f"{session.name_of(run)}: "
        n_a = f"{snapshot.activity.shown[-1]:.4f}"
        count = clauses(_agreement(run.model, snapshot), Says.stuck.format(snapshot.stuck) if snapshot.stuck else "")
        return {
            "status": Says.status.format(self._times(snapshot), whose, n_a, magnetization, count, in_words),
            "phase": in_words,
            "outcome": " ".join(filter(None, map(self._outcome, session.runs))),
            "tally": self._tally(session.run),
        }

    def _reported_run(self) -> Run:
        """The first run, until it has finished and the one beside it goes on for longer."""
        first, last = self.session.runs[0], self.session.runs[-1]
        if first.finished and first.snapshot and last.snapshot and last.snapshot.t > first.snapshot.t:
            return last
        return first

    def _tally(self, run: Run) -> str:
        if not (snapshot := run.snapshot):
            return ""
        model = run.model
        is_unusual = not starts_evenly(model) or model.up_fraction != 0.5 or snapshot.has_zealots or what_divides(model)
        is_wanted = is_unusual or not model.dynamics.is_symmetric or snapshot.finished
        return tally(run, snapshot) if is_wanted or self.session.options.tab == "magnetization" else ""

    def _times(self, snapshot: Snapshot) -> str:
        """The time, or both times where the second run cannot keep pace with the first."""
        rival = self.session.runs[-1]
        if not rival.snapshot or rival.finished or math.isclose(rival.snapshot.t, snapshot.t, rel_tol=0.2, abs_tol=2):
            return self._time(snapshot)
        return f"{self._time(snapshot)} and {self._time(rival.snapshot)}"

    def _time(self, snapshot: Snapshot) -> str:
        if self.session.follows_updates and snapshot.updates:
            return f"{snapshot.t:.{math.ceil(math.log10(snapshot.L))}f}"  # each update shows
        return plain(snapshot.t)

    def _outcome(self, run: Run) -> str:
        if not (snapshot := run.snapshot):
            return ""
        ended = Says.all_agreed.format(plain(snapshot.t))
        if snapshot.origins:
            name, won = self.session.name_of(run), winner_in_words(run)
            if snapshot.finished and not won:
                won = f"{ended}. Several origins last for ever."
            return f"{name}. {won}" if name and won else won
        if name := self.session.name_of(run):
            return f"{name}: {ended.replace('All', 'all')}." if snapshot.finished else ""
        if math.isnan(time := snapshot.consensus_times[snapshot.shown]):
            return ""
        winner = Says.up if snapshot.magnetizations[snapshot.shown] > 0 else Says.down
        won = Says.won.format(winner, plain(time))
        return f"{won} {ended}: stopped." if snapshot.finished else won


def signed(magnetization: float) -> str:
    """A magnetization with its sign and two decimals. Zero has no sign, and ±1.00 is kept for consensus."""
    size = 1 if abs(magnetization) == 1 else min(round(abs(magnetization), 2), 0.99)
    return f"{'' if not size else '+' if magnetization > 0 else '−'}{size:.2f}"


def _agreement(model: Model, snapshot: Snapshot) -> str:
    """How many runs have agreed: for good if any consensus can last, and otherwise at this moment."""
    if what_upsets(model):
        return Says.agree_for_now.format(np.count_nonzero(np.abs(snapshot.magnetizations) == 1))
    return Says.at_consensus.format(np.isin(snapshot.magnetizations, model.dynamics.final_opinions).sum())


def phase(run: Run, snapshot: Snapshot) -> str:
    """A few words on what the runs are doing at this moment."""
    model, prediction, t = run.model, run.prediction, snapshot.t
    if snapshot.finished:
        return Says.finished
    if cause := _what_divides(model, snapshot):
        return Says.tug_of_war if cause == OPPOSED_ZEALOTS else "consensus is not certain"
    if model.noise and not (prediction and prediction.has_theory and t <= prediction.plateau_time / 5):
        return Says.noisy
    if what_upsets(model) and not model.noise:
        return "no consensus is final"
    if snapshot.stuck and snapshot.stuck == np.isnan(snapshot.consensus_times).sum():
        return Says.all_stuck
    if snapshot.strokes:
        return "painted"
    if prediction and not prediction.has_theory:
        return Says.under_way
    if prediction and t > 0.3 * prediction.ordering_time and not model.noise:
        return Says.collapsing
    return _early_phase(model, prediction, t)


def _early_phase(model: Model, prediction: Prediction | None, t: float) -> str:
    if model.start == "block" and model.kind.has_ring_formulas:
        return Says.fraying
    if prediction and not model.kind.is_complete and t > prediction.plateau_time / 5:
        is_clear_of_consensus = prediction.plateau_time < prediction.ordering_time / 2
        if is_clear_of_consensus or model.kind.has_ring_formulas:
            return Says.on_plateau
    return model.kind.early_phase


def tally(run: Run, snapshot: Snapshot) -> str:
    """The wins so far, beside the predicted chance."""
    if cause := what_upsets(run.model):
        return "With noise no opinion wins for good." if run.model.noise else f"With {cause}, no opinion wins for good."
    if _what_divides(run.model, snapshot) == OPPOSED_ZEALOTS:
        return f"With {OPPOSED_ZEALOTS} neither opinion can win."
    winners = snapshot.magnetizations[~np.isnan(snapshot.consensus_times)]
    if len(final := run.model.dynamics.final_opinions) == 1:
        return f"Only {'+1' if final[0] > 0 else '−1'} can win for good, and it has won {len(winners)}."
    ups = np.count_nonzero(winners > 0)
    share = f" ({ups / len(winners):.0%} for +1)" if len(winners) else ""
    wins = Says.wins.format(ups, len(winners) - ups)
    return sentences(f"{wins}{share}.", _predicted_chance(run, snapshot) if run.showing.has_theory else "")


def _predicted_chance(run: Run, snapshot: Snapshot) -> str:
    """A sentence with the chance that +1 wins, or on why there is none to give."""
    model = run.model
    if run.prediction and run.prediction.endings and not snapshot.strokes:
        chance, time = run.prediction.endings
        return f"Exact chance for +1: {chance:.1%}. Mean time to consensus: {plain(time)}."
    if reason := find_theory(model, "opinion").why_not:
        return reason if model.dynamics.offers(Offer.INFLUENCE) else ""  # the chart of n_A has said it
    if cause := _what_divides(model, snapshot):
        return sentences(f"With {cause}, consensus is not certain.", way_to_consensus(model))
    if len(opinions := _zealot_opinions(snapshot)):
        return f"Predicted chance for +1: {opinions[0]:.0%}, as only one side has zealots."
    if snapshot.strokes:
        return "The chance predicted at the start does not hold after painting."
    if not has_plain_rates(model):
        weighting = ", weighted by influence"
    else:
        weighting = "" if model.kind.is_regular else ", weighted by degree"
    return f"Predicted chance for +1: {snapshot.starting_share:.1%}, its starting share{weighting}."


def _zealot_opinions(snapshot: Snapshot) -> np.ndarray:
    return snapshot.now.at(np.flatnonzero(snapshot.zealots))


def _what_divides(model: Model, snapshot: Snapshot) -> str:
    """What prevents consensus at this moment, noise aside, when the brush may have changed the zealots."""
    if not snapshot.strokes:
        return what_divides(model)
    opinions = _zealot_opinions(snapshot)
    if opinions.any() and not opinions.all():
        return OPPOSED_ZEALOTS
    if model.kind.part_count > 1:
        return f"{model.kind.part_count} parts that no link joins"
    return "" if model.kind.is_mutual else "painting on a network with directions"

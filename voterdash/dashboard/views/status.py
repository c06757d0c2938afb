"""The state of the run, in numbers and in words."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...analysis.scales import starts_evenly
from ...live.run import Run
from ...live.snapshot import Snapshot
from ...model import Model
from ...model.outcome import OPPOSED_ZEALOTS, way_to_consensus, what_divides, what_upsets
from ...model.population import has_plain_rates
from ...plots import live_cases as cases
from ...plots.chart import plain
from ...plots.live_vocabulary import Says
from ...plots.words import winner_in_words
from ...rules import Offer
from ...text.cases import choose
from ...theory.choice import find_theory
from .base import Values, View


class StatusView(View):
    def draw(self) -> Values:
        session, run = self.session, self._reported_run()
        if not (snapshot := run.snapshot):
            waiting = "paused for your prediction" if session.concealed else "setting up"
            return {"status": f"t = 0 · {waiting}", "phase": "", "outcome": "", "tally": ""}
        facts = facts_of(run, snapshot)
        in_words, count = choose(cases.PHASES, facts), choose(cases.AGREEMENT, facts)
        magnetization = signed(snapshot.magnetizations[snapshot.shown])
        whose = "" if run is session.run else f"{session.name_of(run)}: "
        n_a = f"{snapshot.activity.shown[-1]:.4f}"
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


def facts_of(run: Run, snapshot: Snapshot) -> dict[str, Any]:
    """What the cases of the phase and of the agreement ask about."""
    model, kind, prediction, m = run.model, run.model.kind, run.prediction, snapshot.magnetizations
    divided = _what_divides(model, snapshot)
    return {
        "t": snapshot.t,
        "finished": snapshot.finished,
        "painted": bool(snapshot.strokes),
        "noise": model.noise,
        "upset": what_upsets(model),
        "divided": divided,
        "opposed_zealots": divided == OPPOSED_ZEALOTS,
        "agreeing": np.count_nonzero(np.abs(m) == 1),
        "agreed": sum(np.count_nonzero(m == opinion) for opinion in model.dynamics.final_opinions),
        "stuck": snapshot.stuck,
        "all_stuck": 0 < snapshot.stuck == np.isnan(snapshot.consensus_times).sum(),
        "guessed": prediction and not prediction.has_theory,
        "plateau_time": prediction.plateau_time if prediction else math.inf,
        "ordering_time": prediction.ordering_time if prediction else math.inf,
        "block": model.start == "block",
        "on_ring": kind.has_ring_formulas,
        "complete": kind.is_complete,
        "early_phase": kind.early_phase,
    }


def tally(run: Run, snapshot: Snapshot) -> str:
    """The wins so far, beside the predicted chance."""
    winners, final = snapshot.magnetizations[~np.isnan(snapshot.consensus_times)], run.model.dynamics.final_opinions
    facts, ups = facts_of(run, snapshot), np.count_nonzero(winners > 0)
    wins = {
        "won": len(winners),
        "ups": ups,
        "downs": len(winners) - ups,
        "share_won": f"{ups / max(len(winners), 1):.0%}",
    }
    chance = choose(cases.CHANCE, facts | _facts_of_chance(run, snapshot)) if run.showing.has_theory else ""
    only_final = len(final) == 1 and ("+1" if final[0] > 0 else "−1")
    return choose(cases.TALLY, facts | wins | {"chance": chance, "only_final": only_final})


def _facts_of_chance(run: Run, snapshot: Snapshot) -> dict[str, Any]:
    model = run.model
    if run.prediction and run.prediction.endings and not snapshot.strokes:
        chance, time = run.prediction.endings
        return {"exact_chance": f"{chance:.1%}", "mean_time": plain(time)}
    if reason := find_theory(model, "opinion").why_not:
        return {"why_unknown": reason if model.dynamics.offers(Offer.INFLUENCE) else ""}  # the chart of n_A has said it
    opinions = _zealot_opinions(snapshot)
    return {
        "predicts": True,
        "way_to_consensus": way_to_consensus(model),
        "zealots": len(opinions),
        "zealots_share": f"{opinions.any():.0%}",
        "starting_share": f"{snapshot.starting_share:.1%}",
        "by_influence": not has_plain_rates(model),
        "by_degree": not model.kind.is_regular,
    }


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

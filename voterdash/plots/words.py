"""Updates, origins, lineages and influence in words, for the page and for slides."""

from __future__ import annotations

import numpy as np

from ..engine.lineages import Lineage
from ..live.run import Run
from ..model import Model
from ..rules import Offer
from ..text.wording import counted
from .chart import plain

LONGEST_NAME = 60
_MOST_LISTED = 5


def voter(run: Run, site: int) -> str:
    name = _name(run, site)
    return f"voter {name}" if name.isdigit() else name


def percent(share: float) -> str:
    return "100%" if share > 0.9995 else f"{plain(100 * share, 3 if share >= 0.1 else 2)}%"


def copy_in_words(run: Run, site: int, source: int, is_far: bool = False) -> str:
    """A sentence on one update, in which `site` copied `source`. From L up, the source is a coin toss."""
    if source == site:
        is_zealot = run.pictured and run.pictured.are_zealots(site)
        return f"Voter {_name(run, site)} {'is a zealot, and did not budge' if is_zealot else 'kept its opinion'}."
    if source >= run.model.L:
        return f"Voter {_name(run, site)} tossed a coin."
    return f"Voter {_name(run, site)} copied voter {_name(run, source)}{' by a shortcut' if is_far else ''}."


def why_no_origins(model: Model) -> str:
    """A sentence on why the model's opinions cannot be traced back, or nothing."""
    if model.dynamics.offers(Offer.LINEAGES):
        return ""
    return f"Under the {model.dynamics.in_words()} nobody copies one neighbour, so an opinion has no origin to trace."


def winner_in_words(run: Run) -> str:
    if not (run.snapshot and run.snapshot.origins and (winner := run.snapshot.origins.winner)):
        return ""
    whose = "The brush’s opinion" if winner.origin < 0 else f"The opinion of {voter(run, winner.origin)}"
    chance = "" if winner.chance is None or not run.showing.theory else f" Its chance was {percent(winner.chance)}."
    return f"{whose} had reached everyone at t = {plain(winner.t)}.{chance}"


def trace_in_words(run: Run) -> str:
    if not (trace := run.tracer.trace):
        return ""
    first, *others = trace.lineages
    if not others:
        shortcuts = f", by {counted(first.shortcuts, 'shortcut')}" if first.shortcuts else ""
        return f"It goes back to {_source(run, first)}{shortcuts}."
    if meeting := trace.meeting:
        when = f"at t = {plain(meeting.updates / run.model.L)}"
        return f"They met on {voter(run, meeting.site)} {when}, and go back to {_source(run, first)}."
    return f"They did not meet: they go back to {_source(run, first)} and {_source(run, others[0])}."


def influence_in_words(run: Run) -> str:
    if (influence := run.voters.influence) is None:
        return ""
    if np.ptp(influence) < 1e-9 * influence.max():
        return f"All have the same influence, {percent(influence[0])}."
    rounded = influence.astype(np.float32)  # so that ties are ties
    ranked = [site for site in np.argsort(-rounded, kind="stable")[:_MOST_LISTED] if influence[site]]
    listed = ", ".join(f"{voter(run, site)} ({percent(influence[site])})" for site in ranked)
    if tied := np.count_nonzero(rounded >= rounded[ranked[-1]]) - len(ranked):
        listed += f", and {tied} more with as much"
    return f"Most influential: {listed}."


def _name(run: Run, site: int) -> str:
    return names[site][:LONGEST_NAME] if (names := run.labelled.kind.names) else str(site)


def _source(run: Run, lineage: Lineage) -> str:
    assert lineage.end
    site, updates = lineage.end
    if lineage.cause == "voter":
        return voter(run, site)
    if lineage.cause == "zealot":
        return f"{voter(run, site)} (a zealot)"
    return f"{'the brush' if lineage.cause == 'brush' else 'a coin toss'} at t = {plain(updates / run.model.L)}"

"""Rough CPU times, from the set-up alone. They size progress bars and budgets."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..engine import simulation
from ..model import Model
from ..model.outcome import consensus_is_final, what_prevents_consensus
from ..model.population import has_plain_rates
from ..networks.distances import MOST_UNSAMPLED, SAMPLE
from ..theory.choice import EXACT, EXACT_PER_WORD, Budget, Finding, find_theory
from ..theory.theory import Theory
from ..theory.walks import MOST_STEPS
from . import scales
from .ensemble import MOST_SOLVED_RUNS, Ensemble
from .observing import BYTES_PER_SPIN

_UPDATES_PER_SECOND = 3e8  # of one core, while the ring fits its cache
_SHORTEST_STRETCH, _SHORTEST_SOLVING = 1e-4, 0.01  # seconds for a sample and an equation, from which threads help
_SMALL_RING = 64  # sites, up to which the closed form's error of order 1/L² can show
_FEWEST_ESTIMATED = 20_000  # sites. On a smaller ring even the fewest walks would take longer than the runs
_SOLVING_SECONDS = 20  # always granted to the exact curves of one ensemble


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def expected_updates(ensemble: Ensemble) -> float:
    """How many updates a word will take: it stops early once its realizations all agree."""
    model = ensemble.model
    relaxations = 1.5 if ensemble.independent else 5.5
    stops_early = consensus_is_final(model) or (ensemble.dated and not what_prevents_consensus(model))  # or is stuck
    ends = relaxations * scales.relaxation_time(model) * model.L if stops_early else math.inf
    return max(1.0, min(float(ensemble.updates[-1]), ends))


def word_seconds(ensemble: Ensemble) -> float:
    return _simulating_seconds(ensemble) + solving_seconds(ensemble, ensemble.theory) / ensemble.words


def is_mostly_python(ensemble: Ensemble) -> bool:
    """Whether its kernels return so soon that several threads would spend their time passing the GIL around."""
    is_brief = _simulating_seconds(ensemble) < _SHORTEST_STRETCH * (len(ensemble.updates) + 4)
    return is_brief and solving_seconds(ensemble, ensemble.theory) <= _SHORTEST_SOLVING * ensemble.words


def cpu_seconds(ensembles: Iterable[Ensemble]) -> float:
    return sum(ensemble.words * word_seconds(ensemble) for ensemble in ensembles)


def forecast(ensembles: Sequence[Ensemble], cores: int, where: str = "") -> str:
    """How long the ensembles will take, in words. That is a range if no theory says when runs agree or settle."""
    usual = cpu_seconds(ensembles) / cores
    longest = usual + sum(each.words * _overtime_seconds(each) for each in ensembles) / cores
    words = f"{duration(usual)} {where}".strip()
    if longest < 2 * max(usual, 1):
        return words
    cause = "do not agree" if any(each.dated for each in ensembles) else "are slow to settle"
    return f"{words} (up to {duration(longest).removeprefix('about ')} if runs {cause})"


def solving_seconds(ensemble: Ensemble, theory: Theory | None) -> float:
    """The CPU time that a theory takes for the ensemble's words, if it is solved for each of them."""
    if not (theory and theory.per_word):
        return 0.0
    model = ensemble.model
    settled = 8 * scales.relaxation_time(model) + 20  # from here an exponential takes over
    last = settled if ensemble.is_steady else min(ensemble.times[-1], settled)
    return ensemble.distinct_words * theory.cost(model, last, _speed(model)).seconds


def budget_beside(ensemble: Ensemble, budget: Budget = EXACT) -> Budget:
    """The budget of a theory that comes unasked with an ensemble: 20 s, or twice as long as the simulation takes."""
    model = ensemble.model

    def why_too_dear(theory: Theory) -> str:
        if theory.is_sampled:
            steps = theory.cost(model, ensemble.times[-1], _speed(model)).steps
            is_cheap = steps < MOST_STEPS and model.L >= _FEWEST_ESTIMATED
            return "" if is_cheap else "Sampled walks would take longer than the runs."
        if not theory.per_word:
            return ""
        seconds, granted = solving_seconds(ensemble, theory), 2 * ensemble.words * _simulating_seconds(ensemble)
        solved_runs = ensemble.runs_in(0) * ensemble.distinct_words
        is_cheap = seconds <= max(_SOLVING_SECONDS, granted) and solved_runs <= MOST_SOLVED_RUNS
        return "" if is_cheap else f"voterdash.solve gives it in {duration(seconds)} of CPU time."

    return replace(budget, why_too_dear=why_too_dear)


def theory_of_point(ensemble: Ensemble, budget: Budget = EXACT) -> Finding:
    """The theory beside a sweep's point. On a small ring it prefers an equation, which follows single updates."""
    model = ensemble.model
    if model.L <= _SMALL_RING and (found := find_theory(model, budget=budget_beside(ensemble, EXACT_PER_WORD))).theory:
        return found
    return find_theory(model, budget=budget_beside(ensemble, budget))


def footprint(ensemble: Ensemble) -> int:
    """The bytes that one word takes at its peak."""
    solving = ensemble.theory.footprint(ensemble.model) if ensemble.theory else 0
    observing = BYTES_PER_SPIN * ensemble.runs_in(0) * ensemble.model.L if ensemble.observe else 0
    return simulation.footprint(ensemble.model) + solving + observing


def duration(seconds: float) -> str:
    """A rough duration in words, such as `about 40 s` or `about 3 min`."""
    for unit, size in ("years", 3.156e7), ("days", 86400), ("h", 3600), ("min", 60):
        if seconds >= 2 * size:
            return f"about {seconds / size:.0f} {unit}"
    return f"about {max(seconds, 1):.0f} s"


def _speed(model: Model) -> float:
    return 1 if has_plain_rates(model) else scales.concentration(model).speed


def _overtime_seconds(ensemble: Ensemble) -> float:
    """The further CPU time of a word that goes on until patience ends, under a rule whose times are only guessed."""
    if ensemble.model.dynamics.is_voter_law:
        return 0.0
    return _simulating_seconds(ensemble, ensemble.patience * int(ensemble.updates[-1])) - _simulating_seconds(ensemble)


def _simulating_seconds(ensemble: Ensemble, updates: float | None = None) -> float:
    """The CPU time for one word's `updates`, by default the expected ones. The unit of work is an annealed update."""
    model, degree = ensemble.model, ensemble.model.kind.degree
    if model.kind.ring_part[0]:
        slowdown = (1 + min(model.L / 3e5, 5)) * (1.25 + min(degree, 1.5) if degree else 1)
        setting_up, per_sample = 5 * model.L, len(ensemble.distances) * model.L / 10
    else:
        slowdown, far = 1.4 * (1 + min(degree * model.L / 5e5, 6)), len(ensemble.distances) - 2
        far_pairs = model.L**2 / 2 if model.L <= MOST_UNSAMPLED else far * SAMPLE
        setting_up, per_sample = 6 * degree * model.L, degree * model.L / 3
        if far > 0:
            setting_up += 3e6 + 30 * degree * model.L
            per_sample += far_pairs / 3
    if not has_plain_rates(model):
        slowdown, setting_up = 1.5 * slowdown, setting_up + 1e5 + 60 * (degree + 2) * model.L
    slowdown *= model.dynamics.cost * (1 + len(ensemble.twins))
    sampling = len(ensemble.updates) * (10_000 + per_sample)
    return (slowdown * ((updates or expected_updates(ensemble)) + setting_up) + sampling + 10**5) / _UPDATES_PER_SECOND

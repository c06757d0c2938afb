"""Rough CPU times, from the set-up alone. They size progress bars and budgets."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable

from ..engine import simulation
from ..model import Model
from ..networks.distances import MOST_UNSAMPLED, SAMPLE
from ..outcome import consensus_is_final
from ..population import has_plain_rates
from ..theory import pair_equation
from ..theory.chebyshev import Chebyshev
from ..theory.powers import Powers
from ..theory.validity import has_closed_form, why_unsolved
from . import scales
from .ensemble import MOST_SOLVED_RUNS, Ensemble
from .exact import SMALL_RING

_UPDATES_PER_SECOND = 3e8  # of one core, while the ring fits its cache
_SHORTEST_STRETCH, _SHORTEST_SOLVING = 1e-4, 0.01  # seconds for a sample and an equation, from which threads help
_SOLVING_SECONDS = 20  # always granted to the exact curves of one ensemble


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def expected_updates(ensemble: Ensemble) -> float:
    """How many updates a word will take: it stops early once its realizations all agree."""
    model = ensemble.model
    relaxations = 1.5 if ensemble.independent else 5.5
    ends = relaxations * scales.relaxation_time(model) * model.L if consensus_is_final(model) else math.inf
    return max(1.0, min(float(ensemble.updates[-1]), ends))


def word_seconds(ensemble: Ensemble) -> float:
    return _simulating_seconds(ensemble) + (solving_seconds(ensemble) / ensemble.words if ensemble.solved else 0)


def is_mostly_python(ensemble: Ensemble) -> bool:
    """Whether its kernels return so soon that several threads would spend their time passing the GIL around."""
    is_brief = _simulating_seconds(ensemble) < _SHORTEST_STRETCH * (len(ensemble.updates) + 4)
    return is_brief and not (ensemble.solved and solving_seconds(ensemble) > _SHORTEST_SOLVING * ensemble.words)


def cpu_seconds(ensembles: Iterable[Ensemble]) -> float:
    return sum(ensemble.words * word_seconds(ensemble) for ensemble in ensembles)


def solving_seconds(ensemble: Ensemble) -> float:
    """For the pair equations of all its words."""
    model = ensemble.model
    if model.kind.is_complete:
        return ensemble.distinct_words * (0.001 + 3e-8 * model.L)
    settled = 8 * scales.relaxation_time(model) + 20  # from here an exponential takes over
    term = pair_equation.term_seconds(model.L, model.kind.ring_part[0], model.kind.degree)
    series = (Chebyshev if model.kind.is_mutual else Powers)(
        1 if has_plain_rates(model) else scales.concentration(model).speed
    )
    return ensemble.distinct_words * (0.003 + term * series.terms_for(min(ensemble.times[-1], settled)))


def is_worth_solving(ensemble: Ensemble) -> bool:
    """Whether the pair equation is needed, and takes at most 20 s or twice as long as the simulation."""
    model = ensemble.model
    if why_unsolved(model) or (has_closed_form(model) and model.L > SMALL_RING):
        return False
    budget = max(_SOLVING_SECONDS, 2 * ensemble.words * _simulating_seconds(ensemble))
    return solving_seconds(ensemble) <= budget and ensemble.runs_in(0) * ensemble.distinct_words <= MOST_SOLVED_RUNS


def footprint(ensemble: Ensemble) -> int:
    """The bytes that one word takes at its peak."""
    return simulation.footprint(ensemble.model) + ensemble.solved * solving_footprint(ensemble.model)


def solving_footprint(model: Model) -> int:
    return 50 * model.L if model.kind.is_complete else pair_equation.footprint(model.L)


def duration(seconds: float) -> str:
    """`about 40 s`, `about 3 min`, …"""
    for unit, size in ("years", 3.156e7), ("days", 86400), ("h", 3600), ("min", 60):
        if seconds >= 2 * size:
            return f"about {seconds / size:.0f} {unit}"
    return f"about {max(seconds, 1):.0f} s"


def _simulating_seconds(ensemble: Ensemble) -> float:
    """Everything is counted in the time of one annealed update."""
    model, degree = ensemble.model, ensemble.model.kind.degree
    if model.kind.ring_part[0]:
        slowdown = (1 + min(model.L / 3e5, 5)) * (1.25 + min(degree, 1.5) if degree else 1)
        setting_up, per_sample = 5 * model.L, len(ensemble.distances) * model.L / 10
    else:
        slowdown, far = 1.4 * (1 + min(degree * model.L / 5e5, 6)), len(ensemble.distances) - 2
        far_pairs = model.L**2 / 2 if model.L <= MOST_UNSAMPLED else far * SAMPLE
        setting_up = 6 * degree * model.L + (3e6 + 30 * degree * model.L) * (far > 0)
        per_sample = (degree * model.L + far_pairs * (far > 0)) / 3
    if not has_plain_rates(model):
        slowdown, setting_up = 1.5 * slowdown, setting_up + 1e5 + 60 * (degree + 2) * model.L
    sampling = len(ensemble.updates) * (10_000 + per_sample)
    return (slowdown * (expected_updates(ensemble) + setting_up) + sampling + 10**5) / _UPDATES_PER_SECOND

"""A measure's value from theory alone, where that takes far less time than runs would."""

from __future__ import annotations

import math
from collections.abc import Generator

import numpy as np

from ..model import Model
from ..model.outcome import consensus_is_final
from ..theory.annealed import has_formulas
from ..theory.choice import UNSAMPLED, Budget, find_theory
from ..theory.theory import FOR_EVER
from .exact import case_of_start
from .measures import Measure, Theory
from .measures.steady import Steady

_ADJACENT = np.ones(1, np.int64)


def predict(measure: Measure, model: Model) -> Generator[None, None, Theory]:
    """A steady measure at t = ∞, or else the measure's formula for an infinite ring. NaN if there is neither."""
    if isinstance(measure, Steady):
        return (yield from _in_steady_state(measure, model))
    limit = measure.limit(model) if has_formulas(model) else math.nan
    return Theory(limit, "formula for L → ∞") if math.isfinite(limit) else Theory()


def _in_steady_state(measure: Steady, model: Model) -> Generator[None, None, Theory]:
    if consensus_is_final(model) and not model.dynamics.is_voter_law:  # runs may last for ages, far from their end
        return Theory()
    is_quick = Budget(lambda theory: UNSAMPLED.accepts(theory) and (model.kind.is_complete or not theory.per_word))
    if not (theory := find_theory(model, measure.needs[-1], is_quick).theory):
        return Theory()
    final = yield from theory.means(case_of_start(model, seed=0, distances=_ADJACENT), np.array([FOR_EVER]))
    means = {"n_a": final.disagreement[:, 0], **final._asdict(), **final.further}
    return Theory(measure.read(lambda name: float(means[name][0]), model.L), theory.name)

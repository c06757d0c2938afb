"""What a theory predicts for a whole ensemble, in continuous time: the mean over its words."""

from __future__ import annotations

import threading
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from ..slices import Slices
from ..theory.theory import FOR_EVER, Case, Predicted, Theory
from .ensemble import Ensemble, nan_for_zero
from .exact import case_of_start

_MEMORY_BUDGET = 450 * 10**6  # for the equations in flight
_STEPS_FOR_LINKS, _STEPS_FOR_THE_REST = 10**9, 10**8  # of a sampled theory, over all words


class Solved(NamedTuple):
    """A theory's means over time, under the names that it `gives`."""

    values: dict[str, np.ndarray]
    errors: dict[str, np.ndarray]  # zero if the theory is exact, and NaN if it is an approximation
    remark: str  # a sentence on why some values are NaN, or nothing


def solve_means(ensemble: Ensemble, theory: Theory, t: np.ndarray, workers: int = 1) -> Solved:
    """The means at the times t, which may be infinite. The theory comes from `find_theory`."""
    sums: dict[str, np.ndarray] = defaultdict(float)  # type: ignore[arg-type]
    remark, words = "", _words(ensemble, theory)
    for word, means in zip(words, _solve_words(ensemble, theory, np.minimum(t, FOR_EVER), workers), strict=True):
        for name, (value, error) in _by_name(ensemble, theory, means).items():
            is_known = np.isfinite(value)  # a graph counts only at the distances that it has
            weight = is_known * (ensemble.runs_in(word) if len(words) > 1 else 1)
            sums[name] += np.where(is_known, [weight, weight * value, (weight * error) ** 2], 0)
        remark = remark or means.remark
    values = {name: total / nan_for_zero(weight) for name, (weight, total, _) in sums.items()}
    errors = {name: np.sqrt(squares) / nan_for_zero(weight) for name, (weight, _, squares) in sums.items()}
    if theory.is_exact:
        errors = {name: np.zeros_like(value) for name, value in values.items()}
    return Solved(values, errors, remark)


def solve_number(ensemble: Ensemble, theory: Theory, name: str) -> float:
    """One of the single numbers that the theory `gives`, such as the `exit_probability`, as a mean over the words."""
    words = _words(ensemble, theory)
    numbers = [getattr(theory, name)(_case(ensemble, word, len(words), np.arange(2))) for word in words]
    return float(np.average(numbers, weights=[ensemble.runs_in(word) for word in words] if len(words) > 1 else None))


def _words(ensemble: Ensemble, theory: Theory) -> range:
    """The words that have means of their own."""
    return range(ensemble.words if theory.differs_by_word(ensemble.model) else 1)


def _case(ensemble: Ensemble, word: int, words: int, distances: np.ndarray) -> Case:
    effort = np.where(distances == 1, _STEPS_FOR_LINKS, _STEPS_FOR_THE_REST / max((distances != 1).sum(), 1)) / words
    return case_of_start(ensemble.model, ensemble.seed, word, distances, per_node=ensemble.per_node, effort=effort)


def _solve_words(ensemble: Ensemble, theory: Theory, t: np.ndarray, workers: int) -> Iterator[Predicted]:
    words, cancelled = _words(ensemble, theory), threading.Event()
    lanes = max(1, min(workers, len(words), _MEMORY_BUDGET // max(theory.footprint(ensemble.model), 1)))

    def solve_word(word: int) -> Predicted:
        for _ in (work := Slices(theory.means(_case(ensemble, word, len(words), ensemble.distances), t))):
            if cancelled.is_set():
                break
        return work.result

    with ThreadPoolExecutor(lanes) as pool:
        each: Any = pool.map if lanes > 1 else map
        try:
            for first in words[:: 8 * lanes]:
                yield from each(solve_word, words[first : first + 8 * lanes])
        finally:
            cancelled.set()


def _by_name(ensemble: Ensemble, theory: Theory, means: Predicted) -> dict[str, tuple[np.ndarray, Any]]:
    """Each mean that the theory gives, with its error."""
    adjacent, errors = np.argmax(ensemble.distances == 1), means.errors
    apart_error = errors.get("disagreement", 0 * means.disagreement)
    others = {"magnetization": means.magnetization, "magnetization_squared": means.magnetization_squared}
    named = {
        "n_a": (means.disagreement[:, adjacent], apart_error[:, adjacent]),
        "correlation": (means.correlation, 2 * apart_error),
        **{name: (value, errors.get(name, 0)) for name, value in (others | dict(means.further)).items()},
    }
    return {name: pair for name, pair in named.items() if name in theory.gives}

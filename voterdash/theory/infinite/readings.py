"""What is read off a closure's state, and how far it can be trusted."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..theory import Predicted
from .closure import Closure
from .finite_size import Departure

MOST_GAP = 0.01  # between two closures, at which a curve ends
GOOD_GAP = 3e-4  # below it, a finer closure is never worth its time
_GAPS_IN_ERROR = 3  # closures converge slowly, so the finer one can be further from the truth than from the coarser one
_GAPS_IN_FAR_ERROR = 6  # and more slowly still where C(r) is continued beyond the window
_STEPPING_ERROR, _SMALLEST = 2e-4, 1e-6  # as a share of a value, and at least


class Reading(NamedTuple):
    magnetization: float
    n_a: float
    disagreement: np.ndarray  # (R,)

    @classmethod
    def of(cls, closure: Closure, state: np.ndarray, distances: np.ndarray) -> Reading:
        magnetization, n_a = closure.summary(state)
        return cls(magnetization, n_a, closure.disagreement(state, distances))


class Gap(NamedTuple):
    """By how much the readings of two closures differ."""

    magnetization: float
    n_a: float  # as a share
    disagreement: np.ndarray | float

    @classmethod
    def between(cls, coarse: Reading, fine: Reading) -> Gap:
        n_a = abs(fine.n_a - coarse.n_a) / (abs(fine.n_a) + 100 * _SMALLEST)
        return cls(abs(fine.magnetization - coarse.magnetization), n_a, np.abs(fine.disagreement - coarse.disagreement))

    @property
    def size(self) -> float:
        return max(self.magnetization, self.n_a)

    def is_worth_closing(self, departure: Departure) -> bool:
        """Whether a finer closure would make the error much smaller, or the curve longer."""
        return self.size > min(max(GOOD_GAP, departure.pairs / 10), MOST_GAP / 2)


NO_GAP, UNKNOWN_GAP = Gap(0, 0, 0), Gap(np.nan, np.nan, np.nan)


def row_of(reading: Reading, gap: Gap, departure: Departure) -> np.ndarray:
    """(2, 2 + R): m, m² and the disagreements, and below them their errors."""
    m, _, apart = reading
    m_error = _GAPS_IN_ERROR * gap.magnetization + _STEPPING_ERROR * abs(m) + departure.magnetization
    squares_error = (2 * abs(m) + m_error) * m_error + 2 * departure.variance
    between_closures = np.maximum(_GAPS_IN_FAR_ERROR * gap.disagreement, _GAPS_IN_ERROR * gap.n_a * apart)
    apart_error = between_closures + (_STEPPING_ERROR + departure.pairs) * apart + _SMALLEST * (apart != 0)
    return np.array([[m, m**2, *apart], [m_error + _SMALLEST, squares_error, *apart_error]])


def predicted_from(rows: np.ndarray, remark: str = "") -> Predicted:
    """The means in some rows (T, 2, 2 + R), each like that of `row_of`."""
    values, errors = rows[:, 0], np.abs(rows[:, 1])
    m, squares = np.clip(values[:, 0], -1, 1), np.clip(values[:, 1], 0, 1)
    named = {"magnetization": errors[:, 0], "magnetization_squared": errors[:, 1], "disagreement": errors[:, 2:]}
    named["abs_magnetization"] = np.sqrt(squares + errors[:, 1]) - np.sqrt(squares)
    return Predicted(np.clip(values[:, 2:], 0, 1), m, squares, {"abs_magnetization": np.sqrt(squares)}, named, remark)

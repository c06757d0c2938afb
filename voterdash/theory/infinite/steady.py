"""The state in which an infinite population's equations end."""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence

import numpy as np

from ...model import Model
from ..theory import Predicted
from .closure import FINE, ROUGH, Closure
from .finite_size import Spread
from .readings import GOOD_GAP, MOST_GAP, UNKNOWN_GAP, Gap, Reading, predicted_from, row_of

_OFF_EVEN = 0.505  # a share from which order grows, if it can
_DEVIATIONS = 3  # of a random start's share, within which all starts must end alike
_MOST_RESPONSE = 5  # of a frozen state's magnetization to that of its start


def steady_means(model: Model, closures: Sequence[Closure], distances: np.ndarray) -> Generator[None, None, Predicted]:
    """The means at t = ∞, as one row. The first of the ever finer `closures` also shows how finite runs spread.

    Where chance picks one of two mirror images, as from an even start, all but the sign of m is known.
    """
    tolerance = ROUGH if model.noise else 3 * FINE  # without noise, where the way ends can depend on its every step
    unknown = np.full((1, 2, 2 + len(distances)), np.nan)
    share, sign = yield from _choose_start(model, closures[0], tolerance)
    if math.isnan(share):
        return predicted_from(unknown, "There is no one steady state: from this start, chance decides between two.")
    readings: list[Reading] = []
    gap, departure = UNKNOWN_GAP, None
    for closure in closures:
        state = yield from closure.steady(closure.start(share), tolerance)
        if np.isnan(state).any():
            return predicted_from(unknown, "The equations settle too slowly to give the steady state.")
        departure = departure or (yield from Spread.around(closure, model.L, state))
        readings.append(Reading.of(closure, state, distances))
        if len(readings) > 1 and not (gap := Gap.between(*readings[-2:])).is_worth_closing(departure):
            break
    assert departure
    if gap.size > MOST_GAP:
        return predicted_from(unknown, "In the steady state, domains outgrow the theory’s window.")
    row = row_of(readings[-1], gap, departure)
    row[:, 0] *= sign
    return predicted_from(row[None], "Chance decides which opinion leads in the end." if math.isnan(sign) else "")


def _choose_start(model: Model, closure: Closure, tolerance: float) -> Generator[None, None, tuple[float, float]]:
    """A share from which the equations end as the runs do, and the mean sign of the runs' m beside theirs.

    Either is NaN if chance decides it.
    """
    share = model.up_fraction
    if share == 0.5 and model.dynamics.is_symmetric:
        return _OFF_EVEN, 0.0
    scatter = _DEVIATIONS * math.sqrt(share * (1 - share) / model.L)
    above, below = min(share + scatter, 1), max(share - scatter, 0)
    high, high_n_a = closure.summary((yield from closure.steady(closure.start(above), tolerance)))
    low, low_n_a = closure.summary((yield from closure.steady(closure.start(below), tolerance)))
    if not abs(high - low) > GOOD_GAP:
        return share, 1.0
    if abs(high + low) + abs(high_n_a - low_n_a) < GOOD_GAP:
        return above, math.nan
    is_frozen = not model.noise and abs(high - low) < min(2 * _MOST_RESPONSE * (above - below), 1)
    return (share, 1.0) if is_frozen else (math.nan, math.nan)

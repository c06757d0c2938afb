"""Where a transition lies, from the crossing of Binder's cumulant U for different sizes.

On the ordered side a larger network has the higher U, and on the other side the lower. The crossing of the two largest
sizes is taken. Its error adds up the noise, the bend of the curves between two values, and the shift that is still to
come as L grows, which is taken to fall as 1/L.
"""

from __future__ import annotations

import math
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from ..theory.choice import NO_THEORY

_CLEAR = 3  # errors, by which two curves must be apart on either side
_STEEP_PART = 0.5  # of U's fall from 2/3 to 0
_CORRECTION = 0.15  # times 1/√L: how far a finite size moves U at a mean-field transition. On a lattice it is less
_UNSEEN = 1 / 6  # of that correction, which two crossings may hide if they coincide by luck
_LOWEST = 0.1  # U at a crossing. Lower down, curves only wind about each other on their way to 0


class Transition(NamedTuple):
    """A critical value and its error, or NaN. The text says which curves cross there, or why there is no value."""

    critical: float = math.nan
    critical_err: float = math.nan
    critical_is: str = ""


class _Crossing(NamedTuple):
    x: float
    error: float
    steepness: float  # of the gap between the two curves


def find_transition(x: np.ndarray, sizes: np.ndarray, cumulant: np.ndarray, error: np.ndarray) -> Transition:
    """The transition along x, from U and its error, both (sizes, x). A point with a problem is NaN. All ascend."""
    if len(sizes) < 2 or len(x) < 2:
        return without_transition("A crossing needs at least two sizes L, and two values of another parameter.")
    pairs = [[small, large] for large, small in combinations(reversed(range(len(sizes))), 2)]  # the largest first
    found = [(sizes[pair], each) for pair in pairs if (each := _crossings(x, cumulant[pair], error[pair]))]
    if not found:
        return without_transition(_why_no_crossing(cumulant, error))
    (best_sizes, (best, *further)), *others = found
    named = f"L = {best_sizes[0]} and {best_sizes[1]}"
    if further:
        return without_transition(f"The curves of {named} cross more than once: sweep a range with one crossing.")
    if best_sizes[1] < sizes[-1] and np.isfinite(cumulant[-1] + error[-1]).all():
        return without_transition(f"The curves of {named} cross, but that of L = {sizes[-1]} does not clearly do so.")
    guessed = _CORRECTION / math.sqrt(best_sizes[0]) / best.steepness
    if not others:
        advice = "its shift with L is only guessed, until a further size crosses them"
        return Transition(best.x, math.hypot(best.error, guessed), f"the crossing of {named}; {advice}")
    other_sizes, (other, *_) = next((each for each in others if each[0][1] < best_sizes[1]), others[0])
    growth = math.sqrt(best_sizes.prod(dtype=float) / other_sizes.prod(dtype=float))
    shift = abs(best.x - other.x) / max(abs(growth - 1), 0.1)
    return Transition(best.x, math.hypot(best.error, shift, _UNSEEN * guessed), f"the crossing of {named}")


def without_transition(reason: str) -> Transition:
    return Transition(critical_is=f"{NO_THEORY} {reason}")


def _crossings(x: np.ndarray, cumulant: np.ndarray, error: np.ndarray) -> list[_Crossing]:
    """Where the curves (2, x) of a smaller and a larger size clearly change places, as they do at a transition."""
    is_known = np.isfinite(cumulant + error).all(axis=0)
    x, (small, large), gap_error = x[is_known], cumulant[:, is_known], np.hypot(*error[:, is_known])
    gap, crossings = large - small, []
    for first, last in pairwise(np.flatnonzero(np.abs(gap) > _CLEAR * gap_error)):
        rise, between = large[last] - large[first], slice(first, last + 1)
        if gap[first] * gap[last] > 0 or gap[last] * rise <= 0:
            continue
        middle, width = x[between].mean(), x[last] - x[first]
        line, covariance = np.polyfit(x[between] - middle, gap[between], 1, w=1 / gap_error[between], cov="unscaled")
        root = float(np.clip(middle - line[1] / line[0], x[first], x[last]))
        if np.interp(root, x, small) < _LOWEST:
            continue
        lever = np.array([root - middle, 1])
        noise = math.sqrt(lever @ covariance @ lever) / abs(line[0])
        # Curves that fall all the way between the two values may cross anywhere, and short ones are straight.
        bend = width / 3 * min(abs(rise) / _STEEP_PART, 1) ** 2
        crossings.append(_Crossing(root, math.hypot(noise, bend), abs(line[0])))
    return crossings


def _why_no_crossing(cumulant: np.ndarray, error: np.ndarray) -> str:
    if np.isnan(error).all() and np.isfinite(cumulant).any():
        return "A crossing needs error bars: use more realizations."
    gap, gap_error = cumulant[-1] - cumulant[0], np.hypot(error[-1], error[0])
    is_higher, is_lower = np.any(gap > _CLEAR * gap_error), np.any(gap < -_CLEAR * gap_error)
    left_out = f" {lacking} points with a problem are left out." if (lacking := np.isnan(cumulant).sum()) else ""
    if is_higher == is_lower:
        return f"No two curves clearly change places: use more realizations, or sizes further apart.{left_out}"
    side = "ordered" if is_higher else "disordered"
    return f"The curves do not clearly cross, and look {side} throughout: sweep a wider range.{left_out}"

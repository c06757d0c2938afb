"""Steps of dy/dt = F(y), by the second-order Runge–Kutta–Chebyshev method of Sommeijer, Shampine and Verwer.

A master equation has quick modes that die at once, and slow ones that are of interest. With s evaluations of F, this
method is stable for a step of 0.65 s² times the quickest time, so a slow curve costs only the root of its length.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from ...jit import kernel

_DAMPING = 2 / 13
_MOST_STAGES = 200
_VALUES_PER_SLICE = 500_000  # of the state, over all evaluations between two pauses
_OVERHEAD = 1000  # an evaluation takes as long as if the state had this many more values


class Stepper:
    """Advances `state` from t = 0. No mode of `change` may decay at a rate above `stiffness`.

    `tolerance` bounds the error of one step, summed over the state.
    """

    def __init__(
        self, change: Callable[[np.ndarray], np.ndarray], state: np.ndarray, stiffness: float, tolerance: float
    ) -> None:
        self._change, self._stiffness, self.tolerance = change, stiffness, tolerance
        self.t, self.state, self.evaluations = 0.0, state, 0
        self._slope, self._stride = change(state), 0.01
        self._per_slice = 1 + _VALUES_PER_SLICE // (len(state) + _OVERHEAD)

    def advance(self, t: float) -> Iterator[None]:
        """Step on to the time t, and yield every few milliseconds."""
        longest = (_MOST_STAGES**2 - 1) / 1.54 / self._stiffness
        while self.t < t:
            steps_left = math.ceil((t - self.t) / min(self._stride, longest))
            stride = (t - self.t) / steps_left
            before, later = self.state, self.state
            slope = self._slope
            for weights in _stages(2 + int(math.sqrt(1.54 * stride * self._stiffness))):
                before, later = later, _stage(weights, stride, self.state, self._slope, before, later, slope)
                slope = self._change(later)
                self.evaluations += 1
                if self.evaluations % self._per_slice == 0:
                    yield
            excess = _error(stride, self.state, self._slope, later, slope) / self.tolerance
            if math.isnan(excess):
                raise FloatingPointError(f"The equations have no solution beyond t = {self.t:.3g}.")
            self._stride = stride * min(max(0.8 / (excess + 1e-9) ** (1 / 3), 0.1), 10)
            if excess <= 1:
                self.t, self.state, self._slope = (self.t + stride if steps_left > 1 else t), later, slope


@cache
def _stages(count: int) -> list[np.ndarray]:
    """For each stage, the weights of the last two stages, of the last stage's slope, and of the first slope."""
    x = 1 + _DAMPING / count**2
    value, slope, bend = np.zeros((3, count + 1))  # of the Chebyshev polynomials at x
    value[:2], slope[1] = (1, x), 1
    for j in range(2, count + 1):
        value[j] = 2 * x * value[j - 1] - value[j - 2]
        slope[j] = 2 * value[j - 1] + 2 * x * slope[j - 1] - slope[j - 2]
        bend[j] = 4 * slope[j - 1] + 2 * x * bend[j - 1] - bend[j - 2]
    b = np.pad(bend[2:] / slope[2:] ** 2, (2, 0), "edge")
    scale = slope[count] / bend[count]
    stages = [np.array([0, 0, 0, b[1] * scale])]
    for j in range(2, count + 1):
        push = 2 * scale * b[j] / b[j - 1]
        stages.append(np.array([2 * x * b[j] / b[j - 1], -b[j] / b[j - 2], push, (b[j - 1] * value[j - 1] - 1) * push]))
    return stages


@kernel
def _stage(
    weights: np.ndarray,
    stride: float,
    first: np.ndarray,
    first_slope: np.ndarray,
    before: np.ndarray,
    last: np.ndarray,
    last_slope: np.ndarray,
) -> np.ndarray:
    pushed = stride * (weights[2] * last_slope + weights[3] * first_slope)
    return first + weights[0] * (last - first) + weights[1] * (before - first) + pushed


@kernel
def _error(
    stride: float, first: np.ndarray, first_slope: np.ndarray, last: np.ndarray, last_slope: np.ndarray
) -> float:
    """How far a step is from the trapezoidal rule, which estimates its error."""
    return np.abs(0.8 * (first - last) + 0.4 * stride * (first_slope + last_slope)).sum()

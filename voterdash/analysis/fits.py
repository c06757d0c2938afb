"""Power laws and threshold crossings."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np


class PowerLaw(NamedTuple):
    exponent: float
    error: float
    prefactor: float

    def at(self, x: np.ndarray) -> np.ndarray:
        return self.prefactor * x**self.exponent


def fit_power_law(x: np.ndarray, y: np.ndarray, y_err: np.ndarray) -> PowerLaw | None:
    """A straight line through log y against log x, or None for fewer than two positive points.

    Points weigh alike, since errors from a few words are too rough to serve as weights. The exponent's error
    is the larger of what the points' errors imply and what their scatter about the line implies. It is NaN if any
    point has no error, as a few points can lie on a line by luck.
    """
    usable = (x > 0) & (y > 0) & np.isfinite(y)
    if usable.sum() < 2:
        return None
    log_x, log_y = np.log(x[usable]), np.log(y[usable])
    exponent, intercept = np.polyfit(log_x, log_y, 1)
    leverage = (log_x - log_x.mean()) / np.sum((log_x - log_x.mean()) ** 2)
    error = np.linalg.norm(leverage * y_err[usable] / y[usable])
    if len(log_x) > 2:
        scatter = np.linalg.norm(log_y - exponent * log_x - intercept) / math.sqrt(len(log_x) - 2)
        error = np.maximum(error, scatter * np.linalg.norm(leverage))
    return PowerLaw(float(exponent), float(error), math.exp(intercept))


class Crossing(NamedTuple):
    row: int  # of the first sample below the level
    straight: float  # its time on a straight line between two samples
    smooth: float  # and on a curve through four


def downward_crossing(times: np.ndarray, values: np.ndarray, level: float) -> Crossing | None:
    """The first drop below `level` after the highest value, or None."""
    from scipy.interpolate import PchipInterpolator  # slow to import

    peak = int(np.argmax(values))
    if not (below := int(np.argmax(values[peak:] < level))):
        return None
    row = peak + below
    straight = float(np.interp(level, values[[row, row - 1]], times[[row, row - 1]]))
    near = slice(max(row - 2, 0), row + 2)
    if not np.all(values[near] > 0):
        return Crossing(row, straight, straight)
    roots = PchipInterpolator(times[near], np.log(values[near])).solve(math.log(level), extrapolate=False)
    return Crossing(row, straight, float(min(roots, key=lambda root: abs(root - straight), default=straight)))

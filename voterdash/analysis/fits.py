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


def first_crossing(times: np.ndarray, values: np.ndarray, threshold: float) -> float:
    """When `values` first drop below `threshold`, interpolated. NaN if they never do."""
    below = np.flatnonzero(values < threshold)
    if not len(below):
        return math.nan
    pair = [below[0], max(below[0] - 1, 0)]
    return float(np.interp(threshold, values[pair], times[pair]))

"""The one tolerance of all statistical tests."""

import numpy as np
from scipy import stats

FALSE_ALARMS = 1e-4  # the chance that a correct engine fails one call, shared among its comparisons


def assert_agrees(measured, error, expected, degrees_of_freedom=31):
    measured, error, expected = np.broadcast_arrays(*(np.asarray(a, float) for a in (measured, error, expected)))
    limit = stats.t.isf(FALSE_ALARMS / 2 / measured.size, degrees_of_freedom)
    excess = np.abs(measured - expected) - limit * error
    assert np.all(excess <= 1e-9), f"measured {measured}, error {error}, expected {expected}"


def assert_mean(samples, expected):
    """The mean of independent samples, along the first axis."""
    assert_agrees(np.mean(samples, axis=0), stats.sem(samples, axis=0), expected, len(samples) - 1)

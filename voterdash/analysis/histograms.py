"""Bins for the distribution of the magnetization."""

import numpy as np

from ..jit import helper

MOST_BINS = 21


def magnetization_bins(L: int) -> np.ndarray:
    """The edges of the bins."""
    return np.array([bin_edge(L, index) for index in range(min(L + 1, MOST_BINS) + 1)])


@helper
def bin_edge(L: int, index: int) -> float:
    """An edge lies between two of the L + 1 possible values, so that a small network shows no false ripples."""
    return (2 * np.rint(index * ((L + 1) / min(L + 1, MOST_BINS))) - 1) / L - 1

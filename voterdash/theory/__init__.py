"""Exact results for the annealed voter model. Knows nothing of the engine."""

from .annealed import active_bonds, correlation, correlation_length, plateau, relaxation_time, stationary_correlation
from .validity import AnnealedApproximation, NotApplicable

__all__ = [
    "AnnealedApproximation",
    "NotApplicable",
    "active_bonds",
    "correlation",
    "correlation_length",
    "plateau",
    "relaxation_time",
    "stationary_correlation",
]

"""Exact results: closed forms for the annealed ring, and the pair equation for any set-up.

It knows nothing of the engine. The closed forms are public, and `voterdash.solve` leads to the pair equation.
"""

from .annealed import active_bonds, correlation, correlation_length, plateau, relaxation_time, stationary_correlation
from .methods import NotApplicable

__all__ = [
    "NotApplicable",
    "active_bonds",
    "correlation",
    "correlation_length",
    "plateau",
    "relaxation_time",
    "stationary_correlation",
]

"""The theories, one in each file: `theory.py` has their interface, and `choice.py` their list.

They know nothing of the engine. The annealed ring's formulas are public, and `voterdash.solve` leads to all the rest.
"""

from .annealed import active_bonds, correlation, correlation_length, plateau, relaxation_time, stationary_correlation
from .infinite.critical import critical_noise
from .theory import NotApplicable

__all__ = [
    "NotApplicable",
    "active_bonds",
    "correlation",
    "correlation_length",
    "critical_noise",
    "plateau",
    "relaxation_time",
    "stationary_correlation",
]

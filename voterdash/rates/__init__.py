"""Who copies whom, as one matrix, and what follows from it on any network."""

from .matrix import NODE, UPDATES, Rates

__all__ = ["NODE", "UPDATES", "Rates"]

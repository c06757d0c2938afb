"""Who copies whom, as one matrix, and what follows from it on any network."""

from .matrix import Rates

__all__ = ["Rates"]

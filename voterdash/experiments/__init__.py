"""Whole computations: an ensemble, a sweep and the paper's figures, with their workers and files."""

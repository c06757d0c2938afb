"""The formulas behind `scales.py`, which are compiled for the browser too.

Between the fixed shortcuts of a quenched ring, domains grow on to about 1/p, which takes a time 10/p².
"""

from __future__ import annotations

import math

from ..jit import helper
from ..networks.ring_modes import shortcut_probability
from ..theory.formulas import decay_length

_TOSSES_WITHSTOOD = 100  # by each voter of an ordered state, where the rule restores the order
_GAP = 0.8  # the size of a domain between fixed shortcuts, times p


@helper
def ring_length(p: float, nu: int, noise: float, is_quenched: bool) -> float:
    free = decay_length(p, nu, noise, False)
    return min(free + _GAP / p, decay_length(0.0, nu, noise, False)) if is_quenched else free


@helper
def ring_plateau_rate(L: int, p: float, nu: int, is_quenched: bool) -> float:
    rate = shortcut_probability(L, p, nu)
    return min(rate, p**2 / 2) if is_quenched else rate


@helper
def quenched_ordering_time(p: float, nu: int, annealed: float, plain: float) -> float:
    """A quenched ring's ordering time, from those of the annealed ring and of the ring without shortcuts."""
    stretch = 1 + _GAP / (p * decay_length(p, nu, 0.0, False))
    return min(annealed * stretch, max(annealed, plain))


@helper
def graph_plateau_rate(mixing: float, meeting: float) -> float:
    return 5 / min(5 * mixing, 2 * meeting)


@helper
def restoring_time(ordering_time: float, noise: float) -> float:
    """The relaxation time with noise, under a rule that restores the order."""
    return 1 / (noise / _TOSSES_WITHSTOOD + 1 / ordering_time)


@helper
def broken_up_length(length: float, own_noise: float) -> float:
    """The size of domains under a rule that breaks them up by itself."""
    return min(length, 1 + 1 / math.sqrt(own_noise))


@helper
def plateau_time_of(rate: float, noise: float) -> float:
    return 5 / (rate + noise) if rate + noise else math.inf

"""A rule's chance to flip, against the share of a voter's neighbours who oppose it."""

from __future__ import annotations

import numpy as np

from ..rules import Rule
from ..rules.formula import parse
from ..text.wording import counted
from .chart import Axis, Chart, Series

_FINEST = 120  # steps of the share
_MOST_DOTS = 12


def flip_chance_chart(rule: Rule) -> Chart:
    """The chances of a typical voter of the rule's network, beside the voter rule's. They need not be from 0 to 1."""
    kind, formula = rule.kind, parse(rule.formula)
    mean_degree = 2 * kind.ring_part[0] + kind.degree
    degree = min(kind.possible_degrees, key=lambda each: abs(each - mean_degree))
    curve_degree = degree if formula.uses("n") or formula.uses("k") else _FINEST

    def chances(own: int, k: int) -> tuple[np.ndarray, np.ndarray]:
        against = np.unique(np.rint(np.linspace(0, k, _FINEST + 1)))
        return against / k, rule.flip_chance(own, k, against)

    sides = [(1, "up", "holds +1"), (-1, "down", "holds −1")]
    if np.array_equal(chances(1, curve_degree)[1], chances(-1, curve_degree)[1], equal_nan=True):
        sides = [(1, "accent", "")]
    series = [Series("dashed", "faint", [0, 1], [0, 1], "voter rule")]
    for own, color, label in sides:
        series.append(Series("line", color, *chances(own, curve_degree), label))
        if degree <= _MOST_DOTS:
            series.append(Series("points", color, *chances(own, degree)))
    note = f"With {counted(degree, 'neighbour')}" if degree <= _MOST_DOTS or curve_degree == degree else ""
    return Chart(Axis("share opposed x", 0, 1), Axis("chance to flip", 0, 1), series, note)

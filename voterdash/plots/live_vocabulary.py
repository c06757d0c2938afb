"""The layers, axes and words of the Live tab. The served page uses them here, and the explorer gets them as data.

A `{}` stands for a value.
"""

from __future__ import annotations

from typing import NamedTuple

from numpy.typing import ArrayLike

from ..analysis.measures import ACTIVE_BONDS, TIME
from ..engine.observables import WORD
from ..theory.annealing import ANNEALED
from .chart import Axis, Series, Style

FEWEST_RUNS = 3  # still undecided, for a fit: the shape of one or two is chance


class Layer(NamedTuple):
    """A `Series` without its points."""

    style: Style
    color: str
    label: str

    def through(self, x: ArrayLike, y: ArrayLike, *values: str) -> Series:
        """The series with these points, and with these values in its label."""
        return Series(self.style, self.color, x, y, self.label.format(*values))


class Layers:
    spread = Layer("area", "c0", "80% of runs")
    displayed = Layer("thin", "muted", "displayed run")
    mean = Layer("line", "c0", f"mean of {WORD}")
    points = Layer("points", "c0", f"mean of {WORD}")
    averaged = Layer("points", "c0", f"mean of {WORD}, time-averaged")
    fit = Layer("thin", "c0", "fit")
    exact = Layer("dashed", "ink", "exact theory")
    approximation = Layer("dashed", "ink", ANNEALED)
    limit = Layer("dotted", "muted", "its limit")
    relaxation = Layer("mark", "muted", "{}relaxation τ = {}")
    plateau = Layer("mark", "muted", "{}plateau {}")
    steady = Layer("mark", "muted", "{}steady {} for L → ∞")
    before = Layer("line", "faint", "before: {}")


class Axes:
    """A chart moves their ends to suit its run."""

    time = Axis(TIME, 0.1, 100, log=True)
    active_bonds = Axis(ACTIVE_BONDS, 0.01, 1.05, log=True)
    distance = Axis("distance r", 0, 10)
    raw = Axis("raw", 0.008, 1.3, log=True)
    connected = Axis("background removed", 0.008, 1.3, log=True)


class Says:
    # The raster and the controls
    deed = "At each step one voter {}."
    raster = "Time runs down; the strip is now."
    raster_ended = "How this run ended; the strip is now."
    step_one = "Step makes one update."
    step_unit = "Step adds 1 to t: L updates."

    # The charts
    annealed = "annealed "
    gap = "The gap is what annealing misses."
    fitted_length = "fitted ξ = {}"
    predicted_length = "predicted ξ = {}"
    annealed_length = "annealed ξ = {}"
    growing = "growing towards ξ = {}"
    taking_shape = "still taking shape"
    not_exponential = "not exponential"
    too_few_runs = "too few runs left to fit"
    too_little_signal = "too little signal to fit"

    # The status line
    status = "t = {} · {}n_A = {} · m = {} · {} · {}"
    at_consensus = f"{{}} of {WORD} at consensus"
    agree_for_now = f"{{}} of {WORD} agree for now"
    stuck = "{} stuck"
    up = "+1 (orange)"
    down = "−1 (blue)"
    won = "{} won the displayed run at t = {}."
    all_agreed = f"All {WORD} runs had agreed by t = {{}}"
    wins = "+1 has won {}, −1 has won {}"

    # The phases of a run
    under_way = "under way"
    fraying = "the block is fraying"
    on_plateau = "on the plateau"
    collapsing = "collapsing to consensus"
    tug_of_war = "tug of war between zealots"
    noisy = "noisy: no consensus is final"
    all_stuck = "no further run can agree"
    finished = "finished"

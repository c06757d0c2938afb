"""The layers, axes and words of a live run. The served page uses them here, and the explorer gets them as data.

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
    painted = Layer("dotted", "brush", "painted")
    undecided = Layer("thin", "faint", "undecided")
    won_up = Layer("thin", "up", "+1 won")
    won_down = Layer("thin", "down", "−1 won")
    walk = Layer("line", "ink", "displayed run")
    later_half = Layer("line", "c0", "all runs, in the later half of the time")
    share_undecided = Layer("line", "c0", "no lasting consensus yet")
    before = Layer("line", "faint", "before: {}")


class Axes:
    """A chart moves their ends to suit its run."""

    time = Axis(TIME, 0.1, 100, log=True)
    active_bonds = Axis(ACTIVE_BONDS, 0.01, 1.05, log=True)
    distance = Axis("distance r", 0, 10)
    along_links = Axis("distance r along links", 0, 10)
    magnetization = Axis("magnetization m", -1.06, 1.06)
    density = Axis("probability density", 0, 1)
    share_of_runs = Axis("share of runs", 0, 1.04)
    raw = Axis("raw", 0.008, 1.3, log=True)
    connected = Axis("background removed", 0.008, 1.3, log=True)


class Says:
    # The raster and the controls
    deed = "At each step one voter {}."
    raster = "Time runs down; the strip is now."
    raster_ended = "How this run ended; the strip is now."
    both_rings = "Annealed beside quenched"
    beside_ring = "Beside the annealed ring"
    one_run = "Back to one run"
    step_one = "Step makes one update."
    step_unit = "Step adds 1 to t: L updates."

    # The charts
    annealed = "annealed "
    gap = "The gap is what annealing misses."
    along_links = "r along links"
    on_this_graph = "on this graph"
    with_these_zealots = "with these zealots"
    displayed_run = "Run {} is displayed."

    # The status line
    status = "t = {} · {}n_A = {} · m = {} · {} · {}"
    up = "+1 (orange)"
    down = "−1 (blue)"
    won = "{} won the displayed run at t = {}."
    all_agreed = f"All {WORD} runs had agreed by t = {{}}"

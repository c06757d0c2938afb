"""The share of runs in which both opinions are still held."""

import math

import numpy as np

from ...analysis.measures import TIME
from ..chart import Axis, Chart
from ..live_vocabulary import Axes, Layers
from ..scene import Scene, live_chart


@live_chart("Still undecided", tabs=("magnetization",), order=3)
def undecided(scene: Scene) -> Chart:
    snapshot, y = scene.run.snapshot, Axes.share_of_runs
    if not snapshot:
        return Chart(Axis(TIME, 0, 4), y, [])
    ends = np.sort(snapshot.consensus_times[~np.isnan(snapshot.consensus_times)])
    shares = 1 - np.arange(len(ends) + 1) / len(snapshot.consensus_times)
    steps = Layers.share_undecided.through([0, *np.repeat(ends, 2), snapshot.t], np.repeat(shares, 2))
    x = Axis(TIME, 0, 1.5 ** math.ceil(math.log(max(snapshot.t, 4), 1.5)))
    return Chart(x, y, [steps], f"{shares[-1]:.0%}")

"""The magnetization of all 64 runs: their random walks, and their histogram."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...analysis.histograms import magnetization_bins
from ...analysis.measures import TIME
from ..chart import Axis, Chart, Series
from ..chart import histogram as bars
from ..live_vocabulary import Axes, Layers, Says
from ..scene import Scene, brush_marks, live_chart, theory_label, theory_line


@live_chart("Magnetization of every run", tabs=("magnetization",), width=2, order=1)
def fan(scene: Scene) -> Chart:
    snapshot, y = scene.run.snapshot, Axes.magnetization
    if not snapshot:
        return Chart(Axis(TIME, 0, 4), y, [])
    t, walks = snapshot.walk_times, snapshot.walks
    ended = ~np.isnan(snapshot.consensus_times)
    groups = {
        Layers.undecided: ~ended,
        Layers.won_up: ended & (snapshot.magnetizations > 0),
        Layers.won_down: ended & (snapshot.magnetizations < 0),
    }
    series = [layer.through(t, walks.T[chosen]) for layer, chosen in groups.items() if chosen.any()]
    series += [Layers.walk.through(t, walks[:, snapshot.shown]), Layers.mean.through(t, walks.mean(axis=1))]
    latest = 1.5 ** math.ceil(math.log(max(snapshot.t, 4), 1.5))
    if scene.run.segments:
        exact = theory_line(scene.run, lambda curves: curves.table.magnetization, latest)
        series.append(Series("dashed", "ink", *exact, theory_label(scene.run)))
    return Chart(
        Axis(TIME, 0, latest), y, series + brush_marks(snapshot, y), Says.displayed_run.format(snapshot.shown + 1)
    )


@live_chart("Its distribution", tabs=("magnetization",), order=2)
def histogram(scene: Scene) -> Chart:
    snapshot, x = scene.run.snapshot, Axes.magnetization
    if not snapshot:
        return Chart(x, Axes.density, [])
    edges = magnetization_bins(snapshot.L)
    density = np.histogram(snapshot.walks[len(snapshot.walks) // 2 :], edges, density=True)[0]
    y = replace(Axes.density, high=1.5 ** math.ceil(math.log(max(1.05 * density.max(), 1.5), 1.5)))
    return Chart(x, y, bars(Layers.later_half.color, edges, density, Layers.later_half.label))

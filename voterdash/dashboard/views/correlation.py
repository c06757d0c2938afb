"""C(r), semi-log."""

from __future__ import annotations

import numpy as np

from ... import theory
from ...analysis.measures import exact_connected
from ...analysis.profile import Profile
from ...live.run import Run, theory_label
from ...plots.chart import Axis, Chart, Series, palette
from .base import plain
from .chart import Card, ChartView


class CorrelationView(ChartView):
    card = Card("correlation", "Correlation", ("live", "compare"), symbol="C(r)", order=2)
    period, phase = 4, 2

    def chart(self) -> Chart:
        runs, raw = self.session.runs, self.session.options.raw
        series = [
            Series("thin", pin.color, *self._points(pin.profile if raw else pin.steady_profile), pin.label)
            for pin in self.compare.pins
        ]
        readings = []
        for index, run in enumerate(runs):
            name = self.session.name_of(run)
            curves, reading = self._draw_run(run, palette(index), name)
            series += curves
            if reading:
                readings.append(f"{name}: {reading}" if name else reading[:1].upper() + reading[1:])
        x = Axis("distance r", 0, 1.02 * max((float(np.asarray(each.x).max()) for each in series), default=10))
        y = Axis("raw" if raw else "background removed", 0.008, 1.3, log=True)
        self.note = " · ".join(readings)
        return Chart(x, y, series)

    def _draw_run(self, run: Run, color: str, name: str) -> tuple[list[Series], str]:
        """The run's points, fit and theory, and its ξ in words. `name` tells it from a rival."""
        if not (run.snapshot and run.profile and (averaged := run.steady_profile)):
            return [], ""
        (steady, since), raw, exact = averaged, self.session.options.raw, run.exact
        # The raw curve follows the exact C(r, t), and so does a ring too short to hold an exponential.
        stationary = not raw and not (exact and 12 * exact.xi > run.model.L)
        profile = steady if stationary else run.profile
        label = f"mean of 64 since t = {plain(since)}" if stationary and since < run.snapshot.t else "mean of 64"
        series = [Series("points", color, *self._points(profile), name or label)]

        fitted = steady.signal(run.model.nu)
        plain_ring = not (run.model.p or run.model.noise)
        decay = None if plain_ring else steady.fit(fitted)
        if decay and not raw:
            ends = steady.r[fitted[[0, -1]]]
            series.append(Series("thin", color, ends, decay.at(ends), "" if name else "fit"))
        reading = f"fitted ξ = {plain(decay.xi)}" if decay else "too little signal to fit"
        reading = "not exponential" if plain_ring else reading
        if not exact:
            return series, reading

        label = theory_label(self.session.runs)
        if stationary:
            series.append(Series("dashed", "ink", profile.r, exact_connected(exact.model, profile.r), label))
        else:
            now = theory.correlation(exact.model, profile.distances, run.snapshot.t)
            points = self._points(Profile(profile.L, profile.distances, now))
            series.append(Series("dashed", "ink", *points, f"{label} at this t"))
        return series, reading + (
            "" if name else f", {'annealed' if exact.approximate else 'predicted'} ξ = {plain(exact.xi)}"
        )

    def _points(self, profile: Profile) -> tuple[np.ndarray, np.ndarray]:
        return profile.r, profile.raw if self.session.options.raw else profile.connected

"""A session that nobody watches. It steps its runs to fixed moments, so the clock has no say in what is recorded."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from ...analysis import scales
from ...live.origins.displayed import STRETCH
from ...live.past.rasters import Display
from ...live.scheduling.scheduler import Owner
from ...model.outcome import consensus_is_final
from ...plots.chart import plain
from ...text.parsing import show
from ...text.wording import clauses
from ..session.room import Room, Seat
from ..session.session import Session
from .request import USUAL_UPDATES, Request

FRAMES_PER_SECOND = 10
WAITING = True
# Work in slices. It yields WAITING while other jobs have to get on, and None otherwise.
Steps = Iterator[bool | None]

_SECONDS_TO_END, _SECONDS_IF_ENDLESS = 60, 30  # of playing, at a chosen speed
_FEWEST_MOMENTS = 100
_RELAXATIONS = 12  # by then all of 64 runs have agreed, but for one time in a thousand
_ROWS_PER_MOMENT = 4
_LARGE_RING = 50_000  # each row costs a measurement, so from here on a moment has one
_WORKING_BYTES = 60 * 10**6  # the frames, and the file


class Replay(Session):
    """A session that steps through a requested run.

    Its work is charged to `owner`. Raises ValueError if the room has no memory for it.
    """

    def __init__(self, room: Room, owner: Owner, request: Request) -> None:
        # With endless frames, a run takes no snapshot until it has made its step.
        super().__init__(room, {}, seat=Seat(owner, frame_seconds=math.inf, is_extra=True))
        self.request, self.playing = request, False
        self.share, self.activity = 0.0, "Setting up"
        self.cut = math.inf  # the time at which the recording stops, if the runs have not
        self.start(request.model, **request.options)
        if self.options.speed == "max":
            self.options.speed = "auto"
        room.reserve(self.seat, "frames", _WORKING_BYTES)

    @property
    def watching(self) -> bool:
        return True

    @property
    def display(self) -> Display:
        """The display, whose rows keep the origins around a traced cell, where the windows will be."""
        site = cells[0][0] if (cells := self.showing.traced_cells) else 0
        return super().display._replace(first=site - STRETCH // 2)

    @property
    def t(self) -> float:
        return max(run.snapshot.t if run.snapshot else 0 for run in self.runs)

    @property
    def setup(self) -> str:
        beside = f"beside {self.name_of(self.runs[1])}" if len(self.runs) > 1 else ""
        return clauses(self.description, beside)

    @property
    def ending(self) -> str:
        if self.ended:
            return f"It ends at t = {plain(self.t)}, when all runs have agreed."
        return f"It is cut at t = {show(self.cut)}."

    def start_concealed(self) -> Steps:
        """Set up the runs, concealed as in a lesson's Predict step."""
        self.concealed = True
        self.take_seat()
        if self.message:  # there was no memory for them
            raise ValueError(self.message)
        yield from self.wait_until(lambda: all(run.paced.at_rest for run in self.runs))
        self._refresh()

    def reveal_and_solve(self) -> Steps:
        """Reveal the runs, at t = 0, and wait for all of their theory."""
        self.concealed = False
        for run in self.runs:
            run.average.shortest_gap = 0
        self.activity = "Solving the exact curves"
        yield from self.wait_until(self._is_ready)
        yield from self._advance(0)  # measures again, at the distances that the prediction has chosen
        self._refresh()
        self.cut = self.request.t_max or self._usual_cut()

    def moments(self, most: int, draw: Callable[[bool], Steps]) -> Steps:
        """Calls `draw(is_last)` at up to `most` moments from t = 0 on, at the pace of the live page."""
        rows = _ROWS_PER_MOMENT if self.model.L < _LARGE_RING else 1
        times = self._schedule(most, rows)
        likely_end = min(self.cut, self._consensus_time() / 2)
        work = np.arange(len(times)) / _ROWS_PER_MOMENT + times * self.model.L / 3e6  # of drawing and of simulating
        shares = work / np.interp(likely_end, times, work)
        for index, t in enumerate(times):
            yield from self._advance(t)
            self._refresh()  # each time, as C(r) is averaged over what the runs have seen
            is_last = index == len(times) - 1 or self.ended
            if is_last or index % rows == 0:
                yield from self.wait_until(self._is_ready)  # for lineages and exact means
                self.share = min(shares[index], 0.99)
                self.activity = f"Recording t = {plain(self.t)}, up to t = {show(self.cut)} at most"
                yield from draw(is_last)
            if is_last:
                return

    def wait_until(self, condition: Callable[[], bool]) -> Generator[bool, None, None]:
        while not condition():
            yield WAITING
        for run in self.runs:
            if run.error:
                raise run.error

    def _is_ready(self) -> bool:
        self._refresh()
        return all(run.at_rest for run in self.runs)

    def _refresh(self) -> None:
        for run in self.runs:
            run.refresh()

    def _advance(self, t: float) -> Steps:
        for run in self.runs:
            assert run.paced.snapshot
            run.paced.step(round(t * run.model.L) - run.paced.snapshot.updates)
        yield from self.wait_until(lambda: all(run.paced.at_rest for run in self.runs))
        yield None

    def _consensus_time(self) -> float:
        """A time by which the runs have agreed, if they ever do."""
        has_painted_zealots = any(stroke.zealot for strokes in self.strokes.values() for _, stroke in strokes)
        is_final = all(map(consensus_is_final, self.request.models)) and not has_painted_zealots
        return self._settling_time() if is_final else math.inf

    def _settling_time(self) -> float:
        return self._last_stroke() + max(100, _RELAXATIONS * max(map(scales.slowest_time, self.request.models)))

    def _last_stroke(self) -> float:
        return max((strokes[-1][0] for strokes in self.strokes.values()), default=0)

    def _usual_cut(self) -> float:
        """The time at which to stop if none was asked for. That is a traced moment if there is one, as on the page."""
        if (
            0
            < round((traced := max((t for _, t in self.showing.traced_cells), default=0)) * self.model.L)
            <= USUAL_UPDATES
        ):
            return traced
        cut, consensus = self._settling_time(), self._consensus_time()
        if self.updates_per_second:
            seconds = _SECONDS_IF_ENDLESS if math.isinf(consensus) else _SECONDS_TO_END
            cut = min(consensus, self._last_stroke() + self.pace(0) * seconds)
        return float(f"{min(cut, USUAL_UPDATES / sum(model.L for model in self.request.models)):.2g}")

    def _schedule(self, most: int, rows: int) -> np.ndarray:
        """The times of the raster's rows. A run that would play for too long is speeded up."""
        grid = np.append(0, np.geomspace(min(0.1, self.cut / 2), self.cut, 500))
        seconds = np.append(0, np.cumsum(np.diff(grid) / [self.pace(t) for t in grid[1:]]))
        fewest = min(_FEWEST_MOMENTS, max(1, round(self.cut * self.model.L)))
        steps = int(np.clip(round(seconds[-1] * FRAMES_PER_SECOND), fewest, most - 1))
        return np.interp(np.linspace(0, seconds[-1], steps * rows + 1), seconds, grid)

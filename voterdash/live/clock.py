"""The clock of a playing run."""

from __future__ import annotations

import time

_LONGEST_DEBT = 0.5  # seconds of running that are made up for after a hold-up
_HIGHEST_RATE = 1e10  # updates a second, which stands for flat out


class Clock:
    """Says how many updates should have been made by now."""

    def __init__(self) -> None:
        self.playing = False
        self._target = 0.0
        self._last_tick: float | None = None

    @property
    def target(self) -> int:
        return int(self._target)

    def play(self, playing: bool, updates: int) -> None:
        """Start or stop, at a run that has made so many updates."""
        self.playing, self._target = playing, updates

    def step(self, updates: int) -> None:
        self._target = self.target + updates

    def tick(self, updates: int, rate: float) -> None:
        """Move the target on by `rate` updates for each second since the last tick. The run has made `updates`."""
        now = time.monotonic()
        if rate and self._last_tick is not None:
            rate = min(rate, _HIGHEST_RATE)
            self._target = min(self._target + rate * (now - self._last_tick), updates + 1 + rate * _LONGEST_DEBT)
        elif self.playing:
            self._target = updates
        self._last_tick = now if rate else None

    def hold(self, updates: int | None = None) -> None:
        """Count no time until the next tick. `updates` becomes the target, if it is given."""
        self._last_tick = None
        if updates is not None:
            self._target = updates

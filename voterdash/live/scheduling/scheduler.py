"""A few threads that all background work shares, fairly."""

from __future__ import annotations

import logging
import math
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator
from enum import Enum, auto
from typing import Any, Generic

from ...slices import Result, Slices, in_one_slice

SLICE_SECONDS = 0.005
_AT_ONCE = 0.0


class Lane(Enum):
    """The threads on which a job's next slice runs."""

    SHARED = auto()
    LIGHT = auto()  # one thread: on several, light jobs would spend their time passing the GIL around
    RESERVED = auto()  # a lecture's, so that no long slice of a viewer's can hold the hall up


class Owner:
    """Whom work is done for, with their recent use of the threads. That fades within about a second."""

    lane = Lane.SHARED  # of their jobs that are not light

    def __init__(self, shares: float = 1, lane: Lane = Lane.SHARED) -> None:
        self._shares, self._used, self._when, self.lane = shares, 0.0, time.monotonic(), lane

    def load(self, now: float) -> float:
        return self._used * math.exp(self._when - now)

    def charge(self, seconds: float, now: float) -> None:
        self._used, self._when = self.load(now) + seconds / self._shares, now


class Job(ABC):
    """Work done in short slices, on one thread at a time. A failure ends it and is kept in `error`."""

    def __init__(self, scheduler: Scheduler, owner: Owner) -> None:
        self._scheduler, self.owner = scheduler, owner
        self.error: Exception | None = None
        self.closed = False
        self.is_light = False  # its next slice is short, and mostly Python. Only `work` may change this

    @property
    def lane(self) -> Lane:
        return Lane.LIGHT if self.is_light else self.owner.lane

    @abstractmethod
    def work(self) -> float | None:
        """Do a slice. Returns the seconds until the next one, or None to sleep until woken."""

    def wake(self) -> None:
        self._scheduler.wake(self)

    def close(self) -> None:
        self.closed = True


class Task(Job, Generic[Result]):
    """Works through a generator. While it is not wanted it sleeps, until it is woken."""

    def __init__(
        self,
        scheduler: Scheduler,
        owner: Owner,
        work: Generator[Any, None, Result],
        wanted: Callable[[], bool] = lambda: True,
    ) -> None:
        super().__init__(scheduler, owner)
        self._slices, self._wanted, self.started = Slices(work), wanted, time.monotonic()
        self.latest: Any = None  # that it has yielded
        self.result: Result | None = None
        self.wake()

    @property
    def is_over(self) -> bool:
        return self.result is not None or self.error is not None

    def work(self) -> float | None:
        if not self._wanted():
            return None
        deadline, slices = time.monotonic() + SLICE_SECONDS, self._slices
        for latest in slices:
            self.latest = latest
            if time.monotonic() > deadline or not self._wanted():
                return 0
        self.result = slices.result
        return None

    def close(self) -> None:
        super().close()
        self._slices = Slices[Any](in_one_slice(lambda: None))  # lets go of all that the work holds


class _Delayed(Job):
    def __init__(self, scheduler: Scheduler, seconds: float, action: Callable[[], None]) -> None:
        super().__init__(scheduler, Owner())
        self._action, self._deadline = action, time.monotonic() + seconds

    def work(self) -> float | None:
        if (seconds_left := self._deadline - time.monotonic()) > 0:
            return seconds_left
        self._action()
        return None


class Scheduler:
    """Runs jobs on a few threads for each `Lane`, which start with the lane's first job.

    Of a lane's jobs that are due, the next slice goes to the one whose owner has had the least lately.
    """

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._due: dict[Lane, dict[Job, float]] = {}  # without those that are running
        self._running: set[Job] = set()
        self._woken: set[Job] = set()  # while running
        self._lock = threading.RLock()
        self._changed = {lane: threading.Condition(self._lock) for lane in Lane}
        self._light_held_until = 0.0

    def wake(self, job: Job) -> None:
        with self._lock:
            if job in self._running:
                self._woken.add(job)
            else:
                self._queue_of(job.lane)[job] = _AT_ONCE
                self._changed[job.lane].notify()

    def call_later(self, seconds: float, action: Callable[[], None]) -> None:
        _Delayed(self, seconds, action).wake()

    def hold_light(self, seconds: float) -> None:
        """Keep the light jobs' thread from taking the GIL at each of the caller's system calls. 0 lets it go on."""
        with self._lock:
            now = time.monotonic()
            if not seconds or now >= self._light_held_until:
                self._changed[Lane.LIGHT].notify()
            self._light_held_until = now + seconds

    def _queue_of(self, lane: Lane) -> dict[Job, float]:
        if lane not in self._due:
            self._due[lane] = {}
            for _ in range(1 if lane is Lane.LIGHT else self.threads):
                threading.Thread(target=self._serve, args=(lane,), name="voterdash-engine", daemon=True).start()
        return self._due[lane]

    def _serve(self, lane: Lane) -> None:
        while True:
            self._run(self._take(lane), lane)  # no local name: an idle thread must not keep a job alive

    def _take(self, lane: Lane) -> Job:
        with self._lock:
            while True:
                now = time.monotonic()
                if lane is Lane.LIGHT and now < self._light_held_until:
                    until = self._light_held_until
                elif job := self._pick(lane, now):
                    self._changed[lane].notify()  # another thread may need to take over the waiting
                    return job
                else:
                    until = min(self._due[lane].values(), default=math.inf)
                self._changed[lane].wait(None if until == math.inf else until - now)

    def _pick(self, lane: Lane, now: float) -> Job | None:
        due = self._due[lane]
        ready = [job for job, when in due.items() if when <= now]
        if job := min(ready, key=lambda job: (job.owner.load(now), due[job]), default=None):
            del due[job]
            self._running.add(job)
        return job

    def _run(self, job: Job, lane: Lane) -> None:
        started, delay = time.monotonic(), None
        try:
            if not (job.closed or job.error):
                delay = job.work()
        except Exception as error:
            logging.getLogger(__name__).exception("Background work failed")
            job.error = error
        with self._lock:
            now = time.monotonic()
            job.owner.charge(now - started, now)
            self._running.remove(job)
            if job in self._woken:
                self._woken.remove(job)
                self.wake(job)
            elif delay is not None:
                self._queue_of(job.lane)[job] = now + delay
                if job.lane is not lane:
                    self._changed[job.lane].notify()

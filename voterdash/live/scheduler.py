"""A few threads that all background work shares, fairly."""

from __future__ import annotations

import logging
import math
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, TypeVar

Result = TypeVar("Result")


class Owner:
    """Whom work is done for, with their recent use of the threads. That fades within about a second."""

    def __init__(self) -> None:
        self._used, self._when = 0.0, time.monotonic()

    def load(self, now: float) -> float:
        return self._used * math.exp(self._when - now)

    def charge(self, seconds: float, now: float) -> None:
        self._used, self._when = self.load(now) + seconds, now


class Job(ABC):
    """Work done in short slices, on one thread at a time. A failure ends it and is kept in `error`."""

    def __init__(self, scheduler: Scheduler, owner: Owner) -> None:
        self._scheduler, self.owner = scheduler, owner
        self.error: Exception | None = None
        self.closed = False
        self.is_light = False  # its next slice is short, and mostly Python. Only `work` may change this

    @abstractmethod
    def work(self) -> float | None:
        """Do a slice. Returns the seconds until the next one, or None to sleep until woken."""

    def wake(self) -> None:
        self._scheduler.wake(self)

    def close(self) -> None:
        self.closed = True


class Task(Job, Generic[Result]):
    """One call in the background."""

    def __init__(self, scheduler: Scheduler, owner: Owner, function: Callable[[], Result]) -> None:
        super().__init__(scheduler, owner)
        self._function = function
        self.result: Result | None = None
        self.wake()

    def work(self) -> None:
        self.result = self._function()


class Scheduler:
    """Of the jobs that are due, the next slice goes to the one whose owner has had the least lately.

    Light jobs share one further thread. Spread over several, they would spend their time passing the GIL around.
    """

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._due: dict[Job, float] = {}
        self._running: set[Job] = set()
        self._lock = threading.RLock()
        self._changed = {light: threading.Condition(self._lock) for light in (False, True)}
        for light in [False] * threads + [True]:
            threading.Thread(target=self._serve, args=(light,), name="voterdash-engine", daemon=True).start()

    def wake(self, job: Job) -> None:
        with self._lock:
            self._due[job] = 0
            self._changed[job.is_light].notify()

    def _serve(self, light: bool) -> None:
        while True:
            self._run(self._take(light))  # no local name: an idle thread must not keep a job alive

    def _take(self, light: bool) -> Job:
        with self._lock:
            while (wait := min(self._waiting(light).values(), default=math.inf) - (now := time.monotonic())) > 0:
                self._changed[light].wait(None if wait == math.inf else wait)
            ready = (job for job, due in self._waiting(light).items() if due <= now)
            job = min(ready, key=lambda job: (job.owner.load(now), self._due[job]))
            del self._due[job]
            self._running.add(job)
            self._changed[light].notify()  # another thread may need to take over the waiting
            return job

    def _waiting(self, light: bool) -> dict[Job, float]:
        return {job: due for job, due in self._due.items() if job.is_light == light and job not in self._running}

    def _run(self, job: Job) -> None:
        started, delay, was_light = time.monotonic(), None, job.is_light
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
            if delay is not None:
                self._due.setdefault(job, now + delay)
            if job.is_light != was_light:
                self._changed[job.is_light].notify()

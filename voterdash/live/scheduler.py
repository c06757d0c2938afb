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


class Account:
    """One owner's recent use of the threads. It fades within about a second."""

    def __init__(self) -> None:
        self._used, self._when = 0.0, time.monotonic()

    def load(self, now: float) -> float:
        return self._used * math.exp(self._when - now)

    def charge(self, seconds: float, now: float) -> None:
        self._used, self._when = self.load(now) + seconds, now


class Job(ABC):
    """Work done in short slices, on one thread at a time. A failure ends it and is kept in `error`."""

    def __init__(self, scheduler: Scheduler, account: Account) -> None:
        self._scheduler, self.account = scheduler, account
        self.error: Exception | None = None
        self.closed = False

    @abstractmethod
    def work(self) -> float | None:
        """Do a slice. Returns the seconds until the next one, or None to sleep until woken."""

    def wake(self) -> None:
        self._scheduler.wake(self)

    def close(self) -> None:
        self.closed = True


class Task(Job, Generic[Result]):
    """One call in the background."""

    def __init__(self, scheduler: Scheduler, account: Account, function: Callable[[], Result]) -> None:
        super().__init__(scheduler, account)
        self._function = function
        self.result: Result | None = None
        self.wake()

    def work(self) -> None:
        self.result = self._function()


class Scheduler:
    """Of the jobs that are due, the next slice goes to the one whose account has had the least lately."""

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._due: dict[Job, float] = {}
        self._running: set[Job] = set()
        self._changed = threading.Condition()
        for _ in range(threads):
            threading.Thread(target=self._serve, name="voterdash-engine", daemon=True).start()

    def wake(self, job: Job) -> None:
        with self._changed:
            self._due[job] = 0
            self._changed.notify()

    def _serve(self) -> None:
        while True:
            self._run(self._take())  # no local name: an idle thread must not keep a job alive

    def _take(self) -> Job:
        with self._changed:
            while True:
                now = time.monotonic()
                if soonest := self._soonest(now):
                    self._changed.wait(None if soonest == math.inf else soonest)
                    continue
                ready = (job for job, due in self._due.items() if due <= now and job not in self._running)
                job = min(ready, key=lambda job: (job.account.load(now), self._due[job]))
                del self._due[job]
                self._running.add(job)
                self._changed.notify()  # another thread may need to take over the waiting
                return job

    def _soonest(self, now: float) -> float:
        waits = (due - now for job, due in self._due.items() if job not in self._running)
        return max(0, min(waits, default=math.inf))

    def _run(self, job: Job) -> None:
        started, delay = time.monotonic(), None
        try:
            if not (job.closed or job.error):
                delay = job.work()
        except Exception as error:
            logging.getLogger(__name__).exception("Background work failed")
            job.error = error
        with self._changed:
            now = time.monotonic()
            job.account.charge(now - started, now)
            self._running.remove(job)
            if delay is not None:
                self._due.setdefault(job, now + delay)

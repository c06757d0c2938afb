"""Solving the theory in the background, once for all who watch the same set-up."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Hashable, Iterator
from typing import Any, NamedTuple, Protocol

from ..scheduling.scheduler import SLICE_SECONDS, Job, Owner, Scheduler
from ..scheduling.viewer import Viewer

# A class's many graphs together get about this share of a core, which leaves the rest to their frames.
_CROWDED_SHARE = 0.2
_UNCROWDED = 2  # the two runs of a comparison


class Budget(Protocol):
    def reserve_shared(self, holder: object, size: int) -> bool:
        """Replace the bytes that `holder` has, if that many are free."""


class Problem(NamedTuple):
    key: Hashable  # equal for equal curves
    steps: Callable[[], Iterator[Any]]  # the curves so far, or None
    size: int = 0  # bytes, while it is being solved
    delay: float = 0  # seconds to wait, in case another problem takes its place


class _SharedOwner(Owner):
    """The owner of work for several viewers.

    It has the turn of the one who has had least, and each pays an equal part.
    """

    def __init__(self) -> None:
        self.subscriptions: tuple[Subscription, ...] = ()  # replaced whole, as other threads read it

    @property
    def payers(self) -> list[Owner]:
        return [subscription.owner for subscription in self.subscriptions if subscription.viewer.watching]

    def load(self, now: float) -> float:
        return min((owner.load(now) for owner in self.payers), default=0)

    def charge(self, seconds: float, now: float) -> None:
        for owner in (payers := self.payers):
            owner.charge(seconds / len(payers), now)


class _Solving(Job):
    """The job that solves one problem. It sleeps while nobody watches."""

    owner: _SharedOwner

    def __init__(self, solver: Solver, problem: Problem, free_memory: Callable[[object], object]) -> None:
        super().__init__(solver.scheduler, _SharedOwner())
        self.key, self._free_memory, self._at_work = problem.key, free_memory, solver.at_work
        self._steps, self._begins = problem.steps(), time.monotonic() + problem.delay
        self.curves: Any = None
        self.done = False

    def work(self) -> float | None:
        now, cpu = time.monotonic(), time.thread_time()
        if self.done or not self.owner.payers:
            return None
        if now < self._begins:
            return self._begins - now
        try:
            for curves in self._steps:
                self.curves = curves or self.curves
                if time.monotonic() > now + SLICE_SECONDS:
                    return (time.thread_time() - cpu) * max(0, self._at_work() - _UNCROWDED) / _CROWDED_SHARE
        except Exception:
            self._free_memory(self)
            raise
        self._free_memory(self)
        self.done = True
        return None

    def close(self) -> None:
        super().close()
        self._free_memory(self)


class Subscription:
    """One run's share in a solution."""

    def __init__(self, solver: Solver, solving: _Solving, owner: Owner, viewer: Viewer) -> None:
        self._solver, self.solving, self.owner, self.viewer = solver, solving, owner, viewer

    def release(self) -> None:
        self._solver.release(self)


class Solver:
    """Solves each problem once for all its subscribers, and keeps the solution for as long as it has any."""

    def __init__(self, scheduler: Scheduler, budget: Budget | None = None) -> None:
        self.scheduler, self._budget = scheduler, budget
        self._solving: dict[Hashable, _Solving] = {}
        self._lock = threading.Lock()

    def subscribe(self, problem: Problem, owner: Owner, viewer: Viewer) -> Subscription | None:
        """Join the solving of a problem, or start it. None if there is no memory for it."""
        with self._lock:
            if not (solving := self._solving.get(problem.key)):
                solving = _Solving(self, problem, lambda holder: self._reserve(holder, 0))
                if not self._reserve(solving, problem.size):
                    return None
                self._solving[problem.key] = solving
            subscription = Subscription(self, solving, owner, viewer)
            solving.owner.subscriptions += (subscription,)
        solving.wake()
        return subscription

    def release(self, subscription: Subscription) -> None:
        with self._lock:
            solving, subscriptions = subscription.solving, subscription.solving.owner.subscriptions
            solving.owner.subscriptions = tuple(other for other in subscriptions if other is not subscription)
            if subscriptions == (subscription,):
                del self._solving[solving.key]
                solving.close()

    def at_work(self) -> int:
        with self._lock:
            return sum(1 for each in self._solving.values() if not (each.done or each.error) and each.owner.payers)

    def _reserve(self, holder: object, size: int) -> bool:
        return self._budget is None or self._budget.reserve_shared(holder, size)

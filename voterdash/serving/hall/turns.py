"""Students' own runs get the time that the lecture leaves.

An event loop answers all sockets that are ready before it looks at its clock again, and sixty frames in a row would
stall the hall. So they queue here, and one is made in each round of the loop.
"""

from __future__ import annotations

import asyncio
from collections import OrderedDict
from collections.abc import Callable, Hashable

from ...live.scheduler import Scheduler


class Turns:
    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler = scheduler
        self._waiting: OrderedDict[Hashable, Callable[[], None]] = OrderedDict()
        self._is_serving = False

    def ask(self, student: Hashable, work: Callable[[], None]) -> None:
        """Work that is already waiting for this student is replaced, and keeps its place."""
        self._waiting[student] = work
        if not self._is_serving:
            self._is_serving = True
            asyncio.get_running_loop().call_soon(self._serve)

    def _serve(self) -> None:
        _, work = self._waiting.popitem(last=False)
        self._is_serving = bool(self._waiting)
        if self._is_serving:
            asyncio.get_running_loop().call_soon(self._serve)
            self._scheduler.do_light_slice()  # the loop is busy, and would only fight a thread for the GIL
        work()

"""The latest of several background tasks."""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import Any, Generic

from ...slices import Result
from .scheduler import Owner, Scheduler, Task


class Latest(Generic[Result]):
    """Works on one question at a time, in the background. A new question cancels the work on the one before.

    While `wanted()` is false the work sleeps, until `wake` is called.
    """

    def __init__(self, scheduler: Scheduler, owner: Owner, wanted: Callable[[], bool] = lambda: True) -> None:
        self._scheduler, self._owner, self._wanted = scheduler, owner, wanted
        self.task: Task[Result] | None = None
        self.question: Any = None

    def ask(self, question: object, work: Callable[[], Generator[Any, None, Result]]) -> Result | None:
        """The answer, or None until it is there. `work()` is started unless the question is the same as before."""
        if not self.task or question != self.question:
            self.start(work(), question)
        return self.result

    def start(self, work: Generator[Any, None, Result], question: object = None) -> None:
        """Cancel the present work, and begin this."""
        self.close()
        self.task, self.question = Task(self._scheduler, self._owner, work, self._wanted), question

    @property
    def result(self) -> Result | None:
        return self.task.result if self.task else None

    @property
    def error(self) -> Exception | None:
        return self.task.error if self.task else None

    def wake(self) -> None:
        if self.task:
            self.task.wake()

    def close(self) -> None:
        """Cancel the work, and forget its question and its answer."""
        if self.task:
            self.task.close()
        self.task = self.question = None

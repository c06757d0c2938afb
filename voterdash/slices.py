"""Long work is a generator. It yields every few milliseconds, so that it can pause or stop, and returns its result."""

from collections.abc import Callable, Generator, Iterator
from typing import Any, Generic, TypeVar

Result = TypeVar("Result")


class Slices(Iterator[Any], Generic[Result]):
    """An iterator over long work, which keeps its `result` when the loop is over."""

    def __init__(self, work: Generator[Any, None, Result]) -> None:
        self._work = work
        self.result: Result = None  # type: ignore[assignment]

    def __next__(self) -> Any:
        try:
            return next(self._work)
        except StopIteration as end:
            self.result = self.result if end.value is None else end.value  # it is returned only once
            raise


def finish(work: Generator[Any, None, Result]) -> Result:
    """Do all of some long work at once, and return its result."""
    list(slices := Slices(work))
    return slices.result


def in_one_slice(function: Callable[..., Result], *arguments: Any) -> Generator[None, None, Result]:
    """A plain call, as long work with no pause."""
    yield from ()
    return function(*arguments)

"""From Bokeh 3.10 on, viewers are answered from several threads at once."""

from __future__ import annotations

import threading
from collections.abc import Callable
from functools import cache, wraps
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

drawing = threading.RLock()  # held by whoever uses Matplotlib or HoloViews, which are not thread-safe


def locked_cache(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Like `functools.cache`, but no two such functions run at once."""

    @cache
    def locked(*arguments, **keywords):  # type: ignore[no-untyped-def]
        with drawing:
            return once(*arguments, **keywords)  # whoever waited for the lock finds the result here

    once = cache(function)
    return wraps(function)(locked)  # type: ignore[return-value]

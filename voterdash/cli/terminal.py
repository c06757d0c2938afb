"""Notices and progress, for a terminal and for output that is redirected."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from tqdm import tqdm

_BAR = "{percentage:3.0f}% |{bar}| {elapsed} so far, {remaining} left"


def fall_back_to_plain_names() -> None:
    for stream in sys.stdout, sys.stderr:  # ξ and τ must not stop a run where output is not UTF-8
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")


def notify(text: str) -> None:
    tqdm.write(text, file=sys.stderr)  # above the bar, if there is one


@contextmanager
def progress_bar() -> Iterator[Callable[[float], None]]:
    """Takes the share done. The bar shows from the first call until all is done, and only on a terminal."""
    bar = None
    with ExitStack() as stack:

        def show(share: float) -> None:
            nonlocal bar
            if bar is None:
                bar = stack.enter_context(tqdm(total=1.0, bar_format=_BAR, smoothing=0, miniters=0, disable=None))
            bar.n = share
            bar.update(0)
            if share == 1:
                bar.close()

        yield show

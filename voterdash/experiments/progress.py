"""Notices and a progress bar, on a terminal or in a notebook."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from tqdm import tqdm

_BAR = "{percentage:3.0f}% |{bar}| {elapsed} so far, {remaining} left"


def notify(text: str) -> None:
    tqdm.write(text, file=sys.stderr)  # above the bar, if there is one


@contextmanager
def progress_bar() -> Iterator[Callable[[float], None]]:
    """Takes the share done. The bar shows from the first call until all is done, and not if output is redirected."""
    bar = None
    hidden = False if "ipykernel" in sys.modules else None  # with None, tqdm looks for a terminal
    with ExitStack() as stack:

        def show(share: float) -> None:
            nonlocal bar
            if bar is None:
                bar = stack.enter_context(tqdm(total=1.0, bar_format=_BAR, smoothing=0, miniters=0, disable=hidden))
            bar.n = share
            bar.update(0)
            if share == 1:
                bar.close()

        yield show

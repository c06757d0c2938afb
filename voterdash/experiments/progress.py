"""Notices and a progress bar, on a terminal or in a notebook."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from tqdm import tqdm

_BAR = "{percentage:3.0f}% |{bar}| {elapsed} so far, {remaining} left{postfix}"


def notify(text: str) -> None:
    tqdm.write(text, file=sys.stderr)  # above the bar, if there is one


@contextmanager
def progress_bar() -> Iterator[Callable[..., None]]:
    """Takes the share done, and a note. The bar shows from the first call to the end, unless output is redirected."""
    bar = None
    hidden = False if "ipykernel" in sys.modules else None  # with None, tqdm looks for a terminal
    with ExitStack() as stack:

        def show(share: float, note: str = "") -> None:
            nonlocal bar
            if bar is None:
                bar = stack.enter_context(tqdm(total=1.0, bar_format=_BAR, smoothing=0, miniters=0, disable=hidden))
            bar.n = share
            bar.set_postfix_str(note, refresh=False)
            bar.update(0)
            if share == 1:
                bar.close()

        yield show

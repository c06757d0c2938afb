"""Notices and progress, for a terminal and for output that is redirected."""

from __future__ import annotations

import codecs
import sys
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import pairwise

from tqdm import tqdm

_BAR = "{percentage:3.0f}% |{bar}| {elapsed} so far, {remaining} left"
_PLAIN = {
    "±": "+/-", "∝": "~", "≈": "~", "−": "-", "–": "-", "—": "-", "×": "x", "·": "*", "√": "sqrt", "∞": "inf",
    "≤": "<=", "≥": ">=", "≠": "!=", "→": "->", "⟨": "<", "⟩": ">", "“": '"', "”": '"', "‘": "'", "’": "'",
    "λ": "lambda", "\N{FRACTION SLASH}": "/",
}  # fmt: skip


def fall_back_to_plain_names() -> None:
    """Where output cannot encode a character, as when Windows redirects it, write `xi` for ξ and `+/-` for ±."""
    codecs.register_error("voterdash.plain", _spell_out)
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="voterdash.plain")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text = error.object
    raised = [index >= 0 and _is_raised(text[index]) for index in range(error.start - 1, error.end)]
    carets = ("^" * (now and not before) for before, now in pairwise(raised))
    return "".join(c + _plain(x) for c, x in zip(carets, text[error.start : error.end], strict=True)), error.end


def _is_raised(character: str) -> bool:
    return unicodedata.decomposition(character).startswith("<super>")


def _plain(character: str) -> str:
    if character.isascii() or character in _PLAIN:
        return _PLAIN.get(character, character)
    if (parts := unicodedata.normalize("NFKD", character)) != character:
        return "".join(_plain(part) for part in parts if not unicodedata.combining(part))
    match unicodedata.name(character, "").lower().split():
        case ["greek", case, "letter", *_, name]:
            return name.title() if case == "capital" else name
    return character.encode("ascii", "backslashreplace").decode()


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

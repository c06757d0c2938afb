"""Plain names for symbols, where output cannot encode them."""

from __future__ import annotations

import codecs
import sys
import unicodedata
from itertools import pairwise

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

"""What a user may say about how a network is read, and the error that asks them to."""

from __future__ import annotations

import codecs
import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields
from numbers import Integral
from typing import Any

from ..text.parsing import refusal, shell_word

LAYOUTS = ("edges", "adjacency", "matrix")
PARTS = ("all", "largest")
MOST_SKIPPED = 30  # rows of titles and header
SWITCHES = ("two_mode", "last_answer", "missing", "match_case", "keep_zeros")
# The words for these marks, which an option takes too, as the marks are awkward in a command or an address.
MARKS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "space", ":": "colon", "\n": "newline"}

_ALLOWED: dict[str, tuple[tuple[Any, ...], str]] = {
    **dict.fromkeys(
        ("header", "two_mode", "last_answer", "match_case", "keep_zeros", "keep_negative"),
        ((None, True, False), "True or False"),
    ),
    "comments": ((None, True, False, "spaced"), "True, False or “spaced”"),
    "directed": ((None, True, False, "reverse"), "True, False or “reverse”"),
    "layout": ((None, *LAYOUTS), " or ".join(LAYOUTS)),
    "part": (PARTS, " or ".join(PARTS)),
}

Column = int | str  # counted from 1, or by its heading
Choice = tuple[str, dict[str, Any]]  # a reading in words, and the options that select it


@dataclass(frozen=True)
class ReadOptions:
    """How to read a network. None leaves a matter to the file's content. docs/network-files.md describes each."""

    header: bool | None = None
    skip: int | None = None
    columns: tuple[Column, ...] | None = None
    layout: str | None = None
    delimiter: str | None = None
    name_separator: tuple[str, ...] | None = None
    two_mode: bool | None = None
    last_answer: bool | None = None
    missing: bool | tuple[str, ...] | None = None
    match_case: bool | None = None
    comments: bool | str | None = None
    sheet: str | None = None
    encoding: str | None = None
    weights: bool | Column = False
    keep_zeros: bool | None = None
    keep_negative: bool | None = None
    directed: bool | str | None = None
    part: str = "all"

    def __post_init__(self) -> None:
        for name, (values, words) in _ALLOWED.items():
            if getattr(self, name) not in values:
                raise refusal(name, getattr(self, name), words)
        for name, parse in _PARSERS.items():
            if (given := getattr(self, name)) is not None:
                object.__setattr__(self, name, parse(given))
        if self.header and self.skip == 0:
            raise ValueError("skip counts the header too, so it cannot be 0 where there is a header.")

    @property
    def given(self) -> tuple[tuple[str, Any], ...]:
        """The name and value of each option that is not at its default."""
        pairs = ((field.name, getattr(self, field.name), field.default) for field in fields(self))
        return tuple((name, value) for name, value, default in pairs if value not in (None, default))


READ_OPTIONS = tuple(field.name for field in fields(ReadOptions))


class AmbiguousFile(ValueError):
    """The file can be read in more than one way, and the user must choose."""

    def __init__(self, doubt: str, choices: Sequence[Choice] = ()) -> None:
        super().__init__(doubt, choices)
        self.doubt, self.choices = doubt, choices

    def __str__(self) -> str:
        ways = [
            f"  {label}: {as_flags(options.items())} (in Python, {as_arguments(options.items())})"
            for label, options in self.choices
        ]
        return "\n".join([f"{self.doubt} Say how to read it:", *ways])


class NoLinksSeen(AmbiguousFile):
    """A table can be read as links, but is as likely to hold something else, such as a list of nodes."""


def as_flags(options: Iterable[tuple[str, Any]]) -> str:
    """Options as they are typed in a command: `--columns 2 3 --weights`."""
    words = []
    for name, value in options:
        words.append(f"--{name.replace('_', '-')}")
        if value is False or (value is True and name in ("header", "comments")):
            words.append("yes" if value else "no")
        elif name in ("delimiter", "name_separator"):
            words.extend([MARKS.get(mark, mark) for mark in value] or ["none"])
        elif name == "missing" and value is not True and len(value) == 1 and value[0].lower() in ("yes", "no"):
            words.extend(value * 2)  # as one such word would answer the flag
        elif value is not True:
            words.extend(map(str, value if isinstance(value, tuple) else [value]))
    return " ".join(map(shell_word, words))


def as_arguments(options: Iterable[tuple[str, Any]]) -> str:
    """Options as they are typed in Python: `columns=(2, 3), weights=True`."""
    return ", ".join(f"{name}={value!r}" for name, value in options)


def _encoding(given: Any) -> str:
    try:
        io.TextIOWrapper(io.BytesIO(), given)  # which takes only the codecs of text
        if (name := codecs.lookup(given).name) not in ("idna", "punycode"):  # for hosts' names, in quadratic time
            return name
    except (LookupError, TypeError, ValueError):
        pass
    raise refusal("encoding", given, "the name of an encoding, such as utf-8 or cp1250")


def _skip(given: Any) -> int:
    if isinstance(given, Integral) and not isinstance(given, bool) and 0 <= int(given) <= MOST_SKIPPED:
        return int(given)
    raise refusal("skip", given, f"a number of rows from 0 to {MOST_SKIPPED}")


def _mark(given: Any) -> Any:
    return next((mark for mark, word in (*MARKS.items(), ("\t", r"\t"), ("\n", r"\n")) if word == given), given)


def _delimiter(given: Any) -> str:
    if not isinstance(mark := _mark(given), str) or len(mark) != 1 or mark in '"\r\n\0':
        raise refusal("delimiter", given, "one character, or comma, semicolon, tab, bar or space")
    return mark


def _name_separator(given: Any) -> tuple[str, ...]:
    marks = list(given) if isinstance(given, list | tuple) else [given]
    if not all(isinstance(mark, str) for mark in marks):
        raise refusal("name_separator", given, "a text such as “;”, several of them, or “none”")
    return tuple(_mark(mark) for mark in marks if mark not in ("", "none"))


def _missing(given: Any) -> bool | tuple[str, ...]:
    if isinstance(given, bool):
        return given
    words = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if not all(isinstance(word, str | Integral) and not isinstance(word, bool) for word in words):
        raise refusal("missing", given, "True, False, or the words that mean nobody")
    return tuple(dict.fromkeys(filter(None, (str(word).strip() for word in words)))) or True


def _columns(given: Any) -> tuple[Column, ...]:
    listed = given.split(",") if isinstance(given, str) else given if isinstance(given, Iterable) else [given]
    columns = tuple(_column("columns", column) for column in listed)
    if len(columns) < 2 or len(set(columns)) < len(columns):
        raise refusal("columns", ", ".join(map(str, columns)), "two or more different columns")
    return columns


def _column(name: str, given: Any) -> Column:
    if isinstance(given, str) and given.strip():
        return given.strip()
    if isinstance(given, Integral) and not isinstance(given, bool) and int(given) >= 1:
        return int(given)
    raise refusal(name, given, "a column’s name, or its number counted from 1")


_PARSERS: dict[str, Callable[[Any], Any]] = {
    "skip": _skip,
    "columns": _columns,
    "delimiter": _delimiter,
    "name_separator": _name_separator,
    "encoding": _encoding,
    "missing": _missing,
    "weights": lambda given: given if isinstance(given, bool) else _column("weights", given),
}

"""What a user may say about how a network is read, and the error that asks them to."""

from __future__ import annotations

import codecs
import io
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from numbers import Integral
from typing import Any

from ..parsing import refusal

LAYOUTS = ("edges", "adjacency", "matrix")
PARTS = ("all", "largest")

Column = int | str  # counted from 1, or by its heading
Choice = tuple[str, dict[str, Any]]  # a reading in words, and the options that select it


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a matter to the file's content. `Model.from_network` describes each."""

    header: bool | None = None
    columns: tuple[Column, ...] | None = None
    layout: str | None = None
    two_mode: bool = False
    comments: bool | None = None
    sheet: str | None = None
    encoding: str | None = None
    weights: bool | Column = False
    keep_zeros: bool = False
    directed: bool | str | None = None
    part: str = "all"

    def __post_init__(self) -> None:
        for name in ("header", "comments", "two_mode", "keep_zeros"):
            if getattr(self, name) not in (None, True, False):
                raise refusal(name, getattr(self, name), "True or False")
        if self.directed not in (None, True, False, "reverse"):
            raise refusal("directed", self.directed, "True, False or “reverse”")
        if self.layout not in (None, *LAYOUTS):
            raise refusal("layout", self.layout, " or ".join(LAYOUTS))
        if self.part not in PARTS:
            raise refusal("part", self.part, " or ".join(PARTS))
        if not isinstance(self.weights, bool | None):
            object.__setattr__(self, "weights", _column("weights", self.weights))
        if self.encoding is not None:
            object.__setattr__(self, "encoding", _encoding(self.encoding))
        if self.columns is not None:
            object.__setattr__(self, "columns", _columns(self.columns))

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
    """As typed in a command: `--columns 2 3 --weights`."""
    words = []
    for name, value in options:
        words.append(f"--{name.replace('_', '-')}")
        if name in ("header", "comments") or value is False:
            words.append("yes" if value else "no")
        elif value is not True:
            words.extend(map(str, value if isinstance(value, tuple) else [value]))
    return shlex.join(words)


def as_arguments(options: Iterable[tuple[str, Any]]) -> str:
    """As typed in Python: `columns=(2, 3), weights=True`."""
    return ", ".join(f"{name}={value!r}" for name, value in options)


def _encoding(given: Any) -> str:
    try:
        io.TextIOWrapper(io.BytesIO(), given)  # which takes only the codecs of text
        if (name := codecs.lookup(given).name) not in ("idna", "punycode"):  # for hosts' names, in quadratic time
            return name
    except (LookupError, TypeError, ValueError):
        pass
    raise refusal("encoding", given, "the name of an encoding, such as utf-8 or cp1250")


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

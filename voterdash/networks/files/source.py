"""A file that is being read: its name, the user's options, its limit, and what has been seen of it."""

from __future__ import annotations

import io
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import IO, Any

from ..link_list import LinkCollector, quoted
from ..options import ReadOptions

_OF_TABLES = ("skip", "columns", "layout", "two_mode", "delimiter", "name_separator", "last_answer")


@dataclass
class Preview:
    """What a page needs to show a reading, and to offer others. Columns are counted from 0."""

    rows: list[list[str]] = field(default_factory=list)  # the heading and first rows of a table; none in other formats
    has_heading: bool = False
    node: int | None = None
    others: tuple[int, ...] = ()
    weight_column: int | None = None
    settled: dict[str, Any] = field(default_factory=dict)  # the value in effect of each option for tables
    has_weights: bool = False
    has_directions: bool = False
    has_parts: bool = False  # whether the network is not connected
    sheets: list[str] = field(default_factory=list)
    sheet: str = ""
    encoding: str = ""  # none in a workbook


@dataclass(frozen=True)
class Source:
    name: str
    options: ReadOptions
    most_bytes: int
    preview: Preview
    check_wanted: Callable[[], None] = lambda: None  # is called often, and raises CancelledError to stop the reading

    def collector(self) -> LinkCollector:
        return LinkCollector(self.name, self.options)

    def unless_given(self, **values: Any) -> Source:
        """A copy in which these options have these values, unless the user gave others."""
        return replace(self, options=ReadOptions(**values | dict(self.options.given)))

    def at(self, line: int, cells: list[str]) -> str:
        """The opening of a message about one line."""
        return f"{self.name}, line {line}: {quoted(' '.join(cells[:40]))}"

    def refuse_table_options(self, kind: str) -> None:
        for name, value in self.options.given:
            if (name in _OF_TABLES and value is not False) or (name == "missing" and isinstance(value, tuple)):
                raise ValueError(f"{self.name} is {kind}, and {name} applies only to a table. Leave it out.")


def read_up_to(file: IO[bytes] | io.BufferedIOBase, most_bytes: int) -> bytes:
    """Read all of a file, or else somewhat more than `most_bytes`."""
    content = io.BytesIO()
    while content.tell() <= most_bytes and (chunk := file.read(2**20)):
        content.write(chunk)
    return content.getvalue()


def check_bytes(size: int, name: str, most_bytes: int) -> None:
    if size > most_bytes:
        raise ValueError(f"{name} is larger than {most_bytes / 1e6:g} MB, which is the limit.")

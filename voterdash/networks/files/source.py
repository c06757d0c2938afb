"""A file that is being read: its name, the user's options, its limit, and what has been seen of it."""

from __future__ import annotations

import io
from dataclasses import dataclass, field
from typing import IO

from ..link_list import LinkCollector, quoted
from ..options import ReadOptions


@dataclass
class Preview:
    """What a page needs to show a reading, and to offer others. Columns are counted from 0."""

    rows: list[list[str]] = field(default_factory=list)  # the first of a table; none in other formats
    header_rows: int = 0
    layout: str = ""  # empty until it is settled
    columns: tuple[int, ...] = ()
    weight_column: int | None = None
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

    def collector(self) -> LinkCollector:
        return LinkCollector(self.name, self.options)

    def at(self, line: int, cells: list[str]) -> str:
        """The opening of a message about one line."""
        return f"{self.name}, line {line}: {quoted(' '.join(cells[:40]))}"

    def refuse_table_options(self, kind: str) -> None:
        for name, _ in self.options.given:
            if name in ("columns", "layout", "two_mode"):
                raise ValueError(f"{self.name} is {kind}, and {name} applies only to a table. Leave it out.")


def read_up_to(file: IO[bytes] | io.BufferedIOBase, most_bytes: int) -> bytes:
    """Everything, or else somewhat more than `most_bytes`."""
    content = io.BytesIO()
    while content.tell() <= most_bytes and (chunk := file.read(2**20)):
        content.write(chunk)
    return content.getvalue()


def check_bytes(size: int, name: str, most_bytes: int) -> None:
    if size > most_bytes:
        raise ValueError(f"{name} is larger than {most_bytes / 1e6:g} MB, which is the limit.")

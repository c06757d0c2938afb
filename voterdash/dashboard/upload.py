"""A network's file on its way from one viewer's browser. It stays in memory, and is read in the background."""

from __future__ import annotations

import base64
from functools import partial

from ..live.scheduler import Task
from ..networks.graph import Graph
from ..networks.options import ReadOptions
from ..networks.reading import read_bytes
from .room import Room, Seat

MOST_BYTES = 5 * 10**6
_LONGEST_NAME = 100
_WORKING_BYTES = 20  # for each byte of the file
_PURPOSE = "upload"


class Upload:
    """Raises ValueError if the file is too large, or the room has no memory for it."""

    def __init__(self, room: Room, seat: Seat, name: str, size: int) -> None:
        self.name = "".join(filter(str.isprintable, str(name)))[-_LONGEST_NAME:] or "The file"
        if size > MOST_BYTES:
            raise ValueError(
                f"{self.name} is larger than the {MOST_BYTES // 10**6} MB that the page takes. "
                "Start the server with it: voterdash serve --network FILE"
            )
        if size <= 0:
            raise ValueError(f"{self.name} is empty.")
        self._room, self._seat, self._size = room, seat, size
        self._reserve(size)
        self._content = bytearray()
        self.reading: Task[Graph | str] | None = None  # its result is the network, or what is wrong with the file

    @property
    def progress(self) -> str:
        return (
            f"Reading {self.name}…" if self.reading else f"Sending {self.name}: {len(self._content) / self._size:.0%}"
        )

    def add(self, start: int, piece: str) -> None:
        """`piece` is in base64."""
        content = base64.b64decode(piece)
        if start != len(self._content) or start + len(content) > self._size:
            raise ValueError(f"A part of {self.name} was lost on its way. Please choose it again.")
        self._content += content
        if len(self._content) == self._size and not self.reading:
            if self._content.startswith(b"\x1f\x8b"):  # gzip
                self._reserve(MOST_BYTES)
            self.read(header=None)

    def read(self, header: bool | None) -> None:
        work = partial(_read, bytes(self._content), self.name, header)
        self.reading = Task(self._room.scheduler, self._seat.owner, work)

    def close(self) -> None:
        if self.reading:
            self.reading.close()
        self._reserve(0)

    def _reserve(self, size: int) -> None:
        try:
            self._room.reserve(self._seat, _PURPOSE, _WORKING_BYTES * size)
        except ValueError:
            raise ValueError(f"The server has no memory to spare for {self.name}. Please try later.") from None


def _read(content: bytes, name: str, header: bool | None) -> Graph | str:
    try:
        graph = read_bytes(content, name, MOST_BYTES, ReadOptions(header))
    except ValueError as error:
        return str(error)
    _ = graph.digest  # here, and not on the server's event loop
    return graph

"""A network's file from one viewer's browser. It stays in memory, to be read in the background as often as asked."""

from __future__ import annotations

import base64
from typing import Any, NamedTuple

from ..live.scheduler import Task
from ..networks.files.formats import is_packed
from ..networks.files.source import Preview
from ..networks.graph import Graph
from ..networks.options import AmbiguousFile, Choice, ReadOptions
from ..networks.reading import read_bytes
from ..slices import in_one_slice
from .known_networks import AwaitedFile, name_of
from .room import Room, Seat

MOST_BYTES = 5 * 10**6
_LONGEST_NAME = 100
_WORKING_BYTES = 20  # for each byte of the file
_PURPOSE = "upload"
OLDER_READING: dict[str, Any] = {"part": "largest", "directed": False, "keep_zeros": True}


class Reading(NamedTuple):
    """What came of reading a file in one way: a graph, or a problem and perhaps some choices that would settle it."""

    options: ReadOptions
    preview: Preview
    graph: Graph | None = None
    problem: str = ""
    choices: tuple[Choice, ...] = ()


class Upload:
    """Raises ValueError if the file is too large, or the room has no memory for it."""

    def __init__(self, room: Room, seat: Seat, name: str, size: int, awaited: AwaitedFile | None = None) -> None:
        self.name = "".join(filter(str.isprintable, str(name)))[-_LONGEST_NAME:] or "The file"
        if size > MOST_BYTES:
            raise ValueError(
                f"{self.name} is larger than the {MOST_BYTES // 10**6} MB that the page takes. "
                "Start the server with it: voterdash serve --network FILE"
            )
        if size <= 0:
            raise ValueError(f"{self.name} is empty.")
        self._room, self._seat, self._size, self._awaited = room, seat, size, awaited
        self._reserve(_WORKING_BYTES * size)
        self._content = bytearray()
        self._task: Task[Reading] | None = None

    @property
    def is_being_read(self) -> bool:
        return self._task is not None

    @property
    def progress(self) -> str:
        """Empty when there is nothing to wait for."""
        if len(self._content) < self._size:
            return f"Sending {self.name}: {len(self._content) / self._size:.0%}"
        return f"Reading {self.name}…" * self.is_being_read

    def add(self, start: int, piece: str) -> None:
        """`piece` is in base64."""
        content = base64.b64decode(piece)
        if start != len(self._content) or start + len(content) > self._size:
            raise ValueError(f"A part of {self.name} was lost on its way. Please choose it again.")
        self._content += content
        if content and len(self._content) == self._size:
            self.read(ReadOptions())

    def read(self, options: ReadOptions) -> None:
        """Takes the place of a reading that is under way."""
        content, awaited, self._awaited = bytes(self._content), self._awaited, None
        self._reserve(_WORKING_BYTES * (MOST_BYTES if is_packed(content) else self._size))
        self._stop()
        self._task = Task(
            self._room.scheduler, self._seat.owner, in_one_slice(_read, content, self.name, options, awaited)
        )

    def take_reading(self) -> Reading | None:
        """Once, when it is finished."""
        if not ((task := self._task) and task.is_over):
            return None
        self._stop()
        self._reserve(self._size)
        failure = f"{self.name} could not be read ({type(task.error).__name__}: {task.error})."
        return task.result or Reading(ReadOptions(), Preview(), problem=failure)

    def close(self) -> None:
        self._stop()
        self._reserve(0)

    def _stop(self) -> None:
        if self._task:
            self._task.close()
        self._task = None

    def _reserve(self, size: int) -> None:
        try:
            self._room.reserve(self._seat, _PURPOSE, size)
        except ValueError:
            raise ValueError(f"The server has no memory to spare for {self.name}. Please try later.") from None


def _read(content: bytes, name: str, options: ReadOptions, awaited: AwaitedFile | None = None) -> Reading:
    """Read a file. One that an address waits for is read as that says, with the defaults of today or of its day."""
    if awaited:
        older = ReadOptions(**OLDER_READING | dict(awaited.options.given))
        for candidate in (awaited.options, older):
            reading = _read(content, name, candidate)
            if reading.graph and name_of(reading.graph) == awaited.name:
                return reading
    preview = Preview()
    try:
        graph = read_bytes(content, name, MOST_BYTES, options, preview)
    except AmbiguousFile as question:
        return Reading(options, preview, problem=question.doubt, choices=tuple(question.choices))
    except ValueError as error:
        return Reading(options, preview, problem=str(error))
    _ = graph.digest, graph.directed  # here, and not on the server's event loop
    return Reading(options, preview, graph)

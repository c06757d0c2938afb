"""A network's file from one viewer's browser. It stays in memory, to be read in the background as often as asked."""

from __future__ import annotations

import base64
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import NamedTuple

from ...live.scheduling.latest import Latest
from ...migrations import OLDER_ENCODING, OLDER_GUESSES, OLDER_READING
from ...networks.files.formats import is_packed
from ...networks.files.source import Preview
from ...networks.graph import Graph
from ...networks.options import AmbiguousFile, Choice, ReadOptions
from ...networks.reading import read_bytes
from ...slices import in_one_slice
from ..networks.given import link_names
from ..networks.known import AwaitedFile
from ..session.room import Room, Seat

MOST_BYTES = 5 * 10**6
LAPSE_SECONDS = 30.0  # without a piece, after which a file that has not arrived whole is dropped
_LONGEST_NAME = 100
_WORKING_BYTES = 20  # for each byte of the file
_PURPOSE = "upload"
_MOST_TRIED = 10  # readings of a file that an address waits for


class Reading(NamedTuple):
    """What came of reading a file in one way: a graph, or a problem and perhaps some choices that would settle it."""

    options: ReadOptions
    preview: Preview
    graph: Graph | None = None
    problem: str = ""
    choices: tuple[Choice, ...] = ()


class Upload:
    """One viewer's file. Its methods raise ValueError if the file is too large, or the room has no memory for it."""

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
        self._content = bytearray()
        self._reading: Latest[Reading] = Latest(room.scheduler if seat.is_lecture else room.file_reader, seat.owner)
        self._cancelled = threading.Event()  # of the latest reading, which takes one slice and so must stop itself
        self.has_lapsed, self._heard_at = False, time.monotonic()

    @property
    def is_being_read(self) -> bool:
        return self._reading.task is not None

    @property
    def progress(self) -> str:
        """What the viewer is waiting for, in words. Empty if nothing."""
        if self.has_lapsed:
            return f"{self.name} stopped arriving. Please choose it again."
        if len(self._content) < self._size:
            return f"Sending {self.name}: {len(self._content) / self._size:.0%}"
        return f"Reading {self.name}…" if self.is_being_read else ""

    def add(self, start: int, piece: str) -> None:
        """Take the next piece of the file, in base64. The last one starts the reading."""
        content = base64.b64decode(piece)
        if start != len(self._content) or start + len(content) > self._size:
            raise ValueError(f"A part of {self.name} was lost on its way. Please choose it again.")
        self._reserve(start + len(content))  # and no more, so that a file that is only announced takes nothing
        if content and not self._content:
            self._room.scheduler.call_later(LAPSE_SECONDS, self._lapse_if_stalled)
        self._content += content
        self._heard_at = time.monotonic()
        if content and len(self._content) == self._size:
            self.read(ReadOptions())

    def read(self, options: ReadOptions) -> None:
        """Start to read the file, in place of any reading that is under way."""
        content, awaited, self._awaited = bytes(self._content), self._awaited, None
        self._reserve(_WORKING_BYTES * (MOST_BYTES if is_packed(content) else self._size))
        read, how = (_read_as_awaited, awaited) if awaited else (_read, options)
        self._cancelled.set()
        cancelled = self._cancelled = threading.Event()

        def check_wanted() -> None:
            if cancelled.is_set():
                raise CancelledError

        self._reading.start(in_one_slice(read, content, self.name, how, check_wanted))

    def take_reading(self) -> Reading | None:
        """Hand over a reading that has finished. Each is handed over once."""
        if not ((task := self._reading.task) and task.is_over):
            return None
        self._reading.close()
        self._reserve(self._size)
        failure = f"{self.name} could not be read ({type(task.error).__name__}: {task.error})."
        return task.result or Reading(ReadOptions(), Preview(), problem=failure)

    def close(self) -> None:
        self._cancelled.set()
        self._reading.close()
        self._content = bytearray()
        self._reserve(0)

    def _lapse_if_stalled(self) -> None:
        if not 0 < len(self._content) < self._size:
            return
        if (seconds_left := self._heard_at + LAPSE_SECONDS - time.monotonic()) > 0:
            self._room.scheduler.call_later(seconds_left, self._lapse_if_stalled)
        else:
            self.has_lapsed = True
            self.close()

    def _reserve(self, size: int) -> None:
        try:
            self._room.reserve(self._seat, _PURPOSE, size)
        except ValueError:
            raise ValueError(f"The server has no memory to spare for {self.name}. Please try later.") from None


def _read_as_awaited(content: bytes, name: str, awaited: AwaitedFile, check_wanted: Callable[[], None]) -> Reading:
    """Read a file as the address that waits for it says, if that gives the address's network.

    An address leaves out the defaults of its day and any option with words of the file, so some readings are tried.
    """
    given = dict(awaited.options.given)
    older = OLDER_READING | given
    candidates = [given, older, OLDER_GUESSES | older, OLDER_GUESSES | OLDER_ENCODING | older]
    for _ in range(_MOST_TRIED):
        if not candidates:
            break
        reading = _read(content, name, ReadOptions(**(options := candidates.pop(0))), check_wanted)
        if (graph := reading.graph) and awaited.name in link_names(graph):
            return reading
        candidates += [options | answer for _, answer in reading.choices if "directed" not in answer]
    return _read(content, name, ReadOptions(), check_wanted)


def _read(content: bytes, name: str, options: ReadOptions, check_wanted: Callable[[], None]) -> Reading:
    preview = Preview()
    try:
        graph = read_bytes(content, name, MOST_BYTES, options, preview, check_wanted)
    except CancelledError:
        return Reading(options, preview)
    except AmbiguousFile as question:
        return Reading(options, preview, problem=question.doubt, choices=tuple(question.choices))
    except ValueError as error:
        return Reading(options, preview, problem=str(error))
    _ = graph.digest, graph.directed  # here, and not on the server's event loop
    return Reading(options, preview, graph)

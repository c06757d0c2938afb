"""One compressed websocket stream for many sockets (RFC 7692).

Deflate refers back to the last 32 kB of the stream, so what a frame repeats of earlier frames costs next to nothing.
Every follower gets the same bytes. One who has missed some is first sent those 32 kB, as a message to ignore.
"""

from __future__ import annotations

import struct
import zlib
from typing import NamedTuple

_WINDOW = 2**15
_TEXT, _BINARY = 0x81, 0x82  # a message in one piece
_COMPRESSED = 0x40


class Packet(NamedTuple):
    """A message as it goes on the wire, for a browser with compression and for one without."""

    compressed: bytes
    plain: bytes


class SharedStream:
    def __init__(self) -> None:
        self._deflate = zlib.compressobj(wbits=-zlib.MAX_WBITS)
        self._window = b""

    def encode(self, text: str) -> Packet:
        """The next message, for those who have had all before it."""
        data = text.encode()
        self._window = (self._window + data)[-_WINDOW:]
        return Packet(self._compress(_TEXT, data), _frame(_TEXT, data))

    def encode_entry(self, text: str) -> Packet:
        """A message for anyone, after which they can read the stream's next one."""
        aside = SharedStream()
        packet = aside.encode(text)
        return Packet(packet.compressed + aside._compress(_BINARY, self._window), packet.plain)

    def _compress(self, kind: int, data: bytes) -> bytes:
        flushed = self._deflate.compress(data) + self._deflate.flush(zlib.Z_SYNC_FLUSH)
        return _frame(kind | _COMPRESSED, flushed[:-4])  # the receiver supplies the flush's last bytes


def encode_aside(text: str) -> Packet:
    """A message for one follower. Being uncompressed, it leaves their place in the stream as it is."""
    frame = _frame(_TEXT, text.encode())
    return Packet(frame, frame)


def _frame(first_byte: int, payload: bytes) -> bytes:
    size = len(payload)
    if size < 126:
        return struct.pack("!BB", first_byte, size) + payload
    if size < 2**16:
        return struct.pack("!BBH", first_byte, 126, size) + payload
    return struct.pack("!BBQ", first_byte, 127, size) + payload

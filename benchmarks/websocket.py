"""Just enough of a websocket client for a scripted hall. With Tornado's, 1000 followers would take a whole core."""

import asyncio
import base64
import json
import os
import struct
import zlib
from collections.abc import Callable
from urllib.parse import urlsplit

_TEXT, _CLOSE, _PING, _PONG = 1, 8, 9, 10
_FINAL, _COMPRESSED, _MASKED = 0x80, 0x40, 0x80


async def connect(page_url: str, cookie: str = "") -> "WebSocket":
    """To the websocket of a page on loopback."""
    url, loop = urlsplit(page_url), asyncio.get_running_loop()
    transport, socket = await loop.create_connection(WebSocket, "127.0.0.1", url.port)
    transport.write(
        f"GET {url.path}/ws?{url.query} HTTP/1.1\r\nHost: {url.netloc}\r\nCookie: {cookie}\r\n"
        "Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Extensions: permessage-deflate\r\n"
        f"Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: {base64.b64encode(os.urandom(16)).decode()}\r\n\r\n".encode()
    )
    try:
        if not await asyncio.wait_for(asyncio.shield(socket.accepted), 60):
            raise ConnectionRefusedError(f"{page_url} opened no websocket")
    except BaseException:
        socket.close()
        raise
    return socket


class WebSocket(asyncio.BufferedProtocol):
    _space = memoryview(bytearray(2**18))  # shared, as each read is copied out at once

    def connection_made(self, transport: asyncio.Transport) -> None:
        self.transport, self.bytes_read, self._unread = transport, 0, b""
        self.accepted, self._closed = asyncio.Future(), asyncio.Event()
        self._inflate = zlib.decompressobj(-zlib.MAX_WBITS).decompress
        self._on_text: Callable[[bytes], None] | None = None
        self._close_code = 0

    async def listen(self, on_text: Callable[[bytes], None]) -> int:
        """Returns the code with which the server hung up, or 0."""
        self._on_text = on_text
        self._read_messages()
        await self._closed.wait()
        return self._close_code

    def post(self, **message: object) -> None:
        self._send(_TEXT, json.dumps(message).encode())

    def close(self) -> None:
        self.transport.abort()

    def connection_lost(self, error: Exception | None) -> None:
        self._closed.set()
        if not self.accepted.done():
            self.accepted.set_result(False)

    def get_buffer(self, wanted: int) -> memoryview:
        return self._space

    def buffer_updated(self, count: int) -> None:
        self.bytes_read += count
        self._unread += self._space[:count]
        if self._on_text:
            self._read_messages()
        elif not self.accepted.done() and b"\r\n\r\n" in self._unread:
            head, _, self._unread = self._unread.partition(b"\r\n\r\n")
            self.accepted.set_result(head.split()[1] == b"101")

    def _read_messages(self) -> None:
        while len(data := self._unread) >= 2:
            start = {126: 4, 127: 10}.get(data[1], 2)
            end = start + (data[1] if start == 2 else int.from_bytes(data[2:start]))
            if len(data) < end:
                return
            kind, payload, self._unread = data[0] & 0xF, data[start:end], data[end:]
            if data[0] & _COMPRESSED:
                payload = self._inflate(payload + b"\0\0\xff\xff")
            if kind == _TEXT:
                self._on_text(payload)
            elif kind == _PING:
                self._send(_PONG, payload)
            elif kind == _CLOSE:
                self._close_code = int.from_bytes(payload[:2])

    def _send(self, kind: int, payload: bytes) -> None:
        size = (
            bytes([_MASKED | len(payload)]) if len(payload) < 126 else struct.pack("!BH", _MASKED | 126, len(payload))
        )
        if not self.transport.is_closing():
            self.transport.write(bytes([_FINAL | kind]) + size + bytes(4) + payload)  # a mask of zeros changes nothing

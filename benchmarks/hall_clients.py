"""Scripted people for hall.py. They load and say what the hall's pages do, and paint nothing."""

import asyncio
import json
import re
import time

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

PATIENCE = {"connect_timeout": 60, "request_timeout": 60}


async def fetch(url: str, **options):
    return await AsyncHTTPClient().fetch(url, follow_redirects=False, raise_error=False, **PATIENCE, **options)


async def connect(url: str, cookie: str = ""):
    path, _, query = url.replace("http", "ws").partition("?")
    request = HTTPRequest(f"{path}/ws?{query}", headers={"Cookie": cookie}, **PATIENCE)
    socket = await websocket_connect(request, compression_options={})
    socket.protocol.set_nodelay(True)  # as browsers do
    return socket


class Client:
    """It starts at once. `ready` is set by its first frame with a picture in it."""

    def __init__(self, url: str) -> None:
        self.url, self.socket, self.frames, self.ready = url, None, 0, asyncio.Event()
        self.task = asyncio.create_task(self.run())

    async def run(self) -> None:
        raise NotImplementedError

    def post(self, **message) -> None:
        self.socket.write_message(json.dumps(message))

    def leave(self) -> None:
        if self.task.done():
            self.task.result()  # raises what stopped it
        self.task.cancel()
        if self.socket:
            self.socket.protocol.stream.close()


class Follower(Client):
    """static/js/follower.js, with an empty cache."""

    stalled = False  # it reads no more
    kept: dict[int, str] | None = None  # its frames by number, if they are wanted
    heard_at = longest_gap = 0.0

    @property
    def wire_bytes(self) -> int:
        return self.socket.protocol._wire_bytes_in

    async def run(self) -> None:
        page = await fetch(self.url)
        script = re.search(rb'src="(static/.+?)"', page.body)[1].decode()
        await fetch(self.url.replace("join", script), decompress_response=False, headers={"Accept-Encoding": "gzip"})
        self.socket = await connect(self.url, page.headers["Set-Cookie"].partition(";")[0])
        acknowledged = 0.0
        while not self.stalled:
            text = await self.socket.read_message()
            assert text is not None, "the server hung up on a follower"
            if isinstance(text, str) and (head := re.match(r'{"number":(\d+)', text)):
                now, number = time.monotonic(), int(head[1])
                self.longest_gap, self.heard_at = max(self.longest_gap, now - (self.heard_at or now)), now
                self.read(number, text)
                if now - acknowledged > 0.5:
                    acknowledged = now
                    self.post(do="ack", frame=number)

    def read(self, number: int, text: str) -> None:
        """Searching is quicker than parsing, which leaves the cores to the server."""
        if '"status":' in text:  # the time has moved on
            self.frames += 1
            self.ready.set()
        if self.kept is not None:
            self.kept[number] = text
        if ballots := re.findall(r'data-do=\\"vote\\" data-with=\\"(.+?)\\"', text):
            self.post(do="vote", ballot=ballots[id(self) // 64 % len(ballots)])


class Steerer(Client):
    """static/js/link.js: the presenter, or a student with a run of their own."""

    def __init__(self, url: str, cookie: str = "") -> None:
        super().__init__(url)
        self.cookie, self.values, self.intents, self.heard = cookie, {}, 0, 0
        self._changed = asyncio.Event()

    async def run(self) -> None:
        self.socket = await connect(self.url, self.cookie)
        self.post(do="hello")
        acknowledged = 0.0
        while True:
            frame = json.loads(await self.socket.read_message())
            self.values, self.heard = self.values | frame["values"], frame["heard"]
            self._changed.set()
            if frame["values"].get("raster:raster", {}).get("times"):
                self.frames += 1
                self.ready.set()
            await asyncio.sleep(acknowledged + frame["wait"] - time.monotonic())
            acknowledged = time.monotonic()
            self.post(do="ack", frame=frame["number"])

    async def until(self, condition) -> None:
        async with asyncio.timeout(60):
            while not condition():
                self._changed.clear()
                await self._changed.wait()

    async def do(self, action: str, *arguments) -> float:
        """Returns the seconds until a frame shows its effect."""
        started, self.intents = time.monotonic(), self.intents + 1
        self.post(**{"do": action, "with": arguments, "number": self.intents})
        await self.until(lambda: self.heard >= self.intents)
        return time.monotonic() - started

"""A classroom on loopback. Viewers speak the page's protocol without painting, as 30 browsers do not fit 2 cores.

The baseline is one viewer alone. Counts and times are bounded, and the server is started and stopped here.
hall.py has the lecture hall.
"""

import argparse
import asyncio
import json
import re
import time
from statistics import median

import psutil
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from tests.hosting import running_server


class Viewer:
    def __init__(self, url: str) -> None:
        self.url, self.frames, self.intents = url, 0, 0
        self.acknowledged = 0.0
        self.streaming = asyncio.Event()

    async def watch(self) -> None:
        html = (await AsyncHTTPClient().fetch(self.url, request_timeout=60, connect_timeout=60)).body.decode()
        token = re.search(r'"token": ?"([^"]+)"', html)[1]
        address = self.url.partition("?")[0].replace("http", "ws") + "/ws"
        self.socket = await websocket_connect(address, subprotocols=["bokeh", token], compression_options={})
        self.socket.protocol.set_nodelay(True)  # as browsers do
        try:
            await self.receive()
            self.post("PULL-DOC-REQ", {})
            self.page = (await self.receive())["doc"]["roots"][0]["id"]
            self.send({"do": "hello"})
            while True:
                for event in (await self.receive()).get("events", []):
                    if event["kind"] == "MessageSent":
                        await self.paint(json.loads(dict(event["msg_data"]["values"]["entries"])["data"]))
        finally:
            self.socket.close()

    async def paint(self, frame: dict) -> None:
        if frame["values"].get("raster:raster", {}).get("times"):
            self.frames += 1
            self.streaming.set()
        await asyncio.sleep(self.acknowledged + frame["wait"] - time.monotonic())
        self.acknowledged = time.monotonic()
        self.send({"do": "ack", "frame": frame["number"]})

    async def receive(self) -> dict:
        header, _, content = [json.loads(await self.socket.read_message()) for _ in range(3)]
        for _ in range(2 * header.get("num_buffers", 0)):
            await self.socket.read_message()
        return content

    def intend(self, action: str, *arguments: str) -> None:
        self.intents += 1
        self.send({"do": action, "with": list(arguments), "number": self.intents})

    def send(self, message: dict) -> None:
        values = {"type": "map", "entries": [["model", {"id": self.page}], ["data", message]]}
        event = {"type": "event", "name": "data_event", "values": values}
        self.post("PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]})

    def post(self, kind: str, content: dict) -> None:
        for part in {"msgid": str(time.monotonic_ns()), "msgtype": kind}, {}, content:
            self.socket.write_message(json.dumps(part))


class Classroom:
    def __init__(self, url: str, server: psutil.Process) -> None:
        self.url, self.server, self.tasks = url, server, []

    async def join(self, count: int, query: str = "noise=0.001") -> list[Viewer]:
        """By default a run that never ends."""
        viewers = [Viewer(f"{self.url}?{query}") for _ in range(count)]
        self.tasks += [asyncio.create_task(viewer.watch()) for viewer in viewers]
        await asyncio.wait_for(asyncio.gather(*(viewer.streaming.wait() for viewer in viewers)), 90)
        return viewers

    async def measure(self, title: str, viewers: list[Viewer], seconds: float = 15) -> None:
        before = [viewer.frames for viewer in viewers]
        cpu = sum(self.server.cpu_times()[:2])
        await asyncio.sleep(seconds)
        cpu = sum(self.server.cpu_times()[:2]) - cpu
        rates = [(viewer.frames - frames) / seconds for viewer, frames in zip(viewers, before, strict=True)]
        cost = f"{1000 * cpu / seconds / sum(rates):.1f} ms of CPU a frame, {self.state()}"
        print(f"{title}: median {median(rates):.1f} frames/s, slowest {min(rates):.1f}; {cost}", flush=True)

    async def leave(self) -> None:
        for task in self.tasks:
            task.cancel()
        await asyncio.gather(*self.tasks, return_exceptions=True)
        self.tasks = []

    def state(self) -> str:
        return f"{self.server.memory_info().rss / 1e6:.0f} MB, {self.server.num_threads()} threads"


async def full_room(room: Classroom) -> None:
    started = time.monotonic()
    viewers = await room.join(60)
    print(f"60 viewers who join at once all stream after {time.monotonic() - started:.1f} s")
    await room.measure("60 viewers", viewers)
    await room.leave()


async def topologies(room: Classroom) -> None:
    """Each quenched viewer has a graph of their own, whose exact curves are solved while they watch."""
    for topology in "annealed", "quenched":
        viewers = await room.join(30, f"noise=0.001&topology={topology}")
        for stage in "first", "next":
            await room.measure(f"30 {topology} viewers, {stage} 10 s", viewers, 10)
        await room.leave()


async def main(room: Classroom) -> None:
    await room.measure("One viewer", await room.join(1), 5)
    await room.leave()
    started = time.monotonic()
    viewers = await room.join(30)
    print(f"30 viewers who join at once all stream after {time.monotonic() - started:.1f} s")
    await room.measure("30 viewers", viewers)
    (heavy,) = await room.join(1, "L=1e6&topology=quenched&speed=max")
    await room.measure("30 beside one at L = 10^6, flat out", viewers)
    heavy.intend("figure", "4")
    await room.measure("30 beside one who also runs Figure 4", viewers)
    await room.leave()
    for batch in range(1, 7):
        await asyncio.sleep(50)  # until the server has cleared their sessions away
        busy = room.server.cpu_percent(interval=2)
        print(f"After {7 + 25 * batch} viewers have come and gone: {room.state()}, {busy:.0f}% CPU", flush=True)
        if batch < 6:
            await room.join(25)
            await asyncio.sleep(5)
            await room.leave()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    instead: dict = {"dest": "scenario", "action": "store_const", "default": main}
    parser.add_argument("--full-room", const=full_room, help="Measure 60 viewers, and nothing else.", **instead)
    parser.add_argument("--topologies", const=topologies, help="Measure 30 annealed and 30 quenched.", **instead)
    scenario = parser.parse_args().scenario
    AsyncHTTPClient.configure(None, max_clients=60)
    with running_server() as site:
        asyncio.run(asyncio.wait_for(scenario(Classroom(site.url, psutil.Process(site.process.pid))), 900))
        print(site.complaints() or "The server's log is clean.")

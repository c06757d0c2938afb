"""How soon a map appears on the page, and what it costs a live run and a lecture meanwhile.

A viewer on loopback speaks the page's protocol without painting. The server is started and stopped here.
"""

import asyncio
import base64
import tempfile
import time
from collections.abc import Awaitable, Callable

import numpy as np

from benchmarks.hall_clients import Follower, all_ready, present
from benchmarks.load import Viewer
from tests.hosting import running_server

CLOSED_FORM = {
    "vary": "p",
    "values": " ".join(f"{p:.3g}" for p in np.geomspace(0.02, 5, 24)),
    "second": "noise",
    "second_values": " ".join(f"{noise:.3g}" for noise in np.geomspace(0.001, 0.3, 24)),
    "measure": "plateau",
}
ORDER = {
    "vary": "p",
    "values": "0.1 0.15 0.2 0.3 0.5 0.7 1 1.5 2 3 5 7",
    "second": "noise",
    "second_values": "0.02..0.57 step 0.05",
    "measure": "order",
}
SMALL = {"values": "1 2", "second_values": "0.1 0.2"}
WATCHED_SECONDS = 5  # of a map that takes longer, whose frame rates are counted
MOST_SECONDS = 200


class MapViewer(Viewer):
    def __init__(self, url: str) -> None:
        super().__init__(url)
        self.values: dict = {}
        self.cells: dict = {}

    async def paint(self, frame: dict) -> None:
        self.values |= frame["values"]
        self.cells |= frame["values"].get("map:map", {})
        await super().paint(frame)

    async def until(self, condition: Callable[[], object]) -> None:
        while not condition():
            await asyncio.sleep(0.005)

    async def begin(self, form: dict[str, str]) -> None:
        for name, text in (form | {"realizations": "512"}).items():
            self.intend("form", name, text)
        await asyncio.sleep(0.5)
        self.cells, self.values = {}, {}
        self.intend("sweep")

    def has_all(self, name: str) -> bool:
        """Whether every cell has its `theory`, or its first runs."""
        content = base64.b64decode(self.cells.get(name, ""))
        return bool(content) and bool(
            np.isfinite(np.frombuffer(content, "<f4")).all() if name == "theory" else all(content)
        )

    def is_done(self) -> bool:
        return self.values.get("progress_note", "").startswith("Done")


async def frame_rates(watchers: dict, waiting: Awaitable) -> str:
    started, before = time.monotonic(), {name: each.frames for name, each in watchers.items()}
    await waiting
    seconds = time.monotonic() - started
    return ", ".join(f"{name} {(each.frames - before[name]) / seconds:.0f}" for name, each in watchers.items())


async def time_map(url: str, title: str, setup: str, form: dict[str, str], awaited: str, others: dict) -> None:
    viewer = MapViewer(f"{url}?{setup}&seed=1&speed=30000&tab=experiments")
    watching, watchers = asyncio.create_task(viewer.watch()), {"the run beside it": viewer, **others}
    await viewer.until(lambda: viewer.values)
    await viewer.begin(form | SMALL)  # which compiles and imports, and puts the run beside the map
    await viewer.until(viewer.is_done)
    before = await frame_rates(watchers, asyncio.sleep(3))
    await viewer.begin(form)
    started = time.monotonic()
    meanwhile = asyncio.create_task(frame_rates(watchers, asyncio.sleep(WATCHED_SECONDS)))
    await viewer.until(lambda: viewer.has_all(awaited))
    first, rates = time.monotonic() - started, await meanwhile
    viewer.intend("cancel")
    await asyncio.sleep(0.5)
    print(f"{title} after {first:.2f} s")
    print(f"  Frames a second before: {before}. Meanwhile: {rates}", flush=True)
    watching.cancel()
    await asyncio.gather(watching, return_exceptions=True)


async def main(site) -> None:
    closed_form = "24 × 24, plateau: all theory (aim: 1 s)", "noise=0.01", CLOSED_FORM, "theory"
    order = "12 × 12, order: a value in every cell (aim: 5 s)", "L=400&rule=majority&noise=0.1", ORDER, "states"
    for scene in closed_form, order:
        await time_map(site.url, *scene, {})
    presenter = await present(site)
    await presenter.do("set", "noise", "0.001")
    await all_ready([follower := Follower(site.url.replace("/app", "/join"))])
    for scene in closed_form, order:
        await time_map(site.url, *scene, {"a lecture's follower": follower})
    for client in presenter, follower:
        client.leave()


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as votes,
        running_server("--classroom", "--address", "127.0.0.1", folder=votes) as running,
    ):
        asyncio.run(asyncio.wait_for(main(running), MOST_SECONDS))
        print(running.complaints() or "The server's log is clean.")

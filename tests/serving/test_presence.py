"""Seats and shared models on a real server, with viewers who speak its protocol."""

import asyncio
import time
import urllib.request

import pytest

from benchmarks.load import Viewer
from tests.hosting import running_server

pytestmark = pytest.mark.slow

ONE_SEAT = """
from voterdash.dashboard import Dashboard
from voterdash.dashboard.session import room
from voterdash.dashboard.transport import presence
from voterdash.serving.warm_up import warm_up

warm_up()  # no answer to a ping is read while the first frame is made
presence.PING_SECONDS, room.default_room.max_viewers = 1, 1
Dashboard().servable()
"""

SHARED_MODEL = """
import threading
import panel as pn
from voterdash import Model
from voterdash.dashboard import Dashboard

model = pn.state.as_cached("model", Model, L=100)
if "change" in pn.state.session_args:
    threading.Timer(0, model.param.update, kwargs={"nu": 2}).start()
else:
    Dashboard(model).servable()
"""


class Reader(Viewer):
    """Keeps the values. While hidden it acknowledges nothing, as a browser's tab."""

    def __init__(self, url, hidden=False):
        super().__init__(url)
        self.values, self.hidden = {}, hidden
        self.task = asyncio.create_task(self.watch())

    async def paint(self, frame):
        self.values |= frame["values"]
        if not self.hidden:
            await super().paint(frame)

    async def sees(self, key, value=None):
        for _ in range(1200):
            if key in self.values and value in (None, self.values[key]):
                return
            if self.task.done():
                self.task.result()
            await asyncio.sleep(0.05)
        raise TimeoutError(f"{key} is {self.values.get(key)}")


def test_a_hidden_tab_keeps_its_seat_and_a_silent_one_loses_it(tmp_path):
    (tmp_path / "app.py").write_text(ONE_SEAT)

    async def scenario(site):
        for _ in range(3):
            urllib.request.urlopen(site.url).read()
        first = Reader(site.url, hidden=True)
        await first.sees("L")
        await asyncio.sleep(5)  # more pings than may go unanswered
        first.intend("set", "L", "300")
        await first.sees("L", "300")
        # With the event loop stopped, the socket stays open and answers nothing. Tornado takes 5 s to give it up.
        time.sleep(11)
        await Reader(site.url).sees("L", "800")
        assert first.task.exception()  # it was hung up on

    with running_server(panel=True, folder=tmp_path) as site:
        asyncio.run(scenario(site))
        assert not site.complaints()


@pytest.mark.long
def test_viewers_of_one_model_follow_the_program_and_not_each_other(tmp_path):
    (tmp_path / "app.py").write_text(SHARED_MODEL)

    async def scenario(site):
        viewers = [Reader(f"{site.url}?tab=theory") for _ in range(3)]
        for viewer in viewers:
            await viewer.sees("theory")
            assert "<svg" in viewer.values["theory"]
            viewer.intend("toggle")
        viewers[0].intend("set", "L", "300")
        await viewers[0].sees("L", "300")
        viewers.append(Reader(site.url))
        await viewers[-1].sees("L")
        urllib.request.urlopen(f"{site.url}?change=1").read()
        for viewer in viewers:
            await viewer.sees("nu", "2")
        assert [viewer.values["L"] for viewer in viewers] == ["300", "100", "100", "100"]

    with running_server(panel=True, folder=tmp_path, fresh=True) as site:
        asyncio.run(scenario(site))
        assert not site.complaints()

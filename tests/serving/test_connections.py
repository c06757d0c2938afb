"""A hall on a system that is short of connections, on loopback."""

import asyncio
import re
import sys

import pytest

from benchmarks.hall_clients import Follower, all_ready, fetch, present
from tests.hosting import running_server
from voterdash.serving.connections import allow_open_files

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform == "win32", reason="the limits are imitated")]

AS_ON_WINDOWS = """
import select, types
from tornado.platform import asyncio as platform

def select_as_on_windows(*lists):
    if max(map(len, lists[:3])) > 512:
        raise ValueError("too many file descriptors in select()")
    return select.select(*lists)

def initialize(self, asyncio_loop, usual=platform.BaseAsyncIOLoop.initialize, **options):
    usual(self, asyncio_loop, **options)
    self.selector_loop = platform.AddThreadSelectorEventLoop(asyncio_loop)

platform.select = types.SimpleNamespace(select=select_as_on_windows)
platform.BaseAsyncIOLoop.initialize = initialize
"""
FEW_FILES = "import resource; resource.setrlimit(resource.RLIMIT_NOFILE, (128, 256))"


async def until(condition):
    async with asyncio.timeout(90):
        while not condition():
            await asyncio.sleep(0.05)


@pytest.mark.parametrize(
    ("system", "first", "limit"), [(AS_ON_WINDOWS, 300, 449), (FEW_FILES, 130, 143)], ids=["windows", "few files"]
)
@pytest.mark.long
def test_those_beyond_the_stated_limit_are_turned_away_and_the_lecture_goes_on(tmp_path, system, first, limit):
    allow_open_files(4000)

    async def lecture(site):
        presenter, join = await present(site), site.url.replace("/app", "/join")
        assert re.search(r"Up to (\d+) can join", site.log())[1] == str(limit)
        phones = [Follower(join) for _ in range(first)]
        await all_ready(phones)
        phones += [Follower(join) for _ in range(limit - first + 70)]
        await until(lambda: all(phone.ready.is_set() or phone.task.done() for phone in phones))
        assert sum(phone.turned_away for phone in phones) == 70
        assert (await fetch(site.url)).code == 503

        second_screen = await present(site)
        await second_screen.do("open_lesson", "size")
        await presenter.until(lambda: presenter.values["votes"] == f"{limit} have voted.")
        for client in *phones, second_screen:
            client.leave()
        await presenter.until(lambda: presenter.values["following"] == "0 following")
        await all_ready([late := Follower(join)])
        late.leave(), presenter.leave()

    with running_server("--classroom", "--address", "127.0.0.1", folder=tmp_path, prelude=system) as site:
        asyncio.run(lecture(site))
        assert site.complaints() == []

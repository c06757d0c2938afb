import asyncio
import re
import urllib.request

import psutil
import pytest
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

from tests.hosting import running_server
from voterdash.dashboard import Dashboard
from voterdash.serving.server import local_addresses


def listening_on(site):
    return {c.laddr.ip for c in psutil.Process(site.process.pid).net_connections() if c.status == "LISTEN"}


def lets_in(site, origin):
    """Connects over loopback, whatever origin it claims."""
    token = re.search(r'"token": ?"([^"]+)"', urllib.request.urlopen(site.url).read().decode())[1]

    async def connect():
        request = HTTPRequest(f"ws://127.0.0.1:{site.port}/app/ws", headers={"Origin": f"http://{origin}"})
        try:
            (await websocket_connect(request, subprotocols=["bokeh", token])).close()
        except HTTPClientError as error:
            assert error.code == 403
            return False
        return True

    return asyncio.run(connect())


@pytest.mark.parametrize("classroom", [False, True])
def test_who_may_connect(classroom):
    with running_server(*["--classroom"] * classroom, "--allow-origin", "lecture.test:80") as site:
        assert listening_on(site) == {"0.0.0.0" if classroom else "127.0.0.1"}
        assert lets_in(site, f"localhost:{site.port}")
        assert lets_in(site, "lecture.test")
        assert not lets_in(site, f"other.test:{site.port}")
        assert not lets_in(site, f"localhost:{site.port + 1}")
        for address in local_addresses():
            assert lets_in(site, f"{address}:{site.port}") == classroom
            assert (f"http://{address}:{site.port}/app" in site.log()) == classroom
        assert urllib.request.urlopen(site.url.replace("app", "liveness")).status == 200


def test_it_renders_for_a_notebook():
    import panel as pn
    from IPython.core.interactiveshell import InteractiveShell

    shell = InteractiveShell.instance()
    try:
        pn.extension()
        bundle, _ = Dashboard(seed=1)._repr_mimebundle_()
    finally:
        shell.clear_instance()
    assert "ReactiveESM" in bundle["text/html"]

import asyncio
import http.client
import re
import signal
import socket
import sys
from urllib.request import urlopen

import psutil
import pytest
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

from tests.hosting import MOCK_NETWORKS, running_server
from voterdash.dashboard import Dashboard
from voterdash.serving.hosts import read_origin

pytestmark = pytest.mark.slow


def listening_on(site):
    return {c.laddr.ip for c in psutil.Process(site.process.pid).net_connections() if c.status == "LISTEN"}


def get(site, host, path="/app", loopback="127.0.0.1"):
    """Connects over loopback, whatever host it names."""
    connection = http.client.HTTPConnection(loopback, site.port)
    connection.request("GET", path, headers={"Host": host})
    with connection.getresponse() as response:
        return response.status, response.read().decode()


def lets_in(site, origin, host=None, loopback="127.0.0.1"):
    page = get(site, f"localhost:{site.port}", loopback=loopback.strip("[]"))[1]
    token = re.search(r'"token": ?"([^"]+)"', page)[1]

    async def connect():
        headers = {"Origin": f"http://{origin}"} | ({"Host": host} if host else {})
        request = HTTPRequest(f"ws://{loopback}:{site.port}/app/ws", headers=headers)
        try:
            (await websocket_connect(request, subprotocols=["bokeh", token])).close()
        except HTTPClientError as error:
            assert error.code == 403
            return False
        return True

    return asyncio.run(connect())


@pytest.mark.parametrize("classroom", [False, True])
@pytest.mark.long
def test_who_may_connect(classroom):
    allowed = "--allow-origin", "lecture.test:80", "--allow-origin", "proxy.test:8443"
    with running_server(*["--classroom"] * classroom, *allowed) as site:
        other = f"other.test:{site.port}"
        assert listening_on(site) == {"0.0.0.0" if classroom else "127.0.0.1"}
        assert lets_in(site, f"localhost:{site.port}")
        assert lets_in(site, "lecture.test")
        assert lets_in(site, "lecture.test", host="Lecture.test")
        assert lets_in(site, "proxy.test:8443", host="proxy.test")
        assert not lets_in(site, other)
        assert not lets_in(site, other, host=other)
        assert not lets_in(site, f"localhost:{site.port + 1}")
        for host in (f"{address}:{site.port}" for address in MOCK_NETWORKS):
            assert lets_in(site, host, host=host) == classroom
            assert (f"http://{host}/join" in site.log()) == classroom
        status, page = get(site, other)
        assert (status, f"--allow-origin {other}" in page) == (403, True)
        assert get(site, other, "/liveness")[0] == 200


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


@pytest.mark.skipif(not has_ipv6(), reason="no IPv6 loopback")
def test_it_listens_on_ipv6():
    with running_server("--address", "::1") as site:
        host = f"[::1]:{site.port}"
        assert listening_on(site) == {"::1"}
        assert get(site, host, loopback="::1")[0] == 200
        assert lets_in(site, host, loopback="[::1]")
        assert f"http://{host}/app" in site.log()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to catch")
def test_a_bad_lesson_does_not_stop_it_and_sigterm_does(tmp_path):
    (tmp_path / "mine.md").write_text("# A title alone")
    with running_server("--lessons", str(tmp_path)) as site:
        assert "Skipped: The lesson mine.md needs" in site.log()
        assert lets_in(site, f"localhost:{site.port}")
        site.process.send_signal(signal.SIGTERM)
        assert site.process.wait(30) == 0


def test_origins_are_read_as_people_paste_them():
    typed = "Lecture.org", "https://lecture.org:8443/app", "[::1]:80", "*", "*.org:8"
    assert [read_origin(text) for text in typed] == ["lecture.org:80", "lecture.org:8443", "[::1]:80", "*", "*.org:8"]
    with pytest.raises(ValueError, match="must be HOST or HOST:PORT"):
        read_origin("lecture.org:http")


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


@pytest.mark.parametrize("flag", ["--warm", "--dev"])
@pytest.mark.long
def test_panel_serve_survives_its_trial_session(flag):
    with running_server(flag, panel=True, fresh=True) as site, urlopen(site.url, timeout=60) as page:
        assert page.status == 200

"""The hall's pages and sockets, on a real server on loopback."""

import asyncio
import gzip
import http.client
import json
import re
from contextlib import suppress
from urllib.parse import urlsplit

import pytest
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.websocket import WebSocketClosedError, websocket_connect

from tests.hosting import running_server

pytestmark = pytest.mark.slow
PAGES = "/join", "/try", "/present"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    flags = "--max-viewers", "1", "--noise", "0.01", "--votes", str(tmp_path_factory.mktemp("votes"))
    with running_server("--classroom", "--address", "127.0.0.1", *flags) as running:
        yield running
        assert "Traceback" not in running.log()


def get(site, path, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", site.port)
    connection.request("GET", path, headers={name.replace("_", "-"): text for name, text in headers.items()})
    with connection.getresponse() as response:
        response.body = response.read()
        return response


def cookie(response):
    return response.headers["Set-Cookie"].partition(";")[0]


def key_of(site):
    return urlsplit(site.presenter_url).query.removeprefix("key=")


def connect(site, page, compression=None, **headers):
    request = HTTPRequest(f"ws://127.0.0.1:{site.port}{page}/ws", headers=headers)
    return websocket_connect(request, compression_options=compression)


async def value(socket, key):
    while True:
        message = await asyncio.wait_for(socket.read_message(), 30)
        if isinstance(message, str) and key in (values := json.loads(message)["values"]):
            return values[key]
        assert message is not None


async def is_refused(site, page, **headers):
    try:
        (await connect(site, page, **headers)).close()
    except HTTPClientError as error:
        return error.code == 403
    return False


def test_only_the_key_lets_a_presenter_in_and_it_leaves_the_address(site):
    key = key_of(site)
    assert len(key) >= 22
    for path in "/present", "/present?key=", f"/present?key={key[:-1]}", "/present?key=%ff%C3%A9", "/present?L=50":
        assert get(site, path).status == 403
    entry = get(site, f"/present?key={key}")
    assert (entry.status, entry.headers["Location"]) == (302, "present")
    assert "HttpOnly" in entry.headers["Set-Cookie"]
    for path in "/join", "/try?L=100", "/present":
        page = get(site, path, Cookie=cookie(entry))
        assert (page.status, key.encode() in page.body) == (200, False)
    assert asyncio.run(is_refused(site, "/present"))
    assert not asyncio.run(is_refused(site, "/present", Cookie=cookie(entry)))
    assert site.log().count(key[:-1]) == 1


@pytest.mark.parametrize("page", PAGES)
def test_other_hosts_and_origins_are_refused(site, page):
    presenter = cookie(get(site, f"/present?key={key_of(site)}"))
    assert b"--allow-origin" in get(site, page, Host="other.test", Cookie=presenter).body
    assert asyncio.run(is_refused(site, page, Origin="http://other.test", Cookie=presenter))
    assert asyncio.run(is_refused(site, page, Origin="http://other.test", Host="other.test", Cookie=presenter))
    assert not asyncio.run(is_refused(site, page, Origin=f"http://localhost:{site.port}", Cookie=presenter))


@pytest.mark.parametrize(
    "messages",
    [
        ['{"do": "set", "with": ["L", "50"], "number": 1}'],
        [json.dumps({"do": "ack", "frame": 1, "padding": "x" * 300})],
        ['{"do": "ack", "frame": 1}'] * 100,
        ["not JSON"],
        ["[]"],
        ['{"do": "ack", "frame": 1e999}'],
    ],
    ids=["steering", "large", "frequent", "text", "list", "infinite"],
)
def test_a_follower_who_breaks_the_rules_is_dropped_alone(site, messages):
    async def misbehave():
        good, bad = await connect(site, "/join", {}), await connect(site, "/join")
        assert await value(good, "L") == await value(bad, "L") == "800"
        with suppress(WebSocketClosedError):  # it may be dropped before it has finished
            for message in messages:
                await bad.write_message(message)
        while await bad.read_message() is not None:
            pass
        assert "t = " in await value(good, "status")
        late = await connect(site, "/join", {})
        assert await value(late, "L") == "800"
        good.close(), late.close()

    asyncio.run(asyncio.wait_for(misbehave(), 20))


def test_a_vote_belongs_to_the_device_and_outlasts_its_socket(site):
    async def vote():
        get(site, f"/present?key={key_of(site)}&lesson=size")
        device = cookie(get(site, "/join"))
        assert cookie(get(site, "/join", Cookie=device)) == device
        invented = {"Cookie": f"voterdash-device={'0' * 32}.{device.partition('.')[2]}"}
        sockets = [await connect(site, "/join", {}, **headers) for headers in ({"Cookie": device},) * 2 + (invented,)]
        for socket in sockets:
            ballots = re.findall(r'data-ballot="(.+?)"', await value(socket, "lesson"))
        for index, socket in enumerate(sockets):
            socket.write_message(json.dumps({"do": "vote", "ballot": ballots[index]}))
            for tab in sockets[:2] if index < 2 else [socket]:
                assert await value(tab, "own_vote") == (ballots[index] if index < 2 else "")
        for socket in sockets:
            socket.close()
        again = await connect(site, "/join", {}, Cookie=device)
        assert await value(again, "own_vote") == ballots[1]
        while (turnout := await value(again, "votes")) == "0 have voted.":  # it comes with the next frame
            pass
        assert turnout == "1 has voted."
        again.close()
        get(site, f"/present?key={key_of(site)}&noise=0.01")

    asyncio.run(vote())


@pytest.mark.parametrize(
    ("query", "leads_to"),
    [
        ("L=50&topology=quenched&rule=majority&zealots=3:1&versus=p:0", None),
        ("L=many", None),
        ("seed=4", "try?noise=0.01&seed=4"),
        ("L=200000", "app?L=200000"),
        ("topology=lattice", None),
        ("network=karate", "app?network=karate"),
        ("L=50&topology=quenched&update=link", "app?L=50&topology=quenched&update=link"),
        ("L=50&strokes=1@2:up", None),
        ("lesson=size", "app?lesson=size"),
    ],
)
def test_trying_it_is_the_explorer_unless_that_declines(site, query, leads_to):
    response = get(site, f"/try?{query}")
    assert response.headers["Location"] == leads_to
    assert (b"explorer/source.js" in response.body) == (not leads_to)


def test_pages_and_scripts_are_compressed_and_kept(site):
    plain, zipped = get(site, "/join"), get(site, "/join", Accept_Encoding="gzip")
    assert gzip.decompress(zipped.body) == plain.body
    assert get(site, "/join", If_None_Match=zipped.headers["Etag"]).status == 304
    path = re.search(r'src="(static/.+?)"', plain.body.decode())[1]
    script = get(site, f"/{path}", Accept_Encoding="gzip")
    assert gzip.decompress(script.body) == get(site, f"/{path}").body
    assert "immutable" in script.headers["Cache-Control"]
    assert set(script.headers["Vary"].split(", ")) == {"Accept-Encoding"}
    for missing in "js/none.js", "extensions/none/a.js", "js/../js/bokeh.min.js", "js/a%00.js":
        assert get(site, f"/static/{missing}").status == 404


def test_there_is_no_hall_without_classroom():
    with running_server() as alone:
        assert {get(alone, page + end).status for page in PAGES for end in ("", "/ws")} == {404}
        assert "key" not in alone.log()


@pytest.mark.parametrize(
    ("cookies", "source", "steers"),
    [
        ("Strict Lax", None, True),
        ("Strict Lax", "none", True),
        ("Strict Lax", "same-origin", True),
        ("Strict Lax", "same-site", False),
        ("Lax", "cross-site", False),
        ("Lax", None, False),  # another site's link to a plain http address
    ],
)
def test_another_site_s_link_only_asks(site, cookies, source, steers):
    given = get(site, f"/present?key={key_of(site)}").headers.get_all("Set-Cookie")
    sent = "; ".join(text.partition(";")[0] for text in given if re.search(r"SameSite=(\w+)", text)[1] in cookies)
    headers = {"Cookie": sent} | ({"Sec_Fetch_Site": source} if source else {})
    answer = get(site, '/present?noise=0.01&x="><b>', **headers)
    assert (answer.status, b"Go to this set-up?" in answer.body) == ((302, False) if steers else (200, True))
    assert b'"><b>' not in answer.body
    assert get(site, "/present", **headers).status == 200
    assert not any("Secure" in text for text in given)


def test_a_stale_key_is_named_as_the_cause(site):
    assert [b"earlier start" in get(site, path).body for path in ("/present?key=old", "/present")] == [True, False]

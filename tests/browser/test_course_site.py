"""A recording on a server that sends a content policy, and claims the wrong encoding."""

import io
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.conftest import Tab
from tests.test_record import record

INLINE_SCRIPTS = "default-src 'none'; script-src 'unsafe-inline'"
INLINE_ONLY = f"{INLINE_SCRIPTS}; style-src 'unsafe-inline'"
ROW_LABELS = "[...Bokeh.index.find_one(plot.left[0]).compute_labels([-1, -2]).items].map((label) => label.text)"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    for name in "run.html", "run.gif":
        assert record("--L 20 --t-max 0.5", folder / name) == 0
    return folder


@pytest.fixture
def open_with(browser, files):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked, content = dict(parse_qsl(urlsplit(self.path).query)), (files / "run.html").read_bytes()
            self.send_response(200)
            self.send_header("Content-Type", "text/html; charset=ISO-8859-1")
            self.send_header("Content-Security-Policy", asked.get("policy", ""))
            self.end_headers()
            self.wfile.write(content[: len(content) - int(asked.get("missing", 0))])

    with (
        ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server,
        browser.new_context(viewport={"width": 1296, "height": 900}) as context,
    ):
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield lambda **asked: Tab(context, f"http://localhost:{server.server_port}/?{urlencode(asked)}")
        server.shutdown()


@pytest.mark.long
def test_it_plays_with_inline_scripts_alone_and_keeps_its_signs(open_with):
    tab = open_with(policy=INLINE_ONLY)
    assert tab.page.evaluate("document.characterSet") == "windows-1252"  # which is how browsers read ISO-8859-1
    tab.until(lambda: tab.status.inner_text().startswith("t = 0.5"))
    expect(tab.card("raster")).to_contain_text("−1")
    assert "ν = 1" in tab.page.title()
    assert all(0 < float(label) <= 0.5 for label in tab.plot("raster", ROW_LABELS))
    for name in "Network", "Magnetization", "Theory":
        tab.show(name)
    expect(tab.page.locator("#still")).to_have_count(0)
    expect(tab.page.get_by_role("alert")).to_have_count(0)
    assert [
        each for each in tab.complaints if not each.startswith(("Loading the image", "Refused to load the image"))
    ] == []


@pytest.mark.parametrize(
    ("asked", "reason"),
    [
        ({"policy": "default-src 'self'"}, "its scripts may not run"),
        ({"policy": "sandbox"}, "its scripts may not run"),
        ({"policy": INLINE_SCRIPTS}, "forbids its inline styles"),
        ({"policy": "require-trusted-types-for 'script'"}, "TrustedHTML"),
        ({"missing": 500_000}, "the file is incomplete"),
    ],
)
def test_where_it_cannot_play_it_shows_the_gif_s_first_frame_and_says_why(open_with, files, asked, reason):
    page = open_with(**asked).page
    expect(page.get_by_role("status")).to_contain_text(reason)
    box = page.get_by_role("img", name="L = 20, p = 0.1, ν = 1").bounding_box()
    shown, poster = (
        np.array(Image.open(source).convert("RGB").resize((64, 36), Image.Resampling.BOX), int)
        for source in (io.BytesIO(page.screenshot(clip=box)), files / "run.gif")
    )
    assert np.abs(shown - poster).max() < 20

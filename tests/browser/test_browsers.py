"""Firefox, WebKit, and browsers that lack something."""

import json
import os
import shutil
import subprocess
import time
import urllib.request
from contextlib import ExitStack, contextmanager

import pytest
from marionette_driver.marionette import Marionette
from playwright.sync_api import expect

from tests.hosting import free_port, wait_for_port

from .conftest import need

LOOK = """
const page = window.Bokeh?.index && [...Bokeh.index.all_views()].find((view) => view.model.class_name === "Page")
const root = page?.shadow_el.querySelector(".app")
if (!root) return {}
const isColourful = (canvas) => canvas.width > 200 && canvas.height > 100 &&
  canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data
    .filter((red, at, data) => at % 4 === 0 && Math.abs(red - data[at + 2]) > 80).length > 100
const plots = [...Bokeh.index.all_views()].filter((view) => view.model.type === "Figure")
const seen = {
  t: parseFloat(root.querySelector(".status").textContent.slice(4)),
  painted: plots.filter((view) => isColourful(view.canvas_view.primary.canvas)).length,
  alerts: [root, document].flatMap((part) => [...part.querySelectorAll("[role=alert]:not([hidden])")])
    .map((alert) => alert.textContent),
  button: root.querySelector(".play").textContent,
}
if (arguments[0]) root.querySelector(arguments[0]).click()
return seen
"""


@contextmanager
def started(*command, **options):
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def firefox(url, folder):
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    need(program, "No Firefox found.")
    driver = Marionette(bin=program, headless=True, port=free_port(), gecko_log=str(folder / "log"))
    try:
        driver.start_session()
        driver.navigate(url)
        yield lambda script, *arguments: driver.execute_script(script, arguments, sandbox=None)
    finally:
        driver.cleanup()


@contextmanager
def webkit(url, folder):
    need(shutil.which("WebKitWebDriver") and shutil.which("Xvfb"), "Install webkit2gtk-driver and xvfb.")
    port = free_port()

    def ask(path, body=None, method="POST"):
        request = urllib.request.Request(f"http://127.0.0.1:{port}{path}", json.dumps(body).encode(), method=method)
        with urllib.request.urlopen(request, timeout=90) as answer:
            return json.load(answer)["value"]

    with ExitStack() as stack:
        screen = stack.enter_context(
            started("Xvfb", "-displayfd", "1", "-screen", "0", "1366x900x24", stdout=subprocess.PIPE)
        )
        environment = os.environ | {"DISPLAY": f":{int(screen.stdout.readline())}", "HOME": str(folder)}
        wait_for_port(port, stack.enter_context(started("WebKitWebDriver", f"--port={port}", env=environment)))
        session = "/session/" + ask("/session", {"capabilities": {}})["sessionId"]
        stack.callback(ask, session, method="DELETE")
        ask(f"{session}/url", {"url": url})
        yield lambda script, *arguments: ask(f"{session}/execute/sync", {"script": script, "args": arguments})


@pytest.mark.parametrize("engine", [firefox, webkit])
@pytest.mark.long
def test_the_page_plays_paints_and_answers(engine, full_rate, tmp_path):
    with engine(f"{full_rate.url}?seed=1&speed=5000", tmp_path) as run:

        def until(condition):
            deadline = time.monotonic() + 60
            while not condition(seen := run(LOOK, None)):
                assert time.monotonic() < deadline, seen
                time.sleep(0.2)
            return seen

        until(lambda seen: seen.get("painted") == 3 and seen["t"] > 5)
        run(LOOK, ".play")
        assert until(lambda seen: seen["button"] == "Play")["alerts"] == []


@pytest.mark.long
def test_a_failed_drawing_is_stated_and_stops_nothing_else(open_tab):
    tab = open_tab("noise=0.001&speed=20000&seed=1")
    tab.ranges("raster")
    tab.plot("raster", "(plot.renderers[1].glyph.setv = () => { throw new Error('no ink') }, 0)")
    expect(tab.page.get_by_role("alert")).to_contain_text("could not draw a part of the page (Error: no ink)")
    assert tab.is_moving()
    assert ["no ink" in complaint for complaint in tab.complaints] == [True]
    tab.complaints.clear()
    tab.plot("raster", "delete plot.renderers[1].glyph.setv")
    expect(tab.page.get_by_role("alert")).to_have_count(0)


def test_an_old_browser_is_told_so_even_if_it_cannot_run_bokeh(open_tab):
    tab = open_tab(ready=False)
    tab.page.add_init_script("delete Array.prototype.toReversed; CSS.supports = () => false")
    tab.page.reload()
    expect(tab.page.get_by_role("alert")).to_contain_text("too old")
    tab.button("Dismiss").click()
    tab.ranges("raster")
    expect(tab.page.get_by_role("alert")).to_have_count(0)

    tab.page.route("**/bokeh.min.js*", lambda route: route.fulfill(body="unreadable syntax"))
    tab.page.reload()
    expect(tab.page.get_by_role("alert")).to_contain_text("It needs Safari or iOS 16.4")
    tab.page.close()
    tab.complaints.clear()


@pytest.mark.long
def test_a_notebook_s_page_says_when_its_kernel_is_silent(open_tab, site, silent_file):
    tab = open_tab(on=site.serving("notebook_like"))
    silent_file.touch()
    try:
        expect(tab.page.get_by_role("alert")).to_contain_text("kernel does not answer")
    finally:
        silent_file.unlink()
    expect(tab.page.get_by_role("alert")).to_have_count(0)
    assert tab.is_moving()

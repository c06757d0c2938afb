import os
import re
import time
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.hosting import NO_CHROMIUM, find_chromium, launch, running_server

expect.set_options(timeout=40_000)

SCREEN = (1366, 768)
# A page paints as often as it can, which takes a whole core. Most tests get the pace of a full room.
FEW_FRAMES = """
from voterdash.dashboard.session import room
from voterdash.serving.hall import lecture, routes

room._FASTEST_FRAME = lecture.FRAME_SECONDS = routes.FRAME_SECONDS = 0.3
"""


class Tab:
    """The page as a user meets it. Anything in the console, or any request to another host, is a complaint."""

    def __init__(self, context, url):
        self.page, self.complaints, self.is_resting = context.new_page(), [], True
        self.page.on("console", lambda m: m.type in ("error", "warning") and self.complaints.append(m.text))
        self.page.on("pageerror", lambda error: self.complaints.append(error.stack))
        self.page.on("request", self._check_host)
        self.page.on("websocket", lambda socket: socket.on("framereceived", self._note_rest))
        self.page.goto(url, timeout=90_000)
        self.status = self.page.locator(".status")

    def _check_host(self, request):
        if urlsplit(request.url.removeprefix("blob:")).hostname not in ("localhost", None):
            self.complaints.append(request.url)

    def _note_rest(self, message):
        if isinstance(message, str) and (found := re.search(r'"resting\\?":(true|false)', message)):
            self.is_resting = found[1] == "true"

    @property
    def t(self):
        return float(re.match(r"t = (\S+)", self.status.inner_text())[1])

    def until(self, condition):
        deadline = time.monotonic() + 90
        while time.monotonic() < deadline:
            if condition():
                return
            self.page.wait_for_timeout(50)
        raise AssertionError(f"It never happened. {self.status.inner_text()} at {self.page.url}")

    def is_moving(self):
        """A page that says that it plays gets longer to show it, as the machine may be busy."""
        self.until(lambda: self.is_resting or self.button("Pause").count())
        self.page.wait_for_timeout(500)  # for the frames that were under way
        before, started = self.t, time.monotonic()
        while self.t == before:
            if time.monotonic() - started > (10 if self.button("Pause").count() else 0.7):
                return self.t != before
            self.page.wait_for_timeout(50)
        return True

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def field(self, name):
        return self.page.get_by_role("textbox", name=name, exact=True)

    def type(self, name, text):
        self.field(name).fill(text)
        self.field(name).press("Enter")

    def show(self, tab):
        self.page.get_by_role("tab", name=tab).click()
        expect(self.page.get_by_role("tab", name=tab)).to_have_attribute("aria-selected", "true")

    def pause(self):
        self.button("Pause").click()
        expect(self.button("Play")).to_be_visible()
        self.until(lambda: self.is_resting)
        self.page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")  # it is painted

    def card(self, name):
        return self.page.locator(f"[data-card={name}]")

    def plot(self, name, expression):
        """Evaluates `expression` with the card's Bokeh figure as `plot`, once that has data."""
        find = """(slot) => [...Bokeh.index.all_views()].find(
            (view) => view.model.type === "Figure" && slot.contains(view.el))?.model"""
        slot = self.page.locator(f"[data-slot={name}]")
        self.until(lambda: slot.evaluate(f"(slot) => ({find})(slot)?.renderers.some((r) => r.data_source.length)"))
        return slot.evaluate(f"(slot) => {{ const plot = ({find})(slot); return {expression} }}")

    def ranges(self, name):
        return self.plot(name, "[plot.x_range.start, plot.x_range.end, plot.y_range.start, plot.y_range.end]")

    def spot(self, name, x, y):
        """Where a plot's point (x, y) lies on the screen."""
        return self.plot(
            name,
            f"""((view, box = view.el.getBoundingClientRect()) =>
                [box.left + view.frame.x_scale.compute({x}), box.top + view.frame.y_scale.compute({y})]
            )(Bokeh.index.find_one(plot))""",
        )

    def drag(self, name, start, end):
        """Between two points, given as shares of the plot's width and height."""
        box = self.card(name).locator(".plot").bounding_box()
        start, end = ((box["x"] + x * box["width"], box["y"] + y * box["height"]) for x, y in (start, end))
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=8)
        self.page.mouse.up()

    def download(self, button):
        with self.page.expect_download() as download:
            button.click()
        return download.value.path().read_bytes()


def viewport(size):
    return {"width": size[0], "height": size[1]}


def need(found, advice):
    """A missing program skips its tests, except in CI."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(advice)


@pytest.fixture(scope="package")
def browser():
    need(find_chromium(), NO_CHROMIUM)
    with sync_playwright() as playwright:
        yield launch(playwright, find_chromium("chromium-headless-shell"))  # which opens a page with less work


@pytest.fixture(scope="package")
def silent_file(tmp_path_factory):
    return tmp_path_factory.mktemp("kernel") / "silent"


@pytest.fixture(scope="package")
def site(browser, silent_file):
    """It also serves those in apps/."""
    apps = sorted(Path(__file__).with_name("apps").glob("*.py"))
    environment = {"SILENT_FILE": str(silent_file)}
    with running_server(panel=True, apps=apps, prelude=FEW_FRAMES, environment=environment) as running:
        yield running


@pytest.fixture(scope="package")
def full_rate(browser):
    """For tests of what may go wrong between two frames."""
    with running_server(panel=True) as running:
        yield running
        assert running.complaints() == []


@pytest.fixture(scope="package")
def window(browser):
    """Its first tab keeps alive the process in which the others find their scripts compiled."""
    with browser.new_context(viewport=viewport(SCREEN)) as context:
        first = context.new_page()
        first.route("**/*", lambda route: route.fulfill(body="", content_type="text/html"))
        first.goto("http://localhost/")
        yield context


@pytest.fixture
def open_tab(browser, window, site):
    tabs, earlier = [], site.complaints()

    def open_page(query="seed=1", on=site, size=SCREEN, ready=True, **options):
        is_usual = size == SCREEN and not options
        context = window if is_usual else browser.new_context(viewport=viewport(size), **options)
        tabs.append(tab := Tab(context, f"{on.url}?{query}"))
        if ready:
            expect(tab.status).to_contain_text(re.compile("of 64|your prediction"))
        return tab

    yield open_page
    complaints = [complaint for tab in tabs for complaint in tab.complaints]
    for tab in tabs:
        (tab.page if tab.page.context is window else tab.page.context).close()
    assert complaints == []
    assert site.complaints() == earlier

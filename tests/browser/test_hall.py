"""A presenter and phones, in a real browser."""

import csv
import io
import re
import time
from urllib.request import HTTPError, urlopen

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import FEW_FRAMES, Tab
from tests.browser.test_browsers import firefox, webkit
from tests.hosting import find_chromium, running_server
from voterdash.dashboard.session.room import Room

CURVES = "plot.renderers[1].data_source.data.ys.map((line) => [...line].join())"
PIXELS = "[...plot.renderers[0].data_source.data.image[0]].join()"
WATCH = """
const status = document.querySelector(".status")
if (status && !window.seen) {
  window.seen = {frames: 0, alarmed: false}
  new MutationObserver(() => seen.frames++).observe(status, {childList: true})
  const look = () => { seen.alarmed ||= Boolean(document.querySelector("[role=alert]:not([hidden])")) }
  new MutationObserver(look).observe(document.querySelector(".alerts"), {attributes: true, subtree: true})
}
return {frames: 0, ...window.seen, plots: document.querySelectorAll("[data-slot] .bk-Figure").length}
"""
KEEP_SOCKETS = """
window.sockets = []
window.WebSocket = class extends WebSocket { constructor(...given) { super(...given); sockets.push(this) } }
"""


@pytest.fixture(scope="module")
def hall(browser, tmp_path_factory):
    flags = "--max-viewers", "1", "--votes", str(tmp_path_factory.mktemp("votes"))
    with running_server("--classroom", "--address", "127.0.0.1", *flags, prelude=FEW_FRAMES) as running:
        yield running
        assert running.complaints() == []


@pytest.fixture
def enter(browser, hall):
    tabs = []

    def open_page(presenting=None):
        width, height = (1366, 768) if presenting else (390, 844)
        context = browser.new_context(viewport={"width": width, "height": height})
        context.add_init_script(KEEP_SOCKETS)
        url = f"{hall.presenter_url}&{presenting}" if presenting else hall.url.replace("/app", "/join")
        tabs.append(tab := Tab(context, url))
        expect(tab.status).to_contain_text(re.compile("of 64|your prediction"))
        if presenting and "lesson" not in presenting and tab.button("Play").is_visible():
            tab.button("Play").click()  # the lecture outlasts a test that paused it
        return tab

    yield open_page
    for tab in tabs:
        tab.page.context.close()
    assert [complaint for tab in tabs for complaint in tab.complaints] == []


@pytest.mark.long
def test_a_phone_shows_the_origins_and_the_lineages(enter):
    presenter, phone = enter("L=200&seed=1&speed=4000&color=origin"), enter()
    phone.until(lambda: phone.t > 20)
    presenter.card("raster").get_by_role("application").press("Enter")
    expect(phone.card("raster")).to_contain_text("It goes back to voter")
    expect(phone.card("origins")).to_contain_text("origins survive")
    for drawn in PIXELS, "plot.renderers[2].data_source.data.xs.join()":
        phone.until(lambda drawn=drawn: phone.plot("raster", drawn) == presenter.plot("raster", drawn))


def test_a_phone_shows_what_the_presenter_sees(enter, hall):
    presenter, phone = enter("L=200&noise=0.01&seed=1&speed=20000&tab=magnetization"), enter()
    phone.until(lambda: phone.t > 400)
    presenter.pause()
    phone.until(lambda: phone.plot("fan", CURVES) == presenter.plot("fan", CURVES))
    presenter.show("Live")
    for tab in phone, enter():
        expect(tab.status).to_have_text(presenter.status.text_content())
        for card in ("raster", PIXELS), ("activity", CURVES):  # on a phone, cards wait for their turn
            tab.until(lambda tab=tab, card=card: tab.plot(*card) == presenter.plot(*card))
    assert phone.page.locator(":is([data-do], [data-set], [data-send]):visible").count() == 0
    assert phone.page.evaluate("document.querySelector('.app').scrollWidth") == 390

    presenter.button("2 following").click()
    expect(presenter.page.locator(".join p")).to_have_text(f"http://127.0.0.1:{hall.port}/join")
    expect(presenter.page.locator("[data-link]")).to_contain_text(f"http://127.0.0.1:{hall.port}/app?L=200")
    assert presenter.page.url.endswith("/present")
    assert hall.presenter_url.partition("=")[2] not in presenter.page.content()


@pytest.mark.long
def test_both_rejoin_and_a_student_tries_it(enter):
    presenter, phone = enter("L=300&noise=0.01&seed=7&speed=3000&tab=live"), enter()
    before = presenter.t
    presenter.page.reload()
    expect(presenter.field("Voters L")).to_have_value("300")
    assert presenter.t >= before
    for tab in presenter, phone:
        tab.page.evaluate("sockets.at(-1).close()")
    presenter.until(lambda: presenter.page.evaluate("sockets[1]?.readyState") == 1)
    presenter.type("Voters L", "400")
    expect(phone.page.locator(".setup")).to_contain_text("L = 400")
    expect(phone.page.locator("[data-lost]")).to_be_hidden()
    phone.page.evaluate("sockets[1].onmessage = null")  # as when the Wi-Fi is gone: silence, and nothing closes
    phone.until(lambda: phone.page.evaluate("sockets.length") == 3)
    phone.until(phone.is_moving)

    phone.page.get_by_role("link", name="Try it yourself").click()
    expect(phone.field("Voters L")).to_have_value("400")
    phone.type("Voters L", "50")
    expect(phone.page).to_have_url(re.compile(r"/try\?L=50&.*seed=7"))
    expect(presenter.field("Voters L")).to_have_value("400")
    presenter.show("Lessons")
    presenter.page.get_by_role("button", name="What does a voter do?").click()
    expect(phone.page.get_by_role("link", name="Go and vote")).to_be_visible()
    presenter.button("Close the lesson").click()
    expect(phone.page.get_by_role("link", name="Go and vote")).to_be_hidden()
    phone.page.get_by_role("link", name="Back to the lecture").click()
    expect(phone.page.locator(".setup")).to_contain_text("L = 20,")


@pytest.mark.parametrize("page", ["try", "app"])
@pytest.mark.long
def test_no_notice_covers_the_way_back_or_the_call_to_vote(enter, hall, page):
    presenter, phone = enter("L=50"), enter()
    phone.page.goto(hall.url.replace("/app", f"/{page}?L=50&p=many" + ("&lesson=minority" if page == "app" else "")))
    expect(phone.page.get_by_role("button", name="Dismiss")).to_be_visible()
    phone.page.get_by_role("link", name="Back to the lecture").click(trial=True)
    presenter.show("Lessons")
    presenter.page.get_by_role("button", name="Can a minority win?").click()
    expect(phone.page.locator(".lesson")).to_be_hidden()
    phone.page.locator(".app").evaluate("(app) => app.scrollTo(0, 400)")
    phone.page.get_by_role("link", name="Go and vote").click(trial=True)
    phone.page.get_by_role("link", name="Go and vote").click()
    expect(phone.button("About sixteen")).to_be_visible()


def test_a_student_tries_the_presenter_s_file_in_the_explorer(enter):
    presenter = enter("L=50")
    file = {"name": "class.csv", "mimeType": "text/csv", "buffer": b"Ada,Bo\nBo,Cy\nCy,Di\nDi,Ada\nAda,Cy\n"}
    presenter.page.locator("[data-upload]").set_input_files(file)
    phone = enter()
    expect(phone.page.locator(".account")).to_contain_text("4 nodes")
    phone.page.get_by_role("link", name="Try it yourself").click()
    expect(phone.page).to_have_url(re.compile(r"/try\?.*network=file-"))
    expect(phone.card("graph")).to_contain_text("All 4 voters")
    assert "Ada" not in phone.page.content()
    reading = presenter.page.get_by_text("How class.csv is read")
    expect(reading).to_be_visible()
    assert "Ada" not in presenter.page.locator(".app").inner_text()
    presenter.button("Show the rows").click()
    expect(presenter.page.locator(".reading")).to_contain_text("Ada", use_inner_text=True)
    presenter.show("Lessons")
    presenter.page.get_by_role("button", name="What does a voter do?").click()
    expect(reading).to_be_hidden()  # its names must not stand beside a question on the projector


def test_the_class_predicts_together(enter):
    presenter, one, other = enter("lesson=shortcuts"), enter(), enter()
    for phone, choice in (one, "Faster"), (other, "Faster"), (one, "They stop growing"):
        phone.button(choice).click()
        expect(phone.button(choice)).to_have_attribute("aria-pressed", "true")
    one.page.reload()
    second_tab = Tab(other.page.context, other.page.url)
    for tab, watcher, choice in (second_tab, other, "Just the same"), (other, second_tab, "Faster"):
        tab.button(choice).click()
        expect(watcher.page.locator(".ballots [aria-pressed=true]")).to_have_text(choice)
    expect(one.button("They stop growing")).to_have_attribute("aria-pressed", "true")
    expect(presenter.page.locator(".turnout")).to_have_text("2 have voted.")
    expect(one.page.get_by_role("link", name="Try it yourself")).to_be_hidden()
    presenter.button("Show the votes").click()
    for tab in presenter, other:
        expect(tab.page.locator(".bars b")).to_have_text(["1", "0", "1"])
    presenter.button("Vote again").click()
    expect(one.button("They stop growing")).to_have_attribute("aria-pressed", "false")
    for phone, choice in (one, "They stop growing"), (other, "Just the same"):
        phone.button(choice).click()
    expect(presenter.page.locator(".turnout")).to_have_text("Vote again. 2 have voted.")
    presenter.button("Show the votes").click()
    for tab in presenter, other:
        expect(tab.page.locator(".bars b")).to_have_text(["1", "0", "0", "1", "1", "1"])
    presenter.button("Set up and run").click()
    presenter.button("Explain").click()
    expect(one.page.locator(".bars .mine.right")).to_contain_text("They stop growing")
    expect(other.page.locator(".bars .mine.wrong")).to_contain_text("Just the same")
    presenter.show("Share")
    table = csv.DictReader(io.StringIO(presenter.download(presenter.button("Download the votes")).decode("utf-8-sig")))
    assert [row["round"] + row["correct"] + row["votes"] for row in table] == ["101", "100", "111", "200", "201", "211"]


@pytest.mark.long
def test_every_question_fills_the_screen_in_large_type(enter):
    presenter = enter("lesson=size")
    lesson, prompt = presenter.page.locator(".lesson"), presenter.page.locator(".prompt")
    lessons = Room().lessons
    for each in lessons.values():
        presenter.show("Lessons")
        presenter.page.get_by_role("button", name=each.title).click()
        expect(presenter.page.locator(".asking .lesson h2")).to_have_text(each.title)
        presenter.until(lambda: lesson.evaluate("(lesson) => lesson.scrollHeight <= lesson.clientHeight"))
        assert prompt.evaluate("(text) => parseFloat(getComputedStyle(text).fontSize)") >= 26
        expect(presenter.page.locator(".opinions .plot:visible").first).to_be_in_viewport(ratio=1)
    presenter.show("Lessons")
    presenter.page.get_by_role("button", name=lessons["size"].title).click()
    expect(presenter.page.locator(".asking .lesson h2")).to_have_text(lessons["size"].title)
    expect(presenter.card("activity")).to_be_hidden()
    assert presenter.page.locator(".join-code svg").bounding_box()["width"] > 300
    presenter.button("Play").click()
    expect(presenter.card("activity")).to_be_visible()
    expect(presenter.page.locator(".join-code")).to_be_hidden()


@pytest.mark.long
def test_links_on_another_site_let_the_presenter_in_and_steer_only_when_asked(enter, hall):
    presenter = enter("L=321&noise=0.01&tab=live")
    page, present = presenter.page, hall.url.replace("/app", "/present")

    def click_on_another_site(link):
        page.goto(f"http://127.0.0.1:{hall.port}/liveness")  # to a browser, no site that localhost belongs to
        page.set_content(f'<a href="{link}">link</a>')
        page.get_by_role("link").click()

    page.context.clear_cookies()
    for link in hall.presenter_url, present:
        click_on_another_site(link)
        expect(presenter.field("Voters L")).to_have_value("321")
    click_on_another_site(f"{present}?lesson=size")
    page.get_by_role("link", name="Leave the lecture as it is").click()
    expect(presenter.field("Voters L")).to_have_value("321")
    click_on_another_site(f"{present}?lesson=size")
    page.get_by_role("link", name="Open the lesson").click()
    expect(page.locator(".lesson h2")).to_have_text("Does the size of the ring matter?")
    presenter.complaints[:] = [complaint for complaint in presenter.complaints if "127.0.0.1" not in complaint]


def test_blocked_cookies_are_named_only_when_they_are_the_cause(browser, hall, tmp_path):
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(hall.url.replace("/app", "/present"))
        expect(page.get_by_role("heading")).to_have_text("This is the presenter’s page")
    (tmp_path / "Default").mkdir()
    (tmp_path / "Default/Preferences").write_text('{"profile": {"default_content_setting_values": {"cookies": 2}}}')
    with browser.browser_type.launch_persistent_context(tmp_path, executable_path=find_chromium()) as context:
        page = context.new_page()
        page.goto(hall.presenter_url)
        expect(page.get_by_role("heading")).to_have_text("Cookies are blocked here")


def test_the_presenter_has_every_tab_on_an_old_projector(enter):
    presenter = enter("L=200&noise=0.01")
    for width in 1280, 1024:
        presenter.page.set_viewport_size({"width": width, "height": 768})
        expect(presenter.page.get_by_role("tab", name="Share")).to_be_in_viewport(ratio=1)


@pytest.mark.long
def test_a_first_visit_loads_under_a_megabyte_and_the_next_far_less(browser, hall):
    loaded = """performance.getEntries().reduce((sum, entry) => sum + (entry.transferSize ?? 0), 0)"""
    for path in "/app", "/join":
        with browser.new_context() as context:
            for limit in 850_000, 20_000:  # which leaves room for what the websocket brings
                tab = Tab(context, hall.url.replace("/app", path))
                expect(tab.status).to_contain_text("t = ")
                assert 0 < tab.page.evaluate(loaded) < limit
                assert tab.complaints == []
                tab.page.goto("about:blank")
                tab.until(lambda: "room is full" not in urlopen(hall.url).read().decode())  # it has one seat


@pytest.mark.parametrize("engine", [firefox, webkit])
@pytest.mark.long
def test_other_browsers_read_the_shared_stream(engine, hall, tmp_path):
    """One that could not would connect again and again."""
    with pytest.raises(HTTPError):  # it follows the redirect without the cookie
        urlopen(f"{hall.presenter_url}&L=200&noise=0.01&speed=2000&tab=live")
    with engine(hall.url.replace("/app", "/join"), tmp_path) as run:
        deadline = time.monotonic() + 60
        while (seen := run(WATCH))["frames"] < 30 or seen["plots"] < 3:
            assert time.monotonic() < deadline, seen
            time.sleep(0.2)
        assert not seen["alarmed"]


def test_a_double_click_only_shows_the_votes(enter):
    presenter = enter("lesson=minority")
    presenter.button("Show the votes").hover()
    for count in 1, 2:
        presenter.page.mouse.down(click_count=count)
        presenter.page.mouse.up(click_count=count)
        presenter.button("Set up and run").hover()
    presenter.button("Vote again").click()
    expect(presenter.button("Show the votes")).to_be_visible()


def test_a_phone_that_has_lost_the_lecture_does_not_say_that_it_follows(enter):
    phone = enter()
    expect(phone.page.locator(".dock")).to_contain_text("Following")
    phone.page.evaluate("WebSocket = class { close() {} }; sockets.at(-1).close()")
    expect(phone.page.locator(".dock")).to_contain_text("Not connected")

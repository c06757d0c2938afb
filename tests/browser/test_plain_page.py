"""The player without Panel, from a file."""

from playwright.sync_api import expect

from tests.browser.conftest import Tab
from voterdash.dashboard import assets
from voterdash.dashboard.html.markup import page_html
from voterdash.dashboard.html.plain_page import plain_page
from voterdash.dashboard.page_views import page_views
from voterdash.dashboard.session.room import Room
from voterdash.dashboard.session.session import Session
from voterdash.dashboard.transport.feed import Feed

ALL_AT_ONCE = """
import {Source, play} from "voterdash/player.js"
export const start = (frames) => play((handlers) => new Source(handlers), {role: "test"}).show(...frames)
"""


def test_a_file_plays_frames_with_bokeh_alone(browser, tmp_path, monkeypatch):
    session = Session(Room(), {"L": "100", "p": "0.5", "seed": "1", "speed": "max"})
    feed = Feed(session, page_views(session, {}))
    frames = [feed.whole()]
    while not feed.resting:
        frames.append(feed.next())
    last = session.run.snapshot
    feed.close()
    read = assets.read
    monkeypatch.setattr(assets, "read", lambda name: ALL_AT_ONCE if name == "js/test.js" else read(name))
    (tmp_path / "run.html").write_text(plain_page("test.js", page_html(), data=frames), encoding="utf-8")

    with browser.new_context(offline=True) as context:
        tab = Tab(context, (tmp_path / "run.html").as_uri())
        expect(tab.status).to_contain_text("64 of 64")
        assert tab.plot("raster", "plot.renderers[0].data_source.data.image[0].shape") == [len(last.rows), 100]
        assert tab.plot("activity", "plot.renderers[1].data_source.data.xs.length") > 1
        tab.page.get_by_role("button", name="Switch between light and dark").click()
        expect(tab.page.locator(".app")).to_have_attribute("data-theme", "dark")
        assert tab.complaints == []

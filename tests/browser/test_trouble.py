"""Servers that fail, fill up or go away."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import FEW_FRAMES
from tests.hosting import running_server

FAILING_APP = """
from voterdash.dashboard import Dashboard
from voterdash.rules.kernels import voter

def advance(*arguments):
    raise MemoryError("no room")

voter.advance = advance
Dashboard().servable()
"""


def test_a_failed_engine_is_reported(open_tab, tmp_path):
    (tmp_path / "app.py").write_text(FAILING_APP)
    with running_server(panel=True, folder=tmp_path) as site:
        tab = open_tab(on=site)
        expect(tab.page.get_by_role("alert")).to_contain_text("The simulation failed (MemoryError: no room)")
        expect(tab.button("Play")).to_be_visible()
        tab.page.close()


@pytest.mark.long
def test_a_lost_connection_is_stated_and_one_click_carries_on(open_tab):
    with running_server(prelude=FEW_FRAMES) as site:
        tab = open_tab("L=500&seed=9", on=site)
        tab.type("Shortcuts p", "0.3")
        tab.until(lambda: "p=0.3" in tab.page.url)
    expect(tab.page.get_by_role("alert")).to_contain_text("connection to the server is lost")
    with running_server(port=site.port, prelude=FEW_FRAMES):
        tab.page.wait_for_timeout(500)
        tab.complaints.clear()  # Bokeh rightly logs the lost connection
        tab.button("Step").click()
        tab.button("Reconnect with this set-up").click()
        expect(tab.page.get_by_role("alert")).to_have_count(0)
        expect(tab.field("Shortcuts p")).to_have_value("0.3")
        assert tab.is_moving()
        tab.page.close()


@pytest.mark.long
def test_a_classroom_shows_its_code_and_says_when_it_is_full(open_tab):
    with running_server("--classroom", "--max-viewers", "1", "--L", "300", prelude=FEW_FRAMES) as site:
        first = open_tab("tab=share", on=site)
        expect(first.page.locator(".join svg")).to_be_visible()
        expect(first.page.locator(".join")).to_contain_text("http://192.168.1.20:")
        first.button("VirtualBox Host-Only Network").click()
        expect(first.page.locator(".join")).to_contain_text("http://192.168.56.1:")
        expect(first.field("Voters L")).to_have_value("300")
        second = open_tab(on=site, ready=False)
        expect(second.page.get_by_text("The room is full")).to_be_visible()
        first.page.goto("about:blank")

        def is_let_in():
            second.page.reload()
            expect(second.page.get_by_text(re.compile("The room is full|of 64 at consensus")).first).to_be_visible()
            return second.status.count()

        second.until(is_let_in)
        second.page.close()
        assert not site.complaints()

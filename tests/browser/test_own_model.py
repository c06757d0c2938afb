"""A user's app, with the dashboard beside widgets for its model."""

from playwright.sync_api import expect


def test_widgets_and_page_follow_each_other_for_one_viewer(open_tab, site):
    other, tab = (open_tab(on=site.serving("own_model")) for _ in range(2))
    own = tab.page.get_by_label("Own L")
    tab.button("Pause").click()
    tab.type("Voters L", "500")
    expect(own).to_have_value("500")
    own.fill("700")
    own.press("Enter")
    expect(tab.field("Voters L")).to_have_value("700")
    expect(other.field("Voters L")).to_have_value("300")

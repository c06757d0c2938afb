"""A user's app, with the dashboard beside widgets for its model."""

from playwright.sync_api import expect

from tests.hosting import running_server

APP = """
import panel as pn
from voterdash import Model
from voterdash.dashboard import Dashboard

model = Model(L=300)
widgets = pn.Param(model, parameters=["L"], widgets={"L": {"type": pn.widgets.IntInput, "name": "Own L"}})
pn.Column(widgets, Dashboard(model), sizing_mode="stretch_both").servable()
"""


def test_widgets_and_page_follow_each_other_for_one_viewer(open_tab, tmp_path):
    (tmp_path / "app.py").write_text(APP)
    with running_server(panel=True, folder=tmp_path) as site:
        other, tab = open_tab(on=site), open_tab(on=site)
        own = tab.page.get_by_label("Own L")
        tab.button("Pause").click()
        tab.type("Voters L", "500")
        expect(own).to_have_value("500")
        own.fill("700")
        own.press("Enter")
        expect(tab.field("Voters L")).to_have_value("700")
        expect(other.field("Voters L")).to_have_value("300")
        tab.page.close()
        other.page.close()
        assert not site.complaints()

import pytest

from voterdash.dashboard import views
from voterdash.dashboard.markup import page_html
from voterdash.dashboard.views.chart import Card

NEW_CHART = """
from ...plots.chart import Axis, Chart, Series
from .chart import Card, ChartView

class DiagonalView(ChartView):
    card = Card("diagonal", "A diagonal", ("magnetization",))

    def chart(self):
        self.note = f"L = {self.session.model.L}"
        return Chart(Axis("x", 0, 1), Axis("y", 0, 1), [Series("line", "c0", [0, 1], [0, 1], "y = x")])
"""


def test_a_new_chart_is_one_python_file(visit, tmp_path, monkeypatch):
    (tmp_path / "diagonal.py").write_text(NEW_CHART)
    monkeypatch.setattr(views, "__path__", [*views.__path__, str(tmp_path)])
    for module in "views", "markup":
        monkeypatch.setattr(f"voterdash.dashboard.{module}.CHARTS", views._find_charts())
    html = page_html.__wrapped__()
    assert html.index('data-slot="histogram"') < html.index('data-slot="diagonal"')
    page = visit("L=50")
    assert not page["chart:diagonal"]
    page.do("set", "tab", "magnetization")
    assert page["chart:diagonal"]["series"][0]["label"] == "y = x"
    assert page["diagonal_note"] == "L = 50"


@pytest.mark.parametrize(("name", "tabs"), [("two words", ("live",)), ("a", "live"), ("a", ("lives",)), ("a", ())])
def test_a_card_that_could_not_show_is_refused(name, tabs):
    with pytest.raises(ValueError, match="card"):
        Card(name, "A title", tabs)

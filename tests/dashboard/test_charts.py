import math
from types import SimpleNamespace

import numpy as np
import pytest

from voterdash import Model, simulate, theory
from voterdash.analysis.profile import Profile
from voterdash.dashboard.frame_keys import KEYS
from voterdash.dashboard.html.markup import page_html
from voterdash.dashboard.views.chart import ChartView
from voterdash.live.distances import distances_at
from voterdash.plots import live_charts
from voterdash.plots.scene import Scene, live_chart

NEW_CHART = """
from ..chart import Axis, Chart, Series
from ..scene import live_chart

@live_chart("A diagonal", tabs=("magnetization",))
def diagonal(scene):
    line = Series("line", "c0", [0, 1], [0, 1], "y = x")
    return Chart(Axis("x", 0, 1), Axis("y", 0, 1), [line], f"L = {scene.run.model.L}")
"""


def test_a_new_chart_is_one_python_file(visit, tmp_path, monkeypatch):
    (tmp_path / "diagonal.py").write_text(NEW_CHART)
    monkeypatch.setattr(live_charts, "__path__", [*live_charts.__path__, str(tmp_path)])
    monkeypatch.setitem(live_charts.CHARTS, "diagonal", live_charts.find_charts()["diagonal"])
    for key in "chart:{}", "{}_note":  # as at the next start
        monkeypatch.setitem(KEYS, key.format("diagonal"), KEYS[key.format("fan")])
    html = page_html.__wrapped__()
    assert html.index('data-slot="histogram"') < html.index('data-slot="diagonal"')
    page = visit("L=50")
    assert not page["chart:diagonal"]
    page.do("set", "tab", "magnetization")
    assert page["chart:diagonal"]["series"][0]["label"] == "y = x"
    assert page["diagonal_note"] == "L = 50"


def test_the_charts_of_a_tab_take_turns_in_every_other_frame():
    session = SimpleNamespace(options=SimpleNamespace(tab="live", color="opinion"), runs_beside_sweep=False)
    views = [ChartView(session, None, live_charts.CHARTS[name]) for name in ("activity", "correlation")]
    assert [[frame for frame in range(8) if view.due(frame)] for view in views] == [[0, 4], [2, 6]]


@pytest.mark.parametrize("tabs", ["live", ("lives",), ()])
def test_a_chart_that_could_not_show_is_refused(tabs):
    with pytest.raises(ValueError, match="tuple of tabs"):
        ChartView(None, None, live_chart("A title", tabs=tabs)(print))


def test_two_charts_of_one_name_are_refused(tmp_path, monkeypatch):
    (tmp_path / "second_fan.py").write_text(NEW_CHART.replace("def diagonal", "def fan"))
    monkeypatch.setattr(live_charts, "__path__", [*live_charts.__path__, str(tmp_path)])
    with pytest.raises(ValueError, match="named fan"):
        live_charts.find_charts()


def test_the_undecided_share_is_that_of_simulate(visit):
    page = visit("L=40&seed=1&speed=max&tab=magnetization")
    page.settle()
    (steps,) = live_charts.CHARTS["undecided"].draw(Scene(page.session.runs)).series
    times = [0, 20, 50, 100]
    assert np.interp(times, steps.x, steps.y) == pytest.approx(
        simulate(page.session.model, times, 64, 1).undecided.values
    )
    assert page["undecided_note"] == "0%"


@pytest.mark.parametrize(
    ("address", "hanging"), [("L=800", [False]), ("noise=0.3", [True]), ("L=10000&p=0.05&versus=p:0", [])]
)
def test_the_label_of_tau_goes_where_there_is_room(visit, address, hanging):
    page = visit(f"{address}&t=1")
    page.settle()
    series = live_charts.CHARTS["activity"].draw(Scene(page.session.runs)).series
    assert [each.label_hangs for each in series if "τ" in each.label] == hanging


@pytest.mark.parametrize("nu", [1, 3, 10])
@pytest.mark.parametrize("t", [70, 250, 1100])
def test_growing_domains_fit_the_distances_without_being_lost_in_them(nu, t):
    model = Model(L=10**5, p=0, nu=nu)
    last = Profile(model.L, distances := distances_at(model, math.inf, t), distances).r[-1]
    assert theory.correlation(model, last, t) < 0.01 < theory.correlation(model, last // 5, t)


def test_a_run_that_ends_at_full_speed_pins_its_correlation(visit):
    page = visit("L=400&p=0.2&seed=1&speed=max&tab=lessons")
    page.session.run.average.shortest_gap = math.inf  # as if no frame came before the end
    page.settle()
    page.do("pin")
    profile, model = page.session.saved_state.pins[0].steady_profile, page.session.model
    assert page.session.run.finished
    assert profile.connected[:8] == pytest.approx(theory.stationary_correlation(model, profile.r[:8]), abs=0.05)

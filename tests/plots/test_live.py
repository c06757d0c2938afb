import gc
import subprocess
import sys
import weakref
from unittest.mock import Mock

import holoviews as hv
import numpy as np
import panel as pn
import pytest
from bokeh.document import Document
from pyviz_comms import Comm

from tests.live.test_paced_simulation import wait_until
from voterdash import Model, simulate, solve, states
from voterdash.plots import Live
from voterdash.plots.live_charts import CHARTS


def watch_until(live, condition):
    """Stands in for a browser."""
    wait_until(lambda: live._playback.hear() or condition())


def frame(plot):
    plot.event()
    return plot[()]


@pytest.fixture
def finished():
    live = Live(Model(L=60, p=0.5, topology="quenched"), seed=2, speed="max")
    watch_until(live, lambda: live._state() and live._playback.run.at_rest)
    return live


def test_the_plots_hold_the_numbers_of_simulate_and_solve(finished):
    layers = {element.label: element for element in frame(finished.activity())}
    t, mean = layers["mean of 64"].array().T
    assert mean == pytest.approx(simulate(finished.model, t, 64, seed=2).n_a.values, abs=1e-5)
    t, exact = layers["exact theory"].array().T
    assert exact == pytest.approx(solve(finished.model, t, seed=2, realizations=64).n_a.values, rel=0.01, abs=1e-5)
    image = frame(finished.raster(first=10, count=20))
    assert (image.range(0), image.range(1)[1]) == ((9.5, 29.5), finished.t)
    assert np.all(image.data[0] == finished._playback.run.snapshot.magnetizations[0])


def test_the_plots_compose_and_take_options(finished):
    plots = [finished.raster(), finished.correlation(), *map(finished.chart, CHARTS)]
    assert all(isinstance(plot, hv.DynamicMap) for plot in plots)
    figure = hv.render((finished.activity() * hv.HLine(0.01)).opts(width=321), backend="bokeh")
    assert (figure.width, type(figure.y_scale).__name__) == (321, "LogScale")
    assert len(hv.render(hv.Layout(plots), backend="bokeh").children) == len(plots)


def test_it_follows_its_model_and_stands_still_unseen_or_paused():
    live = Live(model := Model(L=50), seed=1, speed=1e4)
    raster = live.raster()
    assert (frame(raster).data.shape[1], live.t) == (50, 0)
    watch_until(live, lambda: live.t > 1)
    live.pause()
    model.L = 70
    watch_until(live, lambda: live._state() and live._playback.run.at_rest)
    assert (frame(raster).data.shape[1], live.t) == (70, 0)
    live.model = Model(L=30)
    model.L = 80
    assert frame(raster).data.shape[1] == 30
    live.play()
    watch_until(live, lambda: live.t > 1)


def shown_in_a_notebook(plot, sent):
    """The plot's figure, after its first heartbeat. What goes to the notebook is added to `sent`."""
    comm = Comm()
    comm._comm = True  # it is open
    comm.send = lambda *data, **_: sent.append(data)
    document = Document()
    document.add_root(root := pn.pane.HoloViews(plot).get_root(document, comm))
    (figure,) = root.children
    figure.tags = [1, 0]
    document.hold()
    return figure


def numbers_in(figure):
    sources = (each.data_source.data for each in figure.renderers if hasattr(each, "data_source"))
    columns = (
        np.ravel(column).astype(np.float32) for data in sources for name, column in data.items() if name != "text"
    )
    return [np.unique(column[np.isfinite(column)]).tolist() for column in columns if column.size]


@pytest.mark.parametrize("name", ["activity", "fan", "histogram"])
def test_between_drawings_a_chart_moves_to_what_holoviews_would_draw(name, monkeypatch):
    monkeypatch.setattr(pn.io, "PeriodicCallback", Mock())
    live, sent = Live(Model(L=60, p=0.5), seed=2, playing=False), []
    plot, doubled = live.chart(name), live.chart(name).apply(lambda each: each.map(double, hv.Curve))

    def step(updates):
        live._playback.run.paced.step(updates)
        watch_until(live, lambda: live._state() and live._playback.run.at_rest)

    def double(curve):
        return curve.clone((curve.dimension_values(0), 2 * curve.dimension_values(1)))

    step(600)
    figures = [shown_in_a_notebook(each, sent) for each in (plot, doubled)]
    live._animation._update(now=0)
    before = [numbers_in(figure) for figure in figures]
    plot.streams[0].add_subscriber(drawn := Mock())
    step(30)
    sent.clear()
    live._animation._update(now=1)
    moved = [numbers_in(figure) for figure in figures]
    assert sent and not drawn.called
    assert before[0] != moved[0] and before[1] != moved[1]
    live._animation._update(now=10)
    assert drawn.called
    assert [numbers_in(figure) for figure in figures] == moved


def test_the_raster_moves_by_a_strip_that_ends_in_the_present(monkeypatch):
    monkeypatch.setattr(pn.io, "PeriodicCallback", Mock())
    live = Live(Model(L=60), seed=2, playing=False)
    figure = shown_in_a_notebook(live.raster(), [])
    for now, updates in enumerate([570, 30]):
        live._playback.run.paced.step(updates)
        watch_until(live, lambda: live._state() and live._playback.run.at_rest)
        live._animation._update(now)
    strip = figure.renderers[1].data_source.data
    assert strip["image"][0][-1].tolist() == states(live.model, 10, seed=2).spin[0, 0].values.tolist()
    assert (figure.y_range.start, strip["y"][0] + strip["dh"][0]) == pytest.approx((10, 10))


def test_frames_wait_for_a_browser_that_is_behind(monkeypatch):
    monkeypatch.setattr(pn.io, "PeriodicCallback", Mock())
    live = Live(Model(L=60), seed=2, playing=False)
    figure = shown_in_a_notebook(live.raster(), [])

    def time_after_a_tick():
        live._playback.run.paced.step(60)
        watch_until(live, lambda: live._state() and live._playback.run.at_rest)
        live._animation._next_frame = 0
        live._animation._tick()
        return figure.y_range.start

    assert [time_after_a_tick() for _ in range(4)] == [1, 2, 2, 2]
    figure.tags = [2, 2]
    assert time_after_a_tick() == 5


def test_a_dropped_one_is_freed():
    live = Live(Model(L=50))
    frame(live.activity())
    paced = weakref.ref(live._playback.run.paced)
    del live
    wait_until(lambda: gc.collect() is None or paced() is None)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Live(speed="fast"), "auto or max"),
        (lambda: Live(seed=-1), "seed"),
        (lambda: Live().chart("fans"), "fan"),
        (lambda: Live().raster(first=800), "0 to 799"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()


@pytest.mark.slow
@pytest.mark.long
def test_plotting_libraries_load_only_when_asked_for_and_the_dashboard_never():
    code = (
        "import sys, voterdash.plots; assert not {'holoviews', 'bokeh', 'panel', 'matplotlib'} & set(sys.modules); "
        "voterdash.plots.Live; assert 'voterdash.dashboard' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_network_is_drawn_as_an_image_or_as_nodes_and_links():
    live = Live(Model(L=36, p=0, topology="lattice", start="block", zealots_up=1), seed=2, playing=False)
    plot = live.network()
    hv.render(plot + live.activity() + live.correlation(), backend="bokeh")
    image, _, _, zealots = frame(plot)
    opinions = 2.0 * live._playback.run.snapshot.now.sites(0, 36) - 1
    assert image.dimension_values(2, flat=False).ravel().tolist() == opinions.tolist()
    assert image[tuple(zealots.array()[0])] == 1

    live.model.param.update(topology="scale-free", nu=2)
    _, links, nodes, _ = frame(plot)
    assert (len(links), len(nodes)) == (69, 36)
    hv.render(plot, backend="bokeh")
    with pytest.raises(ValueError, match="raster"):
        Live().network()

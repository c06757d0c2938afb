"""`Live` in a user's own Panel app."""

import pytest

from tests.hosting import running_server
from tests.programs import ROOT

FIGURES = "[...Bokeh.index.all_views()].filter((view) => view.model.type === 'Figure').map((view) => view.model)"
RASTER = f"{FIGURES}.find((plot) => plot.title.text === 'Opinions')"
HIDE = "Object.defineProperty(document, 'hidden', {value: %s, configurable: true})"


@pytest.fixture(scope="module")
def example():
    with running_server(panel=True, folder=ROOT / "examples") as running:
        yield running


@pytest.mark.long
def test_the_example_streams_follows_its_model_and_stops_unseen(open_tab, example):
    tab = open_tab("", on=example, size=(1366, 768), ready=False)
    page = tab.page

    def latest_time():
        return page.evaluate(f"(window.Bokeh?.index && {RASTER})?.y_range.start ?? 0")

    def wait_until(condition):
        for _ in range(600):
            if condition():
                return
            page.wait_for_timeout(100)
        pytest.fail("It never happened.")

    def stands_still():
        before = latest_time()
        page.wait_for_timeout(1500)
        return latest_time() == before

    wait_until(lambda: latest_time() > 2)
    legends = FIGURES + ".flatMap((plot) => plot.center).flatMap((each) => each.items ?? []).map((i) => i.label.value)"
    wait_until(lambda: {"mean of 64", "exact theory", "annealed"} <= set(page.evaluate(legends)))

    assert page.evaluate("[document.documentElement.scrollWidth, document.documentElement.scrollHeight]") == [1366, 768]

    page.evaluate(HIDE % "true")
    wait_until(stands_still)
    stopped_at = latest_time()
    page.wait_for_timeout(5000)
    page.evaluate(HIDE % "false")
    wait_until(lambda: latest_time() > stopped_at)
    assert latest_time() < 2.5 * stopped_at  # the seven seconds would have made it six times as late

    page.get_by_role("slider").first.press("ArrowLeft")
    wait_until(lambda: page.evaluate(f"{RASTER}.renderers[0].data_source.data.dw[0]") == 200)
    page.get_by_role("combobox").select_option("Slow")
    wait_until(lambda: not stands_still())
    page.get_by_role("checkbox").uncheck()
    wait_until(stands_still)
    assert example.complaints() == []

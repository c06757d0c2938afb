"""`plots.Live` in a Panel app, in headless Chromium: this checkout beside another, such as the latest release.

Both serve the same three plots. A frame counts when its plot is painted with new data.
"""

import argparse
import tempfile
import time
from pathlib import Path

import psutil
from playwright.sync_api import Browser, sync_playwright

from tests.hosting import evaluate, find_chromium, launch, running_server
from tests.programs import ROOT

from .page import browser_seconds

APP = """
import holoviews as hv, panel as pn
from voterdash import Model
from voterdash.plots import Live
live = Live(Model(L=400, p=0.2, topology="quenched"), seed=1)
charts = pn.Row(live.activity() * hv.HLine(0.01), live.correlation())
pn.Column(live.raster().opts(width=1280, height=340), charts).servable()
"""
COUNT_FRAMES = """() => {
  const figures = [...Bokeh.index.all_views()].filter((view) => view.model.type === "Figure")
  window.frames_painted = figures.map(() => 0)
  figures.forEach((figure, index) => {
    let is_new = false
    for (const {data_source} of figure.model.renderers.filter((each) => each.data_source)) {
      data_source.properties.data.change.connect(() => { is_new = true })
    }
    figure.repainted.connect(() => { window.frames_painted[index] += is_new; is_new = false })
  })
}"""
MOVING = """() => window.Bokeh?.index && [...Bokeh.index.all_views()].some(
  (view) => view.model.title?.text === "Opinions" && view.model.y_range.start > 3)"""


def measure(browser: Browser, app: Path, checkout: Path, seconds: float) -> str:
    """A row of the table."""
    with running_server(panel=True, folder=app, environment={"PYTHONPATH": str(checkout)}) as site:
        page, sizes = browser.new_page(viewport={"width": 1366, "height": 768}), []
        page.on("websocket", lambda socket: socket.on("framereceived", lambda payload: sizes.append(len(payload))))
        page.goto(site.url, timeout=120_000)
        page.wait_for_function(MOVING, polling=200, timeout=120_000)
        evaluate(page, COUNT_FRAMES)
        server = psutil.Process(site.process.pid)

        def counters() -> tuple[float, ...]:
            return sum(server.cpu_times()[:2]), browser_seconds(page), sum(sizes), time.perf_counter()

        before = counters()
        page.wait_for_timeout(1000 * seconds)
        frames = evaluate(page, "() => window.frames_painted")
        cpu, browser_cpu, received, elapsed = (now - then for now, then in zip(counters(), before, strict=True))
        page.close()
    rates, mean = ", ".join(f"{count / elapsed:.1f}" for count in frames), sum(frames) / len(frames)
    return f"{rates} | {1000 * cpu / mean:.0f} | {1000 * browser_cpu / mean:.0f} | {received / elapsed / 1000:.0f}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, nargs="?", help="A folder, as from git worktree add.")
    parser.add_argument("--seconds", type=float, default=15)
    options = parser.parse_args()
    print("| Checkout | Frames/s of the raster, n_A and C(r) | Server CPU, ms a frame | Browser CPU | kB/s |")
    print("|---|---|---|---|---|")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as app:
        Path(app, "app.py").write_text(APP)
        chromium = launch(playwright, find_chromium())
        for name, checkout in ("The other", options.other), ("This one", ROOT):
            if checkout:
                print(f"| {name} | {measure(chromium, Path(app), checkout.resolve(), options.seconds)} |", flush=True)

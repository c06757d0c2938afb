"""One viewer in headless Chromium: frames, bytes, CPU time, waiting, jumps in time, and with --minutes a long run.

The stated baseline, not run here, is a prototype that fed whole images to a DynamicMap through a Pipe on a like
machine: 3.5 frames a second, at 179 ms and 326 kB a frame.
"""

import argparse
import re
import time
from statistics import median

import psutil
from playwright.sync_api import Browser, Page, expect, sync_playwright

from tests.hosting import evaluate, find_chromium, launch, running_server

COUNT_PAINTS = """() => {
  window.paints = {ImageRGBA: 0, MultiLine: 0}
  for (const type in window.paints) {
    const layer = [...Bokeh.index.all_views()].find(  // the raster's lines are empty while no lineage is drawn
      (view) => view.model.glyph?.type === type && view.model.data_source.length)
    const paint = layer.paint.bind(layer)
    let painted = null
    layer.paint = (...args) => {
      if (painted !== layer.model.data_source.data) window.paints[type]++
      painted = layer.model.data_source.data
      return paint(...args)
    }
  }
}"""
MOVING = """() => window.Bokeh?.index && [...Bokeh.index.all_views()].some(
  (view) => view.model.glyph?.type === "ImageRGBA" && view.model.data_source.data.dh[0] > 2)"""


def open_page(browser: Browser, url: str) -> tuple[Page, list[int], float]:
    """The page, the sizes of the messages that it receives, and the seconds until its raster moved."""
    page, sizes = browser.new_context(viewport={"width": 1366, "height": 768}).new_page(), []
    page.on("websocket", lambda socket: socket.on("framereceived", lambda payload: sizes.append(len(payload))))
    started = time.perf_counter()
    page.goto(url, timeout=90_000)
    page.wait_for_function(MOVING, polling=50, timeout=90_000)
    return page, sizes, time.perf_counter() - started


def browser_seconds(page: Page) -> float:
    """The CPU time of all of Chromium's processes."""
    tools = page.context.browser.new_browser_cdp_session()
    return sum(process["cpuTime"] for process in tools.send("SystemInfo.getProcessInfo")["processInfo"])


def watch(page: Page, sizes: list[int], server: psutil.Process, seconds: float) -> str:
    def counters() -> tuple[float, ...]:
        paints = evaluate(page, "() => window.paints").values()
        return *paints, sum(server.cpu_times()[:2]), browser_seconds(page), time.perf_counter()

    before = counters()
    sizes.clear()
    page.wait_for_timeout(1000 * seconds)
    frames, curves, cpu, browser, elapsed = (now - then for now, then in zip(counters(), before, strict=True))
    rates = f"{frames / elapsed:.1f} painted frames/s and {curves / elapsed:.1f} of each curve"
    cost = f"{1000 * cpu / frames:.1f} ms of server CPU, {1000 * browser / frames:.1f} ms of browser CPU"
    return f"{rates}; {cost} and {sum(sizes) / frames / 1000:.1f} kB a frame"


def jump_times(page: Page) -> str:
    """From moving the time slider to the page showing the new moment, in a run that has finished."""
    script = """async ([slider, stop]) => {
      const status = slider.getRootNode().querySelector(".status"), before = status.textContent
      const started = performance.now()
      slider.value = stop
      slider.dispatchEvent(new Event("input", {bubbles: true}))
      while (status.textContent === before) await new Promise((resolve) => setTimeout(resolve))
      await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)))
      return performance.now() - started
    }"""
    page.get_by_text("finished").first.wait_for(timeout=90_000)
    times = []
    for stop in 249, 20, 240, 120, 250, 200, 60, 230, 160, 245:
        page.wait_for_timeout(500)
        slider = page.get_by_role("slider", name="Time", exact=True).element_handle()
        times.append(evaluate(page, script, [slider, stop]))
    return f"median {median(times):.0f} ms, worst {max(times):.0f} ms"


def answer_times(page: Page) -> str:
    """From a click to the page showing its effect."""
    script = """async ([button, done]) => {
      const root = button.getRootNode(), started = performance.now(), before = root.querySelector(done).textContent
      const changed = () => done === ".play" ? root.querySelector(done).textContent !== before
        : parseFloat(root.querySelector(done).textContent.slice(4)) < parseFloat(before.slice(4))
      button.click()
      while (!changed()) await new Promise((resolve) => setTimeout(resolve))
      return performance.now() - started
    }"""
    results = []
    for selector, done in (".play", ".play"), ("[data-do=new_seed]", ".status"):
        times = []
        for _ in range(10):
            page.wait_for_timeout(700)
            # A new seed shows as an earlier time. While the last one is still being set up, at t = 0, there is none.
            expect(page.locator(".status")).to_contain_text(re.compile(r"^t = [1-9]"), timeout=90_000)
            times.append(evaluate(page, script, [page.locator(selector).element_handle(), done]))
        results.append(f"median {median(times):.0f} ms, worst {max(times):.0f} ms")
    return f"Play and Pause {results[0]}; New seed {results[1]}"


def long_run(browser: Browser, url: str, server: psutil.Process, minutes: int) -> None:
    page, sizes, _ = open_page(browser, f"{url}?noise=0.001&seed=1")
    evaluate(page, COUNT_PAINTS)
    tools = page.context.new_cdp_session(page)
    for minute in range(1, minutes + 1):
        rates = watch(page, sizes, server, 60)
        tools.send("HeapProfiler.collectGarbage")
        heap = tools.send("Runtime.getHeapUsage")["usedSize"]
        memory = server.memory_info().rss
        print(
            f"Minute {minute}: {rates}; server {memory / 1e6:.0f} MB, browser heap {heap / 1e6:.1f} MB",
            flush=True,
        )


def short_runs(browser: Browser, url: str, server: psutil.Process) -> None:
    waits = []
    for _ in range(5):
        page, sizes, wait = open_page(browser, f"{url}?seed=1")
        waits.append(wait)
        page.close()
    print(f"Seconds to a moving plot, with an empty browser cache: first {waits[0]:.1f}, then {median(waits[1:]):.1f}")
    page, sizes, _ = open_page(browser, f"{url}?seed=1")
    evaluate(page, COUNT_PAINTS)
    print("Defaults:", watch(page, sizes, server, 30))
    page.close()
    page, _, _ = open_page(browser, f"{url}?seed=1&speed=max")
    print("A jump in time, at the defaults:", jump_times(page))
    page.close()
    page, sizes, _ = open_page(browser, f"{url}?L=1e6&topology=quenched&speed=max")
    print("L = 10^6, quenched, flat out:", answer_times(page))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, choices=range(61), default=0, metavar="N")
    parser.add_argument("--panel", action="store_true", help="Use panel serve, in place of voterdash serve.")
    options = parser.parse_args()
    with running_server(panel=options.panel) as site, sync_playwright() as playwright:
        chromium, process = launch(playwright, find_chromium()), psutil.Process(site.process.pid)
        if options.minutes:
            long_run(chromium, site.url, process, options.minutes)
        else:
            short_runs(chromium, site.url, process)

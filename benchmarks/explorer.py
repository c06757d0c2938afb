"""The explorer in headless Chromium, opened from a file: its start, frames, controls, and with --minutes its memory.

The baseline is the served page, which benchmarks.page measures in the same way.
"""

import argparse
import tempfile
import time
from pathlib import Path
from statistics import median

import psutil
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.page import COUNT_PAINTS, answer_times, browser_seconds, open_page
from tests.hosting import evaluate, find_chromium, launch
from voterdash.dashboard.explorer.page import explorer_page

LATTICE = "topology=lattice&L=40000"


def watch(page: Page, seconds: float) -> str:
    def counters() -> tuple[float, ...]:
        t = float(page.locator(".status").inner_text().split()[2])
        return *evaluate(page, "() => window.paints").values(), t, browser_seconds(page), time.perf_counter()

    before = counters()
    page.wait_for_timeout(1000 * seconds)
    frames, curves, t, cpu, elapsed = (now - then for now, then in zip(counters(), before, strict=True))
    rates = f"{frames / elapsed:.1f} painted frames/s and {curves / elapsed:.1f} of n_A"
    return f"{rates}; {1000 * cpu / frames:.1f} ms of browser CPU a frame; t grows by {t / elapsed:.3g} a second"


def short_runs(browser: Browser, url: str) -> None:
    waits = []
    for _ in range(5):
        page, _, wait = open_page(browser, f"{url}?seed=1")
        waits.append(wait)
        page.close()
    print(f"Seconds to a moving plot: first {waits[0]:.2f}, then {median(waits[1:]):.2f}")
    for query, slowing in ("", 1), ("", 4), ("L=1e5", 1), (LATTICE, 1), ("noise=0.001&speed=max", 1):
        page, _, _ = open_page(browser, f"{url}?seed=1&{query}")
        page.wait_for_timeout(1000)
        page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": slowing})
        evaluate(page, COUNT_PAINTS)
        print(f"{query or 'Defaults'}, CPU slowed {slowing} times:", watch(page, 10))
        page.close()
    for query in "L=800", "L=1e5&topology=quenched&nu=10&p=10":
        page, _, _ = open_page(browser, f"{url}?{query}&noise=0.001&speed=max")
        print(f"{query}, flat out:", answer_times(page))
        page.close()


def long_run(browser: Browser, url: str, minutes: int) -> None:
    page, _, _ = open_page(browser, f"{url}?noise=0.001&seed=1&speed=max")
    tools, processes = page.context.new_cdp_session(page), browser.new_browser_cdp_session()
    for minute in range(1, minutes + 1):
        page.wait_for_timeout(60_000)
        tools.send("HeapProfiler.collectGarbage")
        heap = tools.send("Runtime.getHeapUsage")["usedSize"]
        pages = [
            each for each in processes.send("SystemInfo.getProcessInfo")["processInfo"] if each["type"] == "renderer"
        ]
        memory = max(psutil.Process(each["id"]).memory_info().rss for each in pages)
        print(f"Minute {minute}: heap {heap / 1e6:.1f} MB, process {memory / 1e6:.0f} MB", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, choices=range(61), default=0, metavar="N")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        (file := Path(folder, "explorer.html")).write_text(explorer_page(), "ascii")
        print(f"The file has {file.stat().st_size / 1e6:.2f} MB")
        chromium = launch(playwright, find_chromium())
        if options.minutes:
            long_run(chromium, file.as_uri(), options.minutes)
        else:
            short_runs(chromium, file.as_uri())

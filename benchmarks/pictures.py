"""Retake the docs' pictures: four screenshots, Figure 1, and page.gif, which drags the time slider through a run.

All show paused moments of a seeded run, so they do not depend on how fast the machine is.
"""

import argparse
import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, Page, expect, sync_playwright

from tests.hosting import evaluate, find_chromium, launch, running_server
from tests.programs import ROOT
from voterdash.cli import main

MOST_GIF_BYTES = 2 * 10**6
STOPS = range(30, 251, 4)  # of the time slider
FRAME_MS, HOLD_MS = 140, 2500
PINNING = "L=400&p=0.25&rule=majority&topology=quenched&seed=1&versus=topology&tab=compare&t=1000&embed=1"
MAP = "L=400&p=1.5&rule=majority&noise=0.17&seed=1&t=40&tab=experiments&measure=order&realizations=256&vary=p"
MAP += "&values=0.1+0.15+0.2+0.3+0.5+0.7+1+1.5+2+3+5+7&second=noise&second_values=0.02..0.57+step+0.05"
MOVE = "([slider, stop]) => { slider.value = stop; slider.dispatchEvent(new Event('input')) }"
PAINTED = "async () => { for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame) }"


def open_at(browser: Browser, url: str, t: int, width: int, height: int, more: str = "") -> Page:
    page = browser.new_context(viewport={"width": width, "height": height}, color_scheme="light").new_page()
    page.goto(f"{url}?seed=1&t={t}{more}", timeout=90_000)
    expect(page.locator(".status")).to_contain_text(f"t = {t} ", timeout=90_000)
    for chart in "activity", "correlation":
        expect(page.locator(f".{chart} .legend")).to_contain_text("exact theory", timeout=90_000)
    page.wait_for_timeout(1500)
    return page


def capture(page: Page) -> Image.Image:
    evaluate(page, PAINTED)
    return Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def capture_map(browser: Browser, url: str) -> Image.Image:
    page = browser.new_context(viewport={"width": 1366, "height": 768}, color_scheme="light").new_page()
    page.goto(f"{url}?{MAP}", timeout=90_000)
    expect(page.get_by_text("Done:")).to_be_visible(timeout=300_000)
    page.wait_for_timeout(1500)
    return capture(page)


def film(page: Page) -> list[Image.Image]:
    slider, status, frames = page.get_by_role("slider", name="Time", exact=True), page.locator(".status"), []
    for stop in STOPS:
        before = status.text_content()
        evaluate(page, MOVE, [slider.element_handle(), stop])
        expect(status).not_to_have_text(before)
        frames.append(capture(page))
    page.get_by_label("Whole run").dispatch_event("click")
    expect(page.locator(".raster .note")).to_contain_text("ten times later")
    return [*frames, capture(page)]


def save_gif(frames: list[Image.Image], path: Path) -> None:
    """One palette for all frames, so that only what moves is stored."""
    palette = frames[-1].quantize(128, Image.Quantize.MAXCOVERAGE, kmeans=1)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    durations = [FRAME_MS] * (len(frames) - 2) + [HOLD_MS // 2, HOLD_MS]
    first.save(data := io.BytesIO(), "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    if data.tell() >= MOST_GIF_BYTES:
        raise SystemExit(f"{path.name} would have {data.tell()} bytes, and was not written. Film fewer stops.")
    path.write_bytes(data.getvalue())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=ROOT / "docs")
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    with running_server() as site, sync_playwright() as playwright:
        chromium = launch(playwright, find_chromium())
        capture(open_at(chromium, site.url, 250, 1366, 768)).save(folder / "screenshot.png", optimize=True)
        save_gif(film(open_at(chromium, site.url, 2000, 1280, 720)), folder / "page.gif")
        traced = open_at(chromium, site.url, 60, 1366, 768, "&trace=395@60,410@60")
        traced.locator("[data-card=raster]").screenshot(path=folder / "lineages.png")
        pinned = chromium.new_context(viewport={"width": 1366, "height": 768}, color_scheme="light").new_page()
        pinned.goto(f"{site.url}?{PINNING}", timeout=90_000)
        expect(pinned.locator(".status")).to_contain_text("t = 1000 ", timeout=90_000)
        pinned.wait_for_timeout(1500)
        capture(pinned).save(folder / "pinning.png", optimize=True)
        capture_map(chromium, site.url).save(folder / "map.png", optimize=True)
    with tempfile.TemporaryDirectory() as results:
        main(["figure", "1", "--out", results])
        figure = Image.open(Path(results, "figure1.png"))
        figure.thumbnail((1000, 1000))
        figure.convert("RGB").quantize(128).save(folder / "figure1.png", optimize=True)
    for name in "screenshot.png", "page.gif", "lineages.png", "pinning.png", "map.png", "figure1.png":
        print(f"{folder / name}: {(folder / name).stat().st_size / 1000:.0f} kB")

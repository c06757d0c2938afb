"""Colours by origin and by mean, and tracing back, by mouse, finger and keyboard."""

import io
import re

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from tests.browser.test_exploring import IMAGE, opened_at
from voterdash import Model, states

MARKS = "plot.renderers[3].data_source.data.marker"
RING = Model(L=200, p=0.1)


def test_a_colour_stands_for_one_origin_and_the_picture_is_saved_with_its_lineages(open_tab):
    tab = opened_at(open_tab, "L=200&seed=1", 300)
    expect(tab.card("origins")).to_be_hidden()
    tab.page.get_by_text("Seed and display").click()
    tab.page.get_by_role("radio", name="Origin").check()
    origin = states(RING, 300, seed=1).origin.values[0, 0]
    expect(tab.card("origins")).to_contain_text(f"{len(set(origin))} origins survive.")
    tab.until(lambda: tab.plot("raster", f"new Set({IMAGE}.image[1]).size") == len(set(origin)))
    assert len(set(zip(tab.plot("raster", f"[...{IMAGE}.image[1]]"), origin, strict=True))) == len(set(origin))

    def white_pixels():
        saved = Image.open(io.BytesIO(tab.download(tab.card("raster").get_by_text("PNG")))).convert("L")
        return np.sum(np.asarray(saved)[saved.height // 4 : saved.height // 2, saved.width // 8 : -60] > 250)

    bottom, top = tab.ranges("raster")[2:]
    before, strip = white_pixels(), bottom + 0.03 * (top - bottom)  # however many rows the pace has given
    same = np.flatnonzero(origin == origin[100])
    for site in 100, same[same != 100][0]:
        tab.page.mouse.click(*tab.spot("raster", site + 0.5, strip))
        expect(tab.card("raster")).to_contain_text(f"back to voter {origin[100]}")
    expect(tab.card("raster")).to_contain_text("They met")
    assert white_pixels() > before + 500
    tab.until(lambda: "trace=100@300," in tab.page.url)
    tab.button("Clear lineages").click()
    tab.until(lambda: tab.plot("raster", MARKS) == [])


def test_a_tap_pauses_and_traces_and_so_do_the_keys(open_tab):
    tab = open_tab("L=200&p=0&seed=1&whole_run=1", size=(390, 844), has_touch=True)
    tab.until(lambda: tab.t > 2)
    tab.page.touchscreen.tap(*tab.spot("raster", 50, -40))
    expect(tab.card("raster")).to_contain_text("It goes back to voter")
    expect(tab.button("Play")).to_be_visible()
    raster = tab.card("raster").get_by_role("application")
    for key in "Delete", "Shift+ArrowRight", "ArrowUp", "Enter", "Shift+ArrowLeft", "Enter":
        raster.press(key)
    tab.until(lambda: re.search(r"trace=110@([\d.]+),100@\1", tab.page.url))
    tab.until(lambda: tab.plot("raster", MARKS)[:2] == ["circle", "circle"])


def test_pointing_at_a_voter_gives_its_means_and_its_influence(open_tab):
    tab = opened_at(open_tab, "topology=complete&L=200&up_fraction=0.75&seed=1&tab=network", 5)
    tab.card("graph").get_by_label("Colour by").select_option("mean")
    tab.card("graph").get_by_label("Size by").select_option("influence")
    expect(tab.card("graph")).to_contain_text("All have the same influence, 0.50%.")
    box = tab.card("graph").locator(".plot").bounding_box()
    for across in 0.25, 0.75:
        tab.page.mouse.move(box["x"] + across * box["width"], box["y"] + box["height"] / 2)
        reading = re.compile(r"mean of 64 runs \+0\.\d+exact mean \+0\.500influence 0\.5%")
        expect(tab.page.get_by_role("tooltip")).to_contain_text(reading)

"""Rewinding, and choosing the displayed run."""

import numpy as np
import pytest
from playwright.sync_api import expect

from voterdash import Model
from voterdash.engine.simulation import Simulation

QUENCHED = "topology=quenched&seed=3"
IMAGE = "plot.renderers[0].data_source.data"
TICKS = "Bokeh.index.find_one(plot.left[0]).tick_coords.major[1].map((tick) => plot.renderers[0].data_source.data.labels[0](tick))"  # noqa: E501


def opened_at(open_tab, query, t, **options):
    tab = open_tab(f"{query}&t={t}", **options)
    tab.until(lambda: tab.t == t)
    return tab


def slider(tab):
    return tab.page.get_by_role("slider", name="Time", exact=True)


def picker(tab):
    return tab.page.get_by_label("Displayed run")


@pytest.mark.long
def test_the_slider_rewinds_by_mouse_and_keys_and_its_moment_can_be_shared(open_tab):
    tab = opened_at(open_tab, QUENCHED, 1000, permissions=["clipboard-read", "clipboard-write"])
    at_the_end, box = tab.status.inner_text(), slider(tab).bounding_box()
    tab.page.mouse.move(box["x"] + box["width"] - 4, box["y"] + box["height"] / 2)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + box["width"] / 2, box["y"], steps=8)
    tab.until(lambda: 29 < tab.t < 33)  # half way on a logarithmic scale, while it is still held
    tab.page.mouse.up()
    assert not tab.is_moving()
    halfway = tab.t
    slider(tab).press("ArrowLeft")
    tab.until(lambda: tab.t < halfway)

    tab.show("Share")
    tab.button("Copy link to this moment").click()
    other = open_tab(tab.page.evaluate("navigator.clipboard.readText()").partition("?")[2])
    expect(other.status).to_have_text(tab.status.text_content())
    other.page.close()
    slider(tab).press("End")
    tab.until(lambda: tab.status.inner_text() == at_the_end)


def test_an_ending_stays_and_an_undecided_run_is_one_click_away(open_tab):
    tab = open_tab(f"{QUENCHED}&speed=max")
    expect(tab.status).to_contain_text("finished")
    assert tab.plot("raster", f"new Set({IMAGE}.image[0]).size") == 2
    slider(tab).fill("200")
    tab.button("Show an undecided run").click()
    expect(picker(tab)).not_to_have_value("1")
    tab.until(lambda: tab.plot("raster", f"new Set({IMAGE}.image[1]).size") == 2)
    expect(tab.button("Show an undecided run")).to_be_hidden()
    tab.page.get_by_label("Whole run").check()
    tab.until(lambda: {*tab.plot("raster", TICKS)} - {""} == {"0.1", "1", "10", "100", "1000"})


def test_a_click_on_a_walk_displays_its_run_and_a_drag_does_not(open_tab):
    simulation = Simulation(Model(), 1)
    simulation.advance_to(200 * 800)
    m = 2 * (simulation.spins[:, None] >> np.arange(64, dtype=np.uint64) & np.uint64(1)).mean(axis=0) - 1
    tab = opened_at(open_tab, "seed=1&tab=magnetization", 200)
    tab.until(lambda: tab.ranges("fan")[1] > 200)
    tab.page.mouse.click(*tab.spot("fan", 200, m.max()))
    expect(tab.card("fan")).to_contain_text(f"Run {m.argmax() + 1} is displayed.")
    tab.drag("fan", (0.2, 0.2), (0.5, 0.5))
    tab.show("Live")
    expect(picker(tab)).to_have_value(str(m.argmax() + 1))
    picker(tab).select_option(str(m.argmin() + 1))
    expect(tab.status).to_contain_text(f"m = −{-m.min():.2f}")


def test_a_long_jump_shows_its_progress_and_can_be_cancelled(open_tab):
    tab = open_tab("noise=0.01&seed=1&t=1e8")
    expect(tab.page.locator(".jump")).to_contain_text("Going to t = 100000000")
    tab.page.locator(".jump").get_by_role("button", name="Cancel").click()
    expect(tab.page.locator(".jump")).to_be_hidden()
    assert tab.t < 1
    tab.button("Play").click()
    assert tab.is_moving()

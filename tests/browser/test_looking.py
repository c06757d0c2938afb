"""Values under the pointer, zooming by touch, and one plot that fills the page."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from voterdash import Model, theory
from voterdash.engine.observables import first_run
from voterdash.engine.simulation import Simulation


def reading(tab):
    """The number in the read-out's heading, and its rows by label."""
    box = tab.page.get_by_role("tooltip")
    heading, rows = box.evaluate(
        "(box) => [box.firstChild.textContent, [...box.querySelectorAll('li')].map((row) => row.textContent)]"
    )
    return float(heading.rpartition("= ")[2]), dict(row.rsplit(" ", 1) for row in rows)


def labelled(rows, word):
    (text,) = (text for label, text in rows.items() if word in label)
    return float(text)


def test_the_pointer_reads_the_true_values_also_on_an_enlarged_plot(open_tab):
    tab, model = open_tab("L=200&seed=2&speed=2000"), Model(L=200)
    tab.until(lambda: tab.t > 12)
    tab.pause()
    simulation = Simulation(model, seed=2)

    tab.page.mouse.move(*tab.spot("activity", 3, 0.1))
    t, rows = reading(tab)
    simulation.advance_to(round(t * 200))
    disagreeing = np.unpackbits((simulation.spins[:200] ^ np.roll(simulation.spins[:200], 1)).view(np.uint8)).mean()
    assert t == pytest.approx(3, rel=0.1)
    assert labelled(rows, "mean") == pytest.approx(disagreeing, abs=0.00051)
    assert labelled(rows, "exact") == pytest.approx(theory.active_bonds(model, np.array([t]))[0], abs=0.0006)

    _, _, bottom, top = tab.ranges("raster")
    for site in range(10, 200, 15):
        tab.page.mouse.move(*tab.spot("raster", site + 0.5, (bottom + top) / 2))
        t, rows = reading(tab)
        simulation.advance_to(round(t * 200))
        assert rows == {"opinion": "+1" if first_run(simulation.spins)[site] else "−1"}

    tab.page.get_by_role("button", name=re.compile("Enlarge Disagreement")).click()
    tab.until(lambda: tab.plot("activity", "plot.inner_width > 1200 && plot.inner_height > 500"))
    tab.page.mouse.move(*tab.spot("activity", 1000, 0.1))
    t, rows = reading(tab)
    assert len(rows) == 1  # the run has not come this far
    assert labelled(rows, "exact") == pytest.approx(theory.active_bonds(model, np.array([t]))[0], rel=0.005)
    tab.page.keyboard.press("Escape")
    expect(tab.card("raster")).to_be_visible()


def test_two_fingers_zoom_a_tap_reads_and_one_finger_scrolls(open_tab):
    tab = open_tab("speed=2000&seed=1", size=(390, 844), is_mobile=True, has_touch=True)
    screen = tab.page.context.new_cdp_session(tab.page)

    def touch(*steps):
        for kind, fingers in ("touchStart", steps[0]), *(("touchMove", step) for step in steps[1:]), ("touchEnd", []):
            points = [{"x": x, "y": y, "id": index} for index, (x, y) in enumerate(fingers)]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    for name, place, scale in ("raster", (100, -1), np.array), ("activity", (30, 0.03), np.log):
        x, y = tab.spot(name, *place)
        before = np.ptp(scale(tab.ranges(name)[:2]))
        touch(*([(x - reach, y), (x + reach, y)] for reach in range(30, 61, 10)))
        tab.until(lambda name=name: tab.card(name).get_by_text("Reset zoom").is_visible())
        assert np.ptp(scale(tab.ranges(name)[:2])) == pytest.approx(before / 2, rel=0.02)
        assert tab.spot(name, *place)[0] == pytest.approx(x, abs=2)
    assert tab.page.evaluate("visualViewport.scale") == 1
    tab.page.touchscreen.tap(x, y)
    expect(tab.page.get_by_role("tooltip")).to_contain_text("exact")
    touch(*([(x, y - rise)] for rise in range(0, 100, 20)))
    tab.until(lambda: tab.page.locator(".app").evaluate("(app) => app.scrollTop") > 30)
    expect(tab.page.get_by_role("tooltip")).to_have_count(0)


def test_a_picture_names_its_set_up(open_tab):
    tab = open_tab("L=300&seed=5&tab=compare&versus=p:0")
    tab.ranges("activity")
    tab.page.evaluate("""() => {
        const {prototype} = CanvasRenderingContext2D, {fillText} = prototype
        window.written = ""
        prototype.fillText = function (text, x, y) { if (x >= 0) written += text; fillText.call(this, text, x, y) }
    }""")
    tab.download(tab.card("activity").get_by_text("PNG"))
    assert "L = 300, p = 0.1, ν = 1, annealed, seed 5, beside p = 0, t = " in tab.page.evaluate("written")

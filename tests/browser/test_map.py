"""The map and the typed rule, by pointer and by keyboard."""

import io
import re

from PIL import Image
from playwright.sync_api import expect

MAP = "tab=experiments&seed=1&L=60&rule=majority&vary=p&values=0.5+2&second=noise&second_values=0.1+0.4&measure=order"


def test_a_cell_runs_beside_the_map_by_click_and_by_keyboard(open_tab):
    tab = open_tab(f"{MAP}&realizations=128")
    expect(tab.page.get_by_text("Done: 128 realizations")).to_be_visible()
    cells = tab.card("map").get_by_role("application")
    box = cells.bounding_box()
    cells.click(position={"x": 0.7 * box["width"], "y": 0.7 * box["height"]})
    expect(tab.card("map")).to_contain_text(re.compile(r"At p = 2, ε = 0.1: ⟨m²⟩ = 0\.\d+ ±"))
    expect(tab.page.get_by_role("tooltip")).to_contain_text(re.compile(r"runs 0\.\d+ ± .*theory 0\.\d+"))
    for name in "map", "raster", "fan":
        expect(tab.card(name)).to_be_in_viewport(ratio=0.99)
    assert tab.is_moving()
    for key in "ArrowUp", "ArrowLeft", "Enter":
        tab.page.keyboard.press(key)
    tab.until(lambda: "p=0.5&" in tab.page.url and "noise=0.4&" in tab.page.url and "second=noise" in tab.page.url)
    picture = Image.open(io.BytesIO(tab.download(tab.button("Save The map as PNG")))).convert("RGB")
    assert picture.width >= 2400
    assert picture.getpixel((picture.width // 4, picture.height // 6))[1] < 60  # without order, at viridis's dark end


def test_a_point_of_a_trend_runs_beside_it(open_tab):
    tab = open_tab("tab=experiments&seed=1&vary=L&values=20+40+80&realizations=128", ready=False)
    expect(tab.page.get_by_text("Done: 128 realizations")).to_be_visible()
    tab.until(lambda: tab.plot("inset", "plot.renderers[2].data_source.length") == 3)
    tab.page.mouse.click(*tab.spot("inset", 40, tab.plot("inset", "plot.renderers[2].data_source.data.y[1]")))
    tab.until(lambda: "?L=40&" in tab.page.url)
    expect(tab.card("activity")).to_be_visible()
    tab.page.get_by_label("Run live").select_option(label="L = 80")
    tab.until(lambda: "?L=80&" in tab.page.url)


def test_a_typed_rule_is_plotted_refused_in_place_and_run(open_tab):
    tab = open_tab("seed=1&L=100&t=0&rule=ising")
    tab.page.get_by_text("What if…").click()
    expect(tab.field("Temperature a")).to_have_value("2")
    tab.page.get_by_label("Rule", exact=True).select_option(label="Your own…")
    formula, curve = tab.field("Chance to flip"), tab.page.locator(".rule-plot path.line")
    expect(formula).to_have_value(re.compile("exp"))
    before = curve.get_attribute("d")
    formula.fill("2x")
    expect(tab.page.locator(".refusal")).to_contain_text("A chance must be from 0 to 1")
    expect(curve).not_to_have_attribute("d", before)
    tab.type("Chance to flip", "x^a")
    tab.until(lambda: "rule=x%5Ea&a=2&" in tab.page.url)
    tab.page.get_by_role("slider", name="Parameter a slider").press("ArrowRight")
    expect(tab.field("Parameter a")).to_have_value("2.1")


def test_a_sweeps_findings_hide_no_row(open_tab):
    noisy = "L=20&topology=complete&t=0&vary=noise&values=0.1..0.65+step+0.05&measure=order&realizations=128"
    tab = open_tab(f"tab=experiments&seed=1&{noisy}", size=(1280, 800), ready=False)
    expect(findings := tab.page.locator(".findings")).to_contain_text("ε = 0.65")
    assert findings.evaluate("(rows) => rows.scrollHeight - rows.clientHeight") <= 1
    for part in findings, tab.card("inset"):
        expect(part).to_be_in_viewport(ratio=0.99)

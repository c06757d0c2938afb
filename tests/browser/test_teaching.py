import io
import re

import pandas
import pytest
from PIL import Image
from playwright.sync_api import expect


def test_a_lesson_goes_from_prediction_to_explanation(open_tab):
    tab = open_tab("lesson=minority")
    tab.button("One or two").click()
    tab.button("Set up and run").click()
    expect(tab.card("fan")).to_be_visible()
    expect(tab.page.locator(".outcome")).to_contain_text(re.compile(r"\+1 has won [1-9].* chance for \+1: 2\d\.\d%"))
    assert tab.plot("fan", "plot.renderers[1].data_source.length") == 64 + 3  # displayed, mean and exact
    tab.button("Explain").click()
    expect(tab.page.get_by_label("Lesson", exact=True)).to_contain_text("Not what you predicted: About sixteen")
    tab.button("Next lesson").click()
    expect(tab.page).to_have_url(re.compile("lesson=zealot"))


def test_the_network_shows_each_update(open_tab):
    tab = open_tab("tab=network")
    tab.button("Follow 40 voters, update by update").click()
    expect(tab.card("ring")).to_contain_text(re.compile(r"Voter \d+ copied voter \d+"))
    tab.type("Voters L", "1e5")
    expect(tab.card("ring")).to_contain_text("Voters 0 to 399 of 100000")


def test_comparing(open_tab):
    tab = open_tab("tab=compare&speed=1e5")
    tab.until(lambda: tab.t > 20)
    tab.button("Pin this run").click()
    tab.type("Shortcuts p", "0.5")
    expect(tab.card("activity")).to_contain_text("L = 800, p = 0.1, ν = 1, annealed")
    tab.button("Annealed beside quenched").click()
    expect(tab.card("rival")).to_contain_text("quenched")
    assert tab.plot("rival", "plot.renderers[0].data_source.length") == 2
    tab.page.get_by_role("button", name="Remove L = 800").click()
    expect(tab.card("activity")).not_to_contain_text("p = 0.1")


def test_figure_1_forms_and_collapses_and_a_sweep_gives_a_histogram(open_tab):
    tab = open_tab("tab=experiments&seed=1")
    expect(tab.page.get_by_role("button", name="Figure 2")).to_contain_text(re.compile(r"about \d+ (s|min)\s+How far"))
    expect(tab.field("Voters L")).to_be_hidden()
    tab.page.get_by_role("button", name="Figure 1").click()
    expect(tab.page.get_by_text("Done: 1000 realizations")).to_be_visible()
    expect(tab.page.locator(".findings")).to_contain_text(re.compile(r"± 0\.0\d+; paper 0\.98 ± 0\.03; exact 1\.005"))
    assert tab.plot("inset", "plot.renderers[2].data_source.length") == 6
    tab.page.get_by_label("Plot against t/L").check()
    tab.until(lambda: tab.ranges("result")[1] < 20)
    assert len(pandas.read_csv(io.BytesIO(tab.download(tab.button("Save the results as CSV"))))) == 6

    tab.page.get_by_text("Your own sweep").click()
    tab.type("Voters L", "100")
    expect(tab.field("Speed")).to_be_hidden()
    tab.page.get_by_label("Vary").select_option("nothing")
    tab.button("Run sweep").click()
    expect(tab.page.locator(".findings")).to_contain_text("mean time to consensus")
    tab.until(
        lambda: tab.plot("result", "[plot.x_scale.type, plot.renderers[0].data_source.length]") == ["LinearScale", 1]
    )


def test_the_theory_is_typeset_with_the_current_values(open_tab):
    tab = open_tab("tab=theory&L=2000")
    expect(tab.page.get_by_text("τ = 3946")).to_be_attached()
    assert tab.page.get_by_role("math").count() == 9
    tab.page.get_by_text("What if…").click()
    tab.type("Zealots for +1", "3")
    expect(tab.page.locator(".scope")).to_contain_text("zealots break that")
    expect(tab.page.get_by_text("τ = –")).to_be_attached()


def test_taking_it_away(open_tab):
    tab = open_tab("L=300&seed=5&speed=1e4", permissions=["clipboard-read", "clipboard-write"])
    tab.until(lambda: tab.t > 10)
    for view, names in ("Live", ("raster", "activity", "correlation")), ("Network", ("ring",)):
        tab.show(view)
        for name in names:
            picture = Image.open(io.BytesIO(tab.download(tab.card(name).get_by_text("PNG"))))
            colours = picture.convert("RGB").getcolors(10**7)
            assert picture.width >= 2400
            assert sum(count for count, rgb in colours if max(rgb) - min(rgb) > 80) > 300
    tab.show("Share")
    tab.button("Copy link").click()
    assert tab.page.evaluate("navigator.clipboard.readText()").endswith(
        "/app?L=300&p=0.1&nu=1&topology=annealed&seed=5&speed=10000"
    )
    assert set(pandas.read_csv(io.BytesIO(tab.download(tab.button("Download CSV")))).seed) == {5}


@pytest.mark.parametrize("surface", ["raster", "ring"])
@pytest.mark.long
def test_painting_with_the_mouse_while_paused(open_tab, surface):
    tab = open_tab("L=400&up_fraction=0&noise=1e-9&tab=network")
    tab.until(lambda: tab.t > 0)  # what is painted at t = 0 becomes part of the set-up
    tab.pause()
    tab.page.get_by_text("What if…").click()
    tab.page.get_by_role("radio", name="Zealot +1").check()
    expect(tab.card(surface).locator(".brush")).to_be_visible()
    if surface == "raster":
        box = tab.card("raster").locator(".plot").bounding_box()["width"]
        left, width = tab.plot("raster", "[plot.min_border_left, plot.inner_width]")
        tab.drag("raster", ((left + width / 4) / box, 0.9), ((left + width / 2) / box, 0.9))
    else:
        tab.drag("ring", (0.92, 0.5), (0.5, 0.92))
    zealots = "plot.renderers[1].data_source.data.x"
    tab.until(lambda: max(tab.plot("raster", zealots), default=0) > 201)  # a drag arrives as several strokes
    assert len(marks := tab.plot("raster", zealots)) >= 100
    assert (min(marks), max(marks)) == pytest.approx((96, 204), abs=3)  # sites 100 to 200, and the brush's width
    tab.show("Live")
    expect(tab.card("activity").locator(".legend")).to_contain_text("painted")
    expect(tab.card("activity").locator(".legend")).to_contain_text("exact theory")


def test_on_a_phone_nothing_overflows_and_a_finger_paints(open_tab):
    tab = open_tab("up_fraction=0&brush=up", size=(390, 844), is_mobile=True, has_touch=True)
    expect(tab.card("raster")).to_be_in_viewport(ratio=1)
    tab.ranges("raster")
    tab.card("raster").locator(".brush").tap()
    expect(tab.status).to_contain_text("painted")
    for name in "Live", "Network", "Magnetization", "Compare", "Lessons", "Experiments", "Theory", "Share":
        tab.show(name)
        assert tab.page.locator(".app").evaluate("(app) => [innerWidth, app.scrollWidth]") == [390, 390]


def test_the_keyboard_is_enough_and_every_control_has_a_name(open_tab):
    tab = open_tab()
    tab.page.keyboard.press("Space")
    expect(tab.button("Play")).to_be_visible()
    slider = tab.page.get_by_role("slider", name="Shortcuts p")
    for _ in range(30):
        if not slider.evaluate("(slider) => slider.matches(':focus')"):
            tab.page.keyboard.press("Tab")
    tab.page.keyboard.press("Home")
    expect(tab.field("Shortcuts p")).to_have_value("0")
    tab.page.keyboard.press("Space")
    expect(tab.button("Pause")).to_be_visible()
    unnamed = """(controls) => controls.filter((control) =>
        !(control.ariaLabel || control.labels?.[0]?.textContent.trim() || control.textContent.trim())).length"""
    assert tab.page.locator(".app").locator("button, input, select").evaluate_all(unnamed) == 0


@pytest.mark.long
def test_projector_and_embed_modes(open_tab):
    widths = "Math.max(...plot.renderers[1].data_source.data.width)"
    normal, projected = open_tab(), open_tab("projector=1")
    assert projected.plot("activity", widths) > 1.5 * normal.plot("activity", widths)
    expect(projected.card("correlation")).to_be_in_viewport(ratio=1)
    embedded = open_tab("embed=1", size=(800, 500))
    assert embedded.page.get_by_role("button").all_inner_texts() == [
        "Pause",
        "",
        "",
        "",
    ]  # and one to enlarge each plot
    expect(embedded.card("correlation")).to_be_in_viewport(ratio=1)


@pytest.mark.long
def test_a_reload_keeps_the_pins_and_the_step_of_a_lesson(open_tab):
    tab = open_tab("lesson=sooner")
    tab.button("The plain ring").press("Enter")
    expect(tab.button("The plain ring")).to_have_attribute("aria-pressed", "true")
    expect(tab.button("The plain ring")).to_be_focused()
    tab.button("Set up and run").press("Enter")
    expect(tab.button("Explain")).to_be_focused()
    tab.page.reload()
    tab.button("Explain").click()
    expect(tab.page.get_by_label("Lesson", exact=True)).to_contain_text("Not what you predicted")
    tab.button("Close the lesson").click()
    tab.button("Pin this run").click()
    expect(tab.page.locator(".pins")).to_contain_text("seed 1")
    tab.until(lambda: "lesson" not in tab.page.url)
    tab.page.reload()
    expect(tab.page.locator(".pins")).to_contain_text("seed 1")


def test_a_tap_does_not_move_the_raster_on_a_phone(open_tab):
    tab = open_tab("L=200&seed=1&t=60", size=(390, 844), has_touch=True, is_mobile=True)
    tab.until(lambda: tab.t == 60)
    tab.plot("raster", "true")
    before = tab.card("raster").locator(".plot").bounding_box()
    tab.page.touchscreen.tap(before["x"] + 200, before["y"] + 80)
    expect(tab.card("raster")).to_contain_text("It goes back to")
    expect(tab.card("raster")).to_contain_text("Tap a second cell.")
    assert tab.card("raster").locator(".plot").bounding_box() == before

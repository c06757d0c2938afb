"""The first screen, and the faults that users of similar tools report."""

import base64
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from voterdash import Model
from voterdash.engine.observables import first_run
from voterdash.engine.simulation import Simulation

ORANGE = 0xFF009FE6
ENDLESS = "noise=0.001&speed=20000&seed=1"


@pytest.mark.long
def test_it_opens_playing_fits_the_screen_and_tells_the_whole_story(open_tab):
    tab = open_tab()
    expect(tab.status).to_contain_text("coarsening")
    cards = [tab.card(name) for name in ("raster", "activity", "correlation")]
    for part in *cards, tab.button("Pause"), tab.field("Speed"), tab.button("Restore defaults"):
        expect(part).to_be_in_viewport(ratio=1)
    for words in "on the plateau", "collapsing to consensus", "64 of 64 at consensus":
        expect(tab.status).to_contain_text(words, timeout=90_000)
    expect(tab.page.locator(".outcome")).to_contain_text(
        re.compile(r"won the displayed run at t = \d+\. All 64 .* stopped")
    )
    expect(tab.button("Play")).to_be_visible()
    assert not tab.is_moving()
    tab.button("Play").click()
    tab.until(lambda: 0 < tab.t < 100)


def test_the_raster_shows_the_true_sites_at_the_true_times(open_tab):
    tab = open_tab("L=20000&seed=4&speed=50000")
    tab.until(lambda: tab.t > 1)
    tab.type("Speed", "2e6")
    tab.until(lambda: tab.t > 30)
    tab.pause()
    tab.page.get_by_label("Move the window of sites").first.fill("12345")
    tab.until(lambda: tab.plot("raster", "plot.renderers[0].data_source.data.x[0]") == 12345)
    pixels, shape, bottom = tab.plot(
        "raster",
        """((data) => [btoa(Array.from(new Uint8Array(data.image[0].buffer), (b) => String.fromCharCode(b)).join("")),
                       data.image[0].shape, data.y[0]])(plot.renderers[0].data_source.data)""",
    )
    image = np.frombuffer(base64.b64decode(pixels), "<u4").reshape(shape)
    assert len(np.unique(image)) == 2
    assert shape[1] <= tab.plot("raster", "plot.inner_width")
    simulation = Simulation(Model(L=20000), seed=4)
    for row in shape[0] - 3, shape[0] // 2, 0:  # from the slow start to the fast end
        label = tab.plot("raster", f"plot.left[0].formatter.doFormat([{bottom + row + 1}])[0]")
        rounding = 0.5 * 10 ** -len(label.partition(".")[2])
        for updates in range(
            max(0, int((float(label) - rounding) * 20000)), int((float(label) + rounding) * 20000) + 2
        ):
            simulation.advance_to(updates)
            if np.array_equal(first_run(simulation.spins[12345 : 12345 + shape[1]]), image[row] == ORANGE):
                break
        else:
            pytest.fail(f"Row {row} is not the ring at t = {label}.")


def test_an_address_replays_the_run(open_tab):
    first = open_tab("L=60&speed=max")
    expect(first.status).to_contain_text("finished")
    second = open_tab(first.page.url.partition("?")[2].replace("max", "30000"))
    expect(second.page.locator(".outcome")).to_have_text(first.page.locator(".outcome").inner_text())


def test_typing_is_forgiving_and_bad_values_are_explained(open_tab):
    tab = open_tab()
    tab.type("Shortcuts p", " 0,2 ")
    tab.type("Voters L", "1e4")
    tab.page.get_by_role("radio", name="Quenched").check()
    expect(tab.page).to_have_url(re.compile(r"/app\?L=10000&p=0\.2&nu=1&topology=quenched&seed=1$"))
    expect(tab.card("activity")).to_contain_text("annealed approximation")
    tab.type("Neighbours ν", "11")
    expect(tab.page.get_by_role("alert")).to_contain_text(
        "nu = 11 is not allowed: it must be a whole number from 1 to 10"
    )
    expect(tab.field("Neighbours ν")).to_have_value("1")
    assert tab.is_moving()
    tab.button("Restore defaults").click()
    expect(tab.field("Voters L")).to_have_value("800")


def test_markup_in_the_address_stays_text(open_tab):
    markup = "<img src=x onerror=alert(1)>"
    tab = open_tab(
        "&".join(f"{key}={markup}" for key in ("p", "topology", "lesson", "tab", "theme")) + "&L=[&nu=%ff&seed=7"
    )
    expect(tab.page.get_by_role("alert")).to_contain_text(f"topology = “{markup}”")
    assert tab.page.locator("img").count() == 0
    assert "seed=7" in tab.page.url


@pytest.mark.long
def test_play_survives_changes_and_a_paused_run_stays_paused(open_tab):
    tab = open_tab(ENDLESS)
    tab.pause()
    for change in (
        lambda: tab.type("Voters L", "500"),
        tab.button("Restart with this seed").click,
        tab.button("New seed").click,
    ):
        tab.button("Step").click()
        tab.until(lambda: tab.t > 0)
        change()
        tab.until(lambda: tab.t == 0)
        assert not tab.is_moving()
    tab.button("Play").click()
    assert tab.is_moving()


@pytest.mark.long
def test_wild_dragging_and_double_clicks_end_in_the_state_shown(open_tab, full_rate):
    tab = open_tab(ENDLESS, on=full_rate)
    slider = tab.page.get_by_role("slider", name="Voters L")
    box = slider.bounding_box()
    tab.page.mouse.move(box["x"] + box["width"] / 2, middle := box["y"] + box["height"] / 2)
    tab.page.mouse.down()
    for share in [0, 1, 0.1, 0.9] * 6 + [0.3]:
        tab.page.mouse.move(box["x"] + share * box["width"], middle, steps=4)
    tab.page.mouse.up()
    chosen = slider.get_attribute("data-stops").split()[int(slider.input_value())]
    assert 100 < int(chosen) < 1000
    expect(tab.field("Voters L")).to_have_value(chosen)
    tab.until(lambda: tab.ranges("raster")[:2] == [0, int(chosen)])
    for name in "Pause", "Restart with this seed", "New seed":
        tab.button(name).dblclick()
        assert tab.is_moving()
        expect(tab.button("Pause")).to_be_visible()


@pytest.mark.long
def test_zoom_survives_updates_themes_and_tabs(open_tab, full_rate):
    tab, names = open_tab(ENDLESS, on=full_rate), ("raster", "activity", "correlation")
    whole = {name: tab.ranges(name)[:2] for name in names}
    tab.card("raster").locator(".plot").hover()
    tab.page.mouse.wheel(0, -400)
    for name in names[1:]:
        tab.drag(name, (0.3, 0.15), (0.6, 0.6))
    zoomed = {name: tab.ranges(name)[:2] for name in names}
    assert all(zoomed[name] != whole[name] for name in names)
    light = tab.plot("activity", "plot.background_fill_color")
    tab.button("Switch between light and dark").click()
    for name in "Network", "Magnetization", "Compare", "Lessons", "Experiments", "Theory", "Share", "Live":
        tab.show(name)
    assert tab.is_moving()
    assert tab.plot("activity", "plot.background_fill_color") != light
    assert {name: tab.ranges(name)[:2] for name in names} == zoomed
    tab.card("activity").get_by_text("Reset zoom").click()
    assert tab.ranges("activity")[:2] == whole["activity"]


@pytest.mark.parametrize("query", ["p=0&L=100", "L=50", "up_fraction=1"])
@pytest.mark.long(quick=1)
def test_log_axes_are_never_blank(open_tab, query):
    tab = open_tab(f"{query}&speed=max")
    expect(tab.status).to_contain_text("finished")
    for name in "activity", "correlation":
        _, _, low, high = tab.ranges(name)
        assert 0 < low < high
        inside = "[...ys].some((y) => y > plot.y_range.start && y < plot.y_range.end)"
        assert query == "up_fraction=1" or tab.plot(
            name, f"plot.renderers[1].data_source.data.ys.some((ys) => {inside})"
        )


def test_the_fitted_length_stands_beside_the_predicted_one(open_tab):
    tab = open_tab("L=50000&seed=1&speed=1e7")
    tab.until(lambda: tab.t > 300)
    fitted, predicted = map(float, re.findall(r"ξ = ([\d.]+)", tab.card("correlation").inner_text()))
    assert (predicted, fitted) == (3.87, pytest.approx(3.87, rel=0.1))
    tab.page.get_by_text("Seed and display").click()
    tab.page.get_by_label("Raw C(r)").check()
    expect(tab.card("correlation")).to_contain_text("exact theory")


@pytest.mark.long
def test_viewers_are_apart_and_reloads_and_closed_tabs_leave_no_errors(open_tab):
    first, second = open_tab(ENDLESS), open_tab(ENDLESS)
    first.pause()
    assert second.is_moving()
    for _ in range(2):
        second.page.reload()
        expect(second.status).to_contain_text("of 64")
    second.page.close()
    assert not first.is_moving()
    first.button("Play").click()
    assert first.is_moving()


@pytest.mark.long
def test_a_hidden_tab_stops_and_carries_on_when_shown(open_tab):
    tab = open_tab(ENDLESS)
    hide = """(value) => { Object.defineProperty(document, "hidden", {value, configurable: true})
                           document.dispatchEvent(new Event("visibilitychange")) }"""
    tab.page.evaluate(hide, True)
    tab.page.wait_for_timeout(2000)  # for the frame that was under way
    hidden_at = tab.t
    tab.page.wait_for_timeout(8200)
    assert tab.t == hidden_at
    tab.page.evaluate(hide, False)
    tab.until(lambda: tab.t > hidden_at)
    assert tab.t < hidden_at + 25 * 7  # 25 units a second: running on would have added over 250

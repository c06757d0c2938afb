"""Phones, projectors and pages that embed this one."""

from playwright.sync_api import expect

PHONE = {"size": (390, 844), "is_mobile": True, "has_touch": True}
LABEL_FITS = """((axis, pen) => {
  pen.font = `${axis.axis_label_text_font_size} ${axis.axis_label_text_font}`
  return pen.measureText(axis.axis_label).width <= plot.inner_height + 10
})(plot.left[0], document.createElement("canvas").getContext("2d"))"""


def test_on_a_phone_a_plot_stays_in_sight_while_a_parameter_is_dragged(open_tab):
    tab = open_tab("speed=1&seed=1", **PHONE)
    for name, slider in ("raster", "Voters L"), ("activity", "Shortcuts p"):
        before = tab.field(slider).input_value()
        expect(tab.page.get_by_role("slider", name=slider)).to_be_in_viewport(ratio=1)
        tab.page.get_by_role("slider", name=slider).tap(position={"x": 30, "y": 15})
        expect(tab.field(slider)).not_to_have_value(before)
        plot = tab.card(name).locator(".plot").bounding_box()
        assert 0 < plot["y"] < plot["y"] + plot["height"] < tab.page.locator("aside").bounding_box()["y"]
    tab.button("All controls").tap()
    tab.page.get_by_role("radio", name="Quenched").tap()
    expect(tab.card("raster")).to_be_in_viewport(ratio=1)
    expect(tab.status.locator(".phrase").last).to_have_text("0 of 64")


def test_a_projected_lesson_leaves_the_plots_their_height(open_tab):
    tab = open_tab("lesson=shortcuts&projector=1")
    tab.button("Set up and run").click()
    tab.button("Explain").click()
    for width in 1366, 1024:
        tab.page.set_viewport_size({"width": width, "height": 768})
        for name in "raster", "rival", "activity", "correlation":
            expect(tab.card(name)).to_be_in_viewport(ratio=1)
            tab.until(lambda name=name: tab.plot(name, "plot.inner_height") > 150)
        card, entry = (
            tab.card("activity").bounding_box(),
            tab.card("activity").locator(".legend li").last.bounding_box(),
        )
        assert card["y"] + card["height"] - entry["y"] - entry["height"] < 12  # no blank band under the legend
        for part in tab.button("Next lesson"), tab.page.get_by_role("tab", name="Share"):
            expect(part).to_be_in_viewport(ratio=1)
    tab.button("All controls").click()
    expect(tab.field("Voters L")).to_be_in_viewport()
    tab.page.set_viewport_size({"width": 1366, "height": 560})
    tab.until(lambda: tab.plot("correlation", f"plot.inner_height < 130 && {LABEL_FITS}"))


def test_a_page_that_embeds_a_lesson_keeps_its_own_scrolling(open_tab, site):
    tab = open_tab(ready=False)
    tab.page.goto(site.url.replace("/app", "/static/js/bokeh.min.js"))  # any page of the same host
    frame = f'<iframe src="{site.url}?lesson=pure-ring" width="1200" height="740"></iframe>'
    tab.page.set_content(f'<div style="height: 1500px"></div>{frame}<div style="height: 1500px"></div>')
    embedded = tab.page.frame_locator("iframe")
    expect(embedded.get_by_role("button", name="Set up and run")).to_be_attached()
    expect(embedded.locator(".raster canvas").first).to_be_attached()
    assert tab.page.evaluate("scrollY") == 0
    embedded.locator(".raster .plot").hover()
    before = tab.page.evaluate("scrollY")
    tab.page.keyboard.down("Control")
    tab.page.mouse.wheel(0, -300)
    tab.page.keyboard.up("Control")
    expect(embedded.locator(".raster").get_by_text("Reset zoom")).to_be_visible()
    assert tab.page.evaluate("scrollY") == before
    tab.page.mouse.wheel(0, 200)
    tab.until(lambda: tab.page.evaluate("scrollY") == before + 200)


def test_every_site_keeps_a_pixel_when_the_pixel_ratio_falls(open_tab):
    tab = open_tab("L=5000&speed=5000&seed=1", device_scale_factor=2)
    tab.until(lambda: tab.ranges("raster")[1] == 2 * tab.plot("raster", "plot.inner_width"))
    screen = {"width": 1366, "height": 768, "deviceScaleFactor": 1, "mobile": False}
    tab.page.context.new_cdp_session(tab.page).send("Emulation.setDeviceMetricsOverride", screen)
    tab.until(lambda: tab.ranges("raster")[1] == tab.plot("raster", "plot.inner_width"))
    assert tab.card("raster").locator("canvas").first.evaluate("(canvas) => canvas.width - canvas.offsetWidth") == 0

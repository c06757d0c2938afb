"""Phones, projectors and pages that embed this one."""

from playwright.sync_api import expect

PHONE = {"size": (390, 844), "is_mobile": True, "has_touch": True}
LABEL_FITS = """((axis, pen) => {
  pen.font = `${axis.axis_label_text_font_size} ${axis.axis_label_text_font}`
  return pen.measureText(axis.axis_label).width <= plot.inner_height + 10
})(plot.left[0], document.createElement("canvas").getContext("2d"))"""


def test_on_a_phone_a_plot_stays_in_sight_while_a_parameter_is_dragged(open_tab):
    tab = open_tab(**PHONE)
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
    lines = "(phrases) => phrases.map((phrase) => [phrase.textContent, Math.round(phrase.offsetHeight / 20)])"
    assert [height for text, height in tab.status.locator(".phrase").evaluate_all(lines) if "of 64" in text] == [1]


def test_a_projected_lesson_leaves_the_plots_their_height(open_tab):
    tab = open_tab("lesson=shortcuts&projector=1")
    tab.button("Set up and run").click()
    tab.button("Explain").click()
    for width in 1366, 1024:
        tab.page.set_viewport_size({"width": width, "height": 768})
        for name in "raster", "rival", "activity", "correlation":
            expect(tab.card(name)).to_be_in_viewport(ratio=1)
            tab.until(lambda name=name: tab.plot(name, "plot.inner_height") > 150)
        for part in tab.button("Next lesson"), tab.page.get_by_role("tab", name="Share"):
            expect(part).to_be_in_viewport(ratio=1)
    tab.button("All controls").click()
    expect(tab.field("Voters L")).to_be_in_viewport()
    tab.page.set_viewport_size({"width": 1366, "height": 560})
    tab.until(lambda: tab.plot("correlation", f"plot.inner_height < 130 && {LABEL_FITS}"))

"""A recording, from the Share tab to a browser with no network."""

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import Tab
from tests.test_record import LESSON, record
from voterdash.cli import main

PICTURE = "[...plot.renderers[0].data_source.data.image[0]].join()"


@pytest.fixture
def open_file(browser):
    with browser.new_context(offline=True) as context:
        tabs = []
        yield lambda path: tabs.append(Tab(context, path.as_uri())) or tabs[-1]
        assert [complaint for tab in tabs for complaint in tab.complaints] == []


@pytest.mark.long
def test_the_default_run_is_saved_and_plays_from_disk_and_in_a_frame(open_tab, open_file, tmp_path):
    live = open_tab("seed=1&tab=share")
    live.page.set_default_timeout(120_000)
    content = live.download(live.button("Save as web page"))
    live.page.close()
    assert len(content) <= 5 * 10**6
    (tmp_path / "run.html").write_bytes(content)

    tab = open_file(tmp_path / "run.html")
    expect(tab.page.locator("footer")).to_contain_text("Recording L = 800, p = 0.1, ν = 1, annealed, seed 1")
    assert tab.is_moving()
    tab.pause()
    assert not tab.is_moving()
    slider = tab.page.get_by_role("slider", name="Time")
    slider.fill("136")
    for _ in range(4):
        slider.press("ArrowRight")
    expect(slider).to_have_value("140")
    forwards = tab.t, tab.plot("raster", PICTURE)
    assert forwards[0] == pytest.approx(8495 ** (140 / 250) - 1, rel=0.04)  # the run ends at t = 8494
    slider.press("End")
    expect(tab.status).to_contain_text("64 of 64")
    assert tab.plot("raster", PICTURE) != forwards[1]
    tab.show("Magnetization")
    assert tab.plot("fan", "plot.renderers[1].data_source.data.xs.length") > 64
    tab.show("Live")
    slider.fill("140")
    assert (tab.t, tab.plot("raster", PICTURE)) == forwards

    (tmp_path / "course.html").write_text(
        '<iframe src="run.html" sandbox="allow-scripts" width=900 height=700></iframe>'
    )
    frame = open_file(tmp_path / "course.html").page.frame_locator("iframe")
    expect(frame.locator(".status")).to_contain_text("on the plateau")
    expect(frame.locator("[data-card=activity] .legend")).to_contain_text("exact theory")


def test_a_recorded_lesson_has_its_three_steps(open_file, tmp_path):
    (tmp_path / "mine.md").write_text(LESSON)
    assert record(f"--lessons {tmp_path} --lesson mine", tmp_path / "run.html") == 0
    tab = open_file(tmp_path / "run.html")
    expect(tab.status).to_contain_text("your prediction")
    assert tab.page.title().startswith("</title><script>")
    assert tab.page.get_by_role("tab").count() == tab.page.get_by_role("slider", name="Time").count() == 0
    tab.button("<img src=x onerror=alert(3)>").click()
    tab.button("Set up and run").click()
    expect(tab.page.locator(".findings")).not_to_be_empty()
    assert tab.plot("inset", "plot.renderers[2].data_source.data.x") == [20, 40]
    tab.show("Compare")
    tab.until(lambda: tab.t > 0)
    assert tab.plot("rival", "plot.renderers[0].data_source.data.dw[0]") == 20
    tab.button("Explain").click()
    expect(tab.page.locator(".lesson")).to_contain_text("Not what you predicted: Yes.")


def test_a_gif_is_saved_and_a_recording_can_be_cancelled(open_tab):
    tab = open_tab("L=5&p=0&seed=1&tab=share")
    tab.page.set_default_timeout(120_000)
    tab.button("Save as GIF").click()
    tab.button("Cancel recording").click()
    expect(tab.page.get_by_text("Cancelled.")).to_be_visible()
    assert tab.download(tab.button("Save as GIF")).startswith(b"GIF89a")


def test_a_site_plays_from_disk_and_leads_from_lesson_to_lesson(open_file, tmp_path):
    assert main(["site", "--workers=1", "--only", "minority", "zealot", "--out", str(tmp_path)]) == 0
    tab = open_file(tmp_path / "lessons" / "minority.html")
    tab.button("Set up and run").click()
    assert tab.is_moving()
    tab.page.get_by_role("slider", name="Time").press("End")
    expect(tab.status).to_contain_text("64 of 64")
    tab.page.get_by_role("link", name="Next lesson").click()
    expect(tab.button("Set up and run")).to_be_visible()
    assert tab.page.url.endswith("zealot.html") and not tab.page.get_by_role("link", name="Next lesson").count()
    tab.page.get_by_role("link", name="All lessons").click()
    expect(tab.page.get_by_role("link", name="Open the explorer")).to_be_visible()

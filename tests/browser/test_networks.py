import re

import networkx
import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.conftest import FEW_FRAMES
from tests.hosting import running_server
from voterdash.cli import main
from voterdash.dashboard import assets

MARKUP = "<img src=x onerror=alert(1)> protein_A"
STAR = "source,target\n" + "".join(f"{MARKUP},leaf {number}\n" for number in range(8))
COLORED = """(canvas) => {
    const copy = new OffscreenCanvas(canvas.width || 1, canvas.height || 1).getContext("2d")
    if (canvas.width) copy.drawImage(canvas, 0, 0)
    const {data} = copy.getImageData(0, 0, copy.canvas.width, copy.canvas.height)
    const count = (color) => new Uint32Array(data.buffer).filter((pixel) => pixel === color).length
    return [count(0xff009fe6), count(0xffb27200)]
}"""


def colored(tab):
    """How many of the picture's pixels are orange, and how many blue."""
    return tab.card("graph").locator("canvas").evaluate(COLORED)


def choose(tab, name, text):
    with tab.page.expect_file_chooser() as chooser:
        tab.button("Your file…").click()
    chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def test_the_other_networks_are_behind_one_control(open_tab):
    tab = open_tab("seed=1&p=0&up_fraction=0.25&start=block&speed=1")
    lattice = tab.page.get_by_role("radio", name="Lattice")
    expect(lattice).to_be_hidden()
    expect(tab.card("graph")).to_be_hidden()
    tab.button("Other networks").click()
    lattice.check()
    expect(tab.field("Voters L")).to_have_value("784")
    expect(tab.field("Neighbours ν")).to_be_hidden()
    tab.until(lambda: all(colored(tab)))
    orange, blue = colored(tab)
    assert orange / (orange + blue) == pytest.approx(0.25, abs=0.02)

    tab.page.get_by_text("What if…").click()
    tab.page.get_by_role("radio", name="+1", exact=True).check()
    expect(tab.card("graph").locator(".brush")).to_be_visible()
    tab.drag("graph", (0.35, 0.15), (0.65, 0.15))
    tab.until(lambda: colored(tab)[0] > 1.05 * orange)

    tab.show("Theory")
    expect(tab.page.get_by_role("heading", name="The exact curves")).to_be_visible()
    expect(tab.page.get_by_role("heading", name="The plateau")).to_be_hidden()
    tab.page.get_by_role("radio", name="Annealed").check()
    expect(tab.page.get_by_role("heading", name="The plateau")).to_be_visible()


def test_a_dropped_file_runs_with_its_names_as_text_and_a_click_makes_a_zealot(open_tab):
    tab = open_tab("seed=1&up_fraction=0&tab=network")
    files = tab.page.evaluate_handle(
        "(text) => { const files = new DataTransfer(); files.items.add(new File([text], '<i>.csv')); return files }",
        STAR,
    )
    tab.status.dispatch_event("drop", {"dataTransfer": files})
    expect(tab.page.locator(".account")).to_contain_text("<i>.csv: 9 nodes and 8 links.")
    tab.until(lambda: colored(tab)[1])
    tab.card("graph").locator(".plot").hover()
    expect(tab.page.get_by_role("tooltip")).to_contain_text(f"{MARKUP} · 8 links")
    assert tab.page.get_by_role("tooltip").locator("img, sub").count() == 0

    tab.card("graph").get_by_label("Place zealots").check()
    tab.card("graph").locator(".brush").click()
    expect(tab.page.locator(".outcome")).to_contain_text("chance for +1: 100%")
    tab.button("Play").click()
    expect(tab.page.locator(".outcome")).to_contain_text("+1 has won 64")
    tab.until(lambda: colored(tab)[1] == 0)
    assert tab.download(tab.card("graph").locator("[data-png]")).startswith(b"\x89PNG")

    tab.page.wait_for_url(re.compile("network=file-"))
    tab.page.reload()
    expect(tab.page.get_by_role("alert").filter(has_text="a link cannot carry")).to_be_visible()


def test_the_reading_of_a_file_is_shown_and_can_be_changed(open_tab):
    tab = open_tab()
    tab.button("Other networks").click()
    choose(tab, "contacts.txt", "20 1 2 1\n20 3 4 2\n40 2 3 2\n40 1 4 7\n60 1 3 1\n60 2 4 5\n80 1 2 9\n")
    form, account = tab.page.get_by_role("region", name="contacts.txt"), tab.page.locator(".account")
    expect(form.get_by_role("row").last).to_have_text("60131")
    form.get_by_role("button", name="Links between columns 2 and 3:").click()
    expect(account).to_contain_text("4 nodes and 6 links")
    expect(form.get_by_label("Column 2")).to_have_value("node")
    form.get_by_label("Column 4").focus()
    tab.page.keyboard.press("End")
    expect(account).to_contain_text("with weights in column 4")
    expect(form.get_by_label("Column 4")).to_be_focused()
    expect(form.get_by_label("Use its weights")).to_be_checked()
    form.get_by_role("button", name="Close").click()
    expect(form).to_be_hidden()
    tab.button("Read it another way").click()
    form.get_by_label("Directions").select_option("forward")
    expect(account).to_contain_text("A listens to B")


@pytest.mark.long
def test_a_chosen_file_may_be_large_but_not_too_large(open_tab):
    tab = open_tab()
    tab.button("Other networks").click()
    choose(tab, "huge.csv", "1,2\n" * 1_300_000)
    expect(tab.page.get_by_role("alert").filter(has_text="larger than the 5 MB")).to_be_visible()
    choose(tab, "ring.csv", "".join(f"{node},{(node + 1) % 30_000}\n" for node in range(30_000)))
    expect(tab.page.locator(".account")).to_contain_text("ring.csv: 30000 nodes and 30000 links.")
    expect(tab.card("graph")).to_contain_text("500 of 30000 voters")


def test_a_served_file_reaches_followers_and_a_student_can_bring_their_own(open_tab, tmp_path):
    (tmp_path / "star.csv").write_text(STAR)
    options = "--classroom", "--address", "127.0.0.1", "--network", str(tmp_path / "star.csv"), "--noise", "0.5"
    with running_server(*options, prelude=FEW_FRAMES) as site:
        tab = open_tab("", on=site)
        expect(tab.page.locator(".account")).to_contain_text("9 nodes and 8 links")
        tab.page.goto(site.url.replace("/app", "/join"))
        expect(tab.page.locator(".account")).to_contain_text("9 nodes and 8 links")
        expect(tab.page.locator(".account")).not_to_contain_text("star.csv")
        tab.until(lambda: all(colored(tab)))
        expect(tab.card("graph").get_by_label("Place zealots")).to_be_hidden()
        tab.page.goto(site.url)
        expect(tab.page.locator("input[type=radio][value=own]")).to_be_checked()
        choose(tab, "mine.txt", "\n".join(networkx.generate_edgelist(networkx.cycle_graph(5000), data=False)))
        expect(tab.page.locator(".account")).to_contain_text("mine.txt: 5000 nodes and 5000 links.")
        tab.page.goto("about:blank")
        assert [line for line in site.complaints() if not line.startswith("star.csv: 9 nodes")] == []  # “onerror”


@pytest.mark.long
def test_a_recording_plays_the_picture(open_tab, tmp_path):
    (tmp_path / "star.csv").write_text(STAR)
    out = tmp_path / "run.html"
    assert not main(["record", "--network", str(tmp_path / "star.csv"), "--noise", "0.5", "--out", str(out)])
    tab = open_tab()
    tab.page.goto(out.as_uri())
    tab.until(lambda: tab.card("graph").locator("canvas").count() and all(colored(tab)))
    first = colored(tab)
    tab.until(lambda: colored(tab) != first)
    tab.show("Network")
    expect(tab.card("ring")).to_be_hidden()
    tab.until(lambda: sum(colored(tab)) > sum(first))


def test_the_cubic_lattice_runs_on_its_exact_curve(open_tab):
    tab = open_tab("topology=cubic&L=8000&p=0&seed=1&speed=100000")
    expect(tab.card("graph")).to_contain_text("One face of 20 × 20 × 20")
    tab.until(lambda: tab.t > 20 and all(colored(tab)))
    tab.pause()
    expect(tab.card("activity").locator(".legend")).to_contain_text("exact theory")
    lines = "plot.renderers[1].data_source.data"
    displayed, mean, exact, *_ = tab.plot("activity", f"{lines}.xs.map((xs, k) => [[...xs], [...{lines}.ys[k]]])")
    t, exact = np.geomspace(1, 20, 30), np.array(exact, float)[:, :-1]
    one, all_64 = (np.interp(t, *line) - np.interp(t, *exact) for line in (displayed, mean))
    assert np.mean(all_64**2) < np.mean(one**2) / 9  # a mean of 64 should have about a 64th of the variance
    assert np.interp(10, *exact) == pytest.approx(0.3614691, rel=0.001)


def test_a_voters_area_is_in_proportion_to_its_influence(window):
    influence = [0.33, 0.11, *[0.02] * 28]
    shape = {"sites": [*range(30)], "degrees": [2] * 30, "places": [[site % 6, site // 6] for site in range(30)]}
    fit = """const nodes = new modules["graph_shapes.js"].Nodes(shape)
        nodes.fit(600, 400, Float32Array.from(influence))
        return nodes.spots.map(({radius}) => radius ** 2)"""
    script = f"([shape, influence]) => {{ {assets.bundle('graph_shapes.js')}\n{fit} }}"
    areas = window.pages[0].evaluate(script, [shape, influence])
    assert [area / areas[0] for area in areas] == pytest.approx([share / 0.33 for share in influence])

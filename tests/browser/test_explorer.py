"""The explorer as students meet it: from a file, in a course site's frame, and in other browsers."""

import io
import time

import pandas
import pytest
from playwright.sync_api import expect

from tests.browser.conftest import SCREEN, Tab, viewport
from tests.browser.test_browsers import firefox, webkit
from voterdash import Model, simulate, solve
from voterdash.dashboard.explorer.page import explorer_page

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("stick") / "explorer.html"
    path.write_text(explorer_page("L=300&seed=5"), "ascii")
    return path


@pytest.fixture
def context(browser):
    with browser.new_context(viewport=viewport(SCREEN), offline=True) as context:
        yield context


@pytest.fixture
def explore(context, file):
    tabs = []

    def open_file(query=""):
        tabs.append(Tab(context, f"{file.as_uri()}?{query}"))
        expect(tabs[-1].status).to_contain_text("of 64")
        return tabs[-1]

    yield open_file
    assert [complaint for tab in tabs for complaint in tab.complaints] == []


def table_of(tab):
    return pandas.read_csv(io.BytesIO(tab.download(tab.button("CSV"))), dtype={"seed": str})


def test_it_opens_moving_and_keeps_the_last_run_to_compare(explore):
    tab = explore()
    expect(tab.field("Voters L")).to_have_value("300")
    expect(tab.card("raster")).to_contain_text("one voter copies a random neighbour")
    tab.until(lambda: tab.t > 1.5)
    tab.pause()
    assert not tab.is_moving()
    tab.type("Shortcuts p", "0,5")
    expect(tab.card("activity").locator(".legend")).to_contain_text("before: p = 0.1")
    tab.button("Step").click()
    expect(tab.status).to_contain_text("t = 1.00 ")
    tab.until(lambda: tab.page.url.endswith("?L=300&p=0.5&nu=1&topology=annealed&seed=5"))
    tab.type("Voters L", "3")
    expect(tab.page.get_by_role("alert")).to_contain_text("L = “3” is not allowed")
    expect(tab.field("Voters L")).to_have_value("300")
    tab.button("New seed").click()
    expect(tab.status).to_contain_text("t = 0 ")
    tab.type("Speed", "max")
    tab.button("Play").click()
    expect(tab.page.locator(".outcome")).to_contain_text("All 64 runs had agreed")
    assert tab.download(tab.card("raster").locator("[data-png]")).startswith(b"\x89PNG")


def test_the_prediction_follows_the_model_and_outlasts_a_new_seed(explore):
    tab = explore("L=300&p=0.1&seed=1&t=0")
    for p in 0.1, 2:
        tab.type("Shortcuts p", str(p))
        tab.button("New seed").click()
        tab.button("Step").click()
        expect(tab.status).to_contain_text("t = 1.00 ")
        last = table_of(tab).query("quantity == 'n_a'").iloc[-1]
        assert last.theory == pytest.approx(solve(Model(L=300, p=p), [1]).n_a.item(), abs=1e-9)


def test_homework_has_its_fitted_length_and_two_pictures_have_two_names(explore):
    tab, names = explore("L=2000&p=0.5&seed=1&t=60&theory=0"), []
    expect(tab.card("correlation")).to_contain_text("itted ξ")
    xi = table_of(tab).query("quantity == 'xi'").value.item()
    assert f"ξ = {xi:.2f}" in tab.card("correlation").text_content()
    tab.page.on("download", lambda download: names.append(download.suggested_filename))
    tab.download(tab.card("activity").locator("[data-png]"))
    tab.type("Shortcuts p", "0.2")
    expect(tab.status).to_contain_text("t = 0 ")
    tab.download(tab.card("activity").locator("[data-png]"))
    assert [name.split("-")[:4] for name in names] == [["voterdash", "activity", "L2000", p] for p in ("p0.5", "p0.2")]


def test_an_address_is_the_same_run_as_on_the_served_page(explore, open_tab):
    query = f"L=500&p=0.3&topology=quenched&rule=majority&zealots=7:1&seed={2**64 - 1}&run=40&t=123.4"
    ours, served = explore(query), open_tab(query)
    for tab in ours, served:
        expect(tab.status).to_contain_text("t = 123 ")
    expect(ours.status).to_have_text(served.status.text_content())
    expect(ours.card("activity")).to_contain_text("theory does not hold")
    model = Model(L=500, p=0.3, topology="quenched", rule="majority", zealots={7: 1})
    n_a = table_of(ours).query("quantity == 'n_a'").value.iloc[-1]
    assert n_a == pytest.approx(simulate(model, [123.4], 64, 2**64 - 1).n_a.item(), rel=1e-12)


def test_it_names_the_command_for_what_it_declines(explore):
    tab = explore("topology=scale-free&color=origin&t=0")
    expect(tab.page.get_by_role("alert")).to_contain_text("only the networks that it lists")
    expect(tab.page.get_by_role("alert")).to_contain_text("by origin or mean. For that, use the served page")


def test_a_lattice_is_painted_and_run_beside_the_ring(explore):
    tab = explore("L=400&seed=1&t=0")
    tab.button("Other networks").click()
    tab.page.get_by_role("radio", name="Lattice").check()
    expect(tab.card("graph")).to_contain_text("20 × 20")
    tab.card("graph").get_by_label("Place zealots").check()
    tab.card("graph").locator("canvas").first.click(force=True)
    tab.until(lambda: "strokes=0@" in tab.page.url)
    tab.show("Compare")
    tab.page.locator("[data-do=side_by_side]").click()
    expect(tab.card("activity").locator(".legend")).to_contain_text("annealed")


def test_homework_has_the_fit_and_no_prediction(explore):
    tab = explore("L=2000&seed=1&t=200&theory=0")
    expect(tab.card("correlation").locator(".note")).to_contain_text("Fitted ξ")
    tab.button("Restore defaults").click()
    tab.button("Step").click()
    expect(tab.card("correlation").locator(".note")).to_have_text("Still taking shape")
    expect(tab.page.locator(".legend .dashed:visible")).to_have_count(0)
    assert table_of(tab).theory.isna().all()


def test_share_offers_it_on_the_present_set_up(open_tab, context, tmp_path):
    served = open_tab("L=60&p=2&seed=9&tab=share")
    (tmp_path / "saved.html").write_bytes(served.download(served.button("Save the explorer")))
    tab = Tab(context, (tmp_path / "saved.html").as_uri())
    tab.until(lambda: tab.page.url.endswith("?L=60&p=2&nu=1&topology=annealed&seed=9"))


def framed(context, file, policy):
    page = context.new_page()
    headers = {"Content-Security-Policy": f"default-src 'none'; style-src 'unsafe-inline'; script-src {policy}"}
    outer = '<iframe sandbox="allow-scripts" src="explorer.html" width="1200" height="720"></iframe>'
    page.route("**/course", lambda route: route.fulfill(body=outer, content_type="text/html"))
    page.route("**/explorer.html", lambda route: route.fulfill(path=file, headers=headers))
    page.goto("http://localhost/course")
    return page.frame_locator("iframe")


def test_it_runs_in_a_sandboxed_frame_and_says_that_downloads_may_be_blocked(context, file):
    frame = framed(context, file, "'unsafe-inline' 'wasm-unsafe-eval'")
    expect(frame.locator(".status")).to_contain_text("t = 1.")
    frame.get_by_role("button", name="CSV").click()
    expect(frame.get_by_role("alert")).to_contain_text("blocks downloads")


@pytest.mark.parametrize(("policy", "reason"), [("'unsafe-inline'", "WebAssembly"), ("'none'", "scripts may not run")])
def test_where_it_cannot_run_it_says_why(context, file, policy, reason):
    notice = framed(context, file, policy).locator("#still")
    expect(notice).to_be_visible()
    expect(notice).to_contain_text(reason)
    expect(notice).to_contain_text("a current Firefox")


@pytest.mark.parametrize("engine", [firefox, webkit])
@pytest.mark.long
def test_other_browsers_give_the_same_run_from_the_file(engine, file, tmp_path):
    data = simulate(Model(L=400, topology="quenched"), [50], 1, seed=3)
    look = 'return [document.querySelector(".status")?.textContent, document.querySelectorAll(".bk-Figure").length]'
    with engine(f"{file.as_uri()}?L=400&topology=quenched&seed=3&t=50", tmp_path) as run:
        deadline = time.monotonic() + 60
        while not ((seen := run(look))[1] == 3 and seen[0].startswith(f"t = 50.0 · nA = {data.n_a.item():.4f}")):
            assert time.monotonic() < deadline, seen
            time.sleep(0.2)

"""A lecture on a campus server: behind nginx with HTTPS and a path, configured as docs/serving.md says."""

import csv
import re
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import FEW_FRAMES, Tab, need
from tests.hosting import free_port, running_server, wait_for_port
from tests.programs import ROOT

NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
AROUND = """daemon off; master_process off; pid nginx.pid; error_log stderr;
events {{}}
http {{ access_log off; {paths} {server} }}"""


@contextmanager
def running_nginx(folder, port, upstream, keeps_prefix):
    subject = "-subj", "/CN=localhost", "-keyout", "lecture.key", "-out", "lecture.pem"
    key = "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes"
    subprocess.run(["openssl", "req", "-x509", *key, *subject], cwd=folder, check=True, capture_output=True, timeout=60)
    server = re.search(r"```nginx\n(.+?)```", (ROOT / "docs/serving.md").read_text("utf-8"), re.S)[1]
    ours = {"443": f"127.0.0.1:{port}", "/etc/ssl/": f"{folder}/", ":5006/": f":{upstream}" + "/" * (not keeps_prefix)}
    server = re.sub("|".join(ours), lambda found: ours[found[0]], server)
    paths = " ".join(f"{name}_temp_path {name};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (folder / "nginx.conf").write_text(AROUND.format(paths=paths, server=server))
    process = subprocess.Popen([NGINX, "-p", folder, "-c", "nginx.conf", "-e", "stderr"])
    try:
        wait_for_port(port, process)
        yield
    finally:
        process.kill()
        process.wait()


@pytest.fixture(scope="module")
def campus(browser, tmp_path_factory):
    need(NGINX and shutil.which("openssl"), "No nginx or no openssl found: install nginx-light and openssl.")
    port, votes = free_port(), str(tmp_path_factory.mktemp("votes"))
    home = f"https://localhost:{port}/voter"
    options = "--classroom", "--address", "127.0.0.1", "--public-url", home, "--votes", votes
    with running_server(*options, prelude=FEW_FRAMES) as site:
        yield site, port, home
        assert site.complaints() == []


@pytest.fixture
def visit(browser):
    tabs = []

    def open_page(url):
        context = browser.new_context(ignore_https_errors=True, permissions=["clipboard-read", "clipboard-write"])
        tabs.append(Tab(context, url))
        return tabs[-1]

    yield open_page
    complaints = [complaint for tab in tabs for complaint in tab.complaints]
    for tab in tabs:
        tab.page.context.close()
    assert complaints == []


@pytest.mark.long
def test_a_whole_lecture(campus, visit, tmp_path):
    site, port, home = campus
    with running_nginx(tmp_path, port, site.port, keeps_prefix=False):
        presenter = visit(f"{site.presenter_url}&lesson=size")
        expect(presenter.page.locator(".join-code")).to_contain_text(f"{home}/join")
        phone = visit(f"{home}/join/")
        phone.button("It lasts four times as long").click()
        expect(presenter.page.locator(".turnout")).to_have_text("1 has voted.")
        for step in "Show the votes", "Set up and run", "Explain":
            presenter.button(step).click()
        expect(phone.page.locator(".bars .mine.right")).to_be_visible()
        phone.until(lambda: phone.t > 0)
        with Path(re.search("votes are kept in (.+)", site.log())[1]).open(encoding="utf-8-sig") as file:
            assert [row["votes"] for row in csv.DictReader(file)] == ["0", "1", "0"]

        phone.page.get_by_role("link", name="Try it yourself").click()
        expect(phone.field("Voters L")).to_have_value("200")
        phone.page.get_by_role("link", name="Back to the lecture").click()
        expect(phone.page).to_have_url(f"{home}/join")
        presenter.show("Share")
        presenter.button("Copy link").click()
        assert presenter.page.evaluate("navigator.clipboard.readText()").startswith(f"{home}/app?L=200")
        for tab in presenter, phone:
            assert {(each["secure"], each["path"]) for each in tab.page.context.cookies()} == {(True, "/voter")}
            tab.page.goto("about:blank")


@pytest.mark.parametrize("keeps_prefix", [False, True])
@pytest.mark.long
def test_the_bare_address_leads_to_a_run_of_one_s_own(campus, visit, tmp_path, keeps_prefix):
    site, port, home = campus
    with running_nginx(tmp_path, port, site.port, keeps_prefix):
        tab = visit(f"{home}/try/?L=60&note={'x' * 5000}")
        expect(tab.field("Voters L")).to_have_value("60")
        tab.page.goto(f"{home}/?L=50")
        expect(tab.field("Voters L")).to_have_value("50")
        tab.page.goto(home)
        expect(tab.status).to_contain_text("of 64")
        assert tab.page.url.startswith(f"{home}/app")
        tab.ranges("activity")
        tab.page.goto("about:blank")

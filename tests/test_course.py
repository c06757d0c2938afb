"""`voterdash explorer` and `voterdash site`."""

import html
import re

import pytest

from voterdash.cli import main
from voterdash.dashboard.session import room

from .recorded import Recorded
from .test_record import LESSON


def test_the_explorer_opens_on_its_flags_and_replaces_no_file(tmp_path, capsys):
    command = ["explorer", "--L", "50", "--seed", "3", "--no-theory", "--out", str(out := tmp_path / "a/explorer.html")]
    assert main(command) == 0
    assert '"L=50&p=0.1&nu=1&topology=annealed&seed=3&theory=0"' in out.read_text("ascii")
    assert (main(command), main([*command, "--overwrite"])) == (2, 0)
    assert main([*command, "--overwrite", "--topology", "complete"]) == 2
    assert "only the two rings" in capsys.readouterr().err


@pytest.mark.slow
def test_a_site_has_each_lesson_and_only_relative_links_that_lead_somewhere(tmp_path, monkeypatch):
    unswept = re.sub(r"sweep:.*", "", LESSON).replace("&versus=p:0&tab=experiments", "")
    for folder, name, text in (
        ("lessons", "1-ring.md", unswept.replace("setup:", "Subject: <b>Rings</b>\nsetup:")),
        ("mine", "crowd #1.md", unswept.replace("p=0.5", "topology=complete")),
    ):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / name).write_text(text, "utf-8")
    monkeypatch.setattr(room, "STATIC", tmp_path)
    command = ["site", "--lessons", str(tmp_path / "mine"), "--out", str(site := tmp_path / "site")]
    assert main(command) == 0
    index = (site / "index.html").read_text("ascii")
    assert re.findall(r'<a [^>]*href="(.+?)"', index) == [
        "explorer.html",
        "lessons/ring.html",
        "lessons/crowd%20%231.html",
    ]
    assert re.findall(r"<h2[^>]*>(.+?)</h2>", index) == [html.escape("<b>Rings</b>"), "More lessons"]
    assert "<script" not in index
    ring, crowd = (
        Recorded((site / "lessons" / name).read_bytes()).data["lesson"]["steps"]["explain"][0]
        for name in ("ring.html", "crowd #1.html")
    )
    assert 'href="../explorer.html?L=20&p=0.5&nu=1&topology=annealed&seed=7"' in html.unescape(ring)
    assert "href" not in crowd
    assert (site / "explorer.html").exists()
    assert main(command) == 2

"""`voterdash explorer` and `voterdash site`."""

import errno
import html
import os
import re

import pytest

from voterdash.cli import main
from voterdash.cli import site as site_command
from voterdash.dashboard.session import room

from .recorded import Recorded
from .test_record import LESSON


def test_the_explorer_opens_on_its_flags_and_replaces_no_file(tmp_path, capsys):
    command = ["explorer", "--L", "50", "--seed", "3", "--no-theory", "--out", str(out := tmp_path / "a/explorer.html")]
    assert main(command) == 0
    assert '"L=50&p=0.1&nu=1&topology=annealed&seed=3&theory=0"' in out.read_text("ascii").replace(r"\u0026", "&")
    assert (main(command), main([*command, "--overwrite"])) == (2, 0)
    assert main([*command, "--overwrite", "--topology", "scale-free", "--L", "3000"]) == 2
    assert "up to 2000 voters" in capsys.readouterr().err


def test_the_explorer_carries_a_class_with_numbers_unless_names_are_asked_for(tmp_path):
    (links := tmp_path / "class.csv").write_text("Adelheid,Bo\nBo,Cy\nCy,Di\nDi,Adelheid\nAdelheid,Cy\n", "utf-8")
    command = ["explorer", "--network", str(links), "--overwrite", "--out", str(out := tmp_path / "class.html")]
    for flags in [], ["--names"]:
        assert main([*command, *flags]) == 0
        assert ("Adelheid" in out.read_text("ascii")) == bool(flags)


@pytest.mark.slow
@pytest.mark.long
def test_a_site_has_each_lesson_and_only_relative_links_that_lead_somewhere(tmp_path, monkeypatch):
    unswept = re.sub(r"sweep:.*", "", LESSON).replace("&versus=p:0&tab=experiments", "")
    for folder, name, text in (
        ("lessons", "1-ring.md", unswept.replace("setup:", "Subject: <b>Rings</b>\nsetup:")),
        ("mine", "crowd #1.md", unswept.replace("p=0.5", "topology=complete")),
    ):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / name).write_text(text, "utf-8")
    monkeypatch.setattr(room, "STATIC", tmp_path)
    command = ["site", "--workers=2", "--lessons", str(tmp_path / "mine"), "--out", str(site := tmp_path / "site")]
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
    assert 'href="../explorer.html?' in crowd
    links = Recorded((site / "lessons/ring.html").read_bytes()).data["about"]["recording_links"]
    assert re.findall('href="(.+?)"', links) == ["../index.html", "./crowd%20%231.html"]
    assert "<style" not in (site / "lessons/ring.html").read_text("ascii")
    assert (site / "explorer.html").exists()


@pytest.fixture
def recorded(monkeypatch):
    """The names of the lessons that are recorded. A function in `before` is called in place of recording one."""

    class Names(list):
        before = {}  # noqa: RUF012

    def record(_room, request):
        names.before.pop(len(names), lambda: None)()
        names.append(request.lesson.name)
        return b"<html>", ""

    names = Names()
    monkeypatch.setattr(site_command, "make_recording", record)
    return names


@pytest.mark.long
def test_a_site_carries_on_after_a_stop_and_keeps_what_was_edited(tmp_path, recorded, capsys):
    def stop():
        raise KeyboardInterrupt

    command, recorded.before[3] = ["site", "--workers=1", "--out", str(tmp_path)], stop
    assert main(command) == 130
    (draft := tmp_path / "lessons" / f".{recorded[0]}.html.123.partial").write_text("half")
    assert main(command) == main(command) == 0
    assert sorted(recorded) == sorted(path.stem for path in (tmp_path / "lessons").iterdir()) and not draft.exists()
    (index := tmp_path / "index.html").write_text(edited := index.read_text().replace("<h1>", "<h1>My "))
    assert (main(command), index.read_text()) == (2, edited)
    assert f"did not write {index}," in capsys.readouterr().err
    assert main([*command, "--overwrite"]) == 0 and index.read_text() != edited


def test_only_chooses_lessons_and_subjects_in_the_course_s_order(tmp_path, recorded, capsys):
    lessons, command = room.Room(workers=1).lessons, ["site", "--workers=1", "--out", str(tmp_path), "--only"]
    subject = lessons["hubs"].subject
    assert main([*command, subject.upper(), "noise, pure-ring"]) == 0
    assert recorded == [n for n, each in lessons.items() if each.subject == subject or n in ("noise", "pure-ring")]
    assert re.findall(r'href="lessons/(.+?)\.html"', (tmp_path / "index.html").read_text()) == recorded
    assert main([*command, "nosie"]) == 2
    assert "noise" in capsys.readouterr().err


def test_a_site_replaces_no_file_that_appears_while_it_runs(tmp_path, recorded, capsys):
    recorded.before[0] = lambda: (tmp_path / "index.html").write_text("mine")
    assert main(["site", "--workers=1", "--out", str(tmp_path)]) == 2
    assert (tmp_path / "index.html").read_text() == "mine" and "<h1>" in (tmp_path / "index.new.html").read_text()
    assert "index.html has appeared meanwhile" in capsys.readouterr().err


def test_a_failed_write_names_its_file(tmp_path, monkeypatch, capsys):
    def fsync(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    for command, out, failed in ("explorer", "a.html", "a.html"), ("sweep", "results", "results/setup.json"):
        assert main([command, "--out", str(tmp_path / out)]) == 1
        assert f"voterdash: {tmp_path / failed}: No space left on device." in capsys.readouterr().err

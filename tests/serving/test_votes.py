"""Voting again, and keeping the tallies."""

import csv
import errno
import os
import re
import tempfile
from pathlib import Path

import pytest

from tests.serving.test_lecture import Hall
from voterdash.serving.hall import votes_file
from voterdash.serving.hall.lecture import PresenterConnection
from voterdash.serving.hall.votes_file import VotesFile


@pytest.fixture
def hall(tmp_path):
    hall = Hall(tmp_path)
    hall.do("open_lesson", "size")
    yield hall
    hall.lecture.close()


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """The system's temporary folder."""
    (folder := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


def vote(hall, **choices):
    poll = hall.lecture.lessons.poll
    for device, choice in choices.items():
        poll.vote(device, poll.latest.ballots[choice])


def saved(hall):
    with hall.lecture.votes_file.path.open(encoding="utf-8-sig", newline="") as file:
        return [(row["poll"], row["round"], row["votes"]) for row in csv.DictReader(file)]


def bars(hall):
    return re.findall(r"<b>(\d+)</b><small>(\d+)%", hall.values["lesson"])


def test_a_second_round_starts_empty_and_is_shown_beside_the_first(hall):
    vote(hall, a=0, b=0, c=1, d=2)
    hall.do("vote_again")  # the first is still open
    hall.do("show_votes")
    late = hall.lecture.lessons.poll.latest.ballots[0]
    hall.do("vote_again")
    hall.lecture.lessons.poll.vote("e", late)
    hall.turn()
    assert (hall.values["votes"], bars(hall)) == ("0 have voted.", [])
    vote(hall, a=1, c=1)
    hall.do("show_votes")
    both = [("2", "50"), ("0", "0"), ("1", "25"), ("2", "100"), ("1", "25"), ("0", "0")]
    assert bars(hall) == both
    for action in "vote_again", "run_lesson", "vote_again", "explain":  # a round without votes is passed over
        hall.do(action)
    assert bars(hall) == both
    assert saved(hall) == [("1", "1", votes) for votes in "211"] + [("1", "2", votes) for votes in "020"]


@pytest.mark.parametrize("closing", ["show_votes", "explain"])
def test_tallies_are_on_disk_before_any_page_shows_them(hall, closing):
    on_disk = []
    screen = PresenterConnection(lambda text: "bars" in text and on_disk.append(saved(hall)))
    hall.lecture.answer(screen, {"do": "hello"})
    assert not hall.lecture.votes_file.path.exists()
    vote(hall, a=2)
    hall.lecture.answer(screen, {"do": closing, "number": 1})
    assert on_disk == [[("1", "1", votes) for votes in "001"]]


def test_stopping_keeps_a_vote_that_is_still_open(hall):
    vote(hall, a=0)
    hall.do("open_lesson", "noise")
    vote(hall, a=1)
    hall.lecture.close()
    assert saved(hall) == [("1", "1", votes) for votes in "100"] + [("2", "1", votes) for votes in "010"]


def test_a_lesson_about_the_magnetization_is_asked_beside_its_starting_state(hall):
    hall.do("open_lesson", "minority")
    hall.until(lambda: hall.values["raster:raster"].get("bits"))
    assert (hall.values["asking"], hall.values["tab"]) == (True, "live")
    hall.do("toggle")
    assert (hall.values["asking"], hall.values["tab"]) == (False, "magnetization")


def test_no_file_of_another_s_is_replaced(tmp_path, capsys):
    file = VotesFile(tmp_path)
    (named := file.path).write_text("another lecture")
    file.save("one")
    (edited := file.path).write_text("one, with my notes")
    file.save("two")
    file.save("three")
    assert {path: path.read_text() for path in tmp_path.iterdir()} == {
        named: "another lecture",
        edited: "one, with my notes",
        file.path: "three",
    }
    assert f"now kept in {file.path}" in capsys.readouterr().out


def test_a_file_that_a_spreadsheet_has_locked_goes_on_under_a_new_name(tmp_path, monkeypatch):
    file, replace = VotesFile(tmp_path), Path.replace
    file.save("one")
    locked = file.path

    def replace_unless_locked(source, target):
        if target == locked:
            raise PermissionError(errno.EACCES, "The file is in use")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", replace_unless_locked)
    file.save("two")
    assert (locked.read_text(), file.path.read_text(), file.path.parent) == ("one", "two", tmp_path)


def test_without_a_folder_to_write_to_the_temporary_one_is_named_from_the_start(tmp_path, scratch):
    (tmp_path / "results").write_text("a file, and no folder")
    file = VotesFile(tmp_path / "results")
    named = file.path
    file.save("one")
    assert (named.parent, named.read_text()) == (scratch, "one")


def test_a_full_disk_is_told_to_the_presenter_alone_and_the_lecture_goes_on(scratch, hall, monkeypatch, capsys):
    def write_to_a_full_disk(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    phone = hall.join()
    vote(hall, a=0)
    with monkeypatch.context() as patch:
        patch.setattr(votes_file, "write_atomically", write_to_a_full_disk)
        hall.do("show_votes")
        hall.lecture.save_votes()
    assert "No space left" in hall.values["saving_problem"]
    assert capsys.readouterr().out.count("No space left") == 1
    assert ("bars" in phone.everything, "No space" in phone.everything) == (True, False)
    assert not list(scratch.parent.rglob("*.csv"))
    hall.lecture.save_votes()
    hall.turn()
    assert (hall.values["saving_problem"], saved(hall)[0]) == ("", ("1", "1", "1"))


def test_a_missing_drive_for_the_votes_leaves_the_temporary_folder(tmp_path, scratch, monkeypatch):
    drive, access = Path("/missing"), os.access
    monkeypatch.setattr(os, "access", lambda path, mode: path not in (drive, drive.parent) and access(path, mode))
    assert VotesFile(drive).path.parent == scratch


@pytest.mark.parametrize("resaved", [False, True])
def test_after_a_restart_the_download_has_the_earlier_polls(hall, tmp_path, resaved, capsys):
    vote(hall, a=0, b=1)
    hall.do("show_votes")
    first = hall.lecture.votes_file.path
    (old := tmp_path / "votes-2020-01-01-100000.csv").write_bytes(first.read_bytes().replace(b"size", b"old"))
    os.utime(old, (0, 0))
    (tmp_path / "votes-notes.csv").write_text("my own notes")
    if resaved:  # by a spreadsheet, after which the lecture goes on in a second file
        with first.open(encoding="utf-8-sig", newline="") as file:
            table = list(csv.reader(file))
        with first.open("w", encoding="cp1252", newline="") as file:
            csv.writer(file, delimiter=";").writerows(table)
    hall.do("open_lesson", "minority")
    vote(hall, a=2)
    hall.do("show_votes")

    again = Hall(tmp_path)
    assert again.values["has_votes"]
    again.do("open_lesson", "size")
    vote(again, a=1)
    again.do("download_votes")
    again.lecture.close()
    rows = csv.DictReader(again.values["file:csv"]["text"].removeprefix("\ufeff").splitlines())
    polls = ("1", "size", "110"), ("2", "minority", "001"), ("3", "size", "010")
    assert [(row["poll"], row["lesson"], row["votes"]) for row in rows] == [
        (poll, lesson, count) for poll, lesson, counts in polls for count in counts
    ]
    assert len(saved(again)) == 3
    assert "votes-notes.csv" in capsys.readouterr().out

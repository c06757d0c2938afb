"""The lecture and its broadcast, without sockets. Followers read the very bytes that would go on the wire."""

import base64
import csv
import io
import json
import random
import struct
import threading
import time
import zlib
from dataclasses import replace

import numpy as np
import pytest

from tests.dashboard.conftest import Visitor
from voterdash.dashboard.frame_keys import faults_of
from voterdash.dashboard.lessons.poll import Poll, tallies_csv, tally_rows
from voterdash.dashboard.session.room import Room, Seat
from voterdash.dashboard.session.session import Session
from voterdash.dashboard.transport.frames import merge, to_json
from voterdash.dashboard.views.pictures.coloring import pack_origins
from voterdash.dashboard.views.slots import pack
from voterdash.live.scheduling.scheduler import Owner, Scheduler, Task
from voterdash.serving.hall.broadcast import BYTES_PER_SECOND, FRAMES_PER_SECOND, Broadcast, Follower
from voterdash.serving.hall.lecture import Lecture, PresenterConnection
from voterdash.serving.hall.votes_file import VotesFile
from voterdash.slices import in_one_slice

LESSONS = Room().lessons


class Phone(Follower):
    congested = False

    def __init__(self, broadcast):
        super().__init__()
        self.values, self.frames, self.bytes, self.everything = {}, 0, 0, ""
        self.reads, self._inflate = True, zlib.decompressobj(-15)
        broadcast.followers.add(self)

    def deliver(self, packet):
        self.bytes += len(packet.compressed)
        wire = io.BytesIO(packet.compressed)
        while head := wire.read(2):
            size = head[1]
            if size > 125:
                (size,) = struct.unpack("!H", wire.read(2)) if size == 126 else struct.unpack("!Q", wire.read(8))
            data = self._inflate.decompress(wire.read(size) + b"\0\0\xff\xff")
            self.everything += data.decode(errors="replace")
            if head[0] & 0xF == 1:
                assert packet.plain.endswith(data)
                frame = json.loads(data)
                self.values, self.frames = merge(self.values, self._joined(frame["values"])), self.frames + 1
                if self.reads:
                    self.acknowledged = frame["number"]

    def _joined(self, values):
        for key, part in values.items():
            for index, series in enumerate(part["series"] if key.startswith("chart:") else ()):
                if series and (keep := series.pop("keep", 0)):
                    old = self.values[key]["series"][index]
                    lines = {name: len(floats(old[name])) // len(floats(old["x"])) for name in "xy"}
                    for name, count in lines.items():
                        head, tail = (np.array(np.split(floats(each[name]), count)) for each in (old, series))
                        series[name] = pack(np.hstack((head[:, :keep], tail)))
        return values


def floats(text):
    return np.frombuffer(base64.b64decode(text), "<f4")


class Hall:
    def __init__(self, folder, roster=None, **opening):
        self.room = Room(max_viewers=1, opening=opening)
        self.lecture, self.values = Lecture(self.room, VotesFile(folder), roster), {}
        self.presenter = PresenterConnection(lambda text: self.values.update(json.loads(text)["values"]))
        self.lecture.answer(self.presenter, {"do": "hello"})

    def do(self, action, *arguments):
        self.lecture.answer(self.presenter, {"do": action, "with": arguments, "number": 1})
        self.turn()

    def turn(self, count=1):
        for _ in range(count):
            time.sleep(0.005)
            self.lecture.answer(self.presenter, {"do": "ack", "frame": 10**9})
            self.lecture.advance()
            self.lecture.broadcast.send()
        assert not faults_of(self.values)

    def until(self, condition):
        deadline = time.monotonic() + 90
        while not condition():
            assert time.monotonic() < deadline
            self.turn()

    def join(self):
        return Phone(self.lecture.broadcast)


@pytest.fixture
def hall(tmp_path):
    hall = Hall(tmp_path, L="200", noise="0.01", seed="1", speed="max")
    yield hall
    hall.lecture.close()


def rows(phone):
    return phone.values.get("raster:raster", {}).get("newest", 0)


def test_late_and_stalled_followers_come_to_see_what_the_first_sees(hall):
    first, stalled, congested = hall.join(), hall.join(), hall.join()
    hall.until(lambda: rows(first) > 5)
    stalled.reads, congested.congested = False, True
    before = first.frames, congested.frames
    hall.until(lambda: first.frames > before[0] + 5 * FRAMES_PER_SECOND)
    assert stalled.frames <= before[0] + 3 * FRAMES_PER_SECOND
    assert congested.frames == before[1]

    late, stalled.reads, stalled.acknowledged, congested.congested = hall.join(), True, stalled.sent, False
    hall.turn()
    assert late.frames == 1
    assert late.values == first.values
    hall.until(lambda: late.frames > 10)
    assert late.values == stalled.values == congested.values == first.values
    assert {"status", "chart:activity", "chart:correlation"} <= late.values.keys()


@pytest.mark.slow
def test_growing_curves_travel_as_their_ends(hall):
    hall.do("set", "tab", "magnetization")
    phone = hall.join()
    hall.until(lambda: phone.everything.count('"keep"') > 20)
    hall.do("toggle")
    hall.turn(10 * FRAMES_PER_SECOND)
    shown = phone.values["chart:fan"]
    hall.lecture.answer(hall.presenter, {"do": "hello"})
    assert shown == hall.values["chart:fan"]


def test_the_run_goes_on_without_the_presenter_who_comes_back_to_it(hall):
    phone = hall.join()
    hall.do("set", "p", "0.3")
    hall.lecture.presenters.clear()
    hall.until(lambda: rows(phone) > 20)
    frames = []
    hall.lecture.answer(PresenterConnection(frames.append), {"do": "hello"})
    values = json.loads(frames[0])["values"]
    assert (values["p"], values["raster:raster"]["whole"]) == ("0.3", True)
    assert values["raster:raster"]["newest"] >= rows(phone)


def test_large_cards_wait_for_their_turn_and_text_does_not():
    broadcast, noise = Broadcast(), random.Random(1)
    phone = Phone(broadcast)
    seconds, cards = 30, ("graph:graph", "ring:ring")
    for turn in range(seconds * FRAMES_PER_SECOND):
        broadcast.add({"status": turn, **{key: {"turn": turn, "bits": noise.randbytes(9000).hex()} for key in cards}})
        broadcast.send()
        assert phone.values["status"] == turn
    assert 0.9 < phone.bytes / seconds / BYTES_PER_SECOND < 1.2
    assert all(phone.values[key]["turn"] > turn - 3 * FRAMES_PER_SECOND for key in cards)


def test_a_key_that_is_not_declared_public_reaches_no_follower():
    broadcast = Broadcast()
    phone = Phone(broadcast)
    broadcast.add({"status": "t = 1", "python": "private", "invented": "unknown", "new:card": {}})
    broadcast.send()
    assert phone.values == {"status": "t = 1"}


def test_downloads_and_messages_stay_with_the_presenter(hall):
    phone = hall.join()
    hall.until(lambda: rows(phone))
    hall.do("set", "tab", "share")
    hall.do("download_run")
    hall.do("set", "L", "many")
    assert "file:csv" in hall.values
    assert "many" in hall.values["message"]
    assert phone.values["tab"] == "share"
    assert "file:" not in phone.everything
    assert "many" not in phone.everything


def test_the_presenter_takes_no_student_s_seat(hall):
    phone, student = hall.join(), Session(hall.room, {"L": "20"})
    hall.turn()
    assert phone.values["own_address"] == "?L=200&p=0.1&nu=1&topology=annealed&noise=0.01&seed=1&speed=max"
    assert student.take_seat()
    student.close()


def test_explorers_hear_when_a_vote_opens_and_closes_and_nothing_else(hall):
    heard = []
    hall.join()
    hall.lecture.explorers.add(lambda text: heard.append(json.loads(text)["voting"]))
    for intent in ("new_seed",), ("open_lesson", "shortcuts"), ("show_votes",), ("vote_again",), ("run_lesson",):
        hall.do(*intent)
        hall.turn(2)
    assert heard == [True, False, True, False]


def test_own_runs_give_way_to_a_late_lecture_and_recover():
    room = Room()
    for _ in range(room.max_viewers):
        room.enter(Seat())
    rates = [1 / room.frame_seconds]
    for late in True, False:
        for _ in range(400):
            room.give_way(late)
        rates.append(1 / room.frame_seconds)
    assert rates == pytest.approx([200 / 60, 1, 200 / 60])


@pytest.mark.slow
@pytest.mark.parametrize("name", LESSONS)
@pytest.mark.long(quick=3)
def test_nothing_gives_the_answer_away(hall, name):
    """Even though the presenter has just rehearsed it."""
    lesson = LESSONS[name]
    early = hall.join()
    for action in ("open_lesson", name), ("explain",):
        hall.do(*action)
    assert json.dumps(lesson.explanation, ensure_ascii=False)[1:-1] in early.everything
    hall.do("open_lesson", name)
    phone = hall.join()
    hall.turn(5)
    hall.do("show_votes")
    for secret in lesson.explanation, lesson.watch, f"lesson={name}", f'data-with="{name}"', '"right"', "The answer":
        assert json.dumps(secret, ensure_ascii=False)[1:-1] not in phone.everything
    assert not phone.values["own_address"]
    parts = [part for key, part in phone.values.items() if ":" in key]
    assert parts
    assert not any(series["y"] for part in parts for series in part.get("series", ()))
    assert not any(t for part in parts for t in part.get("times", ()))  # a raster has only the start
    assert not any(run.pictured and run.pictured.updates for run in hall.lecture._session.runs)


def test_the_question_looks_the_same_whichever_answer_is_right(hall):
    pages = set()
    for answer in range(3):
        hall.room.lessons["size"] = replace(LESSONS["size"], answer=answer)
        hall.do("open_lesson", "size")
        question, name = hall.values["lesson"], hall.lecture.lessons.poll.latest.ballots[0][:-2]
        hall.do("show_votes")
        pages.add((question + hall.values["lesson"]).replace(name, ""))
    assert len(pages) == 1


@pytest.mark.parametrize("closing", ["show_votes", "toggle", "run_lesson"])
def test_a_device_has_one_vote_until_the_reveal(hall, closing):
    hall.do("open_lesson", "pure-ring")
    stale = hall.lecture.lessons.poll.latest.ballots[0]
    hall.do("open_lesson", "minority")
    poll, phone = hall.lecture.lessons.poll, hall.join()
    for device, ballot in (
        ("a", poll.latest.ballots[0]),
        ("a", poll.latest.ballots[1]),
        ("b", poll.latest.ballots[1]),
        ("c", stale),
        ("d", []),
    ):
        poll.vote(device, ballot)
    hall.turn()
    assert hall.values["votes"] == phone.values["votes"] == "2 have voted."
    assert "bars" not in phone.everything
    hall.do(closing)
    poll.vote("a", poll.latest.ballots[0])
    poll.vote("e", poll.latest.ballots[0])
    hall.do("download_votes")
    table = list(csv.DictReader(io.StringIO(hall.values["file:csv"]["text"].removeprefix("\ufeff"))))
    assert [(row["lesson"], row["votes"]) for row in table] == [("minority", votes) for votes in "020"]
    assert [row["correct"] for row in table].index("1") == LESSONS["minority"].answer


def test_a_choice_stays_text_in_a_spreadsheet():
    poll = Poll(replace(LESSONS["size"], choices=["+1 wins", '=1+1, "or" not', "ξ grows"]))
    poll.vote("a", poll.latest.ballots[0])
    table = csv.DictReader(io.StringIO(tallies_csv(tally_rows([poll]))))
    assert [row["choice"] for row in table] == ["'+1 wins", '\'=1+1, "or" not', "ξ grows"]


def test_a_mistyped_lesson_leaves_the_vote_open(hall):
    hall.do("open_lesson", "minority")
    poll = hall.lecture.lessons.poll
    hall.lecture.open({"lesson": "minorty"})
    hall.turn()
    assert hall.lecture.lessons.poll is poll and poll.is_open
    assert "minorty" in hall.values["message"]


@pytest.mark.long
def test_every_lesson_opens_when_students_have_taken_all_the_memory_they_can(hall):
    room, student = hall.lecture._room, Seat()
    room.enter(student)
    with pytest.raises(ValueError, match="memory"):
        for size in range(0, room.memory_budget + 1, 10**6):
            room.reserve(student, "runs", size)
    for name in LESSONS:
        hall.do("open_lesson", name)
        assert (hall.lecture.lessons.name, hall.values["message"]) == (name, "")


def test_no_viewer_s_long_work_holds_up_the_lecture(hall):
    phone, release = hall.join(), threading.Event()
    for _ in range(hall.room.scheduler.threads):
        Task(hall.room.scheduler, Owner(), in_one_slice(release.wait))
    try:
        hall.do("set", "L", "20000")
        hall.until(lambda: phone.values["raster:raster"]["L"] == 20000 and rows(phone) > 5)
    finally:
        release.set()


def test_a_viewer_who_has_left_gets_no_further_slice(monkeypatch):
    served, run_slice = [], Scheduler._run

    def noting(scheduler, job, lane):
        served.extend([] if job.closed else [job])
        run_slice(scheduler, job, lane)

    monkeypatch.setattr(Scheduler, "_run", noting)
    room = Room(workers=1)
    page = Visitor(room, "L=400&topology=random&noise=0.001&versus=rule:majority&speed=max&color=mean&tab=compare")
    page.do("figure", "2")
    page.until_time(5)
    page.connection.close()
    for _ in range(2):  # the first waits for the slice that was under way, and the second for any that is due
        served.clear()
        later = Task(room.scheduler, Owner(), in_one_slice(lambda: time.sleep(0.1) or True))
        while not later.is_over:
            time.sleep(0.01)
    assert [job for job in served if job.owner is page.session.owner] == []


@pytest.mark.parametrize("versus", ["", "seed:2"])
def test_a_raster_of_origins_keeps_up_within_a_follower_s_bandwidth(versus):
    """The frames are those of a fast run whose rows all differ, at the lecture's 40 rows a second."""
    broadcast, chance, seconds = Broadcast(), np.random.default_rng(1), 15
    phone, cards, chart_turns = Phone(broadcast), ["raster:raster", "raster:rival"][: 1 + bool(versus)], set()
    for turn in range(seconds * FRAMES_PER_SECOND):
        frame = {"ring:ring": {"turn": turn}}
        for card in cards:
            origins = [pack_origins(np.repeat(chance.integers(0, 1000, 512), 2)) for _ in range(4)]
            part = {"whole": not turn, "count": 1024, "depth": 280, "newest": 3 * turn, "times": [turn] * 3}
            frame[card] = part | {"origins": origins, "bits": pack(chance.integers(0, 256, 512, np.uint8))}
        broadcast.add(frame)
        broadcast.send()
        chart_turns.add(phone.values["ring:ring"]["turn"])
        for card in cards:
            shown = phone.values[card]
            assert turn - shown["times"][-1] < FRAMES_PER_SECOND / 2
            assert len(shown["origins"]) == len(shown["times"]) + 1
    assert phone.bytes / seconds < 1.2 * BYTES_PER_SECOND
    assert len(chart_turns) > 4 * seconds


def test_a_student_s_page_keeps_back_the_lesson_that_the_hall_is_predicting(hall):
    hall.room.max_viewers, explanation = 3, str(LESSONS["minority"].explanation)
    ahead = Visitor(hall.room, "lesson=minority")
    ahead.do("explain")
    assert explanation in ahead["lesson"]
    hall.do("open_lesson", "minority")
    ahead.do("vote_changed")
    late = Visitor(hall.room, "lesson=minority")
    for page in late, ahead:
        assert (page["lesson"], "voting" in page["message"]) == ("", True)
        for action in ("open_lesson", "minority"), ("explain",):
            page.do(*action)
            assert page["lesson"] == ""
    late.do("open_lesson", "size")
    assert late["lesson"]
    hall.do("run_lesson")
    late.do("open_lesson", "minority")
    assert LESSONS["minority"].title in late["lesson"]
    for page in late, ahead:
        page.connection.close()


@pytest.mark.parametrize("ending", [("close_lesson",), ("open_lesson", "minority")])
def test_the_theory_that_a_lesson_hides_returns_after_it(hall, ending):
    hall.room.lessons["size"] = replace(LESSONS["size"], setup=LESSONS["size"].setup | {"theory": "0"})
    for query in {"lesson": "size"}, {"lesson": "noise", "theory": "0"}:
        hall.lecture.open(query)
        hall.do("run_lesson")
        assert hall.values["homework"]
        hall.do(*ending)
        assert not hall.values["homework"]
    for query, is_hidden in ({"L": "50", "theory": "0"}, True), ({"L": "60"}, False):
        hall.lecture.open(query)
        hall.turn()
        assert hall.values["homework"] == is_hidden
    for query, stays_hidden in ("lesson=size&L=200&theory=0", False), ("lesson=noise&theory=0", True):
        page = Visitor(hall.room, query)  # the first is a reload, and the second is homework
        page.do(*ending)
        page.connection.close()
        assert page["homework"] == stays_hidden


def test_a_link_to_a_lesson_keeps_a_set_up_of_its_own(hall):
    hall.lecture.open({"lesson": "size", "L": "123"})
    hall.turn()
    assert (hall.lecture.lessons.name, hall.values["L"]) == ("size", "123")


def test_a_larger_ring_is_not_seen_through_the_window_of_a_smaller_one(hall):
    hall.do("window", 0, 0, 200)
    hall.do("set", "L", "500")
    assert hall.values["raster:raster"]["count"] == 500


def test_the_presenter_is_told_when_a_paused_run_has_come_to_rest(hall):
    frames = []
    hall.presenter = PresenterConnection(lambda text: frames.append(json.loads(text)))
    for action in "hello", "toggle":
        hall.do(action)
    hall.until(lambda: frames[-1]["resting"])
    count = len(frames)
    hall.turn(10)
    assert not frames[0]["resting"]
    assert not any("status" in frame["values"] for frame in frames[count:])


def test_half_an_emoji_can_be_sent():
    assert json.loads(to_json({"name": "e\ud83d"}).encode()) == {"name": "e?"}

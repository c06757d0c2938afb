"""One client with many cookies, beside a class."""

import time

from voterdash.dashboard.lessons.poll import Poll
from voterdash.dashboard.session.room import Room
from voterdash.serving.hall import electorate
from voterdash.serving.hall.access import signing_key
from voterdash.serving.hall.electorate import Electorate


def new_poll():
    return Poll(Room().lessons["size"])


def vote_and_leave(voters, poll, addresses):
    for number, address in enumerate(addresses):
        voters.enter(f"client {number}", address, "tab")
        voters.vote(poll, f"client {number}", poll.latest.ballots[0])
        voters.leave(f"client {number}", "tab")


def test_a_client_alone_gets_few_votes_however_many_cookies_it_has():
    voters, poll = Electorate(), new_poll()
    vote_and_leave(voters, poll, ["10.0.0.9"] * 500)
    assert poll.latest.total == electorate.FEWEST_PER_ADDRESS


def test_a_class_behind_the_client_s_address_keeps_every_vote(monkeypatch):
    voters, poll, students, now = Electorate(), new_poll(), [f"student {n}" for n in range(100)], [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    for student in students:
        voters.enter(student, "proxy", "tab")
    now[0] = 10
    for student in students[:50]:  # who then put their phones away
        voters.vote(poll, student, poll.latest.ballots[1])
        voters.leave(student, "tab")
    vote_and_leave(voters, poll, ["proxy"] * 1000)
    for student in students[50:]:
        voters.vote(poll, student, poll.latest.ballots[1])
    assert poll.latest.counts()[:2] == [100, 100]


def test_a_full_round_still_takes_a_connected_device_s_vote(monkeypatch):
    monkeypatch.setattr(electorate, "MOST_VOTES", 50)
    voters, poll = Electorate(), new_poll()
    vote_and_leave(voters, poll, map(str, range(200)))
    voters.enter("student", "10.0.0.1", "tab")
    voters.vote(poll, "student", poll.latest.ballots[1])
    assert poll.latest.counts()[:2] == [49, 1]


def test_the_signing_key_outlasts_a_restart_unless_it_cannot_be_kept(tmp_path):
    assert signing_key(tmp_path / "votes") == signing_key(tmp_path / "votes") != signing_key(tmp_path / "other")
    (tmp_path / "file").touch()
    assert signing_key(tmp_path / "file") != signing_key(tmp_path / "file")

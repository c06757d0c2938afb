"""Followers of a lecture on a network other than the ring."""

import base64

import pytest

from tests.dashboard.test_own_network import FRIENDS
from tests.serving.test_lecture import Hall
from voterdash.dashboard.session import Session
from voterdash.serving.hall.broadcast import FRAMES_PER_SECOND


def shape(phone):
    return phone.values.get("graph:graph", {}).get("shape")


def test_followers_early_and_late_see_the_presenters_file_and_may_run_it(tmp_path):
    hall = Hall(tmp_path, noise="0.1")
    early = hall.join()
    hall.do("upload", "friends.csv", len(FRIENDS))
    hall.do("upload_piece", 0, base64.b64encode(FRIENDS).decode())
    hall.until(lambda: shape(early))
    hall.turn(5)
    late = hall.join()
    hall.turn()
    assert shape(late) == shape(early)
    assert "Ada" in shape(late)["names"]
    assert "left out" in late.values["network_note"]
    key = late.values["own_address"].partition("network=")[2].partition("&")[0]
    assert Session(hall.room, {"network": key}, [hall.lecture.network]).model.L == 4
    assert Session(hall.room, {"network": key}).model.L == 800
    hall.lecture.close()


@pytest.mark.slow
@pytest.mark.parametrize(("topology", "L"), [("lattice", "90000"), ("scale-free", "1000")])
def test_a_picture_keeps_moving_within_a_followers_bandwidth(tmp_path, topology, L):
    hall = Hall(tmp_path, topology=topology, L=L, noise="0.1", speed="max", seed="1")
    phone, seconds, pictures = hall.join(), 20, set()
    hall.until(lambda: shape(phone))
    before = phone.bytes
    for _ in range(seconds * FRAMES_PER_SECOND):
        hall.turn()
        pictures.add(phone.values["graph:graph"]["bits"])
    assert (phone.bytes - before) / seconds < 15_000
    assert len(pictures) > 3
    hall.lecture.close()

"""Followers of a lecture on a network other than the ring."""

import pytest

from tests.serving.test_lecture import Hall
from voterdash.serving.hall.broadcast import FRAMES_PER_SECOND


def shape(phone):
    return phone.values.get("graph:graph", {}).get("shape")


@pytest.mark.slow
@pytest.mark.parametrize(("topology", "L"), [("lattice", "90000"), ("scale-free", "1000")])
@pytest.mark.long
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

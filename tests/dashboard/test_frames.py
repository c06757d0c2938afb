import base64
from functools import reduce

import numpy as np
import pytest

from voterdash.dashboard.transport.frames import merge, narrow_raster


def sites(part):
    rows = np.frombuffer(base64.b64decode(part["bits"]), np.uint8).reshape(len(part["times"]) + 1, -1)
    return np.unpackbits(rows, axis=1, count=part["count"])


@pytest.mark.slow
@pytest.mark.parametrize("skip", [1, 3])
def test_merged_frames_equal_a_whole_one(visit, skip):
    visitor = visit("L=203&noise=0.01&seed=1&speed=max")
    visitor.until_time(5)
    visitor.do("set", "p", "0.3")
    visitor.until(lambda: visitor.session.run.snapshot and visitor.session.run.snapshot.rows[0].number > 50)
    visitor.pause()
    frames = [frame["values"] for frame in visitor.frames]
    merged = reduce(merge, (reduce(merge, frames[at : at + skip]) for at in range(0, len(frames), skip)))
    visitor.post({"do": "hello"})
    assert merged == visitor.frames[-1]["values"]
    assert len(merged["raster:raster"]["times"]) == merged["raster:raster"]["depth"]


@pytest.mark.slow
def test_a_narrowed_raster_keeps_its_first_sites(visit):
    visitor = visit("L=203&seed=1")
    visitor.until_time(1)
    visitor.post({"do": "hello"})  # a whole frame, as another may bring a single row
    part = visitor["raster:raster"]
    assert len(part["times"]) > 1
    assert np.array_equal(sites(narrow_raster(part, 64)), sites(part)[:, :64])
    assert narrow_raster(part, 208) == part

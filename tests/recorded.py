"""A recorded web page, read without a browser."""

import base64
import json
import re
import zlib
from functools import reduce

import numpy as np

from voterdash.dashboard.transport.frames import merge


class Recorded:
    def __init__(self, content):
        self.text = content.decode("ascii")
        self.data = json.loads(re.search(r'id="data">(.*?)</script>', self.text, re.DOTALL)[1])

    def frames(self, tab):
        """A tab's frames, with each curve whole, as a player joins them."""
        packed, shown = (self.data["tracks"] | self.data["static_tabs"])[tab], {}
        frames = list(map(json.loads, zlib.decompress(base64.b64decode(packed)).splitlines()))
        for frame in frames:
            for key in (key for key in frame["values"] if key.startswith("chart:")):
                for index, series in enumerate(frame["values"][key]["series"]):
                    if series and "keep" in series:
                        join(series, shown[key]["series"][index])
            shown = merge(shown, frame["values"])
        return frames

    def at(self, tab, index=-1):
        """All values, as a player has them after the frame `index`."""
        return reduce(merge, [frame["values"] for frame in self.frames(tab)[: index + 1 or None]])


def join(tail, before):
    keep, numbers = tail.pop("keep"), lambda series, axis: np.frombuffer(base64.b64decode(series[axis]), "<u4")
    for axis in "xy":
        kept = numbers(before, axis).reshape(-1, len(numbers(before, "x")))[:, :keep]
        tail[axis] = base64.b64encode(np.hstack((kept, numbers(tail, axis).reshape(len(kept), -1))).tobytes()).decode()


def curve(chart, label):
    series = next(each for each in chart["series"] if each["label"] == label)
    return [np.frombuffer(base64.b64decode(series[axis]), "<f4").astype(float) for axis in "xy"]

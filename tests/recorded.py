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
        return list(map(json.loads, zlib.decompress(base64.b64decode(self.data["tracks"][tab])).splitlines()))

    def at(self, tab, index=-1):
        """All values, as a player has them after the frame `index`."""
        return reduce(merge, [frame["values"] for frame in self.frames(tab)[: index + 1 or None]])


def curve(chart, label):
    series = next(each for each in chart["series"] if each["label"] == label)
    return [np.frombuffer(base64.b64decode(series[axis]), "<f4").astype(float) for axis in "xy"]

import json
import time
from urllib.parse import parse_qsl

import pytest

from voterdash.dashboard.frame_keys import faults_of
from voterdash.dashboard.page_views import page_views
from voterdash.dashboard.session.room import Room
from voterdash.dashboard.session.session import Session
from voterdash.dashboard.transport.connection import Connection


class Visitor:
    """The browser's side of the connection, without a browser."""

    def __init__(self, room, address):
        query = dict(parse_qsl(address))
        self.session = Session(room, query)
        self.connection = Connection(self.session, page_views(self.session, query))
        self.values, self.frames, self.intents = {}, [], 0
        self.post({"do": "hello"})

    def __getitem__(self, key):
        return self.values.get(key)

    def post(self, message):
        if text := self.connection.answer(message):
            self.frames.append(json.loads(text))
            assert not faults_of(self.frames[-1]["values"])
            self.values |= self.frames[-1]["values"]

    def acknowledge(self):
        self.post({"do": "ack", "frame": self.frames[-1]["number"]})

    def intend(self, action, *arguments):
        self.intents += 1
        self.post({"do": action, "with": list(arguments), "number": self.intents})

    def do(self, action, *arguments):
        self.intend(action, *arguments)
        self.acknowledge()

    def until(self, condition):
        started = time.monotonic()
        while not condition():
            waited = time.monotonic() - started
            assert waited < 90, self["status"]
            time.sleep(min(0.01 + waited / 10, 0.1))  # every frame takes time from the work that is waited for
            self.acknowledge()

    def until_time(self, t):
        self.until(lambda: self.session.run.snapshot and self.session.run.snapshot.t >= t)

    def settle(self):
        self.until(lambda: self.frames[-1]["resting"])

    def pause(self):
        self.do("toggle")
        self.settle()


@pytest.fixture(scope="session")
def room():
    return Room()


@pytest.fixture
def visit(room):
    visitors = []

    def open_page(address="", room=room):
        visitors.append(Visitor(room, address))
        return visitors[-1]

    yield open_page
    for visitor in visitors:
        visitor.connection.close()

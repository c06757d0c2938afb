"""One viewer beside a lecture tries every rule on every network, at the page's limits, and then leaves.

Each network is tried at the largest L that the server has memory for, and with the most links that a voter may have.
The lecture and the viewer are driven without sockets, so that a long slice can be named by the function that it is in.
"""

import argparse
import sys
import tempfile
import threading
import time
from collections import Counter
from pathlib import Path

from voterdash.dashboard.page_views import page_views
from voterdash.dashboard.session.room import Room
from voterdash.dashboard.session.session import Session
from voterdash.dashboard.transport.feed import Feed
from voterdash.live.scheduling.scheduler import Scheduler
from voterdash.rules import RULES
from voterdash.serving.hall.lecture import FRAME_SECONDS, Lecture, PresenterConnection
from voterdash.serving.hall.votes_file import VotesFile
from voterdash.serving.warm_up import warm_up
from voterdash.topologies import KINDS

SIZES = 10**6, 3 * 10**5, 10**5, 3 * 10**4
LONGEST_START = 60  # seconds


class Slices:
    """The CPU time of the scheduler's slices, and the function in which each spent most of it."""

    def __init__(self) -> None:
        self.running: dict[int, tuple[object, Counter[str]]] = {}  # by thread: the job's owner, and where it was seen
        self.done: list[tuple[float, str, object]] = []
        run_slice = Scheduler._run

        def timed(scheduler, job, lane) -> None:
            started, places = time.thread_time(), Counter()
            self.running[threading.get_ident()] = job.owner, places
            run_slice(scheduler, job, lane)
            self.done.append((time.thread_time() - started, max(places, key=places.get, default=""), job.owner))
            del self.running[threading.get_ident()]

        Scheduler._run = timed

    def look(self) -> None:
        frames = sys._current_frames()
        for thread, (_, places) in tuple(self.running.items()):
            frame = frames.get(thread)
            while frame and not frame.f_globals["__name__"].startswith("voterdash."):
                frame = frame.f_back
            if frame:
                places[f"{frame.f_globals['__name__'].removeprefix('voterdash.')}:{frame.f_lineno}"] += 1


class Hall:
    def __init__(self, votes: Path, workers: int | None) -> None:
        self.slices, self.room = Slices(), Room(workers=workers, opening={"L": "10000", "noise": "0.001"})
        self.lecture, self.presenter = Lecture(self.room, VotesFile(votes)), PresenterConnection(self._hear)
        self.moved_at, self.longest_wait = time.monotonic(), 0.0
        self.lecture.answer(self.presenter, {"do": "hello"})

    def _hear(self, frame: str) -> None:
        if '"status":' in frame:
            now = time.monotonic()
            self.longest_wait, self.moved_at = max(self.longest_wait, now - self.moved_at), now

    def turn(self) -> None:
        time.sleep(FRAME_SECONDS)
        self.slices.look()
        self.lecture.answer(self.presenter, {"do": "ack", "frame": 10**9})
        self.lecture.advance()

    def seat(self, query: dict[str, str]) -> tuple[Session, Feed]:
        """A viewer at the largest size that is not refused."""
        for L in SIZES:
            session = Session(self.room, query | {"L": str(L)})
            feed = Feed(session, page_views(session, {}))
            if not session.message and not feed.whole()["message"]:
                return session, feed
            feed.close()
        raise ValueError(session.message)

    def visit(self, query: dict[str, str], seconds: float) -> tuple[float, float, float]:
        """Returns the viewer's longest slice, their cost after leaving, and the lecture's longest standstill."""
        self.slices.done, self.moved_at, self.longest_wait = [], time.monotonic(), 0.0
        session, feed = self.seat(query)
        deadline = time.monotonic() + LONGEST_START
        while time.monotonic() < deadline:
            self.turn()
            feed.next()
            if all(run.snapshot for run in session.runs):
                deadline = min(deadline, time.monotonic() + seconds)
        feed.close()
        left = time.monotonic()
        while any(owner is session.owner for owner, _ in tuple(self.slices.running.values())):
            self.turn()
        lingered = time.monotonic() - left
        longest, place, _ = max(self.slices.done, key=lambda each: each[0])
        shape = " ".join(f"{key}={query[key]}" for key in ("rule", "topology", "nu", "p") if key in query)
        print(f"{shape} L={session.model.L}: {longest:.2f} s in {place}; {lingered:.2f} s; {self.longest_wait:.2f} s")
        return longest, lingered, self.longest_wait


def queries(rules: list[str], topologies: list[str]) -> list[dict[str, str]]:
    found = []
    for topology in topologies:
        densest = {"nu": "10", "p": "1" if topology in ("rewired", "scale-free", "communities") else "10"}
        densest = {name: value for name, value in densest.items() if KINDS[topology].applies(name)}
        shapes = [{}, densest] if densest else [{}]
        usual = {"topology": topology, "seed": "1", "versus": "seed:3", "speed": "max", "tab": "compare"}
        found += [usual | shape | {"rule": rule} for shape in shapes for rule in rules]
    return found


if __name__ == "__main__":
    generated = [name for name, kind in KINDS.items() if not kind.is_given]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rules", nargs="+", choices=list(RULES), default=list(RULES))
    parser.add_argument("--topologies", nargs="+", choices=generated, default=generated)
    parser.add_argument("--seconds", type=int, choices=range(1, 31), default=3, help="How long each run is watched.")
    parser.add_argument("--workers", type=int, choices=range(1, 65), metavar="N", help="All cores if unset.")
    options = parser.parse_args()
    warm_up()
    print("Each set-up's longest slice in CPU time; its work after leaving; the lecture's longest standstill")
    with tempfile.TemporaryDirectory() as folder:
        hall = Hall(Path(folder), options.workers)
        results = [hall.visit(query, options.seconds) for query in queries(options.rules, options.topologies)]
        hall.lecture.close()
    print("At worst {:.2f} s; {:.2f} s; {:.2f} s (aim: 0.5 each)".format(*map(max, zip(*results, strict=True))))

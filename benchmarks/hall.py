"""A lecture hall on loopback: a presenter, and followers who come and go.

Followers are scripted, as 300 browsers do not fit 2 cores, and are checked against a few real ones at the end.
Counts and times are bounded, and the server is started and stopped here.
"""

import argparse
import asyncio
import gc
import json
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from subprocess import PIPE

import psutil
from playwright.async_api import async_playwright

from benchmarks.hall_clients import Explorer, Follower, all_ready, present
from tests.hosting import find_chromium, launch, running_server
from tests.programs import ROOT
from voterdash.dashboard.session.room import Room
from voterdash.serving.connections import allow_open_files
from voterdash.serving.hall.sockets import MOST_STUDENTS

# The presenter spends an equal share of the time on each. With noise, no run ends.
SCENES = {
    "Live": {"L": "800", "tab": "live"},
    "Network": {"tab": "network"},
    "Magnetization": {"tab": "magnetization"},
    "Compare, L = 10000": {"L": "10000", "versus": "topology", "tab": "compare"},
}
TURNOVER = 0.01  # the share of followers who are replaced each second
STALLED = 5
COUNT_PAINTS = """() => {
  window.paints = 0
  new MutationObserver(() => window.paints++).observe(document.querySelector(".status"), {childList: true})
}"""


class Hall:
    def __init__(self, site) -> None:
        self.site, self.server = site, psutil.Process(site.process.pid)
        self.followers: list[Follower] = []
        self.delays: list[float] = []
        self.peak_memory = self.replaced = 0

    def url(self, page: str) -> str:
        return self.site.url.replace("/app", page)

    async def present(self) -> None:
        self.presenter = await present(self.site)

    async def fill(self, count: int) -> None:
        started = time.monotonic()
        self.followers = [Follower(self.url("/join")) for _ in range(count)]
        await all_ready(self.followers)
        print(f"{count} followers who join at once all stream after {time.monotonic() - started:.1f} s (aim: 30)")

    async def set(self, **settings: str) -> None:
        for name, text in settings.items():
            self.delays.append(await self.presenter.do("set", name, text))

    async def measure(self, title: str, seconds: float) -> None:
        """Each second some followers are replaced and the presenter uses a control. Rates count from a follower's
        first frame, and those who stayed for less than half a minute or half the time are left out."""
        started, cpu, first = time.monotonic(), self.cpu_seconds(), len(self.delays)
        marks, rates = {}, []

        def take_rates(follower: Follower) -> None:
            if follower in marks and (span := time.monotonic() - marks[follower][0]) >= min(30, seconds / 2):
                _, frames, read = marks[follower]
                rates.append(((follower.frames - frames) / span, (follower.socket.bytes_read - read) / span / 1e3))

        while (now := time.monotonic()) < started + seconds:
            marks |= {
                f: (now, f.frames, f.socket.bytes_read) for f in self.followers if f.ready.is_set() and f not in marks
            }
            for _ in range(max(1, round(TURNOVER * len(self.followers)))):
                take_rates(leaver := self.followers.pop(0))
                leaver.leave()
                self.followers.append(Follower(self.url("/join")))
                self.replaced += 1
            await self.set(raw=str(len(self.delays) % 2))
            self.peak_memory = max(self.peak_memory, self.server.memory_info().rss)
            await asyncio.sleep(now + 1 - time.monotonic())
        for follower in self.followers:
            take_rates(follower)
        (frames, sizes), load = zip(*rates, strict=True), (self.cpu_seconds() - cpu) / (time.monotonic() - started)
        print(
            f"{title}: median {median(frames):.1f} frames/s, slowest {min(frames):.1f} (aim: 10);",
            f"median {median(sizes):.1f} kB/s, most {max(sizes):.1f} (aim: 15);",
            f"controls within {1000 * max(self.delays[first:]):.0f} ms;",
            f"{load:.0%} of a core, or {1000 * load / median(frames):.0f} ms a frame for the whole hall",
        )

    async def reload_presenter(self) -> None:
        for follower in self.followers:
            follower.longest_gap = 0
        self.presenter.leave()
        await asyncio.sleep(3)
        await self.present()
        gap = max(follower.longest_gap for follower in self.followers)
        print(f"While the presenter was away for 3 s, no follower waited over {1000 * gap:.0f} ms for a frame")

    async def vote(self) -> None:
        await all_ready(self.followers)
        started, count = time.monotonic(), len(self.followers)
        await self.presenter.do("open_lesson", "shortcuts")
        await self.presenter.until(lambda: self.presenter.values["votes"].startswith(f"{count} "))
        print(f"{count} votes are counted {time.monotonic() - started:.1f} s after the question")

    async def beside_a_greedy_viewer(self) -> None:
        await all_ready(self.followers)
        memory, command = [self.server.memory_info().rss], ("-m", "benchmarks.greedy_viewer", str(self.site.port))
        for follower in self.followers:
            follower.longest_gap = 0
        greedy = await asyncio.create_subprocess_exec(sys.executable, *command, stdin=PIPE, stdout=PIPE, cwd=ROOT)
        assert await greedy.stdout.readline()
        await asyncio.sleep(10)
        memory.append(self.server.memory_info().rss)
        gap = max(follower.longest_gap for follower in self.followers)
        print(f"Beside a greedy viewer no follower waited over {1000 * gap:.0f} ms for a frame (aim: 500)")
        lessons, refused = list(Room().lessons), 0
        for lesson in lessons:
            await self.presenter.do("open_lesson", lesson)
            refused += bool(self.presenter.values["message"])
        print(f"{len(lessons) - refused} of {len(lessons)} lessons open")
        await self.vote()
        greedy.stdin.write(self.followers[0].ballots[0] + b"\n")
        assert await greedy.stdout.readline()
        print(f"After it has voted with new cookies, {self.presenter.values['votes']}")
        await self.presenter.do("close_lesson")
        greedy.stdin.close()
        await greedy.wait()
        await asyncio.sleep(15)
        memory.append(self.server.memory_info().rss)
        self.peak_memory = max(self.peak_memory, *memory)
        print("The server's MB before, meanwhile and 15 s after it left:", [round(size / 1e6) for size in memory])

    async def try_it(self, count: int, seconds: float) -> None:
        """Students open the explorer all at once, beside the followers. Their phones' own work is not in this."""
        await all_ready(self.followers)
        beside = asyncio.create_task(self.measure(f"{len(self.followers)} followers beside them", seconds))
        await asyncio.sleep(1.5)
        started, students = time.monotonic(), [Explorer(self.url("/try?L=800&seed=1")) for _ in range(count)]
        await all_ready(students)
        print(f"{count} students who try it at once all have it after {time.monotonic() - started:.1f} s (aim: 10)")
        await beside
        started = time.monotonic()
        await self.presenter.do("open_lesson", "shortcuts")
        await asyncio.wait_for(asyncio.gather(*(student.called_back.wait() for student in students)), 30)
        print(f"All know of a vote {time.monotonic() - started:.2f} s after it opens")
        for student in students:
            student.leave()

    async def check_against_browsers(self, count: int, seconds: float) -> None:
        await all_ready(self.followers)
        scripted = self.followers[-1]
        for _ in range(min(count, len(self.followers) - 1)):  # the hall may be full
            self.followers.pop(0).leave()
        async with async_playwright() as playwright:
            browser = await launch(playwright, find_chromium())
            phones = [await open_phone(browser, self.url("/join")) for _ in range(count)]
            scripted.kept, started = {}, time.monotonic()
            for page, _ in phones:
                await page.evaluate(COUNT_PAINTS)
            await asyncio.sleep(seconds)
            paints = [await page.evaluate("paints") / (time.monotonic() - started) for page, _ in phones]
            expected = dict(scripted.kept)
            await asyncio.sleep(1)
            await browser.close()
        for (_, frames), rate in zip(phones, paints, strict=True):
            same = sum(frames.get(number) == text for number, text in expected.items())
            print(f"Chromium got {same} of a scripted follower's {len(expected)} frames unchanged; {rate:.1f} shown/s")

    def cpu_seconds(self) -> float:
        return sum(self.server.cpu_times()[:2])


async def open_phone(browser, url: str):
    """Returns the page, and the frames that it gets by their numbers."""
    page, frames = await browser.new_page(viewport={"width": 390, "height": 844}), {}

    def keep(text) -> None:
        if isinstance(text, str):
            frames[json.loads(text).get("number")] = text

    page.on("websocket", lambda socket: socket.on("framereceived", keep))
    await page.goto(url, timeout=60_000)
    await page.locator("[data-slot=raster] canvas").first.wait_for(state="attached", timeout=60_000)
    return page, frames


async def follow(hall: Hall, options: argparse.Namespace) -> None:
    stalled = [Follower(hall.url("/join")) for _ in range(STALLED)]
    await hall.fill(min(options.followers, MOST_STUDENTS - STALLED))
    await all_ready(stalled)
    for follower in stalled:
        follower.socket.transport.pause_reading()
    for title, settings in SCENES.items():
        await hall.set(**settings)
        await hall.measure(title, options.seconds / len(SCENES))
    delays = sorted(1000 * delay for delay in hall.delays)
    print(f"{hall.replaced} followers left and as many came, and {STALLED} stopped reading")
    print(f"{len(delays)} controls answered in a median {median(delays):.0f} ms, at most {delays[-1]:.0f} (aim: 200)")

    await hall.vote()
    await hall.presenter.do("close_lesson")
    await hall.set(versus="", noise="0.001", **SCENES["Live"])
    await asyncio.sleep(1)
    await hall.reload_presenter()
    if options.browsers:
        await hall.check_against_browsers(options.browsers, min(options.seconds / len(SCENES), 20))
    for follower in stalled:
        follower.leave()


async def main(site, options: argparse.Namespace) -> None:
    hall = Hall(site)
    await hall.present()
    if options.only in (None, "followers"):
        await follow(hall, options)
    if options.only in (None, "greedy"):
        if not hall.followers:
            await hall.fill(options.followers)
        await hall.beside_a_greedy_viewer()
    if options.only in (None, "students") and options.students:
        if not hall.followers:
            await hall.fill(options.followers)
        await hall.try_it(options.students, min(options.seconds, 20))
    print(f"The server's memory peaked at {hall.peak_memory / 1e6:.0f} MB (aim: 1000)")
    for client in hall.presenter, *hall.followers:
        client.leave()


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    limits = {
        "seconds": (60, 8, 3600, "How long followers come and go."),
        "followers": (300, 1, MOST_STUDENTS, "How many follow at a time."),
        "browsers": (3, 0, 5, "How many real browsers check them."),
        "students": (300, 0, 500, "How many more then open the explorer."),
    }
    for name, (default, low, high, text) in limits.items():
        parser.add_argument(f"--{name}", type=int, default=default, help=f"{text} {low} to {high}; {default} if unset.")
    parser.add_argument("--only", choices=("followers", "greedy", "students"), help="Measure just that part.")
    parser.add_argument("--checkout", type=Path, default=ROOT, help="Serve another, such as the latest release.")
    options = parser.parse_args()
    for name, (_, low, high, _) in limits.items():
        if not low <= getattr(options, name) <= high:
            parser.error(f"--{name} must be from {low} to {high}.")
    if options.only in (None, "students") and options.students + options.followers > MOST_STUDENTS:
        parser.error(f"--students and --followers may be {MOST_STUDENTS} together.")
    return options


if __name__ == "__main__":
    chosen = read_options()
    allow_open_files(4 * (chosen.followers + chosen.students) + 1000)
    gc.freeze()  # or this process stops for 200 ms now and then, which would count as a slow control
    flags = "--classroom", "--address", "127.0.0.1", "--noise", "0.001"
    code = {"PYTHONPATH": str(chosen.checkout.resolve())}
    with tempfile.TemporaryDirectory() as votes, running_server(*flags, folder=votes, environment=code) as running:
        asyncio.run(asyncio.wait_for(main(running, chosen), chosen.seconds + 600))
        print(running.complaints() or "The server's log is clean.")

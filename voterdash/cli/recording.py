"""The command `record`."""

from __future__ import annotations

import time
from argparse import Namespace
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..experiments.progress import notify, progress_bar
from ..model import CORE
from ..networks.graph import Graph
from ..text.parsing import parse_choice, show
from ..text.wording import sentences
from ..writing import staged, write_atomically

if TYPE_CHECKING:
    from ..dashboard.recording.request import Request
    from ..dashboard.session.room import Room


def record(options: Namespace, given: Mapping[str, Any], network: Graph | None) -> None:
    """Write a recording. `given` are the model's flags, which change a lesson's set-up as keys in its address do."""
    path: Path = options.out
    refuse_early(path, options.overwrite, (".html", ".gif"))
    from ..dashboard.recording.request import RUN_TABS, Request, lesson_fits, read_setup  # loads Panel
    from ..dashboard.session.room import Room

    room = Room(workers=options.workers, lesson_folder=options.lessons)
    lesson = None if options.lesson is None else room.lesson(options.lesson, "--lesson")
    if options.lessons and not lesson:
        raise ValueError("--lessons needs --lesson NAME, to say which of them to record.")
    if options.tab is not None:
        parse_choice("--tab", options.tab, RUN_TABS)
    flags = {**given, "seed": options.seed, "tab": options.tab, "versus": options.versus}
    typed = {name: show(value) for name, value in flags.items() if value is not None}
    typed |= {"network": "own", "topology": "custom", "L": show(network.L)} if network else {}
    model, chosen = read_setup({"seed": "1"} | (lesson.setup if lesson else {}) | typed, network)
    if not lesson or given.keys() & set(CORE):
        model.kind.refuse_shortfall()
    request = Request(path.suffix.lower(), model, chosen, lesson, options.t_max, options.names)
    if lesson and not lesson_fits(lesson, model, chosen.get("versus", "")):
        notify("The flags change the lesson's set-up, so its text may no longer fit.")

    path.parent.mkdir(parents=True, exist_ok=True)
    _check_writable(path)
    with progress_bar() as progress:
        content, ending = make_recording(room, request, progress)
    write_page(path, content, options.overwrite, ending + (" --t-max changes that." if "cut" in ending else ""))


def write_page(path: Path, content: bytes, overwrite: bool, remark: str = "") -> None:
    """Write a file and say so. A file that has appeared under its name meanwhile stays, unless `overwrite`."""
    if (written := write_atomically(path, content, lambda _: overwrite)) != path:
        notify(f"{path} has appeared meanwhile, and is left as it is.")
    print(sentences(f"Wrote {written}, {len(content) / 1e6:.1f} MB.", remark))


def make_recording(
    room: Room, request: Request, progress: Callable[[float, str], None] = lambda share, activity: None
) -> tuple[bytes, str]:
    """A recording's content, and a sentence on how it ends."""
    from ..dashboard.recording.job import RecordingJob
    from ..live.scheduling.scheduler import Owner

    job = RecordingJob(room, Owner(), request)
    try:
        while job.active:
            progress(job.replay.share, job.replay.activity)
            time.sleep(0.1)
        progress(1 if job.content else job.replay.share, "")
    finally:
        if job.active:
            job.cancel()
            job.cleaned_up.wait(10)  # Python would abort if it ended while that thread is inside Matplotlib
    if not job.content:
        raise job.error or AssertionError
    return job.content, job.ending


def refuse_early(path: Path, overwrite: bool, suffixes: tuple[str, ...]) -> None:
    if path.suffix.lower() not in suffixes:
        raise ValueError(f"--out {path} must end in {' or '.join(suffixes)}.")
    if path.is_dir():
        raise ValueError(f"--out {path} is a folder, and must be a file.")
    if path.exists() and not overwrite:
        raise ValueError(f"{path} exists. Choose another --out, or add --overwrite.")


def _check_writable(path: Path) -> None:
    try:
        with staged(path, b""):
            pass
    except OSError as error:
        raise OSError(f"{path} cannot be written ({error.strerror})") from None

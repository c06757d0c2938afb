"""The command `site`: a course's web site, which needs no server."""

from __future__ import annotations

import hashlib
import re
from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..experiments.progress import notify
from ..version import VERSION
from ..writing import remove_drafts, write_atomically
from .recording import make_recording

if TYPE_CHECKING:
    from ..dashboard.lessons.lesson_file import Lesson
    from ..dashboard.session.room import Room

# Each file ends in a seal, with digests of what it was made from and of its content. So a site needs no list of its
# files, which a kill could leave behind them. In a script, too, a line that begins with <!-- is a comment.
_SEAL = "\n<!-- voterdash site {} {} -->\n"
_SEALED = re.compile(rb"(.*)\n<!-- voterdash site (\w+) (\w+) -->\n", re.DOTALL)


class _File(NamedTuple):
    path: Path
    make: Callable[[], bytes]
    source: str = ""  # all that the content depends on, if that is slow to make. Otherwise it is made each time


def site(options: Namespace) -> None:
    folder: Path = options.out
    if folder.is_file():
        raise ValueError(f"--out {folder} is a file, and must be a folder.")
    from ..dashboard.session.room import Room  # loads Panel

    room = Room(workers=options.workers, lesson_folder=options.lessons)
    _write(_plan(room, folder), options.overwrite)


def _plan(room: Room, folder: Path) -> list[_File]:
    from ..dashboard import assets
    from ..dashboard.explorer.page import explorer_page

    names = {name: f"{name}.html" for name in room.lessons}
    index = assets.render("site.html", lessons=room.lessons.values(), files=names, version=VERSION)
    return [
        _File(folder / "explorer.html", lambda: explorer_page().encode()),
        *(
            _File(folder / "lessons" / names[name], partial(_lesson_page, room, lesson), repr(lesson))
            for name, lesson in room.lessons.items()
        ),
        _File(folder / "index.html", lambda: index.encode("ascii", "xmlcharrefreplace")),
    ]


def _lesson_page(room: Room, lesson: Lesson) -> bytes:
    from ..dashboard.explorer.coverage import explorer_query, why_declined
    from ..dashboard.recording.request import Request, read_setup

    model, chosen = read_setup({"seed": "1"} | lesson.setup)
    request = Request(".html", model, chosen, lesson)
    if not why_declined(model, is_painted=bool(chosen.get("strokes"))):
        request = replace(request, explorer=f"../explorer.html?{explorer_query(model, chosen)}")
    return make_recording(room, request)[0]


def _write(files: Sequence[_File], overwrite: bool) -> None:
    """Write the files that are missing or out of date. Without `overwrite`, none that a user made is replaced."""

    def may_replace(path: Path) -> bool:
        return path.is_file() and (overwrite or bool(_sealed_source(path)))

    if foreign := [str(file.path) for file in files if file.path.exists() and not may_replace(file.path)]:
        raise ValueError(
            f"This command did not write {', '.join(foreign)}, or someone has made changes there. "
            "Choose another --out, or add --overwrite."
        )
    in_the_way = []
    for path, make, source in files:
        remove_drafts(path)
        source_digest = _digest(f"{VERSION} {source}".encode())
        if source and not overwrite and _sealed_source(path) == source_digest:
            notify(f"{path} is up to date.")
            continue
        content = make()
        path.parent.mkdir(parents=True, exist_ok=True)
        written = write_atomically(path, content + _SEAL.format(source_digest, _digest(content)).encode(), may_replace)
        print(f"Wrote {written}, {len(content) / 1e6:.1f} MB.", flush=True)
        if written != path:
            in_the_way.append(f"{path} has appeared meanwhile, and is left as it is. The site's is {written.name}.")
    if in_the_way:
        raise ValueError(" ".join(in_the_way))


def _sealed_source(path: Path) -> str:
    """The digest of what a file of the site was made from. Empty if there is no such file, or it has been edited."""
    sealed = path.is_file() and _SEALED.fullmatch(_with_plain_line_ends(path.read_bytes()))
    return sealed[2].decode() if sealed and sealed[3].decode() == _digest(sealed[1]) else ""


def _digest(content: bytes) -> str:
    return hashlib.sha256(_with_plain_line_ends(content)).hexdigest()[:16]


def _with_plain_line_ends(content: bytes) -> bytes:
    """The content as it was before git changed its line ends, as git does on Windows."""
    return content.replace(b"\r\n", b"\n")

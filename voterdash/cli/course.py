"""The commands `explorer` and `site`, whose pages need no server."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from ..experiments.storage.files import write_atomically
from ..model import PARAMETERS, Model
from ..version import VERSION
from .recording import make_recording, refuse_early


def explorer(options: Namespace) -> None:
    refuse_early(options.out, options.overwrite, (".html",))
    from ..dashboard.explorer.coverage import explorer_query, why_declined  # loads Panel
    from ..dashboard.explorer.page import explorer_page

    model = Model(**{name: value for name in PARAMETERS if (value := getattr(options, name)) is not None})
    if reason := why_declined(model):
        raise ValueError(f"{reason} For this set-up, use voterdash serve.")
    chosen = {"seed": options.seed, "theory": False if options.no_theory else None}
    page = explorer_page(explorer_query(model, {name: value for name, value in chosen.items() if value is not None}))
    _write(options.out, page.encode())


def site(options: Namespace) -> None:
    folder: Path = options.out
    from ..dashboard import assets  # loads Panel
    from ..dashboard.explorer.coverage import explorer_query, why_declined
    from ..dashboard.explorer.page import explorer_page
    from ..dashboard.recording.request import Request, read_setup
    from ..dashboard.session.room import Room

    room = Room(workers=options.workers, lesson_folder=options.lessons)
    files = {name: f"{name}.html" for name in room.lessons}
    if folder.is_file():
        raise ValueError(f"--out {folder} is a file, and must be a folder.")
    for path in ("index.html", "explorer.html", *(f"lessons/{file}" for file in files.values())):
        refuse_early(folder / path, options.overwrite, (".html",))

    _write(folder / "explorer.html", explorer_page().encode())
    for name, lesson in room.lessons.items():
        model, chosen = read_setup({"seed": "1"} | lesson.setup)
        request = Request(".html", model, chosen, lesson)
        if not why_declined(model, is_painted=bool(chosen.get("strokes"))):
            request = replace(request, explorer=f"../explorer.html?{explorer_query(model, chosen)}")
        _write(folder / "lessons" / files[name], make_recording(room, request)[0])
    index = assets.render("site.html", lessons=room.lessons.values(), files=files, version=VERSION)
    _write(folder / "index.html", index.encode("ascii", "xmlcharrefreplace"))


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, content)
    print(f"Wrote {path}, {len(content) / 1e6:.1f} MB.", flush=True)

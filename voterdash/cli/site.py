"""The command `site`: a course's web site, which needs no server."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from functools import cache, partial
from multiprocessing import get_context
from signal import SIG_IGN, SIGINT, signal
from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.parse import quote

from ..analysis.costs import available_cores
from ..experiments.progress import notify, progress_bar
from ..slices import finish
from ..text.parsing import parse_choice
from ..text.wording import counted
from ..version import VERSION
from .recording import make_recording
from .site_folder import SiteFolder

if TYPE_CHECKING:
    from ..dashboard.lessons.lesson_file import Lesson
    from ..dashboard.session.room import Room
    from ..model import Model

_INDEX, _EXPLORER, _PLAYER = "index.html", "explorer.html", "player.js"
_MOST_PROCESSES = 4  # each takes about 400 MB


class _Page(NamedTuple):
    """A lesson's page. These are all that its content depends on."""

    lesson: Lesson
    following: str  # the address of the next lesson, if there is one

    @property
    def name(self) -> str:
        return f"lessons/{self.lesson.name}.html"


def site(options: Namespace) -> None:
    if options.out.is_file():
        raise ValueError(f"--out {options.out} is a file, and must be a folder.")
    from ..dashboard import assets  # loads Panel
    from ..dashboard.recording.web_page import site_player
    from ..dashboard.session.room import Room

    lessons = _chosen(Room(workers=1, lesson_folder=options.lessons).lessons, options.only)
    names = {lesson.name: f"{lesson.name}.html" for lesson in lessons}
    pages = list(map(_Page, lessons, [*(f"./{quote(name)}" for name in list(names.values())[1:]), ""]))
    folder = SiteFolder(options.out, [_EXPLORER, _PLAYER, *(page.name for page in pages), _INDEX], options.overwrite)
    folder.write(_EXPLORER, _explorer_for(lessons).encode())
    folder.write(_PLAYER, site_player())
    missing = [page for page in pages if not folder.is_up_to_date(page.name, repr(page))]
    if len(missing) < len(pages):
        notify(f"Carrying on: {len(pages) - len(missing)} of {len(pages)} lessons are up to date.")
    with progress_bar() as progress, closing(_record_all(missing, options.workers or available_cores())) as recorded:
        progress(0.0)
        for count, (page, content) in enumerate(recorded, start=1):
            folder.write(page.name, content, repr(page))
            progress(count / len(missing))
    index = assets.render("site.html", lessons=lessons, files=names, version=VERSION)
    folder.write(_INDEX, index.encode("ascii", "xmlcharrefreplace"))
    print(f"Wrote {counted(len(pages), 'lesson')} and the explorer to {options.out}, {folder.size / 1e6:.1f} MB.")
    if folder.conflicts:
        raise ValueError(" ".join(folder.conflicts))


def _chosen(lessons: Mapping[str, Lesson], only: Sequence[str] | None) -> list[Lesson]:
    """The lessons that `--only` names, by themselves or by their subjects, in the course's order."""
    if not only:
        return list(lessons.values())
    known = [*lessons, *dict.fromkeys(lesson.subject for lesson in lessons.values())]
    wanted = set()
    for text in only:
        is_whole = text.casefold() in map(str.casefold, known)  # a subject may have a comma of its own
        names = [text] if is_whole else filter(None, map(str.strip, text.split(",")))
        # The lesson noise has the subject Noise, so letter case counts where it tells two apart.
        wanted |= {name if name in known else parse_choice("--only", name, known) for name in names}
    return [lesson for lesson in lessons.values() if {lesson.name, lesson.subject} & wanted]


def _setup_of(lesson: Lesson) -> tuple[Model, dict[str, Any]]:
    from ..dashboard.recording.request import read_setup

    return read_setup({"seed": "1"} | lesson.setup)


def _explorer_for(lessons: Sequence[Lesson]) -> str:
    """The explorer, with the networks and formulas that these lessons need."""
    from ..dashboard.explorer.cargo import pack
    from ..dashboard.explorer.coverage import why_declined
    from ..dashboard.explorer.page import explorer_page
    from ..dashboard.options import setups_of

    setups = []
    for model, chosen in map(_setup_of, lessons):
        if not why_declined(model, versus := chosen.get("versus", "")):
            setups += setups_of(model, chosen["seed"], versus)
    return explorer_page(cargo=finish(pack(setups)))


def _record_all(pages: Sequence[_Page], cores: int) -> Generator[tuple[_Page, bytes], None, None]:
    """Each page with its content, as they get finished. Much of a recording is Python, so each core needs a process."""
    processes = min(cores, len(pages), _MOST_PROCESSES)
    record = partial(_record, cores=cores // max(processes, 1))
    if processes < 2:
        yield from map(record, pages)
        return
    sweeps_first = sorted(pages, key=lambda page: not page.lesson.sweep)  # which take longest
    with get_context("spawn").Pool(processes, signal, (SIGINT, SIG_IGN)) as pool:  # Ctrl-C ends them from here
        yield from pool.imap_unordered(record, sweeps_first)


def _record(page: _Page, cores: int) -> tuple[_Page, bytes]:
    from ..dashboard.explorer.coverage import explorer_query, why_declined
    from ..dashboard.recording.request import PlaceInSite, Request

    model, chosen = _setup_of(page.lesson)
    is_declined = why_declined(model, chosen.get("versus", ""))
    explorer = "" if is_declined else f"../{_EXPLORER}?{explorer_query(model, chosen)}"
    place = PlaceInSite(f"../{_PLAYER}", f"../{_INDEX}", page.following, explorer)
    return page, make_recording(_room(cores), Request(".html", model, chosen, page.lesson, site=place))[0]


@cache
def _room(cores: int) -> Room:
    from ..dashboard.session.room import Room

    return Room(workers=cores)

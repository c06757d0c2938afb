"""A recording as one HTML file: the player, and the frames that the page's own views draw for each tab."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import replace
from typing import Any

from markupsafe import Markup

from ...version import VERSION
from .. import assets
from ..frame_keys import public_values
from ..html.markup import page_html
from ..html.plain_page import page_with_shared_script, plain_page, shared_script
from ..lessons.lesson_file import Lesson
from ..options import TABS
from ..transport.frames import Values, merge
from ..views import build_views
from ..views.base import View
from ..views.experiments import ExperimentsView
from ..views.pictures.graph import GraphView
from .replay import FRAMES_PER_SECOND, Replay, Steps
from .request import MOST_PAGE_BYTES, Request
from .slides import Slides
from .still import still_html
from .track import Track, packed_values

_SCRIPT, _STYLES = "recording.js", ["recording.css"]
_MOST_MOMENTS = 600
# In a site, each tab beside the one that opens has one moment in so many, and at most so many bytes.
_SITE_STRIDE, _SITE_TAB_BYTES = 4, 300_000
_OPENING_WEIGHT = 4  # the tab that opens may be this many times as large as another
_FIXED = Markup('<p class="hint">In this recording the parameters are fixed. To change one, use voterdash itself.</p>')
_SET_BY_PLAYER = ("tab", "running", "lesson", "join", "qr")


def record(replay: Replay) -> Generator[bool | None, None, bytes]:
    request, lesson = replay.request, replay.request.lesson
    yield from replay.start_concealed()
    predict_frame = (yield from _predict_frame(replay)) if lesson else {}
    yield from replay.reveal_and_solve()
    static_tabs = {"theory": _draw(replay, build_views(replay, {}), "theory")} if replay.options.theory else {}
    if lesson and lesson.sweep and replay.options.theory:
        static_tabs["experiments"] = yield from _finished_sweep(replay, lesson)
    tabs = {request.run_tab, "compare" if len(replay.runs) > 1 else "live", "network", "magnetization"}
    slides = None if request.site else Slides(replay)  # its still picture would be half of a site's page
    tracks, times = yield from _record_tracks(replay, [tab for tab in TABS if tab in tabs], slides)
    description = f"A moment of the voter model with {replay.setup}"
    still = (yield from still_html(slides.poster, description, replay.options.color)) if slides else ""
    data = {
        "tabs": [tab for tab in TABS if tab in tracks or tab in static_tabs],
        "tab": request.run_tab,
        "times": times,
        "rate": FRAMES_PER_SECOND,
        "static_tabs": {tab: packed_values(values) for tab, values in static_tabs.items()},
        "about": {
            "recording_setup": replay.setup,
            "recording_ending": replay.ending,
            "recording_source": f"voterdash {VERSION}",
            "recording_links": assets.render("site_links.html", site=request.site) if request.site else "",
        },
        "lesson": lesson and _lesson(replay, lesson) | {"predict_frame": predict_frame},
    }
    replay.share, replay.activity = 0.99, "Packing"
    title = f"{lesson.title if lesson else replay.setup} · a voterdash recording"
    budget = MOST_PAGE_BYTES - len(_page(request, title, still, data | {"tracks": dict.fromkeys(tracks, "")}))
    return _page(request, title, still, data | {"tracks": (yield from _pack(tracks, budget, request))})


def site_player() -> bytes:
    """The script with all that the lessons of a site have in common."""
    return shared_script(_SCRIPT, page_html("recording.html"), _STYLES).encode()


def _page(request: Request, title: str, still: str, data: dict[str, Any]) -> bytes:
    if request.site:
        return page_with_shared_script(request.site.player, title, data, assets.render("cannot_play.html")).encode()
    return plain_page(
        _SCRIPT, page_html("recording.html"), title=title, styles=_STYLES, data=data, still=still
    ).encode()


def _draw(replay: Replay, views: Sequence[View], tab: str) -> Values:
    replay.options.tab = tab
    values = {key: value for view in views if view.visible() for key, value in view.draw().items()}
    replay.options.tab = replay.request.run_tab
    shown = {key: value for key, value in public_values(values).items() if key not in _SET_BY_PLAYER}
    return shown | {"projector": replay.options.projector}


def _predict_frame(replay: Replay) -> Generator[bool | None, None, Values]:
    """What stands beside a lesson's question."""
    tab, views = replay.request.run_tab, build_views(replay, {})
    yield from replay.wait_until(lambda: _is_laid_out(replay, {tab: views}))
    return _draw(replay, views, tab)


def _record_tracks(
    replay: Replay, tabs: Sequence[str], slides: Slides | None
) -> Generator[bool | None, None, tuple[dict[str, Track], list[float]]]:
    """A track for each tab, and the time of each moment."""
    times: list[float] = []
    side_stride = _SITE_STRIDE if replay.request.site else 1
    tracks = {tab: Track(1 if tab == replay.request.run_tab else side_stride) for tab in tabs}
    views = {tab: build_views(replay, {}) for tab in tabs}  # a view remembers what it has sent
    yield from replay.wait_until(lambda: _is_laid_out(replay, views) and (not slides or slides.is_laid_out()))

    def draw(is_last: bool) -> Steps:
        moment = len(times)
        times.append(replay.t)
        if slides:
            slides.consider_as_poster(is_last)
        for tab, track in tracks.items():
            if is_last or track.wants(moment):
                track.add(moment, _draw(replay, views[tab], tab))
                yield None

    yield from replay.moments(_MOST_MOMENTS, draw)
    return tracks, times


def _is_laid_out(replay: Replay, views: dict[str, list[View]]) -> bool:
    waiting = False
    for tab, of_tab in views.items():
        replay.options.tab = tab
        waiting |= any(view.busy() for view in of_tab if isinstance(view, GraphView))
    replay.options.tab = replay.request.run_tab
    return not waiting


def _finished_sweep(replay: Replay, lesson: Lesson) -> Generator[bool | None, None, Values]:
    """Run the lesson's sweep, and return the values of the Experiments tab at its end."""
    view = ExperimentsView(replay)
    values: Values = {}

    def is_done() -> bool:
        nonlocal values
        busy = view.busy()
        values = merge(values, view.draw())
        replay.activity = f"Running the lesson's sweep, {values.get('progress', 0):.0%} done"
        return not busy

    view.start_sweep(lesson.sweep)
    try:
        yield from replay.wait_until(is_done)
    finally:
        view.close()
    if not values.get("progress_note", "").startswith("Done"):
        raise ValueError(replay.message or values["progress_note"])
    timeless = {key: value for key, value in values.items() if not key.endswith(("_time", "_cost"))}
    return public_values(timeless) | {"beside": "", "progress_note": f"Seed {replay.options.seed}."}


def _lesson(replay: Replay, lesson: Lesson) -> dict[str, Any]:
    """Each step's HTML, for no prediction and then for each choice, and the tab to watch."""
    lesson = replace(lesson, watch=lesson.watch + _FIXED)
    context = {"lesson": lesson, "site": replay.request.site}
    choices = None, *range(len(lesson.choices))
    steps = {
        stage: [assets.render("lesson.html", stage=stage, choice=choice, **context) for choice in choices]
        for stage in ("predict", "watch", "explain")
    }
    watched = lesson.setup.get("tab")
    is_recorded = replay.options.theory and (watched == "theory" or (watched == "experiments" and lesson.sweep))
    return {"steps": steps, "tab": watched if is_recorded else replay.request.run_tab}


def _pack(tracks: dict[str, Track], budget: int, request: Request) -> Generator[None, None, dict[str, str]]:
    """The largest track loses frames, until all fit into `budget` bytes."""
    packed, opening = {}, request.run_tab
    for tab, track in tracks.items():
        packed[tab] = yield from track.pack()
        while request.site and tab != opening and len(packed[tab]) > _SITE_TAB_BYTES and len(track.frames) > 2:
            track.thin()
            packed[tab] = yield from track.pack()
    while sum(map(len, packed.values())) > budget:
        sizes = {
            tab: len(packed[tab]) / (_OPENING_WEIGHT if tab == opening else 1)
            for tab in tracks
            if len(tracks[tab].frames) > 2
        }
        if not sizes:
            raise ValueError(
                f"This recording does not fit into {MOST_PAGE_BYTES // 10**6} MB. Is its lesson very long?"
            )
        tab = max(sizes, key=sizes.__getitem__)
        tracks[tab].thin()
        packed[tab] = yield from tracks[tab].pack()
    return packed

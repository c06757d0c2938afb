"""Saving the run as a web page or a GIF."""

from __future__ import annotations

import base64
from collections.abc import Callable

from ...text.parsing import parse_choice
from ..session.session import Session
from ..views.base import Values, View
from ..views.lessons import LessonsView
from .job import RecordingJob
from .request import KEPT_OPTIONS, RUN_TABS, Request, lesson_fits

_TYPES = {".html": "text/html", ".gif": "image/gif"}


class RecordingView(View):
    """The buttons that record a run.

    It is drawn on every tab, so that the file arrives wherever the viewer has gone.
    """

    period = 4

    def __init__(self, session: Session, lessons: LessonsView) -> None:
        super().__init__(session)
        self._lessons = lessons
        self._job: RecordingJob | None = None
        self._watched = "live"  # the latest tab that showed the run
        self._outcome = ""

    def intents(self) -> dict[str, Callable[..., None]]:
        return {"record": self._start, "cancel_recording": self._cancel}

    def busy(self) -> bool:
        if (tab := self.session.options.tab) in RUN_TABS:
            self._watched = tab
        return bool(self._job)

    def draw(self) -> Values:
        file = self._collect()
        if not file and self.session.options.tab != "share":
            return {}
        replay = self._job.replay if self._job else None
        return file | {
            "recording_busy": bool(replay),
            "recording_progress": round(replay.share, 2) if replay else 0,
            "recording_note": f"{replay.activity}…" if replay else self._outcome,
        }

    def close(self) -> None:
        if self._job:
            self._job.cancel()
        self._job = None

    def _start(self, suffix: str) -> None:
        if self._job:
            return
        session = self.session
        options = {name: getattr(session.options, name) for name in KEPT_OPTIONS} | {"tab": self._watched}
        options |= {key: tuple(strokes) for key, strokes in session.strokes.items()}
        lesson = self._lessons.lesson
        if lesson and not lesson_fits(lesson, session.model, session.options.versus):
            lesson = None
        if lesson and session.concealed:  # the question may stand beside another tab than the run will
            options["tab"] = lesson.setup.get("tab", "live")
        with_names = session.networks.records_names
        model, options = session.networks.with_labels(session.model, options)
        request = Request(parse_choice("format", suffix, _TYPES), model, options, lesson, with_names=with_names)
        self._job = RecordingJob(session.room, session.owner, request)

    def _cancel(self) -> None:
        if self._job:
            self._outcome = "Cancelled."
        self.close()

    def _collect(self) -> Values:
        """The file, once it is ready."""
        if not (job := self._job) or job.active:
            return {}
        self._job = None
        if not job.content:
            self._outcome = f"The recording failed: {job.error}"
            return {}
        name = job.request.file_name
        self._outcome = f"Saved {name}, {len(job.content) / 1e6:.1f} MB. {job.ending}"
        content = base64.b64encode(job.content).decode()
        return {"file:recording": {"name": name, "type": _TYPES[job.request.suffix], "base64": content}}

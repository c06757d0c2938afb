"""The views of a page that someone steers: those of any session, and the ones that take or make files."""

from collections.abc import Mapping

from .explorer.view import ExplorerView
from .recording.view import RecordingView
from .session.session import Session
from .views import build_views
from .views.base import View
from .views.lessons import LessonsView
from .views.names import NamesView
from .views.reloading import ReloadingView
from .views.upload import UploadView


def page_views(
    session: Session, address: Mapping[str, str], lessons_view: type[LessonsView] = LessonsView
) -> list[View]:
    views = build_views(session, address, lessons_view)
    lessons = next(view for view in views if isinstance(view, LessonsView))
    return [
        UploadView(session),
        NamesView(session),
        *views,
        ExplorerView(session),
        RecordingView(session, lessons),
        ReloadingView(session, lessons),
    ]

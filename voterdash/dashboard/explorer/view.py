"""Saving the explorer from the Share tab."""

from __future__ import annotations

from collections.abc import Callable

from ...live.scheduling.latest import Latest
from ...model import Model
from ..networks.anonymity import for_audience, is_private
from ..options import OPTIONS
from ..session.session import Session
from ..views.base import Values, View
from .coverage import why_declined
from .page import explorer_on


class ExplorerView(View):
    """It is drawn on every tab, so that the file arrives wherever the viewer has gone."""

    period = 4

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._making: Latest[str] = Latest(session.room.scheduler, session.owner)

    def intents(self) -> dict[str, Callable[..., None]]:
        return {"download_explorer": self._start}

    def busy(self) -> bool:
        session, making = self.session, self._making
        if making.result:
            session.download = {"name": "voterdash-explorer.html", "type": "text/html", "text": making.result}
        elif making.error:
            session.message = f"The explorer could not be made ({type(making.error).__name__}: {making.error})."
        if making.result or making.error:
            making.close()
        return bool(making.task)

    def draw(self) -> Values:
        session = self.session
        if session.options.tab != "share":
            return {}
        if reason := why_declined(session.model, session.options.versus):
            return {"explorer_note": f"{reason} It opens on the default set-up."}
        is_numbered = is_private(session.model.network) and not session.networks.records_names
        return {"explorer_note": f"It opens on this set-up{', with numbered voters' if is_numbered else ''}."}

    def close(self) -> None:
        self._making.close()

    def _start(self) -> None:
        session, networks = self.session, self.session.networks
        options = {name: getattr(session.options, name) for name in OPTIONS if name != "brush"}
        if why_declined(session.model, session.options.versus):
            self._making.start(explorer_on(Model(), options | {"versus": ""}))
        else:
            setup = networks.with_labels(session.model, options | session.strokes)
            self._making.start(explorer_on(*for_audience(*setup, networks.records_names)))

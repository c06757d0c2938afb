"""A given network's names and account, which an audience gets only as far as the presenter says."""

from __future__ import annotations

from collections.abc import Callable

from ..networks.anonymity import is_private
from ..session.session import Session
from .base import Values, View


class NamesView(View):
    period, phase = 8, 7  # every eighth frame, and after each intent

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._account_of: object = None  # the network whose account was asked for

    def intents(self) -> dict[str, Callable[..., None]]:
        return {"show_names": self._show_names, "show_account": self._show_account}

    def draw(self) -> Values:
        session, roster = self.session, self.session.networks.roster  # only the presenter's page has one
        as_read = roster.as_read if roster and roster.holds(session.model.network) else None
        can_hide_names = bool(as_read and roster and not roster.always_named)  # not in a server started with --names
        shows_account = as_read is not None and as_read is self._account_of
        return {
            "names_shown": session.networks.shows_names,
            "names_for_audience": can_hide_names,
            "names_for_recording": not roster and is_private(session.model.network),
            "account_on_offer": bool(as_read),
            "account_shown": shows_account,
            "account": as_read.account if as_read and shows_account else "",
        }

    def _show_names(self, on: str) -> None:
        self.session.networks.shows_names = on == "1"

    def _show_account(self, on: str) -> None:
        roster = self.session.networks.roster
        self._account_of = roster.as_read if roster and on == "1" else None

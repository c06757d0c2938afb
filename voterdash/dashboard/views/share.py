"""Taking a run away, and letting a class in."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import segno

from .. import export
from ..session import Session
from .base import Values, View


class ShareView(View):
    tabs = ("share",)
    period = 4

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._file: Values = {}

    def intents(self) -> dict[str, Callable[..., None]]:
        return {"download_run": self._download}

    def draw(self) -> Values:
        run, join = self.session.run, self.session.room.join_address
        file, self._file = self._file, {}
        return file | {
            "python": export.python_lines(run, run.snapshot) if run.snapshot else "",
            "painted_note": export.PAINTED * run.painted,
            "join": join,
            "qr": _qr_code(join) if join else "",
        }

    def _download(self) -> None:
        run = self.session.run
        if run.snapshot:
            name = f"voterdash-L{run.model.L}-p{run.model.p:g}-{run.model.topology}-seed{run.seed}.csv"
            self._file = {"file:csv": {"name": name, "text": export.run_csv(run, run.snapshot)}}


@cache
def _qr_code(address: str) -> str:
    return segno.make(address).svg_inline(omitsize=True, light="white", title="QR code of the address to join")

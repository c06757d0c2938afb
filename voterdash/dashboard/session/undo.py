"""The way back from a change that has cleared something which the viewer made."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from ...model import PLACEMENTS, Model
from .running_setup import RunningSetup


class Undo:
    """Remembers the last set-up whose chosen voters or brush strokes were cleared, until it is used or forgotten."""

    def __init__(self, session: RunningSetup) -> None:
        self._session = session
        self._earlier: tuple[Model, dict[str, Any]] | None = None
        self.note = ""  # what was cleared

    @contextmanager
    def watching(self, typed: Collection[str] = ()) -> Iterator[None]:
        """Notice what the enclosed change clears. The parameters that were `typed` are meant to change."""
        session = self._session
        model, strokes = session.model, session.strokes
        options = {"seed": session.options.seed, "versus": session.options.versus, **strokes}
        yield
        lost = [
            f"chosen {name}"
            for name in PLACEMENTS
            if name not in typed and len(getattr(model, name)) > len(getattr(session.model, name))
        ]
        if strokes.keys() - session.strokes.keys():
            lost.append("brush strokes")
        if lost:
            self._earlier, self.note = (model, options), f"The {' and '.join(lost)} were cleared."

    def go_back(self) -> None:
        if self._earlier:
            model, options = self._earlier
            self._session.start(model, **options)
            self._session.report_model()
        self.forget()

    def forget(self) -> None:
        self._earlier, self.note = None, ""

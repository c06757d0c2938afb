"""A network's file of one's own, from its arrival to its reading."""

from __future__ import annotations

import re
from collections.abc import Callable

from ...networks.graph import Graph
from ..session import Session
from ..upload import Upload
from .base import Values, View

_HEADER_FLAG = re.compile(r"Say how to read it:\s+A header.*", re.S)


class UploadView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._upload: Upload | None = None
        self._question = ""  # whether the file's first row is a header

    def intents(self) -> dict[str, Callable[..., None]]:
        return {
            "upload": self._begin,
            "upload_piece": self._add,
            "upload_failed": self._fail,
            "upload_header": self._answer,
            "cancel_upload": self.close,
        }

    def busy(self) -> bool:
        if not (self._upload and (reading := self._upload.reading)) or self._question:
            return False
        if reading.error:
            self._take(f"{self._upload.name} could not be read ({type(reading.error).__name__}: {reading.error}).")
        elif reading.result:
            self._take(reading.result)
        return True

    def draw(self) -> Values:
        return {
            "upload_note": self._upload.progress if self._upload and not self._question else "",
            "upload_question": self._question,
        }

    def close(self) -> None:
        if self._upload:
            self._upload.close()
        self._upload, self._question = None, ""

    def _begin(self, name: str, size: int) -> None:
        self.close()
        self._upload = Upload(self.session.room, self.session.seat, name, int(size))

    def _add(self, start: int, piece: str) -> None:
        if self._upload:
            try:
                self._upload.add(start, piece)
            except ValueError:
                self.close()
                raise

    def _fail(self, name: str) -> None:
        self.close()
        raise ValueError(f"The browser could not open {name}. If it is a folder, choose the file of links in it.")

    def _answer(self, header: str) -> None:
        if self._upload and self._question:
            self._question = ""
            self._upload.read(header == "yes")

    def _take(self, result: Graph | str) -> None:
        if isinstance(result, str) and _HEADER_FLAG.search(result):
            self._question = _HEADER_FLAG.sub("Or say here which it is.", result)
            return
        self.close()
        try:
            if isinstance(result, str):
                raise ValueError(result)
            self.session.open_network(result)
        except ValueError as error:
            self.session.message = str(error)

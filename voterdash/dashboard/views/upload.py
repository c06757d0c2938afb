"""A network's file of one's own: its arrival, its reading, and the viewer's changes to that."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from ...networks.graph import Graph
from ..networks import known as known_networks
from ..session.session import Session
from ..upload.reading_form import ReadingForm
from ..upload.upload import Reading, Upload
from .base import Values, View


class UploadView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._upload: Upload | None = None
        self._form: ReadingForm | None = None
        self._is_open = False
        self._has_run = False  # whether some reading of the file gave the viewer's own network
        self._read_beside: Graph | None = None  # the network on show when the latest reading was done

    def intents(self) -> dict[str, Callable[..., None]]:
        return {
            "upload": self._begin,
            "upload_piece": self._add,
            "upload_failed": self._fail,
            "cancel_upload": self.close,
            "show_reading": self._show,
            "reading_choice": partial(self._change, ReadingForm.choose),
            "reading_option": partial(self._change, ReadingForm.set),
            "reading_role": partial(self._change, ReadingForm.assign),
            "reading_reset": partial(self._change, ReadingForm.reset),
            "weigh_sample": self._weigh_sample,
        }

    def busy(self) -> bool:
        if not (self._upload and self._upload.is_being_read):
            return False
        if reading := self._upload.take_reading():
            self._take(reading)
        return True

    def draw(self) -> Values:
        network = self._network
        is_own = bool(network and network is self.session.networks.own)
        if self._is_open and not is_own and network is not self._read_beside:  # the viewer has moved on
            self._show("0")
        progress = self._upload.progress if self._upload else ""
        is_sample = bool(network and known_networks.is_sample(network))
        values = (self._form.values() if self._form and self._is_open else {}) | {
            "note": "" if self._is_open else progress,
            "title": progress or (f"How {self._upload.name} is read" if self._upload else ""),
            "open": self._is_open,
            "may_open": bool(self._form and not self._is_open and is_own),
            "is_sample": is_sample,
            "sample_weights": bool(is_sample and network and network.weights is not None),
        }
        return {f"upload_{key}": value for key, value in values.items()}  # the hall keeps these from its followers

    def close(self) -> None:
        if self._upload:
            self._upload.close()
        self._upload, self._form, self._is_open, self._has_run = None, None, False, False
        self._read_beside = None

    @property
    def _network(self) -> Graph | None:
        model = self.session.model
        return model.network if model.kind.is_given else None

    def _begin(self, name: str, size: int) -> None:
        self.close()
        self._upload = Upload(self.session.room, self.session.seat, name, int(size), self.session.networks.awaited)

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

    def _show(self, is_open: str) -> None:
        self._is_open = bool(self._form) and is_open == "1"
        if not (self._is_open or self._has_run):
            self.close()

    def _change(self, change: Callable[..., None], *arguments: str) -> None:
        if self._upload and self._form:
            before = self._form.options
            change(self._form, *map(str, arguments))
            if self._form.options != before:
                self._upload.read(self._form.options)

    def _weigh_sample(self, is_on: str) -> None:
        self.session.set("network", known_networks.WEIGHTED_SAMPLE if is_on == "1" else known_networks.SAMPLE)

    def _take(self, reading: Reading) -> None:
        if self._form:
            self._form.show(reading)
        elif (form := ReadingForm(reading)).has_anything_to_choose:
            self._form, self._is_open = form, True
        else:
            self.close()
            self.session.message = reading.problem
        if reading.graph:
            self._has_run = bool(self._form)
            try:
                self.session.open_network(reading.graph)
            except ValueError as error:
                self.session.message = str(error)
        self._read_beside = self._network

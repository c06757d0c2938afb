"""Choosing a network: the controls that apply to it, what is to be said of it, and a file of one's own."""

from __future__ import annotations

import re
from collections.abc import Callable

from ...model import PARAMETERS, is_ring
from ...networks.graph import Graph
from ...topologies import SHAPING, applies
from .. import known_networks
from ..session import Session
from ..upload import Upload
from .base import Values, View
from .graph import CARDS

_USUAL = {f"{name}_help": PARAMETERS[name].doc for name in (*SHAPING, "topology", "start")} | {
    f"{name}_label": PARAMETERS[name].label for name in SHAPING
}
_OFF_THE_RING = {"L_help": "How many voters there are.", "start_help": "Laid out by the voters’ numbers, at t = 0."}
_WORDS = {
    "rewired": {
        "topology_help": "A ring whose links are moved by chance.",
        "p_label": "Rewiring p",
        "p_help": "The chance that a link is moved, up to 1.",
        "nu_help": "Neighbours on each side, before rewiring.",
    },
    "lattice": {
        "topology_help": "A square grid, with fixed shortcuts.",
        "L_help": "It snaps to the nearest square.",
        "p_help": "Far links per voter; 0 is a plain lattice.",
    },
    "complete": {"topology_help": "Everyone is everyone’s neighbour."},
    "scale-free": {
        "topology_help": "Newcomers prefer hubs, which grow.",
        "nu_label": "New links ν",
        "nu_help": "Links that each newcomer makes.",
    },
    "custom": {"topology_help": "A given network, of its own size."},
}
_HEADER_FLAG = re.compile(r"Or say which, with --header.*")


class NetworkChoiceView(View):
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
        session, model = self.session, self.session.model
        models = [run.model for run in session.runs]
        is_sample = model.topology == "custom" and known_networks.is_sample(model.network)
        idle = {f"{name}_idle": not any(applies(name, each.topology) for each in models) for name in SHAPING}
        words = _USUAL if is_ring(model) else _USUAL | _OFF_THE_RING | _WORDS[model.topology]
        return {
            **idle,
            **words,
            "start_idle": model.start == "random" and all(each.topology == "complete" for each in models),
            "pictures": " ".join(card for card, each in zip(CARDS, models, strict=False) if not is_ring(each)),
            "network": known_networks.SAMPLE if is_sample else known_networks.OWN * (model.topology == "custom"),
            "network_note": self._account(),
            "upload_done": bool(own := session.networks.own),
            "upload_name": (own and own.source) or "Your network",
            "upload_note": self._upload.progress if self._upload and not self._question else "",
            "upload_question": self._question,
        }

    def close(self) -> None:
        if self._upload:
            self._upload.close()
        self._upload, self._question = None, ""

    def _account(self) -> str:
        """What was read, and what had to be changed."""
        sentences = [self.session.model.network.account] if self.session.model.topology == "custom" else []
        for run in self.session.runs:
            if run.model.topology != "custom" and run.pictured and run.pictured.graph:
                sentences += run.pictured.graph.changes
        return " ".join(dict.fromkeys(sentences))

    def _begin(self, name: str, size: int) -> None:
        self.close()
        self._upload = Upload(self.session.room, self.session.owner, name, int(size))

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

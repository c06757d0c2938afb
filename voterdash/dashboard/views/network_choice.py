"""Choosing a network: the controls that apply to it, and what is to be said of it."""

from __future__ import annotations

from ...model import PARAMETERS
from ...rules import Offer
from ...topologies import SHAPING
from ..frame_keys import GRAPH_CARDS
from ..networks import known as known_networks
from .base import Values, View

_USUAL = {f"{name}_help": PARAMETERS[name].doc for name in (*SHAPING, "topology", "start")} | {
    f"{name}_label": PARAMETERS[name].label for name in SHAPING
}


class NetworkChoiceView(View):
    period, phase = 8, 3  # every eighth frame, and after each intent

    def draw(self) -> Values:
        session, model = self.session, self.session.model
        models = [run.model for run in session.runs]
        is_sample = model.kind.is_given and known_networks.is_sample(model.network)
        given = known_networks.SAMPLE if is_sample else known_networks.OWN
        idle = {f"{name}_idle": not any(each.kind.applies(name) for each in models) for name in SHAPING}
        words = _USUAL | model.kind.words
        return {
            **idle,
            **words,
            "update_idle": not model.dynamics.offers(Offer.UPDATE_SCHEMES),
            "start_idle": model.start == "random" and all(each.kind.is_complete for each in models),
            "pictures": " ".join(
                card for card, each in zip(GRAPH_CARDS, models, strict=False) if each.kind.has_picture
            ),
            "network": given if model.kind.is_given else "",
            "network_note": self._account(),
            "upload_done": bool(own := session.networks.own),
            "upload_name": (own and own.source) or "Your network",
        }

    def _account(self) -> str:
        """What was read, and what had to be changed."""
        sentences = [self.session.model.network.account] if self.session.model.kind.is_given else []
        for run in self.session.runs:
            sentences += filter(None, [run.model.kind.caution])
            if not run.model.kind.is_given and run.pictured and run.pictured.graph:
                sentences += run.pictured.graph.changes
        return " ".join(dict.fromkeys(sentences))

"""Choosing a network: the controls that apply to it, and what is to be said of it."""

from __future__ import annotations

from ...model import PARAMETERS, is_ring
from ...topologies import SHAPING, applies
from .. import known_networks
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


class NetworkChoiceView(View):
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
        }

    def _account(self) -> str:
        """What was read, and what had to be changed."""
        sentences = [self.session.model.network.account] if self.session.model.topology == "custom" else []
        for run in self.session.runs:
            if run.model.topology != "custom" and run.pictured and run.pictured.graph:
                sentences += run.pictured.graph.changes
        return " ".join(dict.fromkeys(sentences))

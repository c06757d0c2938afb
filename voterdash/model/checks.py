"""The checks that span several parameters."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..networks.graph import Graph
from ..parameters.placement import Placement
from ..rates import NODE
from ..rules import Offer, rule_of
from ..text.parsing import describe_range, refusal
from ..topologies import KINDS, GraphGenerator, Kind
from ..topologies.custom import HOW_TO_GIVE

MOST_TABLED_LINKS = 5 * 10**6
PLACEMENTS = ("zealots", "opinions")
_NOBODY = np.empty(0, np.int64), np.empty(0, np.int8)


def kind_of(topology: str, L: int, p: float, nu: int, network: Graph | GraphGenerator | None) -> Kind:
    return KINDS[topology].of(L, p, nu, network)


def check_together(values: dict[str, Any]) -> None:
    L, network = values["L"], values["network"]
    if not (network is None or type(network) in (Graph, GraphGenerator)):
        raise ValueError(HOW_TO_GIVE)
    kind = kind_of(values["topology"], L, values["p"], values["nu"], network)
    kind.check()
    rule = rule_of(values["rule"])(kind, values["a"], values["b"], values["group"])
    rule.check()
    if values["update"] != NODE and not rule.offers(Offer.UPDATE_SCHEMES):
        allowed = f"{NODE} under the {rule.in_words()}, in which nobody copies along one link"
        raise refusal("update", values["update"], allowed)
    for name in PLACEMENTS:
        locate(name, values[name], kind)
    if (zealots := values["zealots_up"] + values["zealots_down"]) > (free := L - len(values["zealots"])):
        allowed = f"{describe_range(0, free, whole=True)}: there cannot be more zealots than sites"
        raise refusal("zealots_up + zealots_down", zealots, allowed)
    if not is_plain(kind, values["update"]) and kind.link_count > MOST_TABLED_LINKS:
        raise ValueError(
            f"With weights, directions or another update scheme a network may have {MOST_TABLED_LINKS} links, "
            f"and this one has {kind.link_count:.0f}."
        )


def locate(name: str, placement: Placement, kind: Kind) -> tuple[np.ndarray, np.ndarray]:
    try:
        return placement.locate(kind.L, kind.names) if placement else _NOBODY
    except ValueError as error:
        raise ValueError(f"In {name}, {error}") from None


def is_plain(kind: Kind, update: str) -> bool:
    return kind.has_plain_links and (update == NODE or kind.is_regular)

"""Whether a set-up ends in consensus."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np

from .model import Model
from .networks.graph import Graph
from .networks.wiring import Wiring
from .parsing import show
from .placement import Placement
from .population import placed, zealot_counts
from .rates import Rates

OPPOSED_ZEALOTS = "zealots on both sides"

_known: WeakKeyDictionary[Graph, dict[Placement, tuple[int, bool]]] = WeakKeyDictionary()


def consensus_is_final(model: Model) -> bool:
    """Whether every realization ends in a consensus that lasts."""
    return not what_prevents_consensus(model)


def what_prevents_consensus(model: Model) -> str:
    """A phrase to follow "with", or nothing."""
    return f"noise = {show(model.noise)}" if model.noise else what_divides(model)


def what_divides(model: Model) -> str:
    """The same, were there no noise."""
    if all(counts := zealot_counts(model)):
        return OPPOSED_ZEALOTS
    if model.kind.is_mutual:
        return ""
    groups, hold_everyone = _closed_groups(model)
    if groups > 1:
        return f"{groups} groups that listen to nobody outside"
    if groups and any(counts) and not hold_everyone:
        return "a group that need not hear the zealots"
    return ""


def _closed_groups(model: Model) -> tuple[int, bool]:
    """How many there are besides the chosen zealots, and whether every voter is in one of them."""
    known = _known.setdefault(model.network, {})
    if model.zealots not in known:
        rates = Rates(Wiring(model.L, 0, 0, model.network), zealot_sites=placed(model, "zealots")[0])
        groups = np.where(rates.zealots, -1, rates.groups())
        known[model.zealots] = len(np.unique(groups[groups >= 0])), bool(groups.min() >= 0)
    return known[model.zealots]

"""Whether a set-up ends in consensus."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np

from ..networks.graph import Graph
from ..networks.wiring import Wiring
from ..parameters.placement import Placement
from ..rates import Rates
from ..text.parsing import show
from .model import Model
from .population import placed, zealot_counts

OPPOSED_ZEALOTS = "zealots on both sides"
RESTLESS_RULE = "a rule that lets voters flip with nobody against them"
RESTLESS_ZEALOTS = "zealots for an opinion that others give up by themselves"
LARGEST_PART = 'Read with part="largest" (--part largest), only the largest part is run.'

_known: WeakKeyDictionary[Graph, dict[Placement, tuple[int, bool]]] = WeakKeyDictionary()


def consensus_is_final(model: Model) -> bool:
    """Whether every realization ends in a consensus that lasts."""
    return not (what_prevents_consensus(model) or model.dynamics.can_stick(any(zealot_counts(model))))


def what_prevents_consensus(model: Model) -> str:
    """What prevents a lasting consensus, as a phrase to follow "with". Empty if nothing does."""
    return what_upsets(model) or what_divides(model)


def what_upsets(model: Model) -> str:
    """What ends any consensus that the runs could reach, as a phrase to follow "with". Empty if nothing does."""
    if model.noise:
        return f"noise = {show(model.noise)}"
    if not (final := model.dynamics.final_opinions):
        return RESTLESS_RULE
    for opinion, count in zip((1, -1), zealot_counts(model), strict=True):
        if count and opinion not in final:
            return RESTLESS_ZEALOTS
    return ""


def what_divides(model: Model) -> str:
    """What prevents consensus, noise aside, as a phrase to follow "with". Empty if nothing does."""
    if all(counts := zealot_counts(model)):
        return OPPOSED_ZEALOTS
    if model.kind.is_mutual and model.kind.part_count == 1:
        return ""
    groups, hold_everyone = _closed_groups(model)
    if groups <= 1 and (hold_everyone or not (groups and any(counts))):
        return ""
    if model.kind.part_count > 1:
        return f"{model.kind.part_count} parts that no link joins"
    return f"{groups} groups that listen to nobody outside" if groups > 1 else "a group that need not hear the zealots"


def way_to_consensus(model: Model) -> str:
    """A sentence that names the option which keeps one part of the network. Empty if it has only one."""
    return LARGEST_PART if model.kind.part_count > 1 else ""


def _closed_groups(model: Model) -> tuple[int, bool]:
    """The number of closed groups besides the chosen zealots, and whether every voter is in a closed group."""
    known = _known.setdefault(model.network, {})
    if model.zealots not in known:
        rates = Rates(Wiring(model.L, 0, 0, model.network), zealot_sites=placed(model, "zealots")[0])
        groups = np.where(rates.zealots, -1, rates.groups())
        known[model.zealots] = len(np.unique(groups[groups >= 0])), bool(groups.min() >= 0)
    return known[model.zealots]

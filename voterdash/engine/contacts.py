"""A set-up as the kernels take it."""

from __future__ import annotations

import numpy as np
from numpy import uint32, uint64

from ..model import Model
from ..model.population import has_plain_rates, rates_of
from ..networks.graph import Graph
from ..networks.wiring import Wiring
from ..rules import Offer
from ..rules.kernels.plan import Contacts
from ..streams import Keys
from .update_table import NO_TABLE, update_table

_NO_LINKS = Graph(np.empty(0, uint32), np.empty(0, uint32))


def contacts_of(model: Model, wiring: Wiring, keys: Keys, zealots: np.ndarray) -> Contacts:
    rule, links = model.dynamics, wiring.stored or _NO_LINKS
    is_tabled = rule.offers(Offer.UPDATE_SCHEMES) and not has_plain_rates(model)
    has_shortcuts = links.offsets[1:] > links.offsets[:-1] if wiring.nu and not is_tabled else np.empty(0, np.bool_)
    return Contacts(
        L=model.L,
        nu=wiring.nu,
        keys=keys,
        far_odds=round(wiring.q * 2**32),
        noise_odds=round(model.noise * 2**53),
        offsets=links.offsets,
        ends=links.ends,
        linked=has_shortcuts.view(np.uint8),
        zealots=zealots,
        table=update_table(rates_of(model, wiring)) if is_tabled else NO_TABLE,
        group=1,
        weights=np.empty(0),
        far_counts=np.empty(0, uint64),
        chances=np.empty(0, uint64),
        rows=np.empty(0, uint32),
        is_symmetric=1,
    )._replace(**rule.kernel_inputs(wiring, model.noise))

"""The infinite annealed ring under any rule: a chain in its own mean field, as a far neighbour is a random voter."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from contextlib import suppress

from ...model import Model
from ...rules import Offer
from ..theory import PAIR_MEANS, Case, Cost, NotApplicable
from .closure import Closure
from .critical import find_critical_noise
from .limit import Limit
from .ring_rates import RingRates
from .window_equation import WindowEquation, why_not_annealed_ring, why_too_wide, widths


class Windows(Limit):
    name, legend = "estimate: infinite ring", "infinite ring"
    deed = "follow a window of sites on an infinite ring, whose far neighbours are random voters"
    caveat = "The theory is for L → ∞."
    gives = PAIR_MEANS | {"abs_magnetization"}

    def out_of_scope(self, model: Model) -> str:
        if model.dynamics.offers(Offer.LINEAGES):
            return "This rule’s estimate comes from sampled walks, which hold at any L."
        return why_not_annealed_ring(model)

    def obstacle(self, model: Model) -> str:
        return why_too_wide(model) or super().obstacle(model)

    def cost(self, model: Model, t: float, speed: float) -> Cost:
        return Cost(0.05 + 2e-5 * 2 ** widths(model.nu)[-1])

    def footprint(self, model: Model) -> int:
        return 200 * 2 ** widths(model.nu)[-1]

    def closures(self, model: Model) -> Sequence[Closure]:
        rates = RingRates.of(model)
        return [WindowEquation(rates, width) for width in widths(model.nu)]

    def landmarks(self, case: Case) -> Generator[None, None, dict[str, float]]:
        with suppress(NotApplicable):
            return {"critical_noise": (yield from find_critical_noise(case.model))}
        return {}

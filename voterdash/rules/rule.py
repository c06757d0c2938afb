"""A rule is its chances to flip. All else that other code needs to know of it follows from them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Flag, auto
from typing import Any, ClassVar

import numpy as np
from numpy import uint32, uint64
from numpy.typing import ArrayLike

from ..networks.listening import heard_degrees, heard_links
from ..networks.wiring import Wiring
from ..parameters.kinds import Quantity
from ..topologies import Kind
from .chances import OPINIONS, Law, facts_of, neighbourhoods, tolerance_of
from .formula import parse
from .kernels import facts, far, table
from .kernels.plan import Contacts, Flips, Plan

Kernel = Callable[[np.ndarray, Contacts, Plan, int, int, Flips], None]  # applies updates start to stop − 1 to the cells


class Offer(Flag):
    """What only some rules have. The page and the measures list what a rule `offers`."""

    WEIGHTS = auto()  # on the links
    UPDATE_SCHEMES = auto()
    LINEAGES = auto()  # every opinion was copied from one neighbour, and so has an origin
    INFLUENCE = auto()  # a weighted share of +1 is conserved, and gives the chance to win
    PAIR_EQUATION = auto()
    PLATEAU = auto()


_OF_THE_VOTER_LAW = Offer.INFLUENCE | Offer.PAIR_EQUATION | Offer.PLATEAU


@dataclass(frozen=True)
class Rule:
    """What a voter does when it is updated, unless noise strikes or it is a zealot, on one kind of network.

    A new rule sets `name`, `formula`, `deed` and its `parameters`, and needs nothing more: one kernel serves any
    formula. A rule with a quicker kernel of its own also overrides `kernel`, `kernel_inputs` and `cost`.
    """

    kind: Kind
    a: float
    b: float
    group: int

    name: ClassVar[str]
    formula: ClassVar[str]  # the chance to flip
    deed: ClassVar[str]  # what a voter does, to follow "a voter"
    phrase: ClassVar[str] = "{} rule"  # its name in running text
    parameters: ClassVar[dict[str, Quantity]] = {}  # those of a, b and group that it uses: labels, limits, defaults
    kernel_offers: ClassVar[Offer] = Offer(0)

    def __init_subclass__(cls) -> None:
        for name, parameter in cls.parameters.items():
            parameter.name = name

    @classmethod
    def in_words(cls) -> str:
        """Such as `majority rule`."""
        return cls.phrase.format(cls.name)

    def flip_chance(self, own: ArrayLike, degree: ArrayLike, against: ArrayLike) -> np.ndarray:
        """The chance that a voter who holds `own`, ±1, flips with so many of its neighbours against it. No noise."""
        return self._law(own, degree, against)

    def mean_flip_chance(self, own: ArrayLike, degree: ArrayLike, against: ArrayLike, odds: ArrayLike) -> np.ndarray:
        """The chance to flip where shortcuts are annealed. The last axis has the neighbourhoods, with their `odds`."""
        return np.sum(self.flip_chance(own, degree, against) * odds, axis=-1)

    def check(self) -> None:
        """Raise ValueError if the rule cannot run with these values on this network."""
        for name, parameter in self.parameters.items():
            try:
                parameter.check(getattr(self, name))
            except ValueError as error:
                raise ValueError(f"Under the {self.in_words()}, {error}") from None
        if Offer.WEIGHTS in self.kernel_offers:  # a kernel of its own has no formula that could be wrong
            return
        if self.kind.has_weights:
            raise ValueError(
                f"The {self.in_words()} counts neighbours, and this network has weights. Read it without them."
            )
        if not self._facts.is_valid:
            raise ValueError(self._law.refusal(*neighbourhoods(self.kind.possible_degrees)))

    def offers(self, feature: Offer) -> bool:
        return feature in self.kernel_offers or (feature in _OF_THE_VOTER_LAW and self.is_voter_law)

    @property
    def is_voter_law(self) -> bool:
        """Whether the chance to flip is the share opposed, in every neighbourhood that the network can have."""
        return bool(self._facts.is_linear) and not self.kind.has_weights

    @property
    def is_symmetric(self) -> bool:
        """Whether the two opinions are alike."""
        return bool(self._facts.is_symmetric)

    @property
    def final_opinions(self) -> tuple[int, ...]:
        """The opinions on which a consensus lasts, noise aside: nobody leaves them with nobody against."""
        return tuple(own for own in OPINIONS if not self._facts.side(own).unopposed)

    @property
    def own_noise(self) -> float:
        """The noise that would upset a consensus as often as the rule itself upsets its steadier one."""
        return facts.own_noise_of(self._facts)

    @property
    def is_contrarian(self) -> bool:
        """Whether voters flip sooner among friends than among opponents, so that C(r) alternates in sign."""
        return bool(self.own_noise) and facts.is_contrarian(self._law.program, self.kind.possible_degrees[0])

    def can_stick(self, has_zealots: bool) -> bool:
        """Whether a run may come to a state that no lasting consensus follows, although all voters are connected."""
        kind, nu = self.kind, self.kind.ring_part[0]
        nu = nu if 2 * nu in kind.possible_degrees and not kind.degree else 0
        on_ring = facts_of(self._law, (2 * nu,)) if nu else self._facts
        return bool(facts.can_stick(self._facts, has_zealots, kind.L if kind.is_complete else 0, nu, on_ring))

    def tolerance(self, own: int, degree: int) -> int:
        """Up to how many listed neighbours can be against a voter who has no chance to flip. −1 if it always has one.

        Annealed shortcuts may add to its opponents, or to its friends.
        """
        most_far = self.kind.possible_degrees[-1] - degree if self._hears_far_sites else 0
        return tolerance_of(self._law, own, degree, most_far)

    def most_withstood(self, own: int) -> int:
        """The most opposed neighbours who may leave a voter no chance to flip. −1 if it always has one."""
        return self._facts.side(own).most_withstood

    @property
    def slowness(self) -> float:
        """A guess at the time that a wall between two domains takes for one step."""
        return facts.find_slowness(self._law.program, self.kind.possible_degrees[0])

    def domain_size(self) -> float:
        """A guess at how many steps wide domains grow, before shortcuts or the network's size end that."""
        kind = self.kind
        if kind.is_given:
            return math.sqrt(kind.L)
        return facts.guess_domain_size(kind.L, kind.p, kind.grid[0] if kind.grid else 0) if kind.has_domains else 1.0

    def ordering_time(self) -> float:
        """A guess at the time in which runs order."""
        return facts.guess_ordering_time(self.slowness, self.domain_size(), self.kind.L)

    @property
    def kernel(self) -> Kernel:
        """Its update loop."""
        return table.advance_complete if self.kind.is_complete else table.advance

    def kernel_inputs(self, wiring: Wiring, noise: float) -> dict[str, Any]:
        """The fields of `Contacts` that its kernel needs, besides the network's own."""
        links: dict[str, np.ndarray] = {}
        if wiring.graph and wiring.weights is not None:
            links["offsets"], links["ends"] = heard_links(wiring.graph)
        rows = np.zeros(max(degrees := self._degrees_in(wiring)) + 1, uint32)
        rows[degrees] = 1
        chances = np.zeros(table.place_rows(rows), uint64)
        program = parse(self.formula).program(self.a, self.b, self.group)
        if (degree := table.fill_table(program, noise, rows, chances)) >= 0:  # `check` only samples the hubs
            raise ValueError(self._law.refusal(np.full(degree + 1, degree), np.arange(degree + 1)))
        sides = (chances[rows[each] :][: 2 * (each + 1)].reshape(2, -1) for each in degrees)
        is_symmetric = int(not parse(self.formula).uses("s") or all(np.array_equal(*row) for row in sides))
        return links | {"chances": chances, "rows": rows, "is_symmetric": is_symmetric, "far_counts": self.far_counts}

    @property
    def cost(self) -> float:
        """About how many updates of the voter rule take as long as one of these."""
        return 13.0 if self.kind.is_complete else 1.2 + 0.55 * self._mean_degree

    @property
    def far_counts(self) -> np.ndarray:
        """The `Contacts.far_counts` of a kernel that hears all of a voter's annealed shortcuts."""
        counts = np.empty(far.MOST_FAR + 1 if self._hears_far_sites else 0, uint64)
        if len(counts):
            far.fill_far_counts(self.kind.L, self.kind.p, self.kind.nu, counts)
        return counts

    @property
    def _hears_far_sites(self) -> bool:
        return bool(self.kind.ring_part[1]) and not self.kind.is_complete

    @property
    def _mean_degree(self) -> float:
        """Of the listed and the drawn neighbours."""
        return 2 * self.kind.ring_part[0] + self.kind.degree + (self.kind.p if self._hears_far_sites else 0)

    def _degrees_in(self, wiring: Wiring) -> list[int]:
        if not wiring.stored:
            return list(self.kind.possible_degrees)
        return (2 * wiring.nu + np.flatnonzero(np.bincount(heard_degrees(wiring.stored)))).tolist()

    @property
    def _law(self) -> Law:
        return Law(self.formula, self.a, self.b, self.group)

    @property
    def _facts(self) -> facts.Facts:
        return facts_of(self._law, self.kind.possible_degrees)

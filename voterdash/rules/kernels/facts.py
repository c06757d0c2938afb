"""What follows from a formula's chances to flip."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...jit import helper, loop
from .program import Program, chance_of

_ALIKE = 1e-12
_SLOWEST = 2.0**19


class Side(NamedTuple):
    """What holds for the voters of one opinion."""

    unopposed: float  # the greatest chance to flip with nobody against
    most_withstood: int  # the most opposed neighbours who may leave no chance to flip, or −1


class Facts(NamedTuple):
    """What holds in all of some neighbourhoods."""

    down: Side
    up: Side
    is_valid: int  # every value is a chance
    is_linear: int  # the chance is the share opposed
    is_symmetric: int

    def side(self, own: int) -> Side:
        return self.up if own > 0 else self.down


@loop
def find_facts(program: Program, degree: np.ndarray, against: np.ndarray) -> Facts:
    down = up = Side(0.0, -1)
    is_valid = is_linear = is_symmetric = True
    for at in range(len(degree)):
        k, n = degree[at], against[at]
        of_down, of_up = chance_of(program, -1, k, n), chance_of(program, 1, k, n)
        down, up = _with_chance(down, n, of_down), _with_chance(up, n, of_up)
        is_valid &= 0 <= of_down <= 1 and 0 <= of_up <= 1
        is_linear &= _are_alike(of_down, n / k) and _are_alike(of_up, n / k)
        is_symmetric &= _are_alike(of_down, of_up)
    return Facts(down, up, int(is_valid), int(is_linear), int(is_symmetric))


@helper
def can_stick(facts: Facts, has_zealots: bool, complete_size: int, nu: int, on_ring: Facts) -> bool:
    """Whether a run may come to a state that no lasting consensus follows, although all voters are connected.

    `complete_size` is L on the complete graph, and otherwise 0. `nu` is 0 unless the network is a ring without fixed
    shortcuts, and `on_ring` then has the facts of a voter with 2ν neighbours.
    """
    finals = spreading = 0  # opinions on which a consensus lasts, and those of them that spread from a single voter
    for side, other in ((facts.down, facts.up), (facts.up, facts.down)):
        finals += not side.unopposed
        spreading += not side.unopposed and other.most_withstood <= 0
    if spreading == finals or (spreading and not has_zealots):
        return False
    if complete_size and finals == 2:
        return has_zealots or facts.down.most_withstood + facts.up.most_withstood >= complete_size
    if nu and finals == 2:
        opponents = 1 if has_zealots else nu  # of a voter beside a lone zealot, or at a wall on the ring
        return max(on_ring.down.most_withstood, on_ring.up.most_withstood) >= opponents
    return True


@loop
def find_tolerance(program: Program, own: int, degree: int, most_far: int) -> int:
    """Up to how many of a voter's neighbours can oppose it with no chance of a flip, whatever further ones hold."""
    tolerated = degree
    for far in range(most_far + 1):
        for against in range(degree + far + 1):
            if chance_of(program, own, degree + far, against):
                tolerated = min(tolerated, against - far - 1)
                break
    return max(tolerated, -1)


@loop
def find_slowness(program: Program, lowest_degree: int) -> float:
    """A guess at the time that a wall between two domains takes for one step."""
    half = (lowest_degree + 1) // 2
    steps = min(half, 19)
    for step in range(steps + 1):
        against = half + step * half // max(steps, 1)
        chance = max(chance_of(program, -1, 2 * half, against), chance_of(program, 1, 2 * half, against))
        if chance > 0:
            return min(0.5 / min(chance, 1.0), _SLOWEST)
    return 1.0


@helper
def own_noise_of(facts: Facts) -> float:
    """The noise that would upset a consensus as often as the rule itself upsets its steadier one."""
    return min(1.0, 2 * min(facts.down.unopposed, facts.up.unopposed))


@loop
def is_contrarian(program: Program, degree: int) -> bool:
    """Whether voters flip at least as soon among friends as among opponents."""
    among_friends = chance_of(program, -1, degree, 0) + chance_of(program, 1, degree, 0)
    return among_friends >= chance_of(program, -1, degree, degree) + chance_of(program, 1, degree, degree)


@helper
def guess_domain_size(L: int, p: float, side: int) -> float:
    """How many steps wide domains grow on a ring, or a grid with this side, before shortcuts or its size end that."""
    width = side / 2 if side else L / math.pi
    return min(width, 1 + 1 / p) if p else width


@helper
def guess_ordering_time(slowness: float, domain_size: float, L: int) -> float:
    """Walls cross a domain by chance, and a lead then grows by itself."""
    return slowness * (domain_size**2 + math.log(L))


@helper
def _with_chance(side: Side, against: int, chance: float) -> Side:
    unopposed = side.unopposed if against else max(side.unopposed, chance)
    return Side(unopposed, side.most_withstood if chance else max(side.most_withstood, against))


@helper
def _are_alike(value: float, other: float) -> bool:
    return abs(value - other) <= _ALIKE * abs(other)

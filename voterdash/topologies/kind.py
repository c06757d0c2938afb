"""What every kind of network answers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from ..networks.distances import FARTHEST, MOST_UNSAMPLED, SAMPLE, farthest
from ..networks.graph import Graph, starts_of
from ..networks.listening import has_weights
from ..networks.modes import Modes
from ..networks.wiring import Wiring
from ..streams import Keys, keys_for
from ..text.parsing import describe_range, refusal
from ..text.wording import sentences
from .degrees import with_hubs

SHAPING = ("L", "p", "nu")
MAX_SITES = 10**7
USUAL_P = 0.1
_USUAL_DISTANCE = 50
_MOST_LISTED_PAIRS = 10**6
_MOST_BUILT_LINKS = 25 * 10**6


@dataclass(frozen=True)
class Kind:
    """A kind of network, with its parameters' values. The defaults are those of a graph whose links are all stored.

    A new kind sets `name` and `shaped_by`, and overrides `links` and `degree`. If its links depend on the seed without
    a p, it also sets `is_drawn`. Every other default is safe, and an override only says more or saves time.
    """

    L: int
    p: float
    nu: int
    network: Graph | None = None  # only if it `is_given`

    name: ClassVar[str]
    shaped_by: ClassVar[tuple[str, ...]] = SHAPING
    usual_p: ClassVar[float] = USUAL_P  # unless p is given
    words: ClassVar[dict[str, str]] = {  # labels and help, where the parameters' own do not fit
        "L_help": "How many voters there are.",
        "start_help": "Laid out by the voters’ numbers, at t = 0.",
    }
    is_given: ClassVar[bool] = False  # by the user, as a file, a graph or a generator
    given_as: ClassVar[type] = Graph  # the type of the model's `network`, if it is given
    is_complete: ClassVar[bool] = False
    has_domains: ClassVar[bool] = False  # its sites lie in some space, where opinions coarsen
    is_treelike: ClassVar[bool] = False  # its links are drawn by the degrees alone, so short loops are rare
    along_links: ClassVar[bool] = True  # n_A is over all links, and r counts links. Or else both go around the ring
    has_picture: ClassVar[bool] = True  # or else the raster and the ring show it
    has_ring_formulas: ClassVar[bool] = False  # the paper's ξ and plateau, at least as the annealed approximation

    @classmethod
    def of(cls, L: int, p: float, nu: int, network: Any) -> Self:
        """The kind with a model's values."""
        return cls(L, p, nu, network if cls.is_given and isinstance(network, Graph) else None)

    @classmethod
    def applies(cls, parameter: str) -> bool:
        """Whether a parameter can be chosen, and makes a difference."""
        return parameter not in SHAPING or parameter in cls.shaped_by

    @classmethod
    def nearest_size(cls, L: int) -> int:
        return L

    @classmethod
    def label(cls, p: float) -> str:
        """Its name in titles and legends."""
        return cls.name

    def check(self) -> None:
        """Raise ValueError if there is no such network."""
        L, nu = self.L, self.nu
        if 2 * nu + 2 > L and self.applies("nu"):
            raise refusal("L", L, f"at least {2 * nu + 2} when nu = {nu} (2·nu + 2)")
        if self.p > L:
            raise refusal("p", self.p, f"{describe_range(0, L, whole=False)} when L = {L}")
        if self.along_links and (links := self.degree * L / 2) > _MOST_BUILT_LINKS:
            raise refusal("L", L, f"smaller: a {self.name} graph may have {_MOST_BUILT_LINKS} links, not {links:.0f}")

    @property
    def shortfall(self) -> str:
        """Sentences on what its graph really is, if that cannot be what the parameters ask for."""
        return ""

    def refuse_shortfall(self) -> None:
        """Raise ValueError if it has a shortfall. New set-ups are refused, while stored ones still open."""
        if self.shortfall:
            raise ValueError(f"There is no such network. {self.shortfall}")

    @property
    def ring_part(self) -> tuple[int, float]:
        """The ring neighbours on each side, ν, and the chance q of a copy from anywhere beyond them.

        Both are 0 without a ring.
        """
        return 0, 0.0

    @property
    def degree(self) -> float:
        """The mean number of stored links at a site."""
        return 0

    @property
    def possible_degrees(self) -> Sequence[int]:
        """The numbers of neighbours that a voter can hear, in rising order and without 0. Hubs are sampled."""
        return with_hubs(1, self.L - 1)

    @property
    def link_count(self) -> float:
        """The mean number of ring links and stored links."""
        return (self.ring_part[0] + self.degree / 2) * self.L

    @property
    def is_drawn(self) -> bool:
        """Whether its fixed links depend on the seed."""
        return self.p > 0 and self.applies("p")

    @property
    def is_quenched_ring(self) -> bool:
        """Whether it is the paper's ring with fixed shortcuts. Without any, it is the same ring as the annealed one."""
        return self.has_ring_formulas and self.is_drawn

    @property
    def is_regular(self) -> bool:
        """Whether all sites are known to have equally many neighbours, so that the update schemes agree."""
        return False

    @property
    def has_plain_links(self) -> bool:
        """Whether every voter has a link, and no link has a weight or a direction."""
        return self.network is None or (self.network.weights is None and not self.network.has_isolated_nodes)

    @property
    def has_weights(self) -> bool:
        """Whether some links count for more than others. Directions alone are no weights."""
        return self.network is not None and has_weights(self.network)

    @property
    def part_count(self) -> int:
        """The number of its connected parts. A generated network has one."""
        return self.network.part_count if self.network else 1

    @property
    def is_mutual(self) -> bool:
        return self.network is None or self.network.is_mutual

    @property
    def names(self) -> tuple[str, ...]:
        """The voters' names. Empty where they have only their numbers."""
        return self.network.names if self.network else ()

    @property
    def has_plateau(self) -> bool:
        """Whether n_A stalls as L grows. It does not where a random walk always returns: on lines, planes and trees."""
        return True

    def links(self, keys: Keys) -> Graph | None:
        """The graph of its stored links, drawn from these keys. None if it stores none."""
        return None

    def wire(self, keys: Keys) -> Wiring:
        return Wiring(self.L, *self.ring_part, self.links(keys))

    def graph(self, seed: int, word: int = 0) -> Graph | None:
        """The graph that a word runs on, if all its links are stored."""
        return None if self.ring_part[0] else self.links(keys_for(seed, word))

    def digest_of_graphs(self, seed: int, words: int) -> str:
        """A name for the graphs of so many words. Empty if the model's recorded settings and the seed fix them."""
        return ""

    def fixed_links(self, wiring: Wiring) -> np.ndarray:
        """(K, 2): each listener with each of its neighbours, in the order of the wiring's weights."""
        offsets, ends = wiring.all_links()
        return np.column_stack((starts_of(offsets), ends))

    @property
    def fixed_link_count(self) -> float:
        """The mean number of its fixed links. Raises ValueError if it has no fixed graph."""
        return self.link_count

    def adjacent_pairs(self, wiring: Wiring) -> np.ndarray:
        """(K, 2): the pairs that n_A counts, each once."""
        if wiring.graph:
            return wiring.graph.links
        sites = np.arange(self.L, dtype=np.uint32)
        return self.fixed_links(wiring) if self.along_links else np.column_stack((sites, np.roll(sites, -1)))

    @property
    def largest_distance(self) -> int:
        """The largest r at which C(r) may be asked for."""
        return FARTHEST if self.along_links else self.L

    def usual_distance(self, seed: int) -> int:
        """The largest r of C(r) unless another is asked for: 50, or as far as the seed's first graph reaches."""
        if not self.along_links:
            return min(_USUAL_DISTANCE, self.L // 2)
        return farthest(graph, _USUAL_DISTANCE) if (graph := self.graph(seed)) else 1

    @property
    def listed_pair_count(self) -> int:
        """About how many pairs are listed to measure C(r). Around a ring none are."""
        return min(self.L**2, _MOST_LISTED_PAIRS) if self.along_links else 0

    @property
    def correlation_remark(self) -> str:
        """What a plot of C(r) has to say of its distances, as a clause."""
        return "sampled pairs from r = 2 on" if self.samples_pairs else ""

    @property
    def early_phase(self) -> str:
        """What opinions do on it before any plateau, for the status line."""
        return "coarsening" if self.has_domains else "ordering"

    @property
    def modes(self) -> Modes | None:
        """Its Fourier modes, if all sites are alike. They give the exact curves in closed form."""
        return None

    @property
    def grid(self) -> tuple[int, ...]:
        """Its sides, if the sites fill a grid row by row. It is then drawn as an image."""
        return ()

    @property
    def communities(self) -> list[range]:
        """The groups of sites that it is built from, which its picture keeps apart. Empty if there are none."""
        return []

    @property
    def local_steps(self) -> list[int]:
        """By how much two sites' numbers differ along a link that is no shortcut. Empty if there are no shortcuts."""
        if grid := self.grid:
            return [grid[0] ** axis * step for axis in range(len(grid)) for step in (1, grid[0] - 1)]
        return [step for j in range(1, self.nu + 1) for step in (j, self.L - j)] if self.applies("p") else []

    @property
    def reach(self) -> int:
        """How many links far a live run measures C(r)."""
        return 30

    @property
    def caution(self) -> str:
        """What someone who chooses it would not expect."""
        return self.shortfall

    @property
    def remark(self) -> str:
        """What has to be said of the network beside its results."""
        return ""

    def describe(self, with_correlation: bool = False) -> str:
        """The remark, and how n_A and r are taken. Nothing for the paper's ring."""
        if not self.along_links:
            return ""
        sample = f", and C(r) from r = 2 on is over a sample of up to {SAMPLE} pairs" if self.samples_pairs else ""
        distance = f" r is the distance along links{sample}." if with_correlation else ""
        return sentences(self.caution, self.remark, f"n_A is over all links.{distance}")

    @property
    def samples_pairs(self) -> bool:
        return self.along_links and self.L > MOST_UNSAMPLED

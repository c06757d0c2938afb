"""Networks of the user's own making: a function draws a graph for every word."""

from __future__ import annotations

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from ..networks.graph import Graph
from ..networks.options import AmbiguousFile
from ..networks.reading import read_network
from ..streams import Keys, keys_for
from ..text.wording import sentences
from .erdos_renyi import ErdosRenyi
from .kind import Kind

_HOW_TO_GIVE = "A generated network comes from Model.from_generator, in Python."
_SEEDS = 2**31  # which every library's generators take
_MOST_KEPT_LINKS = 2 * 10**6  # of the graphs that are kept, as theory and runs ask for the same ones
_TRIED_SEEDS = 8  # before a function is taken to ignore its seed. Small graphs may be equal by chance


class GraphGenerator:
    """A user's `function(L, seed)`, whose graphs are checked and numbered. It is called by one thread at a time."""

    digest = "generated"  # No name can stand for a function, so saved points name their graphs.
    source = "a generated network"

    def __init__(self, function: Callable[[int, int], Any], connect: bool = False) -> None:
        if not callable(function):
            raise TypeError("from_generator takes a function of L and a seed. For one graph, use from_network.")
        self._function, self.connect, self._lock = function, connect, threading.RLock()
        self._kept: OrderedDict[tuple[int, Keys], Graph] = OrderedDict()
        self._kept_links = 0
        self._digests: dict[tuple[int, Keys], str] = {}
        self._samples: dict[int, Graph] = {}

    def sample(self, L: int) -> Graph:
        """The graph that stands for all of this size, in limits and estimates: the first that seed 0 gives."""
        if L not in self._samples:
            self._samples[L] = self.draw(L, keys_for(0, 0))
        return self._samples[L]

    def check_seeding(self, L: int) -> None:
        """Raise ValueError unless the seed, and nothing else, decides the graph."""
        first = self.sample(L)
        self._make(L, keys_for(0, 0))  # which must give the same again
        if all(self.draw(L, keys_for(0, word)) == first for word in range(1, _TRIED_SEEDS)):
            raise ValueError(
                "The generator ignores its seed: every seed gives the same graph. Pass the seed on, "
                "or for one fixed graph use Model.from_network."
            )

    def draw(self, L: int, keys: Keys) -> Graph:
        with self._lock:
            if (L, keys) not in self._kept:
                self._kept[L, keys] = graph = self._make(L, keys)
                self._kept_links += graph.link_count
            while self._kept_links > _MOST_KEPT_LINKS and next(iter(self._kept)) != (L, keys):
                self._kept_links -= self._kept.popitem(last=False)[1].link_count
            return self._kept[L, keys]

    def digest_of(self, L: int, seed: int, words: int) -> str:
        """A name for all the graphs of an ensemble."""
        each_keys = (keys_for(seed, word) for word in range(words))
        digests = (self._digests.get((L, keys)) or self.draw(L, keys).digest for keys in each_keys)
        return f"sha256:{hashlib.sha256(' '.join(digests).encode()).hexdigest()[:32]}"

    def _make(self, L: int, keys: Keys) -> Graph:
        seed = int(keys.wiring) % _SEEDS
        call = f"Called with L = {L} and seed = {seed}, the generator"
        graph = self._read(L, seed, call)
        if graph.L != L:
            raise ValueError(f"{call} gave {graph.L} nodes. It must give L of them.")
        changes = graph.changes
        if graph.part_count > 1:
            if not self.connect:
                raise ValueError(
                    f"{call} gave a graph of {graph.part_count} parts, whose voters could never agree. "
                    "With connect=True, each small part gets one further link, to the largest."
                )
            graph, changes = ErdosRenyi(L, 0, 1).connected(graph.links, [range(L)], keys.graph), ()
        graph = Graph(graph.offsets, graph.ends, changes=changes or graph.changes)
        if self._digests.setdefault((L, keys), graph.digest) != graph.digest:
            raise ValueError(
                f"{call} gave another graph than before. It must draw all its random numbers from that seed, "
                "and depend on nothing that changes."
            )
        return graph

    def _read(self, L: int, seed: int, call: str) -> Graph:
        try:
            made = self._function(L, seed)
        except Exception as error:
            raise ValueError(f"{call} failed with {type(error).__name__}: {error}") from error
        try:
            graph = read_network(made)
        except AmbiguousFile:
            graph = None
        except (TypeError, ValueError) as error:
            raise ValueError(f"{call} gave no usable graph. {error}") from None
        if graph is None or graph.weights is not None:
            raise ValueError(f"{call} gave links with directions or weights, which only Model.from_network takes.")
        return graph

    def __reduce__(self) -> tuple[Any, ...]:
        return GraphGenerator, (self._function, self.connect)

    def __deepcopy__(self, _memo: Any) -> Self:
        return self

    def __repr__(self) -> str:
        return f"<graphs from {getattr(self._function, '__name__', 'a function')}>"


@dataclass(frozen=True)
class Generated(Kind):
    """Its `network` is one sample of its graphs. All of them are connected, and have plain links."""

    generator: GraphGenerator | None = None

    name = "generated"
    shaped_by = ("L",)
    is_given = is_drawn = True
    given_as: ClassVar[type] = GraphGenerator

    @classmethod
    def of(cls, L: int, p: float, nu: int, network: Any) -> Self:
        if not isinstance(network, GraphGenerator):
            raise ValueError(_HOW_TO_GIVE)
        return cls(L, p, nu, network.sample(L), network)

    @property
    def degree(self) -> float:
        assert self.network
        return len(self.network.ends) / self.L

    def links(self, keys: Keys) -> Graph:
        assert self.generator
        return self.generator.draw(self.L, keys)

    def digest_of_graphs(self, seed: int, words: int) -> str:
        assert self.generator
        return self.generator.digest_of(self.L, seed, words)

    @property
    def remark(self) -> str:
        assert self.network and self.generator
        drawn = f"A generator draws a graph for each word of runs. One of them has {self.network.account}"
        return sentences(drawn, ErdosRenyi.remark if self.generator.connect else "")

"""Nodes and links as someone listed them, before they are made a graph."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from .options import ReadOptions

MOST_LINKS = 5 * 10**6
WEIGHT_NAMES = ("weight", "weights", "value")  # of the attribute that `weights=True` takes
SECOND_MODE = "′"  # follows the names of the second kind of node, where they could be taken for the first

_NO_WEIGHT = ("", "1", "1.0", 1)


class TooLarge(ValueError):
    """A network has more links or nodes than the limit."""


class LinkList(NamedTuple):
    names: Sequence[str]
    links: np.ndarray  # (M, 2), places in `names`
    mutual: np.ndarray  # (M,), True for a link without a direction
    weights: np.ndarray | None = None  # (M,), if they were asked for
    has_weights: bool = False  # whether they could have been
    ids: Sequence[str] = ()  # where `names` are labels, which need not differ
    notes: tuple[str, ...] = ()  # sentences on what the reader ignored or assumed
    declares_directions: bool = False  # False where the order of a link's ends may mean nothing, as in an edge list
    zeros: int = 0  # links of weight 0, which are not among `links`
    negatives: int = 0  # links of negative weight, which are not among `links` either
    first_negative: str = ""  # a sentence that names the first of the negative links

    def noting(self, *notes: str) -> LinkList:
        """A copy with further notes in front of its own. Empty ones are left out."""
        return self._replace(notes=(*filter(None, notes), *self.notes))


class LinkCollector:
    """Gathers a `LinkList` within the limits. Nodes go by their ids, and need not be declared before a link."""

    def __init__(self, source: str, options: ReadOptions) -> None:
        self.source, self.wants_weights = source, bool(options.weights)
        self.weight_names = (str(options.weights).lower(),) if _is_named(options.weights) else WEIGHT_NAMES
        self.labels: dict[str, str] = {}
        self.places: dict[Any, int] = {}
        self._ends, self._mutual, self._weights = array("i"), bytearray(), array("d")
        self._has_weights, self._first_unweighted = False, ""
        self._keeps_zeros, self._zeros = options.keep_zeros and not options.weights, 0
        self._keeps_negative, self._negatives, self._first_negative = options.keep_negative, 0, ""

    @property
    def count(self) -> int:
        """How many links there are so far."""
        return len(self._mutual)

    def node(self, node: Any) -> int:
        """Add a node unless it is known, and return its place."""
        if (place := self.places.get(node)) is None:
            place = self.places[node] = len(self.places)
            check_size(place, self.source, "nodes")
        return place

    def add_nodes(self, nodes: Iterable[Any]) -> None:
        for node in nodes:
            self.node(node)

    def link(self, one: Any, other: Any, weight: Any = None, line: int = 0, mutual: bool = False) -> None:
        """Add a link and its nodes. One whose weight is 0 or negative adds only its nodes, unless such are kept."""
        try:
            start, end = self.places[one], self.places[other]
        except KeyError:
            start, end = self.node(one), self.node(other)
        if weight is not None and weight not in _NO_WEIGHT:
            self._has_weights = True
            if (value := _number(weight)) == 0 and not self._keeps_zeros:
                self._zeros += 1
                return
            if value < 0 and start == end:  # a loop is dropped whatever its weight
                weight = 1
            elif value < 0 and not self._keeps_negative:
                self._negatives += 1
                self._first_negative = self._first_negative or self._describe(one, other, line, weight)
                return
        self._ends.append(start)
        self._ends.append(end)
        self._mutual.append(mutual)
        if len(self._mutual) > MOST_LINKS:
            check_size(len(self._mutual), self.source)
        if self.wants_weights:
            self._weights.append(self._checked(weight, one, other, line))

    def weight_among(self, attributes: dict[Any, Any]) -> Any:
        """A link's weight, or None, from its attributes."""
        lowered = {str(name).lower(): value for name, value in attributes.items()}
        return next((lowered[name] for name in self.weight_names if name in lowered), None)

    def finish(self, *notes: str) -> LinkList:
        if self._first_unweighted and self._has_weights:
            raise ValueError(f"{self._first_unweighted} Give it one, or read it without weights.")
        if self._first_unweighted:
            raise ValueError(f"{self.source} has no weights: none of its links has a “{self.weight_names[0]}”.")
        ids = list(map(str, self.places))
        return LinkList(
            [self.labels.get(node) or node for node in ids] if self.labels else ids,
            np.array(self._ends, np.int64).reshape(-1, 2),
            np.array(self._mutual, np.bool_),
            np.array(self._weights) if self.wants_weights else None,
            self._has_weights,
            ids if self.labels else (),
            declares_directions=True,
            zeros=self._zeros,
            negatives=self._negatives,
            first_negative=self._first_negative,
        ).noting(*notes)

    def _checked(self, weight: Any, one: Any, other: Any, line: int) -> float:
        value = _number(weight)
        if 0 <= value < math.inf:
            self._has_weights = True
            return value
        if weight is not None and str(weight).strip():
            raise ValueError(f"{self._describe(one, other, line, weight)} A weight must be a finite number from 0 up.")
        self._first_unweighted = self._first_unweighted or self._describe(one, other, line, None)
        return value

    def _describe(self, one: Any, other: Any, line: int, weight: Any) -> str:
        ends = (quoted(self.labels.get(node) or node) for node in (one, other))
        where = f"{self.source}, line {line}" if line else self.source
        amount = "no weight" if weight is None else f"the weight {quoted(weight)}"
        return f"{where}: the link from {' to '.join(ends)} has {amount}."


def list_networkx(graph: Any, source: str, options: ReadOptions) -> LinkList:
    """List a networkx graph, with its nodes in their own order."""
    check_size(graph.number_of_edges(), source)
    found, mutual = LinkCollector(source, options), not graph.is_directed()
    found.add_nodes(graph)
    for one, other, attributes in graph.edges(data=True):
        weight = found.weight_among(attributes) if attributes else None
        found.link(one, other, weight if weight is None or np.isscalar(weight) else str(weight), mutual=mutual)
    return found.finish()


def list_sparse(matrix: Any, source: str, options: ReadOptions, first: int = 0, mutual: bool = False) -> LinkList:
    """List a SciPy sparse matrix, whose rows and columns are numbered from `first`."""
    check_size(matrix.nnz, source)
    check_size(max(matrix.shape), source, "nodes")
    if matrix.ndim != 2 or matrix.dtype.kind == "c":
        raise ValueError(f"{source} must have rows and columns of real numbers.")
    found, entries = LinkCollector(source, options), matrix.tocoo()
    mark = "" if matrix.shape[0] == matrix.shape[1] else SECOND_MODE
    rows = [str(first + row) for row in range(matrix.shape[0])]
    columns = [f"{first + column}{mark}" for column in range(matrix.shape[1])]
    found.add_nodes(rows + columns)
    for row, column, weight in zip(entries.row, entries.col, entries.data.astype(float), strict=True):
        found.link(rows[row], columns[column], float(weight), mutual=mutual or bool(mark))
    return found.finish(f"It is not square, so its columns are nodes of their own, marked {mark}." if mark else "")


def fold_if_symmetric(listed: LinkList) -> LinkList:
    """Keep each link once if all are listed both ways, as in a symmetric matrix: that is no repeat, nor a direction."""
    one, other = listed.links.T
    out, back = np.lexsort((other, one)), np.lexsort((one, other))
    weights = listed.weights
    if (one[out] != other[back]).any() or (other[out] != one[back]).any():
        return listed
    if weights is not None and (weights[out] != weights[back]).any():
        return listed
    kept = one <= other
    mutual = np.ones(kept.sum(), np.bool_)
    return listed._replace(links=listed.links[kept], mutual=mutual, weights=None if weights is None else weights[kept])


def check_size(count: int, source: str, things: str = "links") -> None:
    if count > MOST_LINKS:
        raise TooLarge(f"{source} has more than {MOST_LINKS} {things}, which is the limit.")


def check_total(counts: Iterable[int], source: str) -> None:
    """Refuse rows whose counts of links add up to more than the limit. That is quicker than collecting the links."""
    for total in accumulate(counts):
        check_size(total, source)


def quoted(text: object) -> str:
    """A user's text in a sentence: on one line, and short."""
    words = "".join(filter(str.isprintable, " ".join(str(text)[:200].split())))
    return f"“{words[:40]}…”" if len(words) > 40 else f"“{words}”"


def _number(weight: Any) -> float:
    try:
        return float(weight)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _is_named(weights: object) -> bool:
    return not isinstance(weights, bool | None)

"""From links as someone listed them to a graph that the model can run on, with an account of every change."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .graph import Graph, connected_parts

FEWEST_NODES = 4
MOST_LINKS = 5 * 10**6

_NUMBER = re.compile(r"-?\d{1,30}")


class Listing(NamedTuple):
    """Nodes and links as they were read."""

    names: Sequence[str]
    links: np.ndarray  # (M, 2), places in `names`
    notes: tuple[str, ...] = ()  # sentences on what the reader ignored or assumed


def tidy(listing: Listing, source: str) -> Graph:
    """Nodes are numbered in the order of their names, so the order of the rows and the format do not matter."""
    names, count = listing.names, len(listing.names)
    order = np.array(sorted(range(count), key=lambda node: _rank(names[node])), np.int64)
    low, high = np.sort(np.argsort(order)[listing.links.reshape(-1, 2)], axis=1).T
    codes = np.sort((low * count + high)[low != high])
    links = np.column_stack(np.divmod(codes[np.diff(codes, prepend=-1) > 0], count))
    parts, _ = connected_parts(count, links)
    kept = parts == np.bincount(parts, minlength=1).argmax()
    if (L := int(kept.sum())) < FEWEST_NODES or not len(links):
        raise ValueError(
            f"{source} has {counted(len(links), 'link')}, and its largest connected part has {counted(L, 'node')}. "
            f"The model needs at least {FEWEST_NODES}."
        )
    inside = links[kept[links[:, 0]]]
    changes = list(listing.notes)
    dropped = {"loop": len(low) - len(codes), "repeated link": len(codes) - len(links)}
    if any(dropped.values()):
        changes.append(f"Dropped {' and '.join(counted(n, thing) for thing, n in dropped.items() if n)}.")
    if count > L:
        changes.append(
            f"It falls into {np.count_nonzero(parts == np.arange(count))} parts, and only the largest is kept: "
            f"{counted(count - L, 'node')} and {counted(len(links) - len(inside), 'link')} are left out."
        )
    graph = Graph.of(L, (np.cumsum(kept) - 1)[inside])
    kept_names = tuple(names[node] for node in order[kept].tolist())
    return replace(graph, names=kept_names, source=source, changes=tuple(changes), left_out=count - L)


def list_networkx(graph: Any) -> Listing:
    check_size(graph.number_of_edges(), "The graph")
    places = {node: place for place, node in enumerate(graph)}
    links = np.fromiter((places[node] for link in graph.edges() for node in link), np.int64).reshape(-1, 2)
    weighted = any(weight != 1 for *_, weight in graph.edges(data="weight", default=1))
    return Listing(list(map(str, graph)), links, ignored(graph.is_directed(), weighted))


def ignored(directed: bool, weighted: bool) -> tuple[str, ...]:
    return ("Directions are ignored.",) * directed + ("Weights are ignored.",) * weighted


def check_size(links: int, source: str) -> None:
    if links > MOST_LINKS:
        raise ValueError(f"{source} has more than {MOST_LINKS} links, which is the limit.")


def counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"


def _rank(name: str) -> tuple[float, str]:
    """Whole numbers by their value, and then other names in any letter case."""
    return (int(name), name) if _NUMBER.fullmatch(name) else (np.inf, unicodedata.normalize("NFKC", name).casefold())

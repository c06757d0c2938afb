"""From links as someone listed them to a graph that the model can run on, with an account of every change."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from dataclasses import replace

import numpy as np

from ..text.wording import counted
from .graph import Graph, connected_parts
from .link_list import LinkList, quoted
from .options import AmbiguousFile, Choice, ReadOptions

FEWEST_NODES = 4
DIRECTIONS: tuple[Choice, ...] = (
    ("A listens to B", {"directed": True}),
    ("B listens to A, as in NDlib and graph-tool", {"directed": "reverse"}),
    ("Both listen", {"directed": False}),
)

_NAMES_SHOWN = 5
_NUMBER = re.compile(r"-?\d{1,30}")
_PLAIN_NUMBER = re.compile(r"0|[1-9][0-9]{0,17}")
_SURROGATE = re.compile("[\ud800-\udfff]")


def tidy(listed: LinkList, source: str, options: ReadOptions) -> Graph:
    """Make the graph. Nodes are numbered in the order of their names, so the rows' order and the format do not matter.

    Raises `AmbiguousFile` if links are negative or declare directions that matter, and the options do not settle that.
    """
    if listed.negatives and options.keep_negative is None:
        _ask_about_negatives(listed, options)
    count, order = len(listed.names), _order(listed)
    ranks = np.argsort(order)
    links, weights, merges = _distinct_links(listed, ranks[listed.links], options)
    if weights is not None and not np.isfinite(weights.sum()):
        raise ValueError(f"{source} has weights that are too large to add up. Divide them all by the largest.")
    parts, _ = connected_parts(count, links)
    in_largest = parts == np.bincount(parts, minlength=1).argmax()
    kept = in_largest if options.part == "largest" else np.ones(count, np.bool_)
    if (L := int(kept.sum())) < FEWEST_NODES or not len(links):
        whose = "its largest connected part has " if count > L else ""
        raise ValueError(
            f"{source} has {counted(len(links), 'link')}, and {whose}{counted(L, 'node')}. "
            f"The model needs at least {FEWEST_NODES} nodes, and a link."
        )
    if options.directed is None and listed.declares_directions:
        _ask_about_directions(listed, source, options)
    inside = kept[links[:, 0]]
    names, renamed = _distinct_names(listed, order[kept].tolist())
    changes = [*listed.notes, *_use_of_links(listed, options), *merges]
    if renamed:
        changes.append(f"{renamed} nodes share their label with another, so their ids are added to their names.")
    if not in_largest.all():
        outside = [listed.names[node] for node in order[~in_largest][: _NAMES_SHOWN + 1].tolist()]
        changes.append(_describe_parts(parts, in_largest, links, outside, options))
    weights = None if weights is None or (weights[inside] == 1).all() else weights[inside]
    sites = np.where(kept, np.cumsum(kept) - 1, -1)
    graph = Graph.of(L, sites[links[inside]], weights)
    return replace(
        graph, names=names, source=source, changes=tuple(changes), options=options.given, listed_sites=sites[ranks]
    )


def summary(graph: Graph) -> str:
    """A graph's counts and a few of its links, by which a user can tell one reading of a file from another."""
    links = graph.links[:: max(graph.link_count // 2, 1)][:2].tolist()
    examples = ", ".join(" – ".join(quoted(graph.name_of(end))[1:-1] for end in link) for link in links)
    return f"{graph.L} nodes and {counted(graph.link_count, 'link')}, such as {examples}"


def _ask_about_negatives(listed: LinkList, options: ReadOptions) -> None:
    keep = {"keep_negative": True} | ({"weights": False} if options.weights else {})
    raise AmbiguousFile(
        f"{listed.first_negative} A negative weight may mean dislike, but voters only copy. "
        f"Leave out {counted(listed.negatives, 'such link')}?",
        [("Leave negative links out", {"keep_negative": False}), ("Keep them as plain links, without weights", keep)],
    )


def _ask_about_directions(listed: LinkList, source: str, options: ReadOptions) -> None:
    """Raise `AmbiguousFile` unless the ends of every link would listen to each other equally."""
    if listed.mutual.all():
        return
    _, weights, _ = _distinct_links(listed, listed.links, replace(options, directed=True))
    if weights is not None and (unequal := int(np.count_nonzero(weights[:, 0] != weights[:, 1]))):
        raise AmbiguousFile(
            f"{source} has directions, and {unequal} of its {counted(len(weights), 'link')} "
            f"{'is' if unequal == 1 else 'are'} not mutual. Where A names B, or a link goes from A to B, who listens?",
            DIRECTIONS,
        )


def _describe_parts(
    parts: np.ndarray, in_largest: np.ndarray, links: np.ndarray, outside: list[str], options: ReadOptions
) -> str:
    """Say how a network falls apart. `outside` has the first names that are not in its largest part."""
    sizes = np.bincount(parts)
    opening = f"It falls into {np.count_nonzero(sizes)} parts"
    if alone := int(np.count_nonzero(sizes == 1)):
        opening += f", counting {counted(alone, 'node')} with no link"
    if options.part == "all":
        return f'{opening}. For only the largest, of {sizes.max()} nodes, say part="largest" (--part largest).'
    nodes, lost = int((~in_largest).sum()), int((~in_largest[links[:, 0]]).sum())
    who = f": {', '.join(map(quoted, outside))}" if nodes <= _NAMES_SHOWN else ""
    return (
        f"{opening}, and only the largest is kept. "
        f"{counted(nodes, 'node')} and {counted(lost, 'link')} are left out{who}."
    )


def _order(listed: LinkList) -> np.ndarray:
    """The nodes in the order of their names. Nodes with the same label go by their ids, n2 before n10."""
    names, ids = listed.names, listed.ids
    if not ids and all(map(_PLAIN_NUMBER.fullmatch, names)):  # as in most large files
        return np.argsort(np.array(list(map(int, names)), np.int64), kind="stable")
    nodes = sorted(range(len(ids)), key=lambda node: (len(ids[node]), ids[node])) if ids else range(len(names))
    return np.array(sorted(nodes, key=lambda node: _rank(names[node])), np.int64)


def _rank(name: str) -> tuple[float, str]:
    """A key that sorts whole numbers by their value, and then other names in any letter case."""
    return (int(name), name) if _NUMBER.fullmatch(name) else (np.inf, unicodedata.normalize("NFKC", name).casefold())


def _distinct_names(listed: LinkList, nodes: list[int]) -> tuple[tuple[str, ...], int]:
    """The names of `nodes`, and how many of them needed their id, or else their place, to be told apart."""
    names = tuple(map(listed.names.__getitem__, nodes))
    if _SURROGATE.search("".join(names)):
        names = tuple(map(_whole_characters, names))
    if len(set(names)) == len(names):
        return names, 0
    ids, uses = listed.ids or range(len(listed.names)), Counter(names)
    told_apart = (
        _whole_characters(f"{name} ({ids[node]})") if uses[name] > 1 else name
        for name, node in zip(names, nodes, strict=True)
    )
    return tuple(told_apart), sum(count for count in uses.values() if count > 1)


def _whole_characters(name: str) -> str:
    """Replace half of a surrogate pair, which JSON can hold but no file or page can."""
    return _SURROGATE.sub("\ufffd", name)


def _distinct_links(
    listed: LinkList, ends: np.ndarray, options: ReadOptions
) -> tuple[np.ndarray, np.ndarray | None, list[str]]:
    """Each linked pair once, the weight with which each of the two listens, and sentences on what that took."""
    count, is_loop = len(listed.names), ends[:, 0] == ends[:, 1]
    rows = np.flatnonzero(~is_loop)
    if listed.weights is not None:  # sums are taken from the smallest up, so that the rows' order cannot round them
        rows = rows[np.argsort(listed.weights[rows])]
    one, other = (ends[:, ::-1] if options.directed == "reverse" else ends)[rows].T
    codes = np.minimum(one, other) * count + np.maximum(one, other)
    pairs = np.sort(codes)
    pairs = pairs[np.diff(pairs, prepend=-1) > 0]
    weights, repeats = None, len(codes) - len(pairs)
    if options.weights or options.directed:
        places, mutual = np.searchsorted(pairs, codes), listed.mutual[rows] | (not options.directed)
        amounts = np.ones(len(rows)) if listed.weights is None else listed.weights[rows]
        sides = (mutual | (one < other), mutual | (one > other))
        weights = np.column_stack([np.bincount(places, amounts * side, len(pairs)) for side in sides])
        weights = weights if options.weights else np.minimum(weights, 1)
        repeats = len(codes) - len(np.unique(2 * codes + (~mutual & (one > other))))
    dropped = [
        counted(int(is_loop.sum()), "loop"),
        counted(listed.zeros, "link") + " of weight 0",
        counted(listed.negatives, "negative link"),
        counted(0 if options.weights else repeats, "repeated link"),
    ]
    dropped = [words for words in dropped if not words.startswith("0")]
    notes = [f"Dropped {' and '.join(dropped)}."] if dropped else []
    if options.weights and repeats:
        notes.append(f"Added up the weights of {counted(repeats, 'repeated link')}.")
    return np.column_stack(np.divmod(pairs, max(count, 1))), weights, notes


def _use_of_links(listed: LinkList, options: ReadOptions) -> list[str]:
    """Sentences on what became of directions and weights."""
    if listed.mutual.all():
        notes = ["Its links have no directions, so both ends listen."] if options.directed else []
    elif options.directed:
        meaning = "B listens to A" if options.directed == "reverse" else "A listens to B"
        notes = [f"Directions are used: a link from A to B, as in a row A,B, means that {meaning}."]
    else:
        notes = ["Directions are ignored."]
    if options.weights or listed.has_weights:
        notes.append("Weights are used." if options.weights else "Weights are ignored.")
    return notes

"""A network from a file, from networkx or by a sample's name."""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from ..text.parsing import shell_word
from .files.formats import list_file
from .files.source import Preview, Source, check_bytes, read_up_to
from .frames import list_frame
from .graph import Graph, connected_parts
from .link_list import LinkList, fold_if_symmetric, list_networkx, list_sparse, quoted
from .options import ReadOptions, as_flags
from .tidy import tidy

MOST_BYTES = 500 * 10**6
KARATE, KARATE_CLUB = "karate", "Zachary's karate club"  # the sample's name in commands and links, and in full

_NO_OPTIONS = ReadOptions()
_LINKS_SHOWN = 3


def read_network(network: str | PathLike[str] | Any, **choices: Any) -> Graph:
    """Read a path, "karate", a networkx graph, a sparse matrix or a DataFrame. `choices` are `ReadOptions`."""
    options = ReadOptions(**choices)
    if isinstance(network, Graph):
        if set(options.given) - set(network.options):
            raise ValueError("This network has been read already. To read it in another way, give its file again.")
        return network
    if isinstance(network, str | PathLike):
        return read_file(Path(network), options)
    if (networkx := sys.modules.get("networkx")) and isinstance(network, networkx.Graph):
        # `to_networkx` sets these attributes, so that its graphs are read back as they were.
        own: dict[str, Any] = {name: True for name in ("directed", "weights") if network.graph.get(name) is True}
        options = replace(options, **{name: own[name] for name in own if choices.get(name) is None})
        name = str(network.name) or "The graph"
        graph = tidy(_list_graph(network, name, options), name, options)
        return replace(graph, listed_nodes=tuple(network)) if any(isinstance(n, tuple) for n in network) else graph
    if (sparse := sys.modules.get("scipy.sparse")) and sparse.issparse(network):
        Source("The matrix", options, 0, Preview()).refuse_table_options("sparse")
        return tidy(fold_if_symmetric(list_sparse(network, "The matrix", options)), "The matrix", options)
    if (pandas := sys.modules.get("pandas")) and isinstance(network, pandas.DataFrame):
        listed = list_frame(network, Source("The DataFrame", options, 0, Preview()))
        return replace(tidy(listed, "The DataFrame", options), listed_sites=None)
    raise TypeError(
        f"A network must be a path, a networkx graph, a sparse matrix or a DataFrame, not {type(network).__name__}."
    )


def read_file(path: Path, options: ReadOptions = _NO_OPTIONS) -> Graph:
    """Read a file. `karate` is the sample, unless a file has that name."""
    if str(path) == KARATE and (path.is_dir() or not path.exists()):
        return karate_club(options)
    path = path.expanduser()
    check_bytes(path.stat().st_size, path.name, MOST_BYTES)
    with path.open("rb") as file:  # a pipe has no size, so the reading is bounded too
        return read_bytes(read_up_to(file, MOST_BYTES), path.name, MOST_BYTES, options)


def read_bytes(
    content: bytes,
    name: str,
    most_bytes: int = MOST_BYTES,
    options: ReadOptions = _NO_OPTIONS,
    preview: Preview | None = None,
    check_wanted: Callable[[], None] = lambda: None,
) -> Graph:
    """Read a file's content, or raise ValueError with the cause and the way out.

    `most_bytes` also bounds what the file unpacks to. `preview` is filled in as far as the reading gets, so that a
    table can be shown even if it is refused. `check_wanted` is called often, and may raise to stop the reading.
    """
    check_bytes(len(content), name, most_bytes)
    source = Source(name, options, most_bytes, preview or Preview(), check_wanted)
    listed = list_file(content, source)
    source.preview.has_weights, source.preview.has_directions = listed.has_weights, not listed.mutual.all()
    source.preview.has_parts = bool(connected_parts(len(listed.names), listed.links)[0].any())
    graph = tidy(listed._replace(notes=(*listed.notes, _first_links(listed, options))), name, options)
    return replace(graph, listed_sites=None)  # a file's nodes have no order that a user could rely on


def karate_club(options: ReadOptions = _NO_OPTIONS) -> Graph:
    """Zachary's karate club, with its members numbered from 1 as in his paper."""
    import networkx  # slow to import

    listed = _list_graph(networkx.karate_club_graph(), KARATE_CLUB, options)
    return tidy(listed._replace(names=[str(int(name) + 1) for name in listed.names]), KARATE_CLUB, options)


def as_network_flag(graph: Graph) -> str:
    """What follows `--network` in a command that reads it again."""
    name = KARATE if graph.source == KARATE_CLUB else shell_word(graph.source)
    return f"{name} {as_flags(graph.options)}".strip()


def _list_graph(graph: Any, name: str, options: ReadOptions) -> LinkList:
    Source(name, options, 0, Preview()).refuse_table_options("a graph")
    return list_networkx(graph, name, options)


def _first_links(listed: LinkList, options: ReadOptions) -> str:
    shown = []
    for row, ends in enumerate(listed.links[:_LINKS_SHOWN].tolist()):
        sign = "–" if listed.mutual[row] or not options.directed else "←" if options.directed == "reverse" else "→"
        weight = "" if listed.weights is None else f" ({listed.weights[row]:g})"
        shown.append(f" {sign} ".join(quoted(listed.names[end])[1:-1] for end in ends) + weight)
    return f"First links: {'; '.join(shown)}."

"""GML. networkx's reader refuses files that are common: those with a repeated link, an accent or no labels."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator

import numpy as np

from ..link_list import LinkCollector, LinkList
from .graph_xml import FIRST_ONLY
from .source import Source
from .text import Text

_TOKEN = re.compile(r'"[^"]*"?|#[^\n]*|[\[\]\n]|[^\s\[\]"]+')
_DEEPEST = 200
_MOST_FIELDS = 1000


def list_gml(text: Text, source: Source) -> LinkList:
    text.check_count("source ", spare=100)
    found, note, is_directed = source.collector(), "", False
    own_directions: dict[int, bool] = {}  # of the links that overrule the graph's, by their place
    blocks = _blocks(text)
    for depth, kind, line, fields in blocks:
        if depth == 2:
            if kind == "edge" and "directed" in fields:
                own_directions[found.count] = fields["directed"] == "1"
            elif own_directions:  # a link of weight 0 takes no place
                own_directions.pop(found.count, None)
            _take_block(found, kind, line, fields)
        elif kind == "graph" and found.places:
            is_directed = fields.get("directed") == "1"
            note = FIRST_ONLY if any(later[:2] in ((2, "node"), (2, "edge")) for later in blocks) else ""
            break
    listed = found.finish(note)
    own_directions.pop(found.count, None)
    mutual = np.full(len(listed.links), not is_directed)
    mutual[list(own_directions)] = [not directed for directed in own_directions.values()]
    return listed._replace(mutual=mutual)


def _blocks(text: Text) -> Iterator[tuple[int, str, int, dict[str, str]]]:
    """Each graph (depth 1) and each block in it (depth 2), as it closes: its depth, kind, first line and fields."""
    key, line = "", 1
    blocks: list[tuple[str, int, dict[str, str]]] = [("", 1, {})]  # those still open
    for token in _tokens(text):
        if token == "\n" or token[0] == "#":
            line += token == "\n"
            continue
        if token == "[":
            blocks.append((key, line, {}))
            if len(blocks) > _DEEPEST:
                raise ValueError(f"{text.name}, line {line}: its brackets are nested too deeply.")
        elif token == "]" and len(blocks) > 1:
            closed = blocks.pop()
            if len(blocks) <= 2:
                yield len(blocks), *closed
        elif key and len(blocks[-1][2]) < _MOST_FIELDS:
            blocks[-1][2][key] = token.strip('"')
            line += token.count("\n")
        key = "" if key or token in "[]" else token.lower()
    if len(blocks) > 1:
        raise ValueError(f"{text.name} ends before its last ]. Was it cut short?")


def _tokens(text: Text) -> Iterator[str]:
    """Split the text into tokens. The last of a piece is held back, as it may go on in the next."""
    last = ""
    for piece in text.pieces():
        tokens = _TOKEN.findall(last + piece)
        last = tokens.pop() if tokens and piece.endswith(tokens[-1][-1]) else ""
        if len(last) > 10**7:
            raise ValueError(f"{text.name} has a quotation mark that is never closed.")
        yield from tokens
    yield last or "\n"


def _take_block(found: LinkCollector, kind: str, line: int, fields: dict[str, str]) -> None:
    try:
        if kind == "node":
            found.node(fields["id"])
            found.labels[fields["id"]] = html.unescape(fields.get("label", fields.get("name", "")))
        elif kind == "edge":
            weight = found.weight_among(fields) if len(fields) > 2 else None
            found.link(fields["source"], fields["target"], weight, line)
    except KeyError as error:
        raise ValueError(f"{found.source}, line {line}: a node or edge lacks its {error}.") from None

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
    found, key, line, note = source.collector(), "", 1, ""
    blocks: list[tuple[str, int, dict[str, str]]] = [("", 1, {})]  # those still open: kind, line and fields
    is_directed = False
    for token in _tokens(text):
        if token == "\n" or token[0] == "#":
            line += token == "\n"
            continue
        if token == "[":
            if len(blocks) == 1 and key == "graph" and found.places:
                note = FIRST_ONLY
                break
            blocks.append((key, line, {}))
            if len(blocks) > _DEEPEST:
                raise ValueError(f"{source.name}, line {line}: its brackets are nested too deeply.")
        elif token == "]" and len(blocks) > 1:
            kind, start, fields = blocks.pop()
            is_directed |= kind == "graph" and fields.get("directed") == "1"
            if len(blocks) == 2:
                _take_block(found, kind, start, fields)
        elif key and len(blocks[-1][2]) < _MOST_FIELDS:
            blocks[-1][2][key] = token.strip('"')
            line += token.count("\n")
        key = "" if key or token in "[]" else token.lower()
    if len(blocks) > 1:
        raise ValueError(f"{source.name} ends before its last ]. Was it cut short?")
    listed = found.finish(note)
    return listed._replace(mutual=np.full(len(listed.links), not is_directed))


def _tokens(text: Text) -> Iterator[str]:
    """The last of a piece is held back, as it may go on in the next."""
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

"""Node-link JSON, as networkx, D3, Cytoscape.js, vis.js and graphology write it."""

from __future__ import annotations

import json
from typing import Any

from ..link_list import LinkList
from .source import Source, check_bytes
from .text import Text

# JSON is parsed whole, which takes up to about 100 bytes for each value.
_MOST_BYTES = 10**8
_MOST_VALUES = 10**7

Record = dict[str, Any]


def list_json(text: Text, source: Source) -> LinkList:
    document = _parse(text, source)
    nodes, links, directed = _parts(document)
    if not isinstance(links, list) or not isinstance(nodes, list):
        raise ValueError(
            f"{source.name} is JSON without a list of “links” or “edges”. Write it with networkx.node_link_data."
        )
    nodes, found = [_record(node, ("id",)) for node in nodes], source.collector()
    ends = [_ends(link, number, source) for number, link in enumerate(links, start=1)]
    for node, name in zip(nodes, _ids(nodes, {end for pair in ends for end in pair}, source), strict=True):
        found.node(name)
        found.labels[name] = str(_first(node, "label", "name", "id", "key") or "")
    for link, (one, other) in zip(links, ends, strict=True):
        weight = found.weight_among(_record(link, ("source", "target", "weight"))) if len(link) != 2 else None
        is_marked = isinstance(link, dict) and (link.get("undirected") is True or link.get("directed") is False)
        found.link(one, other, weight, mutual=directed is False or is_marked)
    return found.finish()._replace(declares_directions=directed is True)


def _parse(text: Text, source: Source) -> Any:
    check_bytes(len(text.content), f"{source.name}, as JSON,", _MOST_BYTES)
    if sum(map(text.content.count, b",[{")) > _MOST_VALUES:
        raise ValueError(f"{source.name} has more than {_MOST_VALUES} values, the limit for JSON. Save it as CSV.")
    try:
        return json.loads("".join(text.pieces()), parse_int=str, parse_float=str)
    except (json.JSONDecodeError, RecursionError) as error:
        raise ValueError(f"{source.name} is not well-formed JSON: {error}.") from None


def _parts(document: Any) -> tuple[Any, Any, Any]:
    """The nodes, the links, and what the document says of directions: True, False or None."""
    directed = None
    while isinstance(document, dict):
        directed = document.get("directed", directed)
        if isinstance(options := document.get("options"), dict) and "type" in options:  # as in graphology
            directed = options["type"] != "undirected"
        if (links := _first(document, "links", "edges")) is not None:
            nodes = document.get("nodes") or []
            if isinstance(nodes, dict):
                nodes = [_record(node, ()) | {"id": name} for name, node in nodes.items()]
            return nodes, links, directed
        document = _first(document, "elements", "graph")
    if isinstance(document, list) and any(isinstance(item, dict) and "data" in item for item in document):
        nodes = [item for item in document if "source" not in _record(item, ())]
        return nodes, [item for item in document if "source" in _record(item, ())], directed
    return [], document, directed


def _record(item: Any, fields: tuple[str, ...]) -> Record:
    """An item's fields, also those that are one level down. A list or a bare value has them in the given order."""
    if not isinstance(item, dict):
        return dict(zip(fields, item if isinstance(item, list) and len(fields) > 1 else [item], strict=False))
    inner = item.get("data", item.get("attributes"))
    return inner | item if isinstance(inner, dict) else item


def _first(record: Record, *fields: str) -> Any:
    return next((record[field] for field in fields if record.get(field) is not None), None)


def _ends(link: Any, number: int, source: Source) -> tuple[str, str]:
    record = _record(link, ("source", "target"))
    ends = record.get("source", record.get("from")), record.get("target", record.get("to"))
    one, other = (_first(end, "id", "name", "index") if isinstance(end, dict) else end for end in ends)
    if one is None or other is None or (isinstance(link, list) and len(link) > 3):
        raise ValueError(f"{source.name}: link {number} is not a “source” and a “target”.")
    return str(one), str(other)


def _ids(nodes: list[Record], ends: set[str], source: Source) -> list[str]:
    """What the links call each node: one of its fields, or else its place in the list, as in D3 before version 4."""
    by_field = [[str(node.get(field)) for node in nodes] for field in ("id", "key", "name", "label")]
    by_place = list(map(str, range(len(nodes))))
    candidates = [ids for ids in (*by_field[:2], by_place, *by_field[2:]) if len(set(ids)) == len(ids)]
    ids = max(candidates, key=lambda ids: len(ends.intersection(ids)))
    if nodes and ends and ends.isdisjoint(ids):
        raise ValueError(f"{source.name} has links that name none of its nodes, by “id”, by “name” or by place.")
    return ids

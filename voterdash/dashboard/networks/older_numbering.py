"""Links up to format 5 numbered a class in another way, and ran it as the file's own graph."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...engine.strokes import parse_strokes, write_strokes
from ...migrations import FORMAT
from ...model import PLACEMENTS, Model
from ...networks.graph import Graph, starts_of
from ..options import OPTIONS, STROKE_KEYS, changed, parse_setting, setups_of
from .anonymity import moved, ranks_by_name
from .known import key_of


def older_name(graph: Graph) -> str:
    """The name that such a link has for the numbered form of a file's graph."""
    numbers = _numbers(graph)
    links = np.argsort(numbers[starts_of(graph.offsets)], kind="stable")
    offsets = np.append(0, np.cumsum(graph.degrees[np.argsort(numbers)]))
    content = hashlib.sha256(offsets.astype("<u4").tobytes() + numbers[graph.ends[links]].tobytes())
    if graph.weights is not None:
        content.update(graph.weights[links].astype("<f8").tobytes())
    content.update(numbers.tobytes())
    return f"file-{content.hexdigest()[22:32]}"


def on_the_file(query: Mapping[str, str], graph: Graph) -> dict[str, str]:
    """Such a link's query, as that of the same runs on the file's own graph."""
    numbers = _numbers(graph)
    chosen = {name: parse_setting(name, query[name]) for name in PLACEMENTS if name in query}
    model = changed(Model(), network=graph.renumbered(numbers), **chosen)
    options: dict[str, Any] = {name: OPTIONS[name].parse(query[name]) for name in ("trace", "versus") if name in query}
    for key, (each, _) in zip(STROKE_KEYS, setups_of(model, 0, options.get("versus", "")), strict=False):
        if key in query and each.kind.is_given:
            options[key] = parse_strokes(query[key], model.L)
    model, options = moved(model, options, graph, np.argsort(numbers))
    texts = {key: write_strokes(value, model.L) if key in STROKE_KEYS else value for key, value in options.items()}
    texts |= {name: getattr(model, name).text for name in chosen}
    return {**query, **texts, "network": key_of(graph), "format": str(FORMAT)}


def _numbers(graph: Graph) -> np.ndarray:
    return np.argsort(ranks_by_name(graph), kind="stable").astype("<u4")

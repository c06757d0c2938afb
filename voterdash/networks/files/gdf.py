"""GDF, as GUESS, Gephi and Netvizz write it: a table of nodes and a table of links, each under its definition."""

from __future__ import annotations

import re
from itertools import islice

from ..link_list import LinkList
from .source import Source
from .text import Text

_CELL = re.compile(
    r"""(?:^|,)[ \t]*+(?:"((?:[^"]|"")*+)"[ \t]*(?=,|$)|'((?:[^']|'(?![ \t]*(?:,|$)))*+)'[ \t]*|([^,]*))"""
)


def list_gdf(text: Text, source: Source) -> LinkList:
    text.check_lines(spare=5 * 10**6)  # the nodes
    found, section, columns, defaults = source.collector(), "", [], {}
    for number, line in enumerate(map(str.strip, text.lines()), start=1):
        if line[:8].lower() in ("nodedef>", "edgedef>"):
            definitions = [cell.lower().split() or [""] for cell in _cells(line[8:])]  # as `weight DOUBLE default 1`
            section, columns = line[:4].lower(), [words[0] for words in definitions]
            defaults = {words[0]: words[-1].strip("'\"") for words in definitions[:100] if words[-2:-1] == ["default"]}
        elif not line or not section or (line[0] == "#" and "," not in line and len(columns) > 1):
            continue
        elif section == "node":
            cells = _cells(line)
            found.node(cells[0])
            found.labels[cells[0]] = dict(zip(columns, cells, strict=False)).get("label", "")
        elif len(cells := _cells(line)) > 1 and cells[0] and cells[1]:
            fields = defaults | {
                name: cell for name, cell in islice(zip(columns, cells, strict=False), 2, None) if cell
            }
            is_directed = fields.get("directed", "").lower() in ("true", "1")
            found.link(cells[0], cells[1], found.weight_among(fields), number, mutual=not is_directed)
        else:
            raise ValueError(f"{source.at(number, [line])} does not name two nodes.")
    return found.finish()


def _cells(line: str) -> list[str]:
    """Split a line at its commas. Either kind of quotation mark may enclose a cell."""
    if '"' not in line and "'" not in line:
        return [cell.strip() for cell in line.split(",")]
    return [double.replace('""', '"') or single or bare.strip() for double, single, bare in _CELL.findall(line)]

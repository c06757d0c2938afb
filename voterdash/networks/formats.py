"""GraphML, GEXF, GML and Pajek, of which only the nodes and the links are wanted.

networkx's readers refuse files that are common: GML with a repeated link, an accent or no labels, and Pajek that
lists no vertices. They also hold every attribute, which takes a kilobyte or more for each link.
"""

from __future__ import annotations

import html
import re
from array import array
from xml.parsers import expat

import numpy as np

from .edge_lists import cells_between_spaces, is_number
from .tidy import Listing, check_size, ignored

_GML_TOKEN = re.compile(r'"[^"]*"|#[^\n]*|[\[\]]|[^\s\[\]"]+')


class _Collector:
    """Nodes by their ids, which need not be declared before a link uses them."""

    def __init__(self, source: str) -> None:
        self.source, self.directed, self.weighted = source, False, False
        self.labels: dict[str, str] = {}
        self._places: dict[str, int] = {}
        self._ends = array("q")

    def node(self, node: str) -> int:
        return self._places.setdefault(node, len(self._places))

    def link(self, one: str, other: str, weight: str = "1") -> None:
        self._ends.extend((self.node(one), self.node(other)))
        self.weigh(weight)
        check_size(len(self._ends) // 2, self.source)

    def weigh(self, weight: str) -> None:
        self.weighted |= weight.strip() not in ("1", "1.0", "")

    def listing(self, *notes: str) -> Listing:
        names = [self.labels.get(node) or node for node in self._places]
        return Listing(names, np.array(self._ends), (*ignored(self.directed, self.weighted), *notes))


def list_xml(text: str, source: str) -> Listing:
    """GraphML or GEXF, of any version."""
    found, parser = _Collector(source), expat.ParserCreate()
    path: list[str] = []
    keys: dict[str, str] = {}  # what GraphML's data mean
    node = meaning = ""

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal node, meaning
        path.append(tag := tag.rpartition(":")[2].lower())
        if path[0] not in ("graphml", "gexf"):
            raise ValueError(f"{source} is <{tag[:40]}>, and neither GraphML nor GEXF. Was a web page saved instead?")
        if tag == "edge":
            found.link(attributes["source"], attributes["target"], attributes.get("weight", "1"))
            found.directed |= attributes.get("directed") == "true" or attributes.get("type") == "directed"
        elif tag == "node":
            found.node(node := attributes["id"])
            found.labels[node] = attributes.get("label", "")
        elif tag == "graph":
            found.directed |= "directed" in (attributes.get("edgedefault"), attributes.get("defaultedgetype"))
        elif tag == "key":
            keys[attributes["id"]] = attributes.get("attr.name", "").lower()
        elif tag == "hyperedge":
            raise ValueError(f"{source} has hyperedges, and a link must join two nodes.")
        meaning = keys.get(attributes.get("key", ""), "") if tag == "data" else "label" * (tag == "nodelabel")
        if meaning in ("label", "name") and (found.labels.get(node) or "node" not in path or "edge" in path):
            meaning = ""

    def characters(data: str) -> None:
        if meaning in ("label", "name"):
            found.labels[node] += data.strip()
        elif meaning == "weight" and "edge" in path:
            found.weigh(data)

    def end(tag: str) -> None:
        nonlocal meaning
        meaning = ""
        path.pop()

    def refuse_entity(*_: object) -> None:
        raise ValueError(f"{source} declares XML entities, which are not read. Save it without its DOCTYPE.")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, characters
    parser.EntityDeclHandler = refuse_entity
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise ValueError(f"{source} is not well-formed XML: {error}.") from None
    except KeyError as error:
        raise ValueError(f"{source}, line {parser.CurrentLineNumber}: a <{path[-1]}> lacks its {error}.") from None
    return found.listing()


def list_gml(text: str, source: str) -> Listing:
    found, key = _Collector(source), ""
    blocks: list[tuple[str, dict[str, str]]] = [("", {})]
    for match in _GML_TOKEN.finditer(text):
        token = match[0]
        if token == "[":
            blocks.append((key, {}))
        elif token == "]" and len(blocks) > 1:
            try:
                _take_gml_block(found, *blocks.pop(), depth=len(blocks))
            except KeyError as error:
                line = text.count("\n", 0, match.start()) + 1
                raise ValueError(f"{source}, line {line}: a node or edge lacks its {error}.") from None
        elif token[0] == "#":
            continue
        elif key:
            blocks[-1][1][key] = token.strip('"')
        key = "" if key or token in "[]" else token.lower()
    if len(blocks) > 1:
        raise ValueError(f"{source} ends before its last ]. Was it cut short?")
    return found.listing()


def _take_gml_block(found: _Collector, kind: str, fields: dict[str, str], depth: int) -> None:
    if (kind, depth) == ("node", 2):
        found.node(fields["id"])
        found.labels[fields["id"]] = html.unescape(fields.get("label", fields.get("name", "")))
    elif (kind, depth) == ("edge", 2):
        found.link(fields["source"], fields["target"], fields.get("weight", fields.get("value", "1")))
    elif kind == "graph":
        found.directed |= fields.get("directed") == "1"


def list_pajek(text: str, source: str) -> Listing:
    """The first network of the file. Its vertices need not be listed."""
    found, section, row, has_begun = _Collector(source), "", 0, False
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if not (cells := cells_between_spaces(line)) or line[0] in "%#":
            continue
        if line[0] == "*":
            section, row = cells[0].lower(), 0
            if section == "*vertices" and has_begun:
                return found.listing("Only the first network in it is read.")
            has_begun |= section == "*vertices"
        elif has_begun and not _take_pajek_row(found, section, cells, row := row + 1):
            raise ValueError(f"{source}, line {number}: “{line[:40]}” is not a row of Pajek's {section[:40]}.")
    return found.listing()


def _take_pajek_row(found: _Collector, section: str, cells: list[str], row: int) -> bool:
    """False if the row makes no sense."""
    found.directed |= section in ("*arcs", "*arcslist")
    if section == "*matrix" and all(map(is_number, cells)):
        for column, cell in enumerate(cells, start=1):
            if float(cell.replace(",", ".")):
                found.link(str(row), str(column), cell)
    elif section == "*vertices" and cells[0].isdigit():
        found.node(cells[0])
        found.labels[cells[0]] = "".join(cells[1:2])
    elif section in ("*edges", "*arcs") and len(cells) > 1 and (cells[0] + cells[1]).isdigit():
        found.link(*cells[:3])
    elif section in ("*edgeslist", "*arcslist") and "".join(cells).isdigit():
        for cell in cells[1:]:
            found.link(cells[0], cell)
    else:
        return False
    return True

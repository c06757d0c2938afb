"""GraphML and GEXF, of any version. networkx's readers hold every attribute, a kilobyte or more for each link."""

from __future__ import annotations

from xml.parsers import expat

from ..link_list import WEIGHT_NAMES, LinkList
from .source import Source
from .text import Text

FIRST_ONLY = "Only the first network in it is read."

_DEEPEST = 200
_LONGEST_TAG = 10**7


def list_xml(text: Text, source: Source) -> LinkList:
    text.check_count("<edge ")
    reader = _Reader(source)
    parser, size = reader.parser, 0
    try:
        for number, piece in enumerate(text.pieces()):
            parser.Parse(piece if number else piece.lstrip())
            if (size := size + len(piece)) - parser.CurrentByteIndex > _LONGEST_TAG:
                raise ValueError(f"{source.name} has a tag of more than {_LONGEST_TAG} characters.")
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise ValueError(f"{source.name} is not well-formed XML: {error}.") from None
    except KeyError as error:
        line = parser.CurrentLineNumber
        raise ValueError(f"{source.name}, line {line}: a <{reader.path[-1]}> lacks its {error}.") from None
    except _SecondGraph:
        return reader.found.finish(FIRST_ONLY)
    return reader.found.finish()


class _SecondGraph(Exception):
    pass


class _Reader:
    def __init__(self, source: Source) -> None:
        self.name, self.found = source.name, source.collector()
        self.path: list[str] = []
        self.parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.EntityDeclHandler = self._characters, self._refuse_entity
        self._keys: dict[str, str] = {}  # what GraphML's data and GEXF's attributes mean
        self._has_graph = self._is_directed = False
        self._node = self._meaning = self._default_weight = self._weight = ""
        self._words: list[str] = []
        self._edge: tuple[str, str, int, bool] | None = None

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.path.append(tag := tag.rpartition(":")[2].lower())
        if self.path[0] not in ("graphml", "gexf"):
            raise ValueError(
                f"{self.name} is <{tag[:40]}>, and neither GraphML nor GEXF. Export it as one of those. "
                "Or was a web page saved instead?"
            )
        if len(self.path) > _DEEPEST or tag == "hyperedge":
            cause = "hyperedges, and a link must join two nodes" if tag == "hyperedge" else "tags nested too deeply"
            raise ValueError(f"{self.name} has {cause}.")
        if tag == "edge":
            self._start_edge(attributes)
        elif tag == "node":
            self._node = attributes["id"]
            self.found.node(self._node)
            self.found.labels[self._node] = attributes.get("label", "")
        elif tag == "graph" and len(self.path) == 2:  # a graph further down is a group within this one
            if self._has_graph and self.found.places:
                raise _SecondGraph
            self._has_graph = True
            self._is_directed = "directed" in (attributes.get("edgedefault"), attributes.get("defaultedgetype"))
        elif tag in ("key", "attribute"):
            self._meaning = attributes.get("attr.name", attributes.get("title", attributes.get("id", ""))).lower()
            self._meaning *= attributes.get("for") != "node" or self._meaning not in self.found.weight_names
            self._meaning *= "attr.name" in attributes or self._meaning not in ("label", "name")
            self._keys[attributes.get("id", "")] = self._meaning
        elif tag == "attvalue" and self._keys.get(attributes.get("for", "")) in self.found.weight_names:
            self._weight = self._weight or attributes.get("value", "")
        elif tag != "default":
            self._meaning = (
                self._keys.get(attributes.get("key", ""), "") if tag == "data" else "label" * (tag == "nodelabel")
            )
        self._words.clear()

    def _start_edge(self, attributes: dict[str, str]) -> None:
        kind = attributes.get("directed", attributes.get("type"))
        is_directed = self._is_directed if kind is None else kind in ("true", "directed")
        self._edge = attributes["source"], attributes["target"], self.parser.CurrentLineNumber, not is_directed
        self._weight = attributes.get("weight", "") * ("weight" in self.found.weight_names)
        if self.path[0] == "gexf" and self.found.weight_names == WEIGHT_NAMES:
            self._default_weight = "1"  # which Gephi leaves out

    def _characters(self, data: str) -> None:
        if self._meaning:
            self._words.append(data)

    def _end(self, _: str) -> None:
        tag, words = self.path.pop(), "".join(self._words).strip()
        if tag == "edge" and self._edge:
            one, other, line, mutual = self._edge
            self.found.link(one, other, self._weight or self._default_weight, line, mutual)
            self._edge = None
        elif self._meaning in self.found.weight_names and tag == "default":
            self._default_weight = words
        elif self._meaning in self.found.weight_names and self._edge:
            self._weight = words if self._meaning == self.found.weight_names[0] else self._weight or words
        elif self._meaning in ("label", "name") and "node" in self.path and not self._edge:
            self.found.labels[self._node] = self.found.labels[self._node] or words
        self._meaning = ""
        self._words.clear()

    def _refuse_entity(self, *_: object) -> None:
        raise ValueError(f"{self.name} declares XML entities, which are not read. Save it without its DOCTYPE.")

"""GraphML and GEXF, of any version.

networkx's readers refuse a file that mixes directed and undirected links, and hold a kilobyte or more for each link.
"""

from __future__ import annotations

from collections.abc import Callable
from xml.parsers import expat

from ..link_list import WEIGHT_NAMES, LinkList
from .source import Source
from .text import Text

FIRST_ONLY = "Only the first network in it is read."

_DEEPEST = 200
_LONGEST_TAG = 10**7
_LABELS = ("label", "name")
_IS_DIRECTED = {"directed": True, "true": True, "1": True} | dict.fromkeys(
    ("undirected", "mutual", "false", "0"), False
)
_TIMES = {"start", "end", "startopen", "endopen", "timestamp"}  # which make a GEXF value dynamic

Attributes = dict[str, str]


def list_xml(text: Text, source: Source) -> LinkList:
    text.check_count("<edge ")
    reader = _Reader(source)
    parser, size, note = reader.parser, 0, ""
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
        note = FIRST_ONLY
    return reader.found.finish(note)


class _SecondGraph(Exception):
    pass


class _Reader:
    """Follows the parser through the tags, and hands each node and link to `found`."""

    def __init__(self, source: Source) -> None:
        self.name, self.found = source.name, source.collector()
        self.path: list[str] = []
        self.parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.EntityDeclHandler = self._characters, self._refuse_entity
        self._starts: dict[str, Callable[[Attributes], None]] = {
            "graph": self._start_graph,
            "node": self._start_node,
            "edge": self._start_edge,
            "key": self._declare,
            "attributes": self._start_declarations,
            "attribute": self._declare,
            "default": self._start_default,
            "data": self._start_data,
            "attvalue": self._take_attvalue,
            "nodelabel": self._start_label,
        }
        self._names: dict[tuple[str, str], str] = {}  # of the declared attributes, by "node" or "edge" and their id
        self._defaults: dict[str, str] = {}  # of the links' attributes, by name
        self._declared_for, self._declared = "all", ""
        self._has_graph = False
        self._are_directed = [False]  # the default for links, in each open graph
        self._node = ""
        self._usual_weight: str | None = None
        self._edge: tuple[str, str, int, bool] | None = None  # the open link's ends and line, and whether it is mutual
        self._values: dict[str, str] = {}  # those of its attributes that may be its weight, by name
        self._periods: list[str] = []  # its weight in each period, if that changes with time
        self._text_for: tuple[dict[str, str], str] | None = None  # where the text of the open tag belongs
        self._words: list[str] = []

    def _start(self, tag: str, attributes: Attributes) -> None:
        self.path.append(tag := tag.rpartition(":")[2].lower())
        if self.path[0] not in ("graphml", "gexf"):
            raise ValueError(
                f"{self.name} is <{tag[:40]}>, and neither GraphML nor GEXF. Export it as one of those. "
                "Or was a web page saved instead?"
            )
        if len(self.path) > _DEEPEST or tag == "hyperedge":
            cause = "hyperedges, and a link must join two nodes" if tag == "hyperedge" else "tags nested too deeply"
            raise ValueError(f"{self.name} has {cause}.")
        if self._text_for:  # which holds tags, and so no plain value
            self._text_for, self._words = None, []
        if start := self._starts.get(tag):
            start(attributes)

    def _start_graph(self, attributes: Attributes) -> None:
        declared = attributes.get("edgedefault") or attributes.get("defaultedgetype") or ""
        self._are_directed.append(_IS_DIRECTED.get(declared.strip().lower(), self._are_directed[-1]))
        if len(self.path) > 2:  # a group within the graph
            return
        if self._has_graph and self.found.places:
            raise _SecondGraph
        self._has_graph = True
        if self.path[0] == "gexf" and self.found.weight_names == WEIGHT_NAMES:
            self._usual_weight = "1"  # which Gephi leaves out

    def _start_node(self, attributes: Attributes) -> None:
        self._node = attributes["id"]
        self.found.node(self._node)
        self.found.labels[self._node] = attributes.get("label", "")

    def _start_edge(self, attributes: Attributes) -> None:
        is_directed = self._are_directed[-1]
        if kind := attributes.get("directed") or attributes.get("type"):
            is_directed = _IS_DIRECTED.get(kind.strip().lower(), is_directed)
        self._edge = attributes["source"], attributes["target"], self.parser.CurrentLineNumber, not is_directed
        if "weight" in attributes:
            self._values["weight"] = attributes["weight"]

    def _start_declarations(self, attributes: Attributes) -> None:
        self._declared_for = attributes.get("class", "all")

    def _declare(self, attributes: Attributes) -> None:
        key, owner = attributes.get("id", ""), attributes.get("for", self._declared_for)
        name = attributes.get("attr.name", attributes.get("title", key)).lower()
        if owner in ("edge", "all"):
            self._names["edge", key] = name
        if owner in ("node", "all") and "attr.name" in attributes:
            self._names["node", key] = name
        self._declared = name if owner in ("edge", "all") else ""

    def _start_default(self, _: Attributes) -> None:
        self._text_for = self._defaults, self._declared

    def _start_data(self, attributes: Attributes) -> None:
        key = attributes.get("key", "")
        if self._edge and (name := self._names.get(("edge", key))) in self.found.weight_names:
            self._text_for = self._values, str(name)
        elif self._names.get(("node", key)) in _LABELS:
            self._start_label(attributes)

    def _start_label(self, _: Attributes) -> None:
        if "node" in self.path and not self._edge:
            self._text_for = self.found.labels, self._node

    def _take_attvalue(self, attributes: Attributes) -> None:
        key = attributes.get("for", attributes.get("id", ""))
        if self._edge and (name := self._names.get(("edge", key), key.lower())) in self.found.weight_names:
            if _TIMES.isdisjoint(attributes):
                self._values.setdefault(name, attributes.get("value", ""))
            else:
                self._periods.append(attributes.get("value", ""))

    def _characters(self, data: str) -> None:
        if self._text_for:
            self._words.append(data)

    def _end(self, _: str) -> None:
        if self._text_for:
            values, name = self._text_for
            values[name] = values.get(name) or "".join(self._words).strip()
            self._text_for = None
            self._words.clear()
        if (tag := self.path.pop()) == "graph":
            self._are_directed.pop()
        elif tag == "edge" and self._edge:
            (one, other, line, mutual), self._edge = self._edge, None
            for weight in self._take_weights() if self._values or self._periods or self._defaults else (None,):
                self.found.link(one, other, weight or self._usual_weight, line, mutual)

    def _take_weights(self) -> list[str]:
        """The open link's weight, or one for each of its periods, which then add up as repeated links do."""
        weights = self._periods or [self.found.weight_among(self._values) or self.found.weight_among(self._defaults)]
        self._values, self._periods = {}, []
        return weights

    def _refuse_entity(self, *_: object) -> None:
        raise ValueError(f"{self.name} declares XML entities, which are not read. Save it without its DOCTYPE.")
